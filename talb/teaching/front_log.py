"""A front as it changes, with a reason for each line that it takes or turns down."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from talb.core.problem import Problem
from talb.core.times import Time

Pair = tuple[int, Time]


class Judgement(NamedTuple):
    """What became of one line, and the front after it."""

    point: Pair
    outcome: str
    changed: bool
    front: tuple[Pair, ...]


def pairs_text(pairs: Iterable[Sequence[Time]]) -> str:
    """Such as "(6, 2) (7, 1)"."""
    return " ".join(f"({count}, {unbalance})" for count, unbalance in pairs)


class FrontLog:
    """The points so far. A test holds them equal to the ledger's."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.front: tuple[Pair, ...] = ()

    def judge(self, scores: Iterable[int]) -> Judgement:
        """Take or turn down a line with these workstations, unbalance ticks and positions."""
        count, ticks, positions = map(int, scores)
        point = (count, self._problem.unbalance(ticks))
        if positions > (self._problem.max_positions or positions):
            return Judgement(point, f"too long: {positions} positions", False, self.front)
        if point in self.front:
            return Judgement(point, "on the front already", False, self.front)
        if better := [kept for kept in self.front if _as_good(kept, point)]:
            return Judgement(point, f"dominated by {pairs_text(better[:1])}", False, self.front)
        beaten = [kept for kept in self.front if _as_good(point, kept)]
        self.front = tuple(sorted({*self.front, point} - {*beaten}))
        replaced = pairs_text(beaten) if len(beaten) == 1 else f"{len(beaten)} points"
        outcome = f"replaces {replaced}" if beaten else "joins the front"
        return Judgement(point, outcome, True, self.front)


def _as_good(point: Pair, other: Pair) -> bool:
    return point[0] <= other[0] and point[1] <= other[1]
