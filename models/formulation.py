"""The two-sided problem in Pyomo, in integer ticks. docs/milp.md has the maths, name for name.

Workstations are numbered 1, 2, ... along the line, left before right. The model chooses each
one's side, and which neighbours face each other and so share a position.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import pyomo.core as pyo

from talb.core.problem import EITHER, LEFT, RIGHT
from talb.models.windows import Windows

# A family of constraints: the index and the relation of each row.
Rows = Iterator[tuple[Any, Any]]


class Stopped(Exception):
    """The caller no longer wants the model."""


class Formulation:
    """Adds variables, constraints and the objective to `model`.

    Tasks are indices in the code and ids in the model. Lone workstations never wait, so a model
    in which none can face another has no start times, unless it is asked to be `timed`.
    """

    def __init__(
        self,
        model: pyo.ConcreteModel,
        windows: Windows,
        *,
        timed: bool = False,
        should_stop: Callable[[], bool] = lambda: False,
    ) -> None:
        self.model, self.windows, self.should_stop = model, windows, should_stop
        self.question, self.problem, self.loads = windows.question, windows.problem, windows.loads
        self.ids = [task.id for task in self.problem.instance.tasks]
        self.tasks = range(self.problem.size)
        self.stations = range(1, self.question.count + 1)
        self.facing_stations = self.stations[:-1] if self.question.can_face else range(0)
        self.timed = timed or self.question.can_face

        self._add_assignment_variables()
        self._add_load_variables()
        self.require(
            self.one_workstation_per_task,
            self.allowed_side,
            self.facing_left_and_right,
            self.position_limit,
            self.used_in_order,
            self.load_in_window,
            self.load_at_least_smallest,
            self.load_at_most_largest,
            self.within_cutoff,
            self.predecessor_not_later,
            self.separated_positions,
        )
        if self.timed:
            self._add_timing_variables()
            self.require(
                self.sharing_a_position,
                self.wait_for_predecessor,
                self.ordered_when_sharing,
                self.no_overlap,
            )
        if windows.tightening.symmetry_breaking:
            self.require(self.lone_on_left, self.heavier_on_left, self.twins_in_order)
        goal = self.position_count() if self.question.shorter_than else model.unbalance_ticks
        model.objective = pyo.Objective(expr=goal)

    def require(self, *families: Callable[[], Rows]) -> None:
        """Add each family of constraints under its method's name."""
        for family in families:
            constraints = pyo.Constraint(pyo.Any)
            self.model.add_component(family.__name__, constraints)
            for index, relation in family():
                if self.should_stop():
                    raise Stopped
                # Windows turn variables into constants, and so some rows into plain truths.
                if relation is False:
                    constraints[index] = self.model.smallest_ticks <= 0
                elif relation is not True:
                    constraints[index] = relation

    # Variables

    def _add_assignment_variables(self) -> None:
        model, windows = self.model, list(zip(self.ids, self.windows.workstations, strict=True))
        model.done_by = pyo.Var([(i, k) for i, ks in windows for k in ks[:-1]], domain=pyo.Binary)
        model.assign = pyo.Var([(i, k) for i, ks in windows for k in ks], bounds=(0, 1))
        model.right = pyo.Var(self.stations, domain=pyo.Binary)
        model.facing = pyo.Var(self.facing_stations, domain=pyo.Binary)
        if self.question.at_most:
            model.used = pyo.Var(self.stations, domain=pyo.Binary)

    def _add_load_variables(self) -> None:
        model, loads, times = self.model, self.loads, self.problem.times
        domain = pyo.Integers if self.windows.tightening.integer_objective else pyo.Reals
        model.load_ticks = pyo.Expression(
            self.stations,
            rule=lambda _, k: sum(times[i] * self.assign(i, k) for i in self.tasks_at(k)),
        )
        model.smallest_ticks = pyo.Var(domain=domain, bounds=(loads.low, loads.most_smallest))
        top = self.problem.capacity
        if self.problem.measure == "range":
            model.largest_ticks = pyo.Var(domain=domain, bounds=(loads.least_largest, loads.high))
            top = model.largest_ticks
        model.unbalance_ticks = pyo.Expression(expr=top - model.smallest_ticks)

    def _add_timing_variables(self) -> None:
        model, windows = self.model, self.windows
        times = dict(zip(self.ids, self.problem.times, strict=True))
        model.start_ticks = pyo.Var(
            self.ids, bounds=lambda _, i: (0, self.problem.capacity - times[i])
        )
        model.together = pyo.Var([self.named(arc) for arc in windows.timed_arcs], bounds=(0, 1))
        model.before = pyo.Var([self.named(pair) for pair in self._orders()], domain=pyo.Binary)

    def done_by(self, task: int, station: int) -> Any:
        """1 if the task is at this workstation or an earlier one. A constant outside its window."""
        window = self.windows.workstations[task]
        if station in window[:-1]:
            return self.model.done_by[self.ids[task], station]
        return int(station >= window[-1])

    def assign(self, task: int, station: int) -> Any:
        """1 if the task is at this workstation."""
        inside = station in self.windows.workstations[task]
        return self.model.assign[self.ids[task], station] if inside else 0

    def facing(self, station: int) -> Any:
        """1 if this workstation and the next are the left and the right of one position."""
        return self.model.facing[station] if station in self.facing_stations else 0

    def used(self, station: int) -> Any:
        """1 if this workstation has a task."""
        return self.model.used[station] if self.question.at_most else 1

    def start(self, task: int) -> Any:
        """The tick of the cycle at which the task starts."""
        return self.model.start_ticks[self.ids[task]]

    def position_count(self) -> Any:
        """The length of the line."""
        return sum(self.used(k) - self.facing(k) for k in self.stations)

    def unbalance(self) -> Any:
        """The unbalance in the instance's own time unit."""
        return self.problem.time(1) * self.model.unbalance_ticks + self.problem.unbalance(0)

    def tasks_at(self, station: int) -> list[int]:
        """The tasks that can be at this workstation."""
        return [task for task in self.tasks if station in self.windows.workstations[task]]

    def named(self, tasks: Iterable[int]) -> tuple[str, ...]:
        """The ids of these tasks."""
        return tuple(self.ids[task] for task in tasks)

    def _orders(self) -> list[tuple[int, int]]:
        return [order for i, j in self.windows.unordered for order in ((i, j), (j, i))]

    def _meeting(self, earlier: int, later: int) -> range:
        """The workstations at which a row on this ancestor and descendant can matter."""
        windows = self.windows.workstations
        return range(max(1, windows[later][0] - 1), windows[earlier][-1] + 1)

    # Tasks, sides and positions

    def one_workstation_per_task(self) -> Rows:
        """A task is at the one workstation where `done_by` steps from 0 to 1."""
        for i in self.tasks:
            for k in self.windows.workstations[i]:
                step = self.done_by(i, k) - self.done_by(i, k - 1)
                yield (self.ids[i], k), self.assign(i, k) == step

    def allowed_side(self) -> Rows:
        """A task that needs a side is at a workstation on that side."""
        for i, side in enumerate(self.problem.sides):
            for k in self.windows.workstations[i] if side != EITHER else ():
                on_side = self.model.right[k] if side == RIGHT else 1 - self.model.right[k]
                yield (self.ids[i], k), self.assign(i, k) <= on_side

    def facing_left_and_right(self) -> Rows:
        """Of two facing workstations, the first is on the left and the second on the right."""
        for k in self.facing_stations:
            yield (k, "left"), self.facing(k) <= 1 - self.model.right[k]
            yield (k, "right"), self.facing(k) <= self.model.right[k + 1]

    def position_limit(self) -> Rows:
        """The line is within `max_positions`, or shorter than the line that it is to replace."""
        longer = self.question.shorter_than
        if (limit := longer - 1 if longer else self.problem.max_positions) is not None:
            yield limit, self.position_count() <= limit

    def used_in_order(self) -> Rows:
        """Unused workstations come last, and face none."""
        for k in self.stations[:-1] if self.question.at_most else ():
            yield (k, "next"), self.used(k + 1) <= self.used(k)
            yield (k, "facing"), self.facing(k) <= self.used(k + 1)

    # Loads

    def load_in_window(self) -> Rows:
        """A used workstation has work that fits the cycle time, and an unused one has none."""
        for k in self.stations:
            yield (k, "low"), self.model.load_ticks[k] >= self.loads.low * self.used(k)
            yield (k, "high"), self.model.load_ticks[k] <= self.loads.high * self.used(k)

    def load_at_least_smallest(self) -> Rows:
        """No used workstation's load is below the smallest load."""
        for k in self.stations:
            excused = self.loads.most_smallest * (1 - self.used(k))
            yield k, self.model.load_ticks[k] + excused >= self.model.smallest_ticks

    def load_at_most_largest(self) -> Rows:
        """No load is above the largest load."""
        for k in self.stations if self.problem.measure == "range" else ():
            yield k, self.model.load_ticks[k] <= self.model.largest_ticks

    def within_cutoff(self) -> Rows:
        """Only a line that would join the front is of interest."""
        if (cutoff := self.question.cutoff) < self.problem.capacity:
            yield int(cutoff), self.model.unbalance_ticks <= cutoff

    # Precedence between positions

    def predecessor_not_later(self) -> Rows:
        """A predecessor is numbered no later than its task, or faces it from the right."""
        sides = self.problem.sides
        for i, j in self.windows.arcs:
            crosses = self.question.can_face and sides[i] != LEFT and sides[j] != RIGHT
            for k in range(self.windows.workstations[j][0], self.windows.workstations[i][-1]):
                index, done = (*self.named((i, j)), k), self.done_by(j, k)
                yield index, done <= self.done_by(i, k) + (self.facing(k) if crosses else 0)
                if crosses and k + 1 < self.windows.workstations[i][-1]:
                    yield (*index, "next"), done <= self.done_by(i, k + 1)

    def separated_positions(self) -> Rows:
        """A descendant too far away to share a task's position is at a later one."""
        for i, j in self.windows.separated:
            for k in self._meeting(i, j):
                index, done = (*self.named((i, j)), k), self.done_by(i, k - 1)
                yield index, self.done_by(j, k) <= done
                if k in self.facing_stations:
                    yield (*index, "facing"), self.done_by(j, k + 1) + self.facing(k) <= done + 1

    # Time within a position

    def sharing_a_position(self) -> Rows:
        """A task is `together` with its predecessor at one workstation, or at two that face."""
        for i, j in self.windows.timed_arcs:
            together = self.model.together[self.named((i, j))]
            for k in self._meeting(i, j):
                index, done = (*self.named((i, j)), k), self.done_by(i, k - 1)
                yield index, together >= self.done_by(j, k) - done
                if k in self.facing_stations:
                    across = self.done_by(j, k + 1) - done + self.facing(k) - 1
                    yield (*index, "facing"), together >= across

    def wait_for_predecessor(self) -> Rows:
        """A task starts once a predecessor at its position has finished, on either side."""
        for i, j in self.windows.timed_arcs:
            index = self.named((i, j))
            yield index, self._follows(i, j, self.model.together[index])

    def ordered_when_sharing(self) -> Rows:
        """Of two tasks at one workstation, exactly one comes before the other."""
        before, windows = self.model.before, self.windows.workstations
        for i, j in self.windows.unordered:
            index = self.named((i, j))
            ordered = before[index] + before[index[::-1]]
            yield index, ordered <= 1
            for k in windows[i]:
                if k in windows[j]:
                    yield (*index, k), ordered >= self.assign(i, k) + self.assign(j, k) - 1

    def no_overlap(self) -> Rows:
        """A task starts once a task before it at its workstation has finished."""
        for i, j in self._orders():
            index = self.named((i, j))
            yield index, self._follows(i, j, self.model.before[index])

    def _follows(self, first: int, second: int, switch: Any) -> Any:
        finish = self.start(first) + self.problem.times[first]
        return self.start(second) >= finish - self.problem.capacity * (1 - switch)

    # Symmetry breaking: every line has an equal that meets these

    def lone_on_left(self) -> Rows:
        """A workstation is on the right only if it faces another or a task needs it to be."""
        for k in self.stations:
            needing = [i for i in self.tasks_at(k) if self.problem.sides[i] == RIGHT]
            reasons = self.facing(k - 1) + sum(self.assign(i, k) for i in needing)
            yield k, self.model.right[k] <= reasons

    def heavier_on_left(self) -> Rows:
        """Where no task needs a side, any position can be mirrored to be heavier on the left."""
        load, width = self.model.load_ticks, self.loads.high - self.loads.low
        for k in self.facing_stations if set(self.problem.sides) == {EITHER} else ():
            yield k, load[k + 1] - load[k] <= width * (1 - self.facing(k))

    def twins_in_order(self) -> Rows:
        """Tasks that can swap places come in input order."""
        for i, j in self.windows.twins:
            for k in self.windows.workstations[i][:-1]:
                yield (*self.named((i, j)), k), self.done_by(j, k) <= self.done_by(i, k)
