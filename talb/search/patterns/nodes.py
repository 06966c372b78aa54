"""Sets of lines, and the exact steps that narrow or divide one. No line is lost by any."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from talb.core.goals import Limits
from talb.search.patterns.programme import Weighing
from talb.search.patterns.table import Patterns

COUNT, LOW, PATTERN = "count", "low", "pattern"


class Want(NamedTuple):
    """The lines sought at one count: their loads lie from `low` to `high`, within `width`."""

    low: int
    high: int
    width: int


def wants_of(limits: Limits) -> dict[int, Want]:
    """The same lines, by their count and their loads."""
    high, most = limits.problem.capacity, limits.workstations
    width = high if limits.unbalance is None else limits.unbalance
    low = max(1, high - width) if limits.problem.measure == "max-idle" else 1
    return dict.fromkeys(range(most if limits.is_exact else 1, most + 1), Want(low, high, width))


@dataclass
class Proof:
    """Why a node holds no line: weighings in turn, and then maybe a split with two more proofs."""

    weighings: list[Weighing] = field(default_factory=list)
    split: tuple[str, int, "Proof", "Proof"] | None = None


@dataclass
class Node:
    """The lines of living patterns with one of these `counts` and a smallest load among `lows`.

    They have all the `fixed` patterns, which `reach` takes account of. `decided_on` has the tasks
    of the pattern that has just been fixed or dropped.
    """

    is_alive: np.ndarray
    reach: np.ndarray
    counts: range
    lows: range
    fixed: tuple[int, ...] = ()
    decided_on: list[int] = field(default_factory=list)
    proof: Proof | None = None

    def narrow(self, patterns: Patterns, want: Want, work: int) -> None:
        """Keep to the lines that are wanted."""
        heaviest = max([-(-work // self.counts[-1]), *patterns.largest[list(self.fixed)].tolist()])
        first = max(self.lows.start, want.low, heaviest - want.width)
        self.lows = range(first, min(self.lows.stop, work // self.counts[0] + 1))
        high = min(want.high, self.lows.stop - 1 + want.width) if self.lows else 0
        self.is_alive = self.is_alive & (patterns.smallest >= first) & (patterns.largest <= high)

    def weigh(self, patterns: Patterns, weighing: Weighing) -> tuple[np.ndarray, np.ndarray]:
        """Drop the patterns with which a line would weigh too little, in exact integers.

        Gives those that are left and their weights. Halves of a weight serve a pair's workstations.
        """
        (alive,) = self.is_alive.nonzero()
        weights, own = weighing.of(patterns, alive), patterns.workstations[alive]
        most = int((weights * (3 - own)).max()) if len(alive) else 0
        count = self.counts[-1] if most > 0 else self.counts[0]
        is_kept = 2 * weights + (count - own) * most >= 2 * weighing.total()
        self.is_alive = self.is_alive.copy()
        self.is_alive[alive[~is_kept]] = False
        if self.proof and not is_kept.all():
            self.proof.weighings.append(weighing)
        return alive[is_kept], weights[is_kept]

    def split(self, patterns: Patterns, kind: str, value: int) -> tuple["Node", "Node"]:
        """The lines below this count or smallest load, or with this pattern; and all others."""
        tasks = patterns.tasks_of(value) if kind == PATTERN else []
        first, second = (
            replace(self, decided_on=tasks, proof=self.proof and Proof()) for _ in range(2)
        )
        if self.proof and first.proof and second.proof:
            self.proof.split = (kind, value, first.proof, second.proof)
        if kind == COUNT:
            first.counts = range(self.counts.start, value)
            second.counts = range(value, self.counts.stop)
        elif kind == LOW:
            first.lows, second.lows = range(self.lows.start, value), range(value, self.lows.stop)
        else:
            first._fix(patterns, value)
            second.is_alive = self.is_alive.copy()
            second.is_alive[value] = False
        return first, second

    def _fix(self, patterns: Patterns, pattern: int) -> None:
        own = patterns.members[:, pattern]
        later, earlier = self.reach[own].max(0), self.reach[:, own].max(1)
        is_rival = later[patterns.members].max(0) & earlier[patterns.members].max(0)
        is_rival[pattern] = False
        self.is_alive, self.reach = self.is_alive & ~is_rival, self.reach | earlier[:, None] & later
        self.lows = range(self.lows.start, min(self.lows.stop, int(patterns.smallest[pattern]) + 1))
        self.fixed = (*self.fixed, pattern)
