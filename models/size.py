"""How large a model would be, and whether HiGHS can be trusted with it. Loads no solver."""

from talb.core.errors import TooLargeError
from talb.core.problem import Problem

# A binary may be off by 1e-6, and a row multiplies it by the cycle time: a tenth of a tick here.
TRUSTED_CYCLE_TICKS = 100_000
PRACTICAL_ROWS = 50_000
_PRACTICAL_TASKS = 400
# A model that the user asks for is built up to these sizes, helpful or not.
MOST_ROWS = 2_000_000
MOST_TASKS = 2_000


def estimated_rows(problem: Problem, count: int, *, lone: bool = False) -> int:
    """A model's rows before windows thin them out. A `lone` model has no facing workstations."""
    return _rows(problem, count, timed=problem.is_two_sided and not lone)


def _rows(problem: Problem, count: int, timed: bool) -> int:
    arcs = sum(map(len, problem.predecessors))
    rows = (2 * problem.size + arcs) * count
    if timed:
        related = sum(tasks.bit_count() for tasks in problem.ancestors)
        unrelated = problem.size * (problem.size - 1) // 2 - related
        rows += 3 * arcs * count + unrelated * (count + 3)
    return rows


def is_practical(problem: Problem, count: int, *, lone: bool = False) -> bool:
    """Whether the model is small enough to help."""
    if problem.size > _PRACTICAL_TASKS:
        return False
    return estimated_rows(problem, count, lone=lone) <= PRACTICAL_ROWS


def refuse_if_unbuildable(problem: Problem, count: int) -> None:
    """Raise `TooLargeError` for a model that would take gigabytes to build."""
    if problem.size > MOST_TASKS:
        cause = f"there are {problem.size:,} tasks, and the limit for a model is {MOST_TASKS:,}"
    elif (rows := _rows(problem, count, timed=True)) > MOST_ROWS:
        cause = f"the model would have about {rows:,} rows, and the limit is {MOST_ROWS:,}"
    else:
        return
    raise TooLargeError(f"{cause}. The method auto solves a line of this size without one")


def untrusted_reason(problem: Problem) -> str:
    """Why `is_trusted` says no."""
    return (
        f"the cycle time is {problem.capacity:,} steps of {problem.time(1)}, and a MILP solver's "
        f"tolerances can be trusted only up to {TRUSTED_CYCLE_TICKS:,}"
    )


def is_trusted(problem: Problem) -> bool:
    """Whether HiGHS's tolerances are well below one tick, so that its bounds count as proofs."""
    return problem.capacity <= TRUSTED_CYCLE_TICKS
