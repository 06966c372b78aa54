"""What one model asks."""

import math
from dataclasses import dataclass

from talb.core.problem import Problem


@dataclass(frozen=True)
class Question:
    """The least unbalance of a line with `count` workstations, if it is `cutoff` ticks or less.

    With `at_most`, fewer workstations will do. With `lone`, no workstation may face another.
    `load_limits` are the most that the smallest load can be and the least that the largest can be,
    where more is known of them than the mean load and the longest task tell. With `shorter_than`
    that many positions, the objective is the number of positions instead.
    """

    problem: Problem
    count: int
    cutoff: float = math.inf
    at_most: bool = False
    lone: bool = False
    load_limits: tuple[int, int] | None = None
    shorter_than: int | None = None

    @property
    def can_face(self) -> bool:
        """Whether a position may have two workstations."""
        return not self.lone and self.count > 1 and self.problem.is_two_sided
