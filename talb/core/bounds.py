"""Lower bounds on unbalance that need no search."""

import math

from talb.core.problem import Problem

NO_LINE = math.inf
STATIC_SOURCES = ("arithmetic",)


def static_bounds(problem: Problem) -> dict[int, tuple[float, str]]:
    """Per count, a bound in ticks (NO_LINE where no line has that count) and its source."""
    bounds = {}
    for count in range(1, problem.size + 1):
        high = max(max(problem.times), -(-problem.work // count))
        low = problem.work if count == 1 else (problem.work - high) // (count - 1)
        top = high if problem.measure == "range" else problem.capacity
        bounds[count] = (NO_LINE if high > problem.capacity else top - low, "arithmetic")
    return bounds
