"""Where loads and tasks can lie, and which pairs of tasks need variables or rows."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from talb.core.packing import ceil_div
from talb.core.problem import EITHER, LEFT, RIGHT
from talb.models.question import Question
from talb.models.tightening import Tightening

Pair = tuple[int, int]


@dataclass(frozen=True)
class LoadWindow:
    """The smallest load lies in [low, most_smallest], and the largest in [least_largest, high]."""

    low: int
    most_smallest: int
    least_largest: int
    high: int


def load_window(question: Question, narrow: bool = True) -> LoadWindow:
    """The loads that a line within the cutoff can have."""
    problem, count = question.problem, question.count
    least_largest = max(max(problem.times), ceil_div(problem.work, count))
    if not narrow:
        return LoadWindow(1, problem.capacity, 1, problem.capacity)
    if question.at_most:
        most_smallest = problem.work // ceil_div(problem.work, problem.capacity)
        least_largest = min(least_largest, problem.capacity)
        return LoadWindow(min(problem.times), most_smallest, least_largest, problem.capacity)
    most_smallest, least_largest = question.load_limits or (problem.work // count, least_largest)
    low, high = min(problem.times), problem.capacity
    if question.cutoff < math.inf:
        cutoff = int(question.cutoff)
        if problem.measure == "range":
            # One load is at an end of the window, and the others are within the cutoff of it.
            spread = (count - 1) * cutoff
            low = max(low, least_largest - cutoff, ceil_div(problem.work - spread, count))
            high = min(high, most_smallest + cutoff, (problem.work + spread) // count)
        else:
            low = max(low, problem.capacity - cutoff)
    low = max(low, problem.work - (count - 1) * high)
    high = min(high, problem.work - (count - 1) * low)
    return LoadWindow(low, min(most_smallest, high), max(least_largest, low), high)


class Windows:
    """What precedence and the load window imply. Workstations are numbered from 1."""

    def __init__(self, question: Question, tightening: Tightening) -> None:
        self.question, self.tightening, self.problem = question, tightening, question.problem
        self.loads = load_window(question, tightening.load_windows)
        self._times = np.array(self.problem.times, dtype=np.float64)
        self._sides = np.array(self.problem.sides)

    @property
    def empty(self) -> bool:
        """Whether the windows alone show that there is no such line."""
        loads = self.loads
        if loads.low > loads.most_smallest or loads.least_largest > loads.high:
            return True
        return not all(self.workstations)

    @cached_property
    def workstations(self) -> list[range]:
        """Per task, the workstations that it can be at."""
        count, size = self.question.count, self.problem.size
        if not self.tightening.position_windows:
            return [range(1, count + 1)] * size
        before = self._work_beyond(self._precedes.T, RIGHT)
        after = self._work_beyond(self._precedes, LEFT)
        low, high = self.loads.low, self.loads.high
        windows = []
        for task, time in enumerate(self.problem.times):
            first = ceil_div(before[task] + time, high)
            last = count + 1 - ceil_div(after[task] + time, high)
            if not self.question.at_most:
                # The workstations on either hand must be filled with work that may go there.
                first = max(first, count - (self.problem.work - time - before[task]) // low)
                last = min(last, 1 + (self.problem.work - time - after[task]) // low)
            windows.append(range(first, last + 1))
        return windows

    def _work_beyond(self, related: NDArray[np.bool_], facing_side: int) -> list[int]:
        """Per task, its relatives' work, less what the workstation facing it could take.

        Ancestors are numbered no later than the task, but for those on the right of its position.
        Descendants are numbered no earlier, but for those on the left.
        """
        work = related @ self._times
        if self.question.can_face:
            movable = related @ (self._times * np.isin(self._sides, (facing_side, EITHER)))
            room = np.minimum(self.loads.high, self.problem.capacity - self._times)
            work -= np.minimum(movable, room) * (self._sides != facing_side)
        return [int(ticks) for ticks in work]

    @cached_property
    def arcs(self) -> list[Pair]:
        """The precedence arcs that no others imply."""
        ancestors, descendants = self.problem.ancestors, self.problem.descendants
        return [
            (before, task)
            for task, predecessors in enumerate(self.problem.predecessors)
            for before in predecessors
            if not descendants[before] & ancestors[task]
        ]

    @cached_property
    def timed_arcs(self) -> list[Pair]:
        """The arcs whose two tasks may share a position."""
        if not self.tightening.separation:
            return self.arcs
        return [arc for arc in self.arcs if not self._too_far[arc]]

    @cached_property
    def separated(self) -> list[Pair]:
        """The nearest pairs of ancestor and descendant that cannot share a position."""
        if not self.tightening.separation:
            return []
        far, precedes = self._too_far.astype(np.float64), self._precedes.astype(np.float64)
        return _pairs(self._too_far & (far @ precedes + precedes @ far == 0))

    @cached_property
    def unordered(self) -> list[Pair]:
        """The pairs that may share a workstation in either order."""
        needed = np.triu(np.ones_like(self._precedes), 1)
        if self.tightening.sparse_ordering:
            first = np.array([window.start for window in self.workstations])
            stop = np.array([window.stop for window in self.workstations])
            needed &= ~(self._precedes | self._precedes.T)
            needed &= np.add.outer(self._sides, self._sides) != LEFT + RIGHT
            needed &= np.add.outer(self._times, self._times) <= self.loads.high
            needed &= np.maximum.outer(first, first) < np.minimum.outer(stop, stop)
        return _pairs(needed)

    @cached_property
    def twins(self) -> list[Pair]:
        """Pairs of tasks that can swap places in any line, chained in input order."""
        problem = self.problem
        alike = defaultdict(list)
        traits = (problem.times, problem.sides, problem.ancestors, problem.descendants)
        for task, key in enumerate(zip(*traits, strict=True)):
            alike[key].append(task)
        return [pair for tasks in alike.values() for pair in pairwise(tasks)]

    @cached_property
    def _precedes(self) -> NDArray[np.bool_]:
        return self._longest_chains > 0

    @cached_property
    def _longest_chains(self) -> NDArray[np.float64]:
        """The work on the longest chain from one task to another, ends included; 0 for none."""
        chains = np.zeros((self.problem.size, self.problem.size))
        for task in self.problem.order:
            reaching = np.zeros(self.problem.size)
            for before in self.problem.predecessors[task]:
                reaching = np.maximum(reaching, chains[:, before])
                reaching[before] = max(reaching[before], self._times[before])
            chains[:, task] = (reaching + self._times[task]) * (reaching > 0)
        return chains

    @cached_property
    def _too_far(self) -> NDArray[np.bool_]:
        """Whether a task, a descendant and all between them overfill one position."""
        precedes = self._precedes.astype(np.float64)
        left, right, either = (
            (precedes * (self._times * (self._sides == side))) @ precedes
            for side in (LEFT, RIGHT, EITHER)
        )
        ends, between = np.add.outer(self._times, self._times), left + right + either
        if not self.question.can_face:
            return self._precedes & (ends + between > self.loads.high)
        span = np.maximum(
            ends + np.maximum.reduce([left, right, between / 2]), self._longest_chains
        )
        too_much = ends + between > 2 * self.loads.high
        return self._precedes & ((span > self.problem.capacity) | too_much)


def _pairs(chosen: NDArray[np.bool_]) -> list[Pair]:
    return [(int(first), int(second)) for first, second in np.argwhere(chosen)]
