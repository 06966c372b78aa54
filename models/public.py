"""`talb.build_model`: the Pyomo model, to read, extend and solve."""

import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import pyomo.core as pyo

from talb.core.errors import InputError
from talb.core.evaluation import Evaluation
from talb.core.instance import Instance
from talb.core.line import Line
from talb.core.problem import Problem
from talb.core.settings import Settings
from talb.core.times import to_ticks
from talb.models import highs
from talb.models.decoding import scheduled_line, unscheduled_line
from talb.models.formulation import Formulation, Rows
from talb.models.question import Question
from talb.models.size import is_trusted, refuse_if_unbuildable
from talb.models.tightening import Tightening
from talb.models.windows import Windows

# Every task keeps a variable at every workstation, and no line is dropped for having an equal,
# because a constraint of the user's may tell the two apart. No row repeats what another family
# says, so deactivating a family lifts its rule.
_OPEN_TO_CONSTRAINTS = Tightening(position_windows=False, separation=False, symmetry_breaking=False)
_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Solution:
    """What HiGHS made of a model: "optimal", "feasible", "infeasible" or "unknown".

    The first two come with the objective's value, the line, and the evaluation layer's verdict.
    """

    status: str
    objective: float | None = None
    line: Line | None = None
    evaluation: Evaluation | None = None

    def __repr__(self) -> str:
        if self.evaluation is None:
            return f"Status {self.status}: no line"
        return f"Status {self.status}, objective {self.objective:g}. {self.evaluation}"


class LineModel(pyo.ConcreteModel):
    """A Pyomo model that can solve itself with HiGHS, and give its solution as a line."""

    _formulation: Formulation
    _own_components: frozenset[str]

    def solve(self, time_limit: float = 60) -> Solution:
        """Solve the model as it now stands, and leave the solution in its variables."""
        problem = self._formulation.problem
        seconds = Settings(time_limit=time_limit).time_limit
        status = self._outcome(seconds).status
        if not is_trusted(problem):
            unproven = {highs.OPTIMAL: highs.FEASIBLE, highs.INFEASIBLE: highs.UNKNOWN}
            status = unproven.get(status, status)
        if status in (highs.INFEASIBLE, highs.UNKNOWN):
            return Solution(status)
        self._start_early()
        line = self.line()
        return Solution(status, self._objective_value(), line, problem.evaluate(line))

    def line(self) -> Line:
        """The line that the variables hold, whichever solver filled them."""
        if any(variable.value is None for variable in self.assign.values()):
            raise InputError("the model holds no solution; solve it first")
        return scheduled_line(self._formulation)

    def _outcome(self, seconds: float) -> highs.Outcome:
        """HiGHS never sees Ctrl-C, so it works in another thread and is told to stop."""
        stop = threading.Event()
        matrix = highs.Matrix(self, stop.is_set)
        with ThreadPoolExecutor(1) as pool:
            try:
                return pool.submit(matrix.solve, seconds, highs.TUNED_OPTIONS).result()
            finally:
                stop.set()

    def _objective_value(self) -> float:
        objective = next(self.component_data_objects(pyo.Objective, active=True))
        return float(f"{pyo.value(objective):.12g}")

    def _start_early(self) -> None:
        """HiGHS leaves tasks waiting for nothing. Undo that, unless the user's rules need it."""
        problem, starts = self._formulation.problem, self.start_ticks
        early = problem.evaluate(unscheduled_line(self._formulation))
        if not early.feasible or any(start.fixed for start in starts.values()):
            return
        solved, objective = starts.extract_values(), self._objective_value()
        for station in early.stations:
            for task in station.tasks:
                starts[task.id].set_value(to_ticks(task.start, problem.tick), skip_validation=True)
        if objective != self._objective_value() or not all(map(_holds, self._users_rules())):
            starts.set_values(solved)

    def _users_rules(self) -> Iterator[tuple[Any, Any, Any]]:
        for start in self.start_ticks.values():
            yield start.lb, start, start.ub
        for constraint in self.component_data_objects(pyo.Constraint, active=True):
            if constraint.parent_component().name not in self._own_components:
                yield constraint.lb, constraint.body, constraint.ub


def _holds(rule: tuple[Any, Any, Any]) -> bool:
    lower, body, upper = rule
    value = pyo.value(body)
    above = lower is None or value >= lower - _TOLERANCE
    return above and (upper is None or value <= upper + _TOLERANCE)


def build_model(
    instance: Instance,
    workstations: int,
    *,
    measure: str = "range",
    max_positions: int | None = None,
) -> LineModel:
    """The model of least unbalance with at most `workstations`, numbered from 1 along the line.

    Write constraints on `assign[task, k]`, `used[k]` and `workload[k]`; per task, on `workstation`,
    `position`, `on_right`, `start` and `finish`; and on `unbalance`, `workstation_count` and
    `position_count`. Tasks are ids, and times are in the instance's unit. Then call `solve()`.
    """
    question = at_most_question(instance, workstations, measure, max_positions)
    model = LineModel(name=instance.name)
    model._formulation = _PublicFormulation(model, Windows(question, _OPEN_TO_CONSTRAINTS))
    model._own_components = frozenset(model.component_map())
    return model


def at_most_question(
    instance: Instance, workstations: int, measure: str, max_positions: int | None
) -> Question:
    """The epsilon-constraint question, once its arguments are checked."""
    if not isinstance(instance, Instance):
        kind = type(instance).__name__
        raise InputError(f"expected an Instance, not a {kind}; make one with talb.read(...)")
    if isinstance(workstations, bool) or not isinstance(workstations, Integral) or workstations < 1:
        raise InputError(f"workstations must be a whole number from 1, not {workstations!r}")
    settings = Settings(measure, max_positions)
    problem = Problem(instance, settings.measure, settings.max_positions)
    refuse_if_unbuildable(problem, int(workstations))
    return Question(problem, int(workstations), at_most=True)


class _PublicFormulation(Formulation):
    """Adds what a user's constraints speak of: each task's place, and times in their own unit."""

    def __init__(self, model: LineModel, windows: Windows) -> None:
        super().__init__(model, windows, timed=True)
        model.assign.domain = pyo.Binary
        model.start_ticks.domain = pyo.Integers  # so that the line's start times are exact
        model.on_right = pyo.Var(self.ids, domain=pyo.Binary)
        model.position = pyo.Var(self.ids, domain=pyo.Integers, bounds=(1, self.question.count))
        self.require(self.side_of_task, self.position_of_task)
        self._add_expressions()
        model.objective.set_value(model.unbalance)

    def _add_expressions(self) -> None:
        model, problem, stations = self.model, self.problem, self.stations
        tick = problem.time(1)
        model.workload = pyo.Expression(stations, rule=lambda _, k: tick * model.load_ticks[k])
        model.start = pyo.Expression(self.ids, rule=lambda _, i: tick * model.start_ticks[i])
        model.finish = pyo.Expression(
            self.ids, rule=lambda _, i: model.start[i] + problem.instance.task(i).time
        )
        model.workstation = pyo.Expression(
            self.ids, rule=lambda _, i: sum(k * model.assign[i, k] for k in stations)
        )
        model.workstation_count = pyo.Expression(expr=sum(map(self.used, stations)))
        model.position_count = pyo.Expression(expr=self.position_count())
        model.unbalance = pyo.Expression(expr=self.unbalance())

    def side_of_task(self) -> Rows:
        """A task is `on_right` when its workstation is."""
        for i in self.tasks:
            for k in self.stations:
                difference = self.model.on_right[self.ids[i]] - self.model.right[k]
                yield from self._zero_if_assigned(i, k, difference, 1)

    def position_of_task(self) -> Rows:
        """A task's `position` is its workstation's number, less the facing pairs up to it."""
        for k in self.stations:
            position = k - sum(map(self.facing, range(1, k)))
            for i in self.tasks:
                difference = self.model.position[self.ids[i]] - position
                yield from self._zero_if_assigned(i, k, difference, self.question.count)

    def _zero_if_assigned(self, task: int, station: int, difference: Any, most: int) -> Rows:
        slack = most * (1 - self.assign(task, station))
        yield (self.ids[task], station, "low"), difference >= -slack
        yield (self.ids[task], station, "high"), difference <= slack
