"""The effort that raises the bound at one count."""

import numpy as np

from talb.core.bounds.unbalance import NO_LINE
from talb.core.rule_table import rule_table
from talb.search.context import Context, Question
from talb.search.efforts import CountState, Effort
from talb.search.exhaustive.deciding import decide
from talb.search.kernels.arrays import BACKWARD, FORWARD, Route
from talb.search.kernels.exhaustive import Windows
from talb.search.searcher import Outcome, Searcher
from talb.search.stubs import EMPTY

EXHAUSTIVE = "window-search"
_FIRST_FUEL, _FUEL_GROWTH = 400_000, 3
_GROUP_FUEL = 3_000_000


class ExhaustiveEffort(Effort):
    """Raises the bound in growing strides, from the end of the line that promises more."""

    def __init__(self, state: CountState) -> None:
        super().__init__(state)
        self._fuel = {FORWARD: _FIRST_FUEL, BACKWARD: _FIRST_FUEL}
        self._depth = {FORWARD: 0, BACKWARD: 0}
        self._proven_from: int | None = None
        # Windows share one pass, so the whole gap is worth a try. Slack makes an open one hard.
        self._stride = 0 if self.context.goal.is_cumulative else self.context.problem.capacity

    def attempt(self, searcher: Searcher) -> bool:
        context, gap = self.context, self.context.gap(self.count)
        if not gap:
            return False
        deepest = max(self._depth.values())
        direction = min(
            self._fuel, key=lambda d: self._fuel[d] * (5 if self._depth[d] < deepest else 1)
        )
        fuel, before = self._fuel[direction], searcher.spent
        stride = min(self._stride, len(gap) - 1)
        is_lineless = context.ledger.best(self.count) == NO_LINE
        if is_lineless and not context.goal.is_cumulative and searcher.rng.random() < 0.5:
            stride = len(gap) - 1
        question = self._pose(searcher, aim := gap[stride])
        outcome = decide(searcher, question, direction, gap[-1] - aim, fuel)
        if outcome.refuted:
            context.refute(self.count, aim, EXHAUSTIVE)
            # A wider window costs little more than the last, so small strides would only repeat it.
            self._stride, self._proven_from = 2 * stride + 1, direction
            self._fuel[direction] = max(fuel, _FUEL_GROWTH * (searcher.spent - before))
            self.is_retired = EXHAUSTIVE in context.ledger.distrusted
            return True
        if outcome.layout is not None:
            self._stride = stride // 2
            if context.offer(outcome.layout, EXHAUSTIVE):
                return True
        if not searcher.cancelled:
            self._keep_samples(searcher, outcome, aim, question)
            self._note_failure(outcome, direction, stride)
        return False

    def _keep_samples(
        self, searcher: Searcher, outcome: Outcome, aim: int, question: Question
    ) -> None:
        self.state.rests = list(outcome.rests)
        with self.state.lock:
            for ends in outcome.samples:
                self.state.stubs(aim, question).add(EMPTY, EMPTY, ends, searcher.rng)

    def _note_failure(self, outcome: Outcome, direction: int, stride: int) -> None:
        self._depth[direction] = outcome.depth
        # A failure at the other end says little of what the end that proves can still do.
        if self._proven_from in (None, direction):
            self._stride = min(self._stride, stride) // 4
        self._fuel[direction] *= _FUEL_GROWTH
        if outcome.out_of_memory and stride == 0:
            del self._fuel[direction], self._depth[direction]
            self.is_retired = not self._fuel


def has_misfit(context: Context, searcher: Searcher) -> bool:
    """Whether some tasks that the rules hold at one position cannot fit there, even alone."""
    problem, table = context.problem, rule_table(context.problem)
    number = {task: index for index, task in enumerate(problem.order)}
    searcher.tasks = context.tasks_at(problem)
    window = Windows(1, 1, 1, problem.capacity - 1)
    for group in table.same_position:
        route = Route(2, 1, FORWARD, 2, 1, table.earliest[group[0]])
        members = np.array([number[task] for task in group])
        if searcher.exhaust(members, route, window, _GROUP_FUEL).refuted:
            return True
    return False
