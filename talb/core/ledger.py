"""The lines and bounds known so far. Only this module decides what is called proven."""

import math
import threading
from collections.abc import Callable, Iterable
from dataclasses import replace

from talb.core.bounds import NO_LINE, STATIC_SOURCES, static_bounds
from talb.core.errors import InputError
from talb.core.evaluation import Evaluation
from talb.core.line import Line
from talb.core.problem import Problem
from talb.core.result import Bound, Gap, Point, Result

Objective = Callable[[Evaluation], float]
_TRIVIAL = (0, "trivial")


class Ledger:
    """A thread-safe front with its bounds. Unbalance is in ticks here, and NO_LINE is infinity.

    With `objectives`, the front is kept by the user's two functions and is never called complete.
    """

    def __init__(
        self, problem: Problem, objectives: tuple[Objective, Objective] | None = None
    ) -> None:
        self.problem = problem
        self.objectives = objectives
        self.warnings: list[str] = []
        self.distrusted: set[str] = set()
        self._lock = threading.RLock()
        self._points: list[Point] = []
        self._front_ticks: dict[int, int] = {}
        self._least_seen: dict[int, int] = {}
        self._claims: dict[int, dict[str, float]] = {
            count: {source: ticks} for count, (ticks, source) in static_bounds(problem).items()
        }
        self._confirmations: dict[int, tuple[float, str]] = {}
        self._bounds = {count: max(claims.values()) for count, claims in self._claims.items()}
        self._open: dict[int, float] | None = None
        self._gaps: tuple[object, tuple[Gap, ...]] = (None, ())

    def offer(self, line: Line, source: str) -> bool:
        """Evaluate a line and keep it unless a known one is as good. Says whether it was kept."""
        evaluation = self.problem.evaluate(line)
        if not evaluation.feasible:
            self.warn(f"{source} gave an infeasible line, dropped: {evaluation.violations[0]}")
            return False
        point = self.point(evaluation, source)
        count, ticks = point.workstations, self.problem.unbalance_ticks(point.unbalance)
        with self._lock:
            self._least_seen[count] = min(ticks, self._least_seen.get(count, ticks))
            self._void_contradicted(count)
            if any(_as_good(other, point) for other in self._points):
                return False
            self._points = [other for other in self._points if not _as_good(point, other)]
            self._points.append(point)
            self._points.sort(key=lambda kept: (kept.workstations, kept.unbalance))
            self._front_ticks = {
                kept.workstations: self.problem.unbalance_ticks(kept.unbalance)
                for kept in reversed(self._points)
            }
            self._open = None
            return True

    def raise_bound(self, count: int, ticks: float, source: str) -> None:
        """Record a proof that no line with exactly `count` workstations has less unbalance."""
        with self._lock:
            if source in self.distrusted or count not in self._claims:
                return
            claims = self._claims[count]
            claims[source] = max(ticks, claims.get(source, 0))
            self._void_contradicted(count)
            self._bounds[count] = self.claim(count)[0]
            self._open = None

    def confirm(self, count: int, ticks: float, how: str) -> None:
        """Record a second, independent proof of a bound."""
        with self._lock:
            self._confirmations[count] = (ticks, how)

    def absorb(self, result: Result) -> None:
        """Take over the lines and bounds of a result for the same problem."""
        self.absorb_bounds(result.bounds)
        for warning in result.warnings:
            self.warn(warning)
        for point in result.front:
            self.offer(point.line, point.source)

    def absorb_bounds(self, bounds: tuple[Bound, ...]) -> None:
        """Take over solvers' bounds. Those that need no search are recomputed, never believed."""
        for bound in bounds:
            if bound.source in STATIC_SOURCES:
                continue
            value = bound.unbalance
            ticks = NO_LINE if value is None else self.problem.unbalance_ticks(value)
            self.raise_bound(bound.workstations, ticks, bound.source)
            if bound.confirmed_by:
                self.confirm(bound.workstations, ticks, bound.confirmed_by)

    def warn(self, message: str) -> None:
        """Put a warning in the result, once."""
        with self._lock:
            if message not in self.warnings:
                self.warnings.append(message)

    def bound(self, count: int) -> float:
        """The proven least unbalance with exactly `count` workstations."""
        return self._bounds.get(count, NO_LINE)

    def claim(self, count: int) -> tuple[float, str]:
        """The strongest bound for a count, and the first source that reached it."""
        with self._lock:
            if count not in self._claims:
                return NO_LINE, "arithmetic"
            claims = ((ticks, source) for source, ticks in self._claims[count].items())
            return max(claims, key=lambda claim: claim[0], default=_TRIVIAL)

    def best(self, count: int) -> float:
        """The least unbalance known with `count` workstations or fewer; infinity if none is."""
        known = (ticks for used, ticks in self._front_ticks.items() if used <= count)
        return min(known, default=math.inf)

    def counts_on_front(self) -> list[int]:
        """The workstation counts of the front's points, in rising order."""
        return sorted(self._front_ticks)

    def open_counts(self) -> list[int]:
        """The counts at which a line could still join the front, in rising order."""
        return list(self._open_bests())

    @property
    def complete(self) -> bool:
        """Whether the bounds prove that the front is the true one."""
        return self.objectives is None and not self.open_counts()

    def front(self) -> tuple[Point, ...]:
        """The front, each point marked proven or not."""
        with self._lock:
            return self.marked(self._points)

    def marked(self, points: Iterable[Point]) -> tuple[Point, ...]:
        """These points, each marked proven or not by the bounds."""
        return tuple(replace(point, proven=self._is_proven(point)) for point in points)

    def bounds(self) -> tuple[Bound, ...]:
        """The strongest bound for every count."""
        bounds = []
        with self._lock:
            for count in self._claims:
                ticks, source = self.claim(count)
                confirmed, how = self._confirmations.get(count, (-1, None))
                confirmed_by = how if confirmed >= ticks else None
                bounds.append(Bound(count, self._in_unit(ticks), source, confirmed_by))
        return tuple(bounds)

    def gaps(self) -> tuple[Gap, ...]:
        """Best line and bound for every open count."""
        with self._lock:
            bests = self._open_bests()
            if self._gaps[0] is not bests:
                gaps = (
                    Gap(count, self._in_unit(best), self.problem.unbalance(int(self.bound(count))))
                    for count, best in bests.items()
                )
                self._gaps = (bests, tuple(gaps))
            return self._gaps[1]

    def snapshot(self) -> tuple[tuple[Point, ...], tuple[Gap, ...], tuple[Bound, ...], bool]:
        """Front, gaps, bounds and completeness, all of one moment."""
        with self._lock:
            return self.front(), self.gaps(), self.bounds(), self.complete

    def _open_bests(self) -> dict[int, float]:
        """The best unbalance known at each open count. Any change to the ledger resets it."""
        with self._lock:
            if self._open is None:
                self._open, best = {}, math.inf
                for count, bound in self._bounds.items():
                    best = min(best, self._front_ticks.get(count, best))
                    if bound < best:
                        self._open[count] = best
            return self._open

    def _in_unit(self, ticks: float) -> int | float | None:
        return None if ticks == NO_LINE else self.problem.unbalance(int(ticks))

    def _is_proven(self, point: Point) -> bool:
        ticks = self.problem.unbalance_ticks(point.unbalance)
        fewer = range(1, point.workstations)
        return self.bound(point.workstations) >= ticks and all(self.bound(m) > ticks for m in fewer)

    def _void_contradicted(self, count: int) -> None:
        """A source that a feasible line has shown wrong once loses all its bounds."""
        seen = self._least_seen.get(count, math.inf)
        for source, ticks in list(self._claims[count].items()):
            if ticks <= seen:
                continue
            claimed = "none exists" if ticks == NO_LINE else f"{self._in_unit(ticks)} is the least"
            self.warn(
                f"PROOF VOIDED: a feasible line has {count} workstations and unbalance "
                f"{self._in_unit(seen)}, but {source} claimed that {claimed}. "
                f"All bounds from {source} are withdrawn."
            )
            self.distrusted.add(source)
            for claims in self._claims.values():
                claims.pop(source, None)
            self._bounds = {each: self.claim(each)[0] for each in self._claims}
            self._open = None

    def point(self, evaluation: Evaluation, source: str) -> Point:
        """A feasible line's point, not yet marked proven."""
        scores = None
        if self.objectives is not None:
            first, second = (_score(objective, evaluation) for objective in self.objectives)
            scores = (first, second)
        return Point(
            workstations=evaluation.workstations,
            unbalance=evaluation.unbalance,
            proven=False,
            positions=evaluation.positions,
            efficiency=evaluation.efficiency,
            smoothness=evaluation.smoothness,
            source=source,
            stations=evaluation.stations,
            objectives=scores,
        )


def _score(objective: Objective, evaluation: Evaluation) -> float:
    value = objective(evaluation)
    try:
        if math.isfinite(value):
            return float(value)
    except TypeError:
        pass
    raise InputError(f"an objective function must return a finite number, not {value!r}")


def _as_good(point: Point, other: Point) -> bool:
    """Whether `point` dominates `other`, or ties with it on no more positions."""
    mine = point.objectives or (point.workstations, point.unbalance)
    theirs = other.objectives or (other.workstations, other.unbalance)
    if mine == theirs:
        return point.positions <= other.positions
    return mine[0] <= theirs[0] and mine[1] <= theirs[1]
