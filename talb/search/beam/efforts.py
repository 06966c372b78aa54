"""The efforts that look for a better line at one count."""

import numpy as np

from talb.core.bounds.unbalance import NO_LINE
from talb.search.beam.recipes import Request, log_uniform, recipes_of
from talb.search.beam.resolving import even_out, spread
from talb.search.context import Question
from talb.search.efforts import Effort
from talb.search.layout import Layout, from_point, room_between
from talb.search.searcher import Ends, Searcher
from talb.search.stubs import Stub

BEAM = "beam"
_NARROWEST, _FUEL_PER_BEAM_STATE = 6, 20_000
_LEAST_RESOLVES = 4


class BeamEffort(Effort):
    """Looks for a better line: at the bound, just below the best line, or in between."""

    is_reentrant = True

    def attempt(self, searcher: Searcher) -> bool:
        gap, rng = self.context.gap(self.count), searcher.rng
        if not gap:
            return False
        step = int(log_uniform(rng, 1, len(gap) + 1)) - 1
        has_line = self.context.ledger.best(self.count) < NO_LINE
        weights = (3, 2, 2, 2) if has_line else (1, 5, 3, 1)
        aim = gap[min(len(gap) - 1, rng.choices((0, -1, step, -1 - step), weights)[0])]
        question = self._pose(searcher, aim)
        with self.state.lock:
            store = self.state.stubs(aim, question)
            front, back = store.draw(rng)
        request = self._request(searcher, question, front, back)
        if request is None:
            return False
        # Every doubling of the width gets equal time, up to a share of the time spent so far.
        widest = 2 + self.spent // (4 * request.workstations * _FUEL_PER_BEAM_STATE)
        width = int(min(widest, _NARROWEST / (1 - rng.random())))
        before = searcher.spent
        outcome = recipes_of(self.context).search(searcher, request, width)
        with self.state.lock:
            store.charge(front, back, searcher.spent - before)
            for ends in outcome.samples:
                store.add(front, back, ends, rng)
        if outcome.layout is None:
            return False
        layout = Ends(front.fills() + outcome.layout, back.fills()).layout
        return self.context.offer(layout, BEAM)

    def _request(
        self, searcher: Searcher, question: Question, front: Stub, back: Stub
    ) -> Request | None:
        """The middle of the line, in a window that also holds both stubs."""
        placed, problem = front.members | back.members, self.context.problem
        members = np.array([task for task in range(searcher.size) if not placed >> task & 1], int)
        first, positions = room_between(problem, front.fills(), back.fills(), question.positions)
        count = question.workstations - front.workstations - back.workstations
        room = min(len(members), question.tasks.open_sides * positions)
        if room < (1 if question.is_open else count):
            return None
        count, work = min(count, room), int(question.tasks.times[members].sum())
        smallest, largest = min(front.smallest, back.smallest), max(front.largest, back.largest)
        if not (lows := question.fitting_lows(work, count, smallest, largest)):
            return None
        low = searcher.rng.choice(lows)
        high = min(question.tasks.capacity, low + question.width)
        return Request(members, count, positions, low, high, question.is_open, first)


class ResolveEffort(Effort):
    """Evens out the best line at this count by solving a few neighbouring positions again."""

    # On an easy line the beam is done sooner than one attempt would be.
    first_cost = 10_000_000
    _layout: Layout | None = None

    def attempt(self, searcher: Searcher) -> bool:
        context, best = self.context, self.context.ledger.best(self.count)
        limits = context.goal.limits(context.problem, self.count, 0)
        searcher.tasks = context.question(limits).tasks
        if self._layout is None or spread(context, searcher, self._layout) > best:
            point = next((p for p in context.ledger.front() if p.workstations == self.count), None)
            if point is None:
                return False
            self._layout = from_point(context.problem, point)
        tries, bound = _LEAST_RESOLVES + self.count // 4, context.ledger.bound(self.count)
        self._layout = even_out(context, searcher, self._layout, limits.positions, tries, bound)
        return spread(context, searcher, self._layout) < best and context.offer(self._layout, BEAM)
