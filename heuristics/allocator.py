"""The typed layer over the compiled allocation rule."""

from collections.abc import Sequence

import numpy as np

from talb.core.instance import Instance
from talb.core.line import Line
from talb.core.problem import EITHER, LEFT, RIGHT, Problem
from talb.core.task import Task
from talb.heuristics import kernels
from talb.heuristics.kernels import HEADER, MISSING, NOTHING, SIDE, START, TASK_CELLS, Ints


class Allocator:
    """One problem and one order of priority, ready to turn side choices into lines.

    A choice is LEFT or RIGHT for each E task, in input order. Threads may share an allocator.
    """

    def __init__(self, problem: Problem, priorities: Sequence[float] | None = None) -> None:
        self.problem = problem
        values = problem.times if priorities is None else priorities
        by_rank = sorted(range(problem.size), key=values.__getitem__, reverse=True)
        self._rank = np.argsort(by_rank).astype(np.int64)
        successors = [problem.successors[task] for task in by_rank]
        self.rule = kernels.Rule(
            times=np.array(problem.times, np.int64)[by_rank],
            first_arc=np.cumsum([0, *map(len, successors)], dtype=np.int64),
            successors=self._rank[[after for tasks in successors for after in tasks]],
            either=self._rank[np.array(problem.sides) == EITHER],
            capacity=problem.capacity,
            max_positions=min(problem.max_positions or problem.size, problem.size),
            max_idle=problem.measure == "max-idle",
        )
        self.either_count = len(self.rule.either)
        self.empty = self._empty_line()
        # Roughly a line's cost at worst, to cut work into pieces between looks at the clock.
        self.steps_per_line = 16 * problem.size + problem.size**2 // 16

    def _empty_line(self) -> Ints:
        problem = self.problem
        header = np.zeros(HEADER, np.int64)
        header[kernels.SMALLEST] = NOTHING
        cells = np.zeros((problem.size, TASK_CELLS), np.int64)
        cells[self._rank, SIDE] = problem.sides
        cells[self._rank, MISSING] = [len(tasks) for tasks in problem.predecessors]
        ready = np.zeros((problem.size + 63) // 64, np.int64)
        first_tasks = np.flatnonzero(cells[:, MISSING] == 0)
        np.bitwise_or.at(ready, first_tasks >> 6, np.int64(1) << (first_tasks & 63))
        # With nothing untried, the kernel's first step is to open position 1.
        return np.concatenate([header, cells.ravel(), ready, np.zeros_like(ready)])

    def scores(self, choices: Ints) -> Ints:
        """Per row of choices: its workstations, unbalance in ticks, and positions."""
        scores = np.empty((len(choices), 3), np.int64)
        kernels.score(self.rule, self.empty, np.empty_like(self.empty), choices, scores)
        return scores

    def line(self, choice: Sequence[int] | Ints) -> Line:
        """The line of one side choice."""
        state, choices = np.empty_like(self.empty), np.array([choice], np.int64)
        kernels.score(self.rule, self.empty, state, choices, np.empty((1, 3), np.int64))
        return self._line_in(state)

    def line_choosing_sides(self) -> Line:
        """The line in which each E task goes to the side where it can start first."""
        less_busy = min((LEFT, RIGHT), key=self.problem.side_work)
        state = self.empty.copy()
        kernels.allocate_choosing_sides(self.rule, state, less_busy)
        return self._line_in(state)

    def _line_in(self, state: Ints) -> Line:
        cells = state[HEADER : HEADER + TASK_CELLS * self.problem.size].reshape(-1, TASK_CELLS)
        positions, starts = np.divmod(cells[self._rank, START], self.problem.capacity)
        sides = cells[self._rank, SIDE]
        return self.problem.line(positions.tolist(), sides.tolist(), starts.tolist())


def numbered_choices(first: int, last: int, either_count: int) -> Ints:
    """The choices from `first` up to but without `last`, counted from 0: E task k is bit k."""
    return np.arange(first, last, dtype=np.int64)[:, None] >> np.arange(either_count) & 1


def tiny_allocator() -> Allocator:
    """One E task: enough to make a kernel compile, or load from the disk cache."""
    return Allocator(Problem(Instance((Task("1", 1),), 1)))
