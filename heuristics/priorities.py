"""Priority rules: a number per task. The allocation rule tries the highest first."""

from collections.abc import Callable, Sequence

from talb.core.problem import Problem


def task_times(problem: Problem) -> Sequence[int]:
    """The paper's largest candidate rule: the longest task first."""
    return problem.times


def positional_weights(problem: Problem, backwards: bool = False) -> Sequence[int]:
    """A task's time plus the times of all its successors, or `backwards` its predecessors."""
    behind = problem.ancestors if backwards else problem.descendants
    # Summing one binary digit of the times at a time keeps the work inside big-integer operations.
    tasks_with_digit = [
        sum(1 << task for task, time in enumerate(problem.times) if time >> digit & 1)
        for digit in range(max(problem.times).bit_length())
    ]
    return [
        time
        + sum((later & tasks).bit_count() << digit for digit, tasks in enumerate(tasks_with_digit))
        for time, later in zip(problem.times, behind, strict=True)
    ]


def successor_counts(problem: Problem) -> Sequence[int]:
    """The number of a task's direct and indirect successors."""
    return [later.bit_count() for later in problem.descendants]


PRIORITY_RULES: dict[str, Callable[[Problem], Sequence[int]]] = {
    "longest": task_times,
    "rpw": positional_weights,
    "most-successors": successor_counts,
}
