"""SAA's walk over side choices: compiled, or in Python for the user's own objectives."""

from functools import lru_cache

import numpy as np

from talb.core.run import Run
from talb.core.times import Time
from talb.heuristics import kernels
from talb.heuristics.allocator import Allocator
from talb.heuristics.kernels import ACCEPTED, COUNT, FLIPS, UNBALANCE, Floats, Ints
from talb.heuristics.offering import Standard

_CHOICES_REMEMBERED = 2**16
_SIDES_REMEMBERED = 2**24


def drawn_tasks(draws: Floats, either_count: int) -> Ints:
    """Which E tasks one move's random numbers pick. A task may be drawn more than once."""
    return (draws[:FLIPS] * either_count).astype(np.int64)


class CompiledWalk:
    """The walk by workstations and unbalance. It offers each line that improves the front."""

    def __init__(self, run: Run, allocator: Allocator, choice: Ints) -> None:
        self._run, self._allocator = run, allocator
        self._standard = Standard(run.problem)
        self._choices = np.stack([choice, choice])
        self._state = np.empty_like(allocator.empty)
        self._current = allocator.scores(self._choices[:1])[0]
        self._offer(self._current)

    @property
    def choice(self) -> Ints:
        """The current side choice."""
        return self._choices[0].copy()

    @property
    def point(self) -> tuple[int, Time]:
        """The current line's workstations and unbalance."""
        return int(self._current[COUNT]), self._run.problem.unbalance(self._current[UNBALANCE])

    def move(self, draws: Floats, temperature: float) -> Ints:
        """Make a move per row of `draws`, or stop after one that improves the front.

        Returns a row per move made: the scores of its line, and whether it was accepted.
        """
        allocator = self._allocator
        log = np.empty((len(draws), ACCEPTED + 1), np.int64)
        made, improved = kernels.anneal(
            allocator.rule,
            allocator.empty,
            self._state,
            self._choices,
            self._current,
            draws,
            temperature,
            float(allocator.problem.tick),
            self._standard.to_beat,
            log,
        )
        if improved:
            self._offer(log[made - 1, :ACCEPTED])
        return log[:made]

    def _offer(self, scores: Ints) -> None:
        if self._standard.admit(*scores):
            self._run.ledger.offer(self._allocator.line(self._choices[1]), "saa")


class PythonWalk:
    """The same walk on the same random numbers, judged by the ledger's objectives."""

    def __init__(self, run: Run, allocator: Allocator, choice: Ints) -> None:
        self._run, self._allocator = run, allocator
        self._offered: set[tuple[float, float]] = set()
        room = min(_CHOICES_REMEMBERED, _SIDES_REMEMBERED // max(1, len(choice)))
        self._visit = lru_cache(room)(self._evaluate_and_offer)
        self.choice = choice
        self._objectives, self.point = self._visit(bytes(choice.tolist()))

    def move(self, draws: Floats, temperature: float) -> Ints:
        """Make the first move of `draws`. The returned log says only whether it was accepted."""
        trial = self.choice.copy()
        flipped = drawn_tasks(draws[0], len(trial))
        trial[flipped] = 1 - self.choice[flipped]
        objectives, point = self._visit(bytes(trial.tolist()))
        deltas = (new - old for new, old in zip(objectives, self._objectives, strict=True))
        log = np.zeros((1, ACCEPTED + 1), np.int64)
        if draws[0, FLIPS] < kernels.acceptance(*deltas, temperature):
            self.choice, self._objectives, self.point = trial, objectives, point
            log[0, ACCEPTED] = 1
        return log

    def _evaluate_and_offer(self, choice: bytes) -> tuple[tuple[float, float], tuple[int, Time]]:
        line = self._allocator.line(list(choice))
        evaluation = self._run.problem.evaluate(line)
        objectives = self._run.ledger.point(evaluation, "saa").objectives
        assert objectives is not None
        # Only a line past the limit on positions is infeasible here.
        if evaluation.feasible and self._may_join(objectives):
            self._run.ledger.offer(line, "saa")
        return objectives, (evaluation.workstations, evaluation.unbalance)

    def _may_join(self, objectives: tuple[float, float]) -> bool:
        """Spares the ledger a second evaluation of a line that an offered one dominates."""
        first, second = objectives
        if any(a <= first and b <= second and (a, b) != objectives for a, b in self._offered):
            return False
        self._offered = {(a, b) for a, b in self._offered if a < first or b < second} | {objectives}
        return True
