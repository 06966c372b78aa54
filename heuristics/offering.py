"""Which of the allocation rule's lines are worth the evaluation layer's time."""

import numpy as np

from talb.core.line import Line
from talb.core.problem import Problem
from talb.core.run import Run
from talb.heuristics.kernels import NOTHING, Ints


class Standard:
    """Per workstation count, the merit that a line must be below to join the front so far.

    Merit is the kernels' order of lines: by unbalance, then by positions.
    """

    def __init__(self, problem: Problem) -> None:
        self._scale = problem.size + 1
        self._max_positions = problem.max_positions or problem.size
        self.to_beat = np.full(problem.size + 1, NOTHING, np.int64)

    def contenders(self, scores: Ints) -> Ints:
        """The rows of `scores` that would each join the front as it stands."""
        counts, unbalances, positions = scores.T
        better = unbalances * self._scale + positions < self.to_beat[counts]
        return np.flatnonzero(better & (positions <= self._max_positions))

    def admit(self, count: int, unbalance: int, positions: int) -> bool:
        """Whether a line with these scores joins the front. If so, it raises the standard."""
        return positions <= self._max_positions and self.admit_merit(
            count, unbalance * self._scale + positions
        )

    def admit_merit(self, count: int, merit: int) -> bool:
        """The same, for a merit that a kernel worked out."""
        if merit >= self.to_beat[count]:
            return False
        # With more workstations, only less unbalance will do, however short the line.
        self.to_beat[count:] = np.minimum(self.to_beat[count:], merit - merit % self._scale)
        self.to_beat[count] = merit
        return True


def offer_if_short_enough(run: Run, line: Line, source: str) -> None:
    """The allocation rule knows no limit on positions, so a line past it is passed over."""
    limit = run.problem.max_positions
    if limit is None or line.placements[-1].position <= limit:
        run.ledger.offer(line, source)
