"""The effort that works on all open counts at once, where the patterns can be listed."""

import numpy as np

from talb.core.goals import Limits
from talb.search.context import Context
from talb.search.efforts import CountState, Effort
from talb.search.kernels.arrays import FORWARD, Route, Tasks
from talb.search.kernels.exhaustive import Windows
from talb.search.layout import lone_fill
from talb.search.patterns.listing import Patterns, list_patterns
from talb.search.patterns.nodes import Want
from talb.search.patterns.tree import Tree
from talb.search.searcher import Outcome, Searcher
from talb.search.tasks import has_plant

PATTERNS = "pattern-search"
_MOST_TASKS, _MOST_TASKS_EACH = 300, 3
_MOST_TRIES, _STEPS_PER_TRY = 200_000, 1_000
_STEPS, _PAIR_FUEL = 20_000_000, 3_000_000


def suits_patterns(limits: Limits) -> bool:
    """Whether these lines are just their patterns, and the patterns may be few enough to list."""
    problem, count = limits.problem, limits.workstations
    is_small = problem.size <= min(_MOST_TASKS, _MOST_TASKS_EACH * count)
    return is_small and limits.positions >= count and not has_plant(problem)


def want_of(limits: Limits) -> Want:
    """The same lines, by their loads."""
    high, width = limits.problem.capacity, limits.unbalance
    if width is None:
        return Want(1, high, high)
    return Want(high - width if limits.problem.measure == "max-idle" else 1, high, width)


class PatternEffort(Effort):
    """It has no count of its own. Attempts carry on one tree."""

    first_cost = 100_000_000

    def __init__(self, state: CountState) -> None:
        super().__init__(state)
        self._tree: Tree | None = None
        self._aims: dict[int, int] = {}
        self._pairs: dict[tuple[int, int], Outcome] = {}

    def attempt(self, searcher: Searcher) -> bool:
        context, self._searcher = self.context, searcher
        wants = self._wants()
        if wants and self._tree is None:
            patterns, tries = list_patterns(self._tasks(max(want.high for want in wants.values())), _MOST_TRIES)
            searcher.spent += _STEPS_PER_TRY * tries
            self._tree = patterns and Tree(patterns, context.problem.work, wants, self._may_fit)
        if not (wants and (tree := self._tree)):
            self.is_retired = True
            return False
        tree.wants, line, before = wants, None, tree.programme.steps
        while line is None and tree.open_counts() and tree.programme.steps < before + _STEPS:
            line = tree.step()
        searcher.spent += tree.programme.steps - before
        has_gained = self._raise_bounds(tree)
        if line is not None:
            has_gained |= self._offer(tree.patterns, line, wants)
        self.is_retired = (
            not tree.open_counts()
            or (line is not None and not searcher.cancelled and self._wants() == wants)
            or PATTERNS in context.ledger.distrusted
        )
        if self.is_retired and tree.open_counts(): print('RET',line)
        return has_gained

    def _wants(self) -> dict[int, Want]:
        """A count that was once left out never comes back, for the tree has passed it over."""
        context, known = self.context, self._aims if self._tree else None
        aims, wants = {}, dict[int, Want]()
        for count in context.ledger.open_counts():
            if (known is None or count in known) and (gap := context.gap(count)):
                limits = context.goal.limits(context.problem, count, gap[-1])
                if suits_patterns(limits):
                    aims[count], want = gap[-1], want_of(limits)
                    counts = range(count if limits.is_exact else 1, limits.workstations + 1)
                    wants = dict.fromkeys(counts, want) | wants
        self._aims = aims
        return wants

    def _raise_bounds(self, tree: Tree) -> bool:
        unsettled = tree.open_counts()
        if self.context.goal.is_cumulative and unsettled:
            unsettled.update(count for count in self._aims if count > min(unsettled))
        for count in (settled := sorted(self._aims.keys() - unsettled)):
            self.context.refute(count, self._aims.pop(count), PATTERNS)
        return bool(settled)

    def _tasks(self, cycle: int) -> Tasks:
        return self.context.tasks._replace(capacity=cycle, cycle=cycle)

    def _may_fit(self, pair: int, cycle: int) -> bool:
        return not self._schedule(pair, cycle).refuted

    def _schedule(self, pair: int, cycle: int) -> Outcome:
        patterns = self._tree.patterns
        known = self._pairs.get((pair, cycle))
        if not (known and (known.refuted or known.layout)):
            low, high = int(patterns.smallest[pair]), int(patterns.largest[pair])
            self._searcher.tasks = self._tasks(cycle)
            self._pairs[pair, cycle] = self._searcher.exhaust(
                patterns.tasks_of(pair), Route(2, 1, FORWARD, 2), Windows(low, 1, 1, high - low), _PAIR_FUEL
            )
        return self._pairs[pair, cycle]

    def _offer(self, patterns: Patterns, line: list[int], wants: dict[int, Want]) -> bool:
        layout = []
        for pattern in line:
            if patterns.workstations[pattern] == 1:
                layout.append(lone_fill(self.context.tasks, patterns.tasks_of(pattern)))
            elif fills := self._schedule(pattern, wants[int(patterns.workstations[line].sum())].high).layout:
                layout += fills
            else:
                return False
        return bool(layout) and self.context.offer(layout, PATTERNS)
