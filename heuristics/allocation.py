"""`talb.allocate`: the paper's allocation rule, for anyone's heuristic."""

from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any

from talb.core.errors import InputError
from talb.core.instance import Instance
from talb.core.line import Line
from talb.core.problem import LEFT, RIGHT, Problem
from talb.core.task import Task
from talb.core.times import is_time
from talb.heuristics.allocator import Allocator
from talb.heuristics.priorities import PRIORITY_RULES

Sides = Mapping[Any, str | int] | Iterable[str | int]
Priority = str | Mapping[Any, float] | Iterable[float]

_SIDE_CODES: dict[object, int] = {"L": LEFT, "R": RIGHT, "l": LEFT, "r": RIGHT, 0: LEFT, 1: RIGHT}
_IDS_SHOWN = 10


def allocate(instance: Instance, sides: Sides | None, *, priority: Priority = "longest") -> Line:
    """The feasible line that the allocation rule builds from a side for each E task.

    `sides` maps each E task's id to "L" or "R" (or 0 or 1), or lists them in the order of
    `instance.either_tasks`. With None, each goes to the side where it can start first.

    `priority` says which ready task is tried first: "longest" (the paper's rule), "rpw",
    "most-successors", or your own number for every task, by id or in input order. The highest
    goes first, and ties go to the first in the input.
    """
    if not isinstance(instance, Instance):
        kind = type(instance).__name__
        raise InputError(f"expected an Instance, not a {kind}; make one with talb.read(...)")
    choice = None if sides is None else side_choice(instance, sides)
    allocator = _prepared(instance).allocator(priority)
    return allocator.line_choosing_sides() if choice is None else allocator.line(choice)


def side_choice(instance: Instance, sides: Sides) -> list[int]:
    """LEFT or RIGHT for each E task in input order, from any form that `allocate` takes."""
    tasks = instance.either_tasks
    given = _per_task(instance, tasks, sides, "sides", "E task")
    problems = []
    for task_id, side in given.items():
        fixed = instance.task(task_id).side
        if _side_code(side) is None:
            problems.append(f"sides: task {task_id} has {side!r}; a side is L or R, or 0 or 1")
        elif fixed != "E" and _side_code(side) != _SIDE_CODES[fixed]:
            problems.append(f"sides: task {task_id} must be on side {fixed}, not {side!r}")
    if problems:
        raise InputError(problems)
    return [_SIDE_CODES[given[task.id]] for task in tasks]


def _side_code(side: object) -> int | None:
    try:
        return _SIDE_CODES.get(side)
    except TypeError:
        return None


def _priorities(instance: Instance, priority: Priority) -> list[float]:
    given = _per_task(instance, instance.tasks, priority, "priority", "task")
    if problems := [
        f"priority: task {task_id} has {value!r}, which is not a finite number"
        for task_id, value in given.items()
        if not is_time(value)
    ]:
        raise InputError(problems)
    return [given[task.id] for task in instance.tasks]


def _per_task(
    instance: Instance, tasks: Sequence[Task], values: Any, argument: str, kind: str
) -> dict[str, Any]:
    """The values by task id, with one for each of `tasks`. A pandas Series counts as a mapping."""
    if hasattr(values, "items"):
        given = {str(task_id): value for task_id, value in values.items()}
        known = {task.id for task in instance.tasks}
        faults = {
            "the instance has no task": [task_id for task_id in given if task_id not in known],
            f"nothing is given for {kind}": [task.id for task in tasks if task.id not in given],
        }
        if any(faults.values()):
            raise InputError(
                f"{argument}: {what} {_some(ids)}" for what, ids in faults.items() if ids
            )
        return given
    if isinstance(values, Set) or not isinstance(values, Iterable):
        raise InputError(
            f"{argument}: expected a mapping by task id, or a sequence in input order, "
            f"not the {type(values).__name__} {values!r:.40}"
        )
    listed = list(values)
    if len(listed) != len(tasks):
        ids = f" ({_some([task.id for task in tasks])})" if tasks else ""
        raise InputError(
            f"{argument}: expected {len(tasks)}, one for each {kind}{ids}, but got {len(listed)}"
        )
    return {task.id: value for task, value in zip(tasks, listed, strict=True)}


def _some(ids: Sequence[str]) -> str:
    hidden = len(ids) - _IDS_SHOWN
    return ", ".join(ids[:_IDS_SHOWN]) + (f" and {hidden} more" if hidden > 0 else "")


class _Prepared:
    """An instance in ticks, with an allocator for each named rule that has been asked for."""

    def __init__(self, instance: Instance) -> None:
        self.problem = Problem(instance)
        self._named: dict[str, Allocator] = {}

    def allocator(self, priority: Priority) -> Allocator:
        if not isinstance(priority, str):
            return Allocator(self.problem, _priorities(self.problem.instance, priority))
        if priority not in PRIORITY_RULES:
            raise InputError(
                f"unknown priority {priority!r}; choose from {', '.join(PRIORITY_RULES)}, "
                "or give a number for each task"
            )
        if priority not in self._named:
            self._named[priority] = Allocator(self.problem, PRIORITY_RULES[priority](self.problem))
        return self._named[priority]


_latest: _Prepared | None = None


def _prepared(instance: Instance) -> _Prepared:
    """Heuristics call again and again with one instance. Hashing it would cost too much."""
    global _latest
    prepared = _latest
    if prepared is None or prepared.problem.instance is not instance:
        prepared = _latest = _Prepared(instance)
    return prepared
