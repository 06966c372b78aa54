"""Certificates and entries as JSON documents, and back."""

from collections.abc import Mapping
from dataclasses import asdict, fields, replace
from typing import Any

from talb.core.documents import (
    Document,
    check_format,
    line_from_document,
    reading,
    result_document,
    result_from_document,
)
from talb.core.errors import InputError
from talb.core.line import Line
from talb.core.result import FINISHED, AnnealingLevel
from talb.core.times import is_time
from talb.validation.certificate import (
    CLAIMS,
    INVALID,
    METHOD,
    Candidate,
    Certificate,
    JudgedPoint,
    Score,
)
from talb.validation.entry import Entry
from talb.validation.judging import make_certificate, score_of

VERSION = 1


def certificate_document(certificate: Certificate) -> Document:
    """The `talb-certificate` document."""
    corner, split = certificate.reference_point, certificate.gap_split
    return {
        "format": "talb-certificate",
        "version": VERSION,
        "verdict": certificate.verdict,
        "status": certificate.status,
        "indicators_against": "true-front" if certificate.reference.complete else "best-known",
        "reference_point": corner._asdict() if corner else None,
        "gap_split": asdict(split) if split else None,
        "candidates": [_candidate_document(candidate) for candidate in certificate.candidates],
        "reference": result_document(certificate.reference),
    }


def _candidate_document(candidate: Candidate) -> Document:
    document = dict(vars(candidate))
    points, history = document.pop("points"), document.pop("history")
    document["verified"] = candidate.verified
    document["missed"] = [score._asdict() for score in candidate.missed]
    document["points"] = [_point_document(point) for point in points]
    return document | ({"history": [asdict(level) for level in history]} if history else {})


def _point_document(point: JudgedPoint) -> Document:
    document = vars(point) | {
        "dominated_by": score_of(point.dominated_by)._asdict() if point.dominated_by else None,
        "violations": [vars(v) | {"tasks": list(v.tasks)} for v in point.violations],
        "stations": [vars(s) | {"tasks": list(map(asdict, s.tasks))} for s in point.stations],
    }
    del document["line"]
    if point.verdict == INVALID and point.line is not None:
        # Workstations cannot show an unknown task, a repeated one or a deadlock.
        document["rows"] = _rows(point.line)
    return document


def _rows(line: Line) -> list[list[Any]]:
    return [list(row) for row in line.placements]


def certificate_from_document(document: Mapping[str, Any]) -> Certificate:
    """A saved certificate. Its lines are evaluated again, and every verdict is derived again."""
    check_format(document, "talb-certificate", VERSION)
    with reading("certificate"):
        with reading("reference"):
            reference = result_from_document(document["reference"])
        entries = []
        for number, saved in enumerate(document["candidates"], 1):
            with reading(f"candidate {number}"):
                entries.append(_entry_of_candidate(saved))
        certificate = make_certificate(reference, entries, str(document.get("status", FINISHED)))
        candidates = map(_with_credit, certificate.candidates, document["candidates"])
        return replace(certificate, candidates=tuple(candidates))


def _with_credit(candidate: Candidate, saved: Mapping[str, Any]) -> Candidate:
    """The saved reference already holds the better lines, so who brought them is only on record."""
    reaches_front = any(
        p.line and p.verdict != INVALID and not p.dominated_by for p in candidate.points
    )
    if saved.get("improved_reference") is True and reaches_front:
        return replace(candidate, improved_reference=True)
    return candidate


def _entry_of_candidate(saved: Mapping[str, Any]) -> Entry:
    entry, points = _bare_entry(saved), saved["points"]
    if entry.kind == CLAIMS:
        return replace(entry, claims=tuple(map(_claim, points)))
    lines = tuple(Line(p["rows"]) if "rows" in p else line_from_document(p) for p in points)
    not_kept = int(saved.get("invalid_lines", 0)) - sum("rows" in point for point in points)
    return replace(entry, lines=lines, invalid_not_kept=max(0, not_kept))


def _claim(saved: Mapping[str, Any]) -> Score:
    count, unbalance = saved["workstations"], saved["unbalance"]
    if type(count) is not int or not is_time(unbalance):
        raise InputError(f"({count!r}, {unbalance!r}) is not a count and an unbalance")
    return Score(count, unbalance)


def _bare_entry(saved: Mapping[str, Any]) -> Entry:
    seconds = saved.get("seconds")
    return Entry(
        name=str(saved["name"]),
        kind=str(saved.get("kind", METHOD)),
        status=str(saved.get("status", FINISHED)),
        message=str(saved.get("message", "")),
        seconds=None if seconds is None else float(seconds),
        history=tuple(
            AnnealingLevel(*(level[field.name] for field in fields(AnnealingLevel)))
            for level in saved.get("history", ())
        ),
    )


def run_document(entry: Entry) -> Document:
    """The `talb-run` document: one run of a campaign, with its lines and no verdict."""
    kept = ("name", "kind", "status", "message", "seconds", "invalid_not_kept")
    return {
        "format": "talb-run",
        "version": VERSION,
        **{key: getattr(entry, key) for key in kept},
        "lines": [_rows(line) for line in entry.lines],
    }


def run_from_document(document: Mapping[str, Any]) -> Entry:
    """The inverse of `run_document`."""
    check_format(document, "talb-run", VERSION)
    with reading("run"):
        lines = tuple(map(Line, document["lines"]))
        not_kept = int(document["invalid_not_kept"])
        return replace(_bare_entry(document), lines=lines, invalid_not_kept=not_kept)
