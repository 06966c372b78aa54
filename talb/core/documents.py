"""Instances, evaluations and results as JSON documents, and back."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, fields, replace
from typing import Any

from talb.core.errors import InputError
from talb.core.evaluation import Evaluation
from talb.core.instance import Instance
from talb.core.ledger import Ledger
from talb.core.line import Line, Workstation
from talb.core.problem import Problem
from talb.core.result import FINISHED, AnnealingLevel, Bound, Point, Result
from talb.core.settings import Annealing, Settings
from talb.core.task import Task

Document = dict[str, Any]
VERSION = 1


def check_format(document: object, expected: str, newest: int = VERSION) -> None:
    """Refuse anything but a document of this format that this release can read."""
    found = document.get("format") if isinstance(document, Mapping) else None
    if not isinstance(document, Mapping) or found != expected:
        what = f"a {found} document" if found else 'no "format" key'
        raise InputError(f"expected a {expected} document, but found {what}")
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise InputError(f'the {expected} document has no valid "version": {version!r}')
    if version > newest:
        raise InputError(
            f"this {expected} document has version {version}, but this talb reads up to version "
            f"{newest}. A newer talb wrote it: upgrade talb to open it"
        )


@contextmanager
def reading(part: str) -> Iterator[None]:
    """Turn the errors of a damaged document into an `InputError` that names the part."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{part}: {problem}" for problem in error.problems) from None
    except KeyError as error:
        raise InputError(f"{part}: the key {error} is missing") from None
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise InputError(f"{part}: a value has the wrong form ({error})") from None


def instance_document(instance: Instance) -> Document:
    """The instance as results embed it."""
    tasks = [
        {"id": t.id, "time": t.time, "side": t.side, "predecessors": list(t.predecessors)}
        | ({"description": t.description} if t.description else {})
        for t in instance.tasks
    ]
    return {"name": instance.name, "cycle_time": instance.cycle_time, "tasks": tasks}


def instance_from_document(document: Mapping[str, Any]) -> Instance:
    """The inverse of `instance_document`."""
    with reading("instance"):
        tasks = tuple(
            Task(t["id"], t["time"], t["side"], t["predecessors"], str(t.get("description", "")))
            for t in document["tasks"]
        )
        return Instance(tasks, document["cycle_time"], str(document.get("name", "instance")))


def _stations_document(stations: tuple[Workstation, ...]) -> list[Document]:
    return [vars(s) | {"tasks": [dict(vars(task)) for task in s.tasks]} for s in stations]


def line_from_document(point: Mapping[str, Any]) -> Line:
    """The line of a saved point or evaluation."""
    return Line(
        (station["position"], station["side"], task["id"], task.get("start"))
        for station in point["stations"]
        for task in station["tasks"]
    )


def evaluation_document(evaluation: Evaluation) -> Document:
    """A verdict on one line, as `talb check --json` prints it."""
    return {
        "feasible": evaluation.feasible,
        **vars(evaluation),
        "violations": [vars(v) | {"tasks": list(v.tasks)} for v in evaluation.violations],
        "stations": _stations_document(evaluation.stations),
    }


def point_document(point: Point) -> Document:
    """One point of a front, with its line."""
    document = vars(point) | {"stations": _stations_document(point.stations)}
    objectives = document.pop("objectives")
    return document | ({"objectives": list(objectives)} if objectives else {})


def _bound_document(bound: Bound) -> Document:
    document = dict(vars(bound))
    if bound.confirmed_by is None:
        del document["confirmed_by"]
    return document


def result_document(result: Result) -> Document:
    """The `talb-result` document."""
    document = {
        "format": "talb-result",
        "version": VERSION,
        "method": result.method,
        "measure": result.measure,
        "seconds": result.seconds,
        "status": result.status,
        "complete": result.complete,
        "warnings": list(result.warnings),
        "front": [point_document(point) for point in result.front],
        "gaps": [dict(vars(gap)) for gap in result.gaps],
        "bounds": [_bound_document(bound) for bound in result.bounds],
        "instance": instance_document(result.instance),
        "settings": asdict(result.settings),
        "versions": dict(result.versions),
    }
    if result.history:
        document["history"] = [dict(vars(level)) for level in result.history]
    return document


def _known_fields(kind: Any, document: Mapping[str, Any]) -> Document:
    """Later releases may add keys without raising the version."""
    return {field.name: document[field.name] for field in fields(kind) if field.name in document}


def settings_from_document(document: Mapping[str, Any]) -> Settings:
    """The inverse of `asdict(settings)`."""
    with reading("settings"):
        annealing = Annealing(**_known_fields(Annealing, document.get("annealing", {})))
        return Settings(**{**_known_fields(Settings, document), "annealing": annealing})


def result_from_document(document: Mapping[str, Any]) -> Result:
    """A saved result. Its lines are evaluated again, and what is proven is derived again."""
    check_format(document, "talb-result")
    with reading("result"):
        instance = instance_from_document(document["instance"])
        settings = settings_from_document(document["settings"])
        if document["measure"] != settings.measure:
            raise InputError("its measure differs from the one in its settings")
        ledger = Ledger(Problem(instance, settings.measure, settings.max_positions))
        with reading("bounds"):
            saved_bounds = (Bound(**_known_fields(Bound, bound)) for bound in document["bounds"])
            ledger.absorb_bounds(tuple(saved_bounds))
        points = []
        for number, saved in enumerate(document["front"], 1):
            with reading(f"front point {number}"):
                points.append(_restore_point(ledger, saved))
        front, gaps, bounds, complete = ledger.snapshot()
        if any(point.objectives for point in points):
            front, complete = ledger.marked(points), False
        return Result(
            instance=instance,
            method=str(document["method"]),
            settings=settings,
            front=front,
            bounds=bounds,
            gaps=gaps,
            complete=complete,
            status=str(document.get("status", FINISHED)),
            seconds=float(document["seconds"]),
            warnings=(*map(str, document.get("warnings", ())), *ledger.warnings),
            history=tuple(
                AnnealingLevel(**_known_fields(AnnealingLevel, level))
                for level in document.get("history", ())
            ),
            versions=dict(document.get("versions", {})),
        )


def _restore_point(ledger: Ledger, saved: Mapping[str, Any]) -> Point:
    line = line_from_document(saved)
    evaluation = ledger.problem.evaluate(line)
    if not evaluation.feasible:
        raise InputError(f"its line is infeasible: {fault}" for fault in evaluation.violations)
    claimed = (saved["workstations"], saved["unbalance"])
    if claimed != (scored := (evaluation.workstations, evaluation.unbalance)):
        raise InputError(f"it claims {claimed}, but its line scores {scored}")
    source = str(saved.get("source", "saved result"))
    ledger.offer(line, source)
    point = ledger.point(evaluation, source)
    if "objectives" not in saved:
        return point
    first, second = map(float, saved["objectives"])
    return replace(point, objectives=(first, second))
