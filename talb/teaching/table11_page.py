"""Table 11 for the terminal."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest

from rich.text import Text

from talb.core.result import FINISHED
from talb.teaching.front_log import pairs_text
from talb.teaching.pieces import Page, aside, paragraph, table
from talb.teaching.table11 import Case, Front, front_of, published_table

_METHOD_NAMES = {"eha": "EHA", "saa-n2": "SAA n^2", "saa-n3": "SAA n^3"}
_HEADERS = ("case", "true front", "method", "published", "recomputed", "ours is")


def table11_page(cases: Sequence[Case], seed: int) -> Page:
    """The table, how to read it, and what it comes to."""
    yield Text("The paper's Table 11, recomputed: fronts of (workstations, unbalance)\n", "bold")
    yield table(_HEADERS, [row for case in cases for row in (*_rows(case), ())][:-1])
    yield paragraph(_summary(cases))
    yield aside(
        f"\nPublished: {published_table()['source']}. Where task times are whole, its float noise "
        "is rounded: 0.99 is 1. Everything else was computed just now.\n"
        f"* is the true front. x3 counts trials; ours have the five seeds from {seed}. "
        "'Ours is' compares the best of our trials with the best of theirs."
    )


def _rows(case: Case) -> Iterator[tuple[str, ...]]:
    reference = case.reference
    name = f"{reference.instance.name} at {reference.instance.cycle_time}"
    truth = "\n".join(pairs_text([point]) for point in front_of(reference)) or "no line found"
    proof = [] if reference.complete else ["(best known,", "not proven)"]
    margin = [name], [*truth.splitlines(), *proof]
    body = [
        line
        for comparison in case.comparisons
        for line in _side_by_side(
            [_METHOD_NAMES[comparison.name]],
            _trials(case, comparison.published) or ["not solved"],
            _trials(case, map(front_of, comparison.results))
            + ["(cut short)"] * any(result.status != FINISHED for result in comparison.results),
            [comparison.difference or "-"],
        )
    ]
    yield from _side_by_side(*margin, *zip(*body, strict=True))


def _side_by_side(*columns: Sequence[str]) -> Iterator[tuple[str, ...]]:
    return zip_longest(*columns, fillvalue="")


def _trials(case: Case, fronts: Iterable[Front]) -> list[str]:
    """Each distinct front once, best first, with the number of trials that gave it."""
    counts = Counter(fronts)
    return [
        (pairs_text(front) or "no line")
        + ("*" if case.is_true_front(front) else "")
        + (f" x{counts[front]}" if counts.total() > 1 else "")
        for front in sorted(counts)
    ]


def _summary(cases: Sequence[Case]) -> str:
    ehas = [(case, case.comparisons[0]) for case in cases]
    tally = Counter(eha.difference for _, eha in ehas if eha.published)
    verdicts = ", ".join(f"{word} on {count}" for word, count in tally.most_common())
    proven = [(case, eha) for case, eha in ehas if case.reference.complete]
    theirs = sum(any(map(case.is_true_front, eha.published)) for case, eha in proven)
    ours = sum(case.is_true_front(front_of(eha.results[0])) for case, eha in proven)
    return (f"Against the published EHA, ours is {verdicts}. " if tally else "") + (
        f"True fronts proven: {len(proven)} of {len(cases)}. "
        f"The published EHA has {theirs} of them, and ours has {ours}."
    )
