"""The one place that decides whether a line is feasible and what it scores.

It shares no scheduling code with any solver, so that a solver's fault cannot hide itself.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from talb.core.graph import find_cycles, topological_order
from talb.core.instance import Instance
from talb.core.line import Line, Placement, ScheduledTask, Workstation
from talb.core.settings import Settings
from talb.core.times import Time, common_tick, from_ticks, to_ticks

_SIDE_NAMES = {"L": "left", "R": "right"}


@dataclass(frozen=True)
class Violation:
    """One broken rule: its `kind` for programs, its `message` for people, and the tasks in it."""

    kind: str
    message: str
    tasks: tuple[str, ...] = ()

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True)
class Evaluation:
    """A line's verdict and scores. An infeasible line is scored as it stands.

    `efficiency` is the work over workstations × cycle time. `smoothness` is the root of the
    summed squares of each load's distance from the largest load.
    """

    violations: tuple[Violation, ...]
    measure: str
    workstations: int
    unbalance: Time
    positions: int
    efficiency: float
    smoothness: float
    stations: tuple[Workstation, ...]

    @property
    def feasible(self) -> bool:
        """Whether the line breaks no rule."""
        return not self.violations

    @property
    def loads(self) -> tuple[Time, ...]:
        """The workstations' loads, in line order."""
        return tuple(station.load for station in self.stations)

    def __str__(self) -> str:
        if not self.feasible:
            return "\n".join(["Infeasible:", *(f"- {fault}" for fault in self.violations)])
        return (
            f"Feasible: workstations {self.workstations}, unbalance {self.unbalance} "
            f"({self.measure}), positions {self.positions}"
        )


def evaluate(
    instance: Instance,
    line: Line | Iterable[Sequence[Any]],
    *,
    measure: str = "range",
    max_positions: int | None = None,
) -> Evaluation:
    """Check a line against every rule and score it, in exact integer ticks."""
    Settings(measure=measure, max_positions=max_positions)
    rows = (line if isinstance(line, Line) else Line(line)).placements
    placed, violations = _place_tasks(instance, rows)
    schedule = _Schedule(instance, placed)
    violations += _location_violations(instance, placed, max_positions)
    violations += schedule.violations()

    loads = [sum(schedule.duration[task] for task in tasks) for tasks in schedule.queues.values()]
    largest, smallest = max(loads, default=0), min(loads, default=0)
    unbalance = (largest if measure == "range" else schedule.cycle) - smallest
    return Evaluation(
        violations=tuple(violations),
        measure=measure,
        workstations=len(loads),
        unbalance=schedule.time(unbalance),
        positions=len({position for position, _ in schedule.queues}),
        efficiency=sum(loads) / (len(loads) * schedule.cycle) if loads else 0.0,
        smoothness=math.hypot(*(schedule.time(largest - load) for load in loads)),
        stations=tuple(schedule.workstation(*key) for key in sorted(schedule.queues)),
    )


def _name(row: Placement) -> str:
    return f"{row.position}{row.side}"


def _place_tasks(
    instance: Instance, rows: Sequence[Placement]
) -> tuple[dict[str, Placement], list[Violation]]:
    """Each known task's first row, and what is wrong with the set of rows."""
    known = {task.id for task in instance.tasks}
    placed: dict[str, Placement] = {}
    violations = []
    for row in rows:
        if row.task not in known:
            message = f"task {row.task} at {_name(row)} is not in the instance"
            violations.append(Violation("unknown-task", message, (row.task,)))
        elif row.task in placed:
            first = _name(placed[row.task])
            message = f"task {row.task} is placed twice, at {first} and at {_name(row)}"
            violations.append(Violation("repeated-task", message, (row.task,)))
        else:
            placed[row.task] = row
    violations += [
        Violation("missing-task", f"task {task.id} is not on the line", (task.id,))
        for task in instance.tasks
        if task.id not in placed
    ]
    return placed, violations


def _location_violations(
    instance: Instance, placed: dict[str, Placement], max_positions: int | None
) -> Iterator[Violation]:
    for task_id, row in placed.items():
        task = instance.task(task_id)
        if row.side not in _SIDE_NAMES:
            message = f"task {task_id} is on side {row.side!r}; a workstation's side is L or R"
            yield Violation("side", message, (task_id,))
        elif task.side not in ("E", row.side):
            message = f"task {task_id} is at {_name(row)} but must be on the "
            yield Violation("side", message + _SIDE_NAMES[task.side], (task_id,))
        if row.position < 1:
            message = f"task {task_id} is at position {row.position}; positions count from 1"
            yield Violation("position", message, (task_id,))
        elif max_positions is not None and row.position > max_positions:
            message = f"task {task_id} is at position {row.position}, past the limit of "
            yield Violation("max-positions", f"{message}{max_positions}", (task_id,))
        for before in task.predecessors:
            if before in placed and placed[before].position > row.position:
                message = (
                    f"task {task_id} is at position {row.position}, but its predecessor {before} "
                    f"comes later, at position {placed[before].position}"
                )
                yield Violation("precedence", message, (before, task_id))


class _Schedule:
    """Start times in ticks: those given, and the earliest possible for the rest."""

    def __init__(self, instance: Instance, placed: dict[str, Placement]) -> None:
        self.placed = placed
        given = {task: row.start for task, row in placed.items() if row.start is not None}
        times = {task: instance.task(task).time for task in placed}
        self.tick = common_tick([instance.cycle_time, *times.values(), *given.values()])
        self.cycle = to_ticks(instance.cycle_time, self.tick)
        self.duration = {task: to_ticks(time, self.tick) for task, time in times.items()}
        self.start = {task: to_ticks(start, self.tick) for task, start in given.items()}
        self.queues: dict[tuple[int, str], list[str]] = defaultdict(list)
        for task, row in placed.items():
            self.queues[row.position, row.side].append(task)
        self.local_predecessors = {
            task: [
                before
                for before in instance.task(task).predecessors
                if before in placed and placed[before].position == row.position
            ]
            for task, row in placed.items()
        }
        self.deadlocks: list[list[str]] = []
        self.stuck: set[str] = set()
        if len(given) < len(placed):
            self._start_the_rest_early()
        for queue in self.queues.values():
            queue.sort(key=self.start.__getitem__)

    def _start_the_rest_early(self) -> None:
        tasks = list(self.placed)
        number = {task: index for index, task in enumerate(tasks)}
        previous = {b: a for queue in self.queues.values() for a, b in pairwise(queue)}
        awaited = [
            []
            if task in self.start
            else [number[a] for a in (*self.local_predecessors[task], previous.get(task)) if a]
            for task in tasks
        ]
        for index in topological_order(awaited):
            earliest = max((self.finish(tasks[other]) for other in awaited[index]), default=0)
            self.start.setdefault(tasks[index], earliest)
        self.deadlocks = [[tasks[index] for index in cycle] for cycle in find_cycles(awaited)]
        # Tasks that never start are laid end to end, so that the line can still be shown.
        for task in tasks:
            if task not in self.start:
                self.stuck.add(task)
                self.start[task] = self.finish(previous[task]) if task in previous else 0

    def finish(self, task: str) -> int:
        return self.start[task] + self.duration[task]

    def time(self, ticks: int) -> Time:
        return from_ticks(ticks, self.tick)

    def violations(self) -> Iterator[Violation]:
        for cycle in self.deadlocks:
            yield self._deadlock(cycle)
        for queue in self.queues.values():
            yield from self._overlaps([task for task in queue if task not in self.stuck])
        for task in self.placed:
            yield from self._timing_violations(task)

    def _deadlock(self, cycle: list[str]) -> Violation:
        rows = [self.placed[task] for task in cycle]
        chain = ", which waits for ".join(f"{row.task} ({_name(row)})" for row in rows[::-1])
        waiting = f"task {chain}, which waits for {cycle[-1]}"
        if len({row.side for row in rows}) == 1:
            message = f"workstation {_name(rows[0])} lists a task before its predecessor: {waiting}"
            return Violation("precedence", message, tuple(cycle))
        message = f"the two sides of position {rows[0].position} deadlock: {waiting}"
        return Violation("deadlock", message, tuple(cycle))

    def _overlaps(self, queue: list[str]) -> Iterator[Violation]:
        running: list[str] = []
        for task in queue:
            running = [other for other in running if self.finish(other) > self.start[task]]
            if running:
                message = (
                    f"task {task} starts at {self.time(self.start[task])} at "
                    f"{_name(self.placed[task])} and overlaps task {', '.join(running[-5:])}"
                )
                yield Violation("overlap", message, (*running[-5:], task))
            running.append(task)

    def _timing_violations(self, task: str) -> Iterator[Violation]:
        start, where = self.start[task], _name(self.placed[task])
        if start < 0:
            message = f"task {task} at {where} starts at {self.time(start)}, before the cycle does"
            yield Violation("cycle-time", message, (task,))
        if self.finish(task) > self.cycle:
            message = (
                f"task {task} at {where} finishes at {self.time(self.finish(task))}, "
                f"after the cycle time {self.time(self.cycle)}"
            )
            yield Violation("cycle-time", message, (task,))
        for before in self.local_predecessors[task]:
            if self.finish(before) > start and not {task, before} & self.stuck:
                message = (
                    f"task {task} at {where} starts at {self.time(start)}, before its predecessor "
                    f"{before} at {_name(self.placed[before])} finishes at "
                    f"{self.time(self.finish(before))}"
                )
                yield Violation("precedence", message, (before, task))

    def workstation(self, position: int, side: str) -> Workstation:
        tasks, free, load, waited = [], 0, 0, 0
        for task in self.queues[position, side]:
            start, finish = self.start[task], self.finish(task)
            wait = max(0, start - free)
            tasks.append(ScheduledTask(task, self.time(start), self.time(finish), self.time(wait)))
            free, load, waited = max(free, finish), load + finish - start, waited + wait
        idle = self.time(max(0, self.cycle - free))
        return Workstation(position, side, tuple(tasks), self.time(load), self.time(waited), idle)
