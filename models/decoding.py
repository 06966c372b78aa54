"""From the values of a model's variables to a line."""

from itertools import accumulate

from talb.core.line import Line
from talb.core.problem import EITHER, LEFT, RIGHT, Problem
from talb.core.task import SIDES
from talb.models.formulation import Formulation

# A position: per side in use, its tasks in the order in which they run.
Position = dict[int, list[int]]


def scheduled_line(formulation: Formulation) -> Line:
    """The solution as it stands, with its own start times."""
    problem = formulation.problem
    return Line(
        (
            number,
            side,
            formulation.ids[task],
            problem.time(round(formulation.start(task).value or 0)),
        )
        for number, side, task in _rows(_positions(formulation))
    )


def unscheduled_line(formulation: Formulation) -> Line:
    """The solution's order of tasks. The evaluation layer starts each as early as it can."""
    return _line(formulation, _positions(formulation))


def compact_line(formulation: Formulation) -> Line:
    """The same, on fewer positions where that fits."""
    return _line(formulation, _shortened(formulation.problem, _positions(formulation)))


def _line(formulation: Formulation, positions: list[Position]) -> Line:
    return Line((number, side, formulation.ids[task]) for number, side, task in _rows(positions))


def _rows(positions: list[Position]) -> list[tuple[int, str, int]]:
    return [
        (number, SIDES[side], task)
        for number, position in enumerate(positions, 1)
        for side, tasks in sorted(position.items())
        for task in tasks
    ]


def _positions(formulation: Formulation) -> list[Position]:
    model, order = formulation.model, formulation.problem.order
    if formulation.timed:
        order = sorted(order, key=lambda task: formulation.start(task).value or 0)
    tasks_at: dict[int, list[int]] = {station: [] for station in formulation.stations}
    for task in order:
        window = formulation.windows.workstations[task]
        tasks_at[max(window, key=lambda k: formulation.assign(task, k).value or 0)].append(task)
    positions: list[Position] = []
    for station, tasks in tasks_at.items():
        if not (station - 1 in model.facing and _is_set(model.facing[station - 1].value)):
            positions.append({})
        if tasks:
            side = RIGHT if _is_set(model.right[station].value) else LEFT
            positions[-1].setdefault(side, []).extend(tasks)
    return [position for position in positions if position]


def _is_set(value: float | None) -> bool:
    return value is not None and value > 0.5


def _shortened(problem: Problem, positions: list[Position]) -> list[Position]:
    """Lone neighbours moved to face each other, where sides and waiting allow it."""
    shorter: list[Position] = []
    for position in positions:
        if shorter and (joined := _joined(problem, shorter[-1], position)):
            shorter[-1] = joined
        else:
            shorter.append(position)
    return shorter


def _joined(problem: Problem, earlier: Position, later: Position) -> Position | None:
    if len(earlier) > 1 or len(later) > 1:
        return None
    (first,), (second,) = earlier.values(), later.values()
    finish = dict(zip(first, accumulate(problem.times[task] for task in first), strict=True))
    free = 0
    for task in second:
        ready = max((finish.get(before, 0) for before in problem.predecessors[task]), default=0)
        free = max(free, ready) + problem.times[task]
    if free > problem.capacity:
        return None
    for position in ({LEFT: first, RIGHT: second}, {LEFT: second, RIGHT: first}):
        if all(
            problem.sides[task] in (side, EITHER) for side in position for task in position[side]
        ):
            return position
    return None
