"""The efforts that look for weights which the workstations at one count cannot hold."""

from collections.abc import Callable

import numpy as np

from talb.search.efforts import CountState, Effort
from talb.search.kernels.arrays import Tasks
from talb.search.packing.knapsack import MOST_CELLS, items_of
from talb.search.packing.pool import Row, best_row
from talb.search.packing.programme import round_steps
from talb.search.packing.windows import exclude_windows
from talb.search.searcher import Searcher

PACKING = "packing-lp"
_MOST_MISSES = 8
_FIRST_STEPS, _FEWEST_ROUNDS = 200_000_000, 4
# With more tasks to a workstation, nearly any window can be filled.
_MOST_TASKS_EACH = 3
# A row is kept if it counts this much more of a workstation than the times themselves do.
_LEAST_GAIN = 0.05


class _ProgrammeEffort(Effort):
    """A programme of many tasks can take many seconds, and so must earn its rounds by doubling."""

    def __init__(self, state: CountState) -> None:
        super().__init__(state)
        self._rounds = max(_FEWEST_ROUNDS, _FIRST_STEPS // round_steps(self.context.problem.size))
        self._is_cut_short = False

    def _clock(self, searcher: Searcher) -> Callable[[], bool]:
        """Says whether to stop one piece of work."""
        self._rounds <<= self._is_cut_short
        rounds, self._is_cut_short = iter(range(self._rounds, 0, -1)), False

        def should_stop() -> bool:
            self._is_cut_short = not next(rounds, 0)
            return self._is_cut_short or searcher.cancelled

        return should_stop


class PackingEffort(_ProgrammeEffort):
    """Works on the weakest claim at its count that does not depend on how even the loads are.

    It tries the whole line, and then rests of it that the exhaustive search could not rule out.
    """

    first_cost = 150_000_000

    def __init__(self, state: CountState) -> None:
        super().__init__(state)
        self._aim, self._misses = -1, 0

    @property
    def is_ready(self) -> bool:
        """Whether there is a new claim, or a rest of the line that is still worth a try."""
        return self._next_aim() != self._aim or (
            bool(self.state.rests) and self._misses < _MOST_MISSES
        )

    def _next_aim(self) -> int:
        gap = self.context.gap(self.count)
        return gap.start if self.context.goal.is_cumulative else gap.stop - 1

    def attempt(self, searcher: Searcher) -> bool:
        is_new, self._aim = self._next_aim() != self._aim, self._next_aim()
        if self._aim not in self.context.gap(self.count):
            return False
        question = self._pose(searcher, self._aim)
        if not is_new:
            return self._try_a_rest(searcher, question.tasks)
        tasks, everything = question.tasks, searcher.everything
        row = self._row_against(searcher, tasks, everything, question.workstations)
        if row.excludes(everything, question.workstations):
            self.context.pool.add(row)
            self.context.refute(self.count, self._aim, PACKING)
            return True
        if searcher.cancelled or self._is_cut_short:
            self._aim = -1
        elif row.weights.sum() / row.limit > tasks.times.sum() / tasks.capacity + _LEAST_GAIN:
            self.context.pool.add(row)
        return False

    def _try_a_rest(self, searcher: Searcher, tasks: Tasks) -> bool:
        pool = self.context.pool
        while self.state.rests:
            members, workstations = self.state.rests.pop()
            if not any(row.excludes(members, workstations) for row in pool.rows_for(tasks)):
                row = self._row_against(searcher, tasks, members, workstations)
                is_useful = row.excludes(members, workstations)
                self._misses = 0 if is_useful else self._misses + 1
                if is_useful:
                    pool.add(row)
                break
        return False

    def _row_against(
        self, searcher: Searcher, tasks: Tasks, members: np.ndarray, workstations: int
    ) -> Row:
        """A row of the pool that excludes these tasks, or else the best that can be found."""
        for row in self.context.pool.rows_for(tasks):
            if row.excludes(members, workstations):
                return row
        row, steps = best_row(tasks, members, workstations, self._clock(searcher))
        searcher.spent += steps
        return row


class WindowPackingEffort(_ProgrammeEffort):
    """Raises the bound on unbalance as far as packing goes: to the best line, or by halves."""

    first_cost = 100_000_000

    def __init__(self, state: CountState) -> None:
        super().__init__(state)
        problem = self.context.problem
        self._packable = problem.capacity  # The least unbalance that packing could not exclude.
        self.is_retired = (
            problem.capacity > MOST_CELLS or problem.size > _MOST_TASKS_EACH * self.count
        )

    def attempt(self, searcher: Searcher) -> bool:
        gap = self.context.gap(self.count)
        untried = range(gap.start, min(gap.stop, self._packable))
        self.is_retired = not untried
        if not untried:
            return False
        aim = untried[-1] if gap.stop <= self._packable else untried[len(untried) // 2]
        question, rows = self._pose(searcher, aim), self.context.pool.window_rows
        is_excluded, steps = exclude_windows(
            items_of(question.tasks),
            self.count,
            question.lows,
            question.width,
            rows,
            self._clock(searcher),
        )
        searcher.spent += steps
        if is_excluded and not question.is_open:
            self.context.refute(self.count, aim, PACKING)
        elif not (searcher.cancelled or self._is_cut_short):
            self._packable = aim
        return is_excluded and not question.is_open
