"""Every set of tasks that can be one position, wherever in the line that is.

No task outside such a pattern lies between two of its tasks. Where positions are free, two facing
workstations are one pattern only if each waits for the other: otherwise they can stand alone.
"""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, product
from operator import or_
from typing import NamedTuple

import numpy as np

from talb.core.graph import ancestors, members, reverse
from talb.core.problem import EITHER, LEFT, RIGHT
from talb.search.kernels.arrays import FORWARD, Tasks, arcs_of

# A pattern's tasks as a bit set, and the load of each of its workstations.
Listed = tuple[int, Sequence[int]]


class Patterns(NamedTuple):
    """Column p of `members` has pattern p's tasks, padded with a task that stands for none.

    `reach[a, b]` says that task b is a, or comes after it.
    """

    members: np.ndarray
    workstations: np.ndarray
    smallest: np.ndarray
    largest: np.ndarray
    reach: np.ndarray

    @classmethod
    def of(cls, listed: Iterable[Listed], after: Sequence[int]) -> "Patterns":
        """`after` has, per task, the set of all that come after it."""
        size, (sets, loads) = len(after), zip(*listed, strict=True)
        longest = max(map(int.bit_count, sets))
        rows = [[*members(own), *[size] * (longest - own.bit_count())] for own in sets]
        reach = np.zeros((size + 1, size + 1), bool)
        for task, later in enumerate(after):
            reach[task, [task, *members(later)]] = True
        counts, smallest, largest = (np.array([*map(each, loads)]) for each in (len, min, max))
        return cls(np.array(rows).T.copy(), counts, smallest, largest, reach)

    @property
    def size(self) -> int:
        """The number of tasks."""
        return len(self.reach) - 1

    def tasks_of(self, pattern: int) -> np.ndarray:
        """Its tasks, in rising order."""
        return self.members[:, pattern][self.members[:, pattern] < self.size]

    def clashing(self, pattern: int, others: np.ndarray, reach: np.ndarray) -> np.ndarray:
        """Which others share a task with it, or would have to stand both before and after it."""
        own, theirs = self.members[:, pattern], self.members[:, others]
        return reach[own].any(0)[theirs].any(0) & reach[:, own].any(1)[theirs].any(0)

    def precedence(self, some: np.ndarray, reach: np.ndarray) -> np.ndarray:
        """For each two of these patterns, whether a task of the first reaches one of the second."""
        own = self.members[:, some]
        return reach[own].any(0)[:, own].any(1)


def list_patterns(tasks: Tasks, most_tries: int) -> tuple[Patterns | None, int]:
    """The patterns, or `None` if they are too many; and the sets that were tried.

    Whether the waits of a pair fit the cycle time is left open.
    """
    lister, listed = _Lister(tasks), set[Listed]()
    tries = 0
    for tries, found in enumerate(lister.all_tries(), 1):
        if tries > most_tries:
            return None, tries
        if found:
            listed.add(found)
    return Patterns.of(sorted(listed), lister.after) if listed else None, tries


class _Lister:
    def __init__(self, tasks: Tasks) -> None:
        self.tasks, self.times, self.sides = tasks, tasks.times.tolist(), tasks.sides.tolist()
        self.successors = [
            tasks.arcs[arcs_of(tasks, task, FORWARD)].tolist() for task in range(tasks.size)
        ]
        self.after, self.before = ancestors(self.successors), ancestors(reverse(self.successors))
        self.allowed = [
            sum(1 << task for task, own in enumerate(self.sides) if own + side != 1)
            for side in (LEFT, RIGHT)
        ]
        self.allowed.append((1 << tasks.size) - 1)
        rising = tasks.longest_first[::-1].tolist()
        self._rising_times = [self.times[task] for task in rising]
        self._shortest = list(accumulate((1 << task for task in rising), or_, initial=0))

    def _fitting(self, load: int, side: int) -> int:
        """The tasks that a workstation with this load could still take."""
        number = bisect_right(self._rising_times, self.tasks.capacity - load)
        return self._shortest[number] & self.allowed[side]

    def all_tries(self) -> Iterator[Listed | None]:
        yield from self._lone()
        if self.tasks.open_sides == 2:
            yield from self._interlocked()

    def _lone(self) -> Iterator[Listed | None]:
        """Tasks join in their topological order, so a set with a hole never loses it."""
        pending = [(0, 0, EITHER, 0)]
        while pending:
            held, load, side, later = pending.pop()
            first = held.bit_length()
            for task in members(self._fitting(load, side) >> first << first):
                if self.before[task] & later & ~held:
                    yield None
                    continue
                grown, heavier = held | 1 << task, load + self.times[task]
                yield grown, (heavier,)
                own_side = self.sides[task] if side == EITHER else side
                pending.append((grown, heavier, own_side, later | self.after[task]))

    def _interlocked(self) -> Iterator[Listed | None]:
        """Each pair grows from one arc that leads to the right and one that leads to the left."""
        rightward, leftward = (
            [
                (1 << task, 1 << other)
                for task in members(self.allowed[side])
                for other in self.successors[task]
                if self._fitting(self.times[task], 1 - side) >> other & 1
            ]
            for side in (LEFT, RIGHT)
        )
        seen = set[tuple[int, int]]()
        for (first, second), (third, fourth) in product(rightward, leftward):
            pending = [(first | fourth, second | third)]
            while pending:
                left, right = sides = pending.pop()
                loads = [sum(self.times[task] for task in members(own)) for own in sides]
                if left & right or max(loads) > self.tasks.capacity or sides in seen:
                    yield None
                    continue
                seen.add(sides)
                held, later, earlier = left | right, 0, 0
                for task in members(held):
                    later, earlier = later | self.after[task], earlier | self.before[task]
                holes = later & earlier & ~held
                yield None if holes else (held, tuple(sorted(loads)))
                joining = holes & -holes or ~held
                for task in members(joining & self._fitting(loads[LEFT], LEFT)):
                    pending.append((left | 1 << task, right))
                for task in members(joining & self._fitting(loads[RIGHT], RIGHT)):
                    pending.append((left, right | 1 << task))
