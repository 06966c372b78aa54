"""The anytime loop: close every open count from above and, if asked, from below."""

import time
from collections.abc import Callable

from talb.core.run import Run
from talb.heuristics.priority_rules import solve_ranked_positional_weight
from talb.heuristics.window.arrays import BACKWARD, FORWARD, Route
from talb.heuristics.window.context import Context
from talb.heuristics.window.crew import Crew
from talb.heuristics.window.efforts import decide
from talb.heuristics.window.layout import from_point
from talb.heuristics.window.preparing import prepare_both, prepare_exhaustive
from talb.heuristics.window.resolving import shorten
from talb.heuristics.window.searcher import Searcher
from talb.heuristics.window.steering import Steering

_OPENING_STEPS = 30_000_000
_OPENING_TASKS = 30
_SHORTENING_STEPS, _SHORTENING_SECONDS = 60_000_000, 0.4
_WHOLE_LINE_STEPS = 2_000_000


def close_gaps(run: Run, proves: bool, keep_going: Callable[[Steering], bool]) -> None:
    """Search until the front is complete, time is up, or `keep_going` says no."""
    solve_ranked_positional_weight(run)
    context = Context(run)
    steering = Steering(context, beam=False, exhaustive=proves)
    crew = Crew(context, steering)
    if proves and run.problem.size <= _OPENING_TASKS:
        prepare_exhaustive(run)
        crew.work_alone(_OPENING_STEPS)
    if run.ledger.open_counts() and not run.should_stop():
        prepare_both(run)
        steering.beam = True
        run.say("closing the open counts")
        crew.work(lambda: keep_going(steering))
    if run.problem.is_two_sided:
        prepare_exhaustive(run)
        _shorten_front(context, steering.beam)


def _shorten_front(context: Context, beam: bool) -> None:
    """A brief, last effort to give each point of the front fewer positions."""
    deadline = time.monotonic() + _SHORTENING_SECONDS
    searcher, front = context.searcher(), context.ledger.front()
    for point in front:
        if context.run.is_interrupted or time.monotonic() > deadline:
            return
        layout = from_point(context.problem, point)
        shorter = shorten(context, searcher, layout, _SHORTENING_STEPS // len(front), beam)
        if len(shorter) < len(layout):
            context.offer(shorter, point.source)
        unbalance = context.problem.unbalance_ticks(point.unbalance)
        _shorten_whole(context, searcher, point.workstations, unbalance, len(shorter), point.source)


def _shorten_whole(
    context: Context, searcher: Searcher, count: int, unbalance: int, positions: int, source: str
) -> None:
    """On a small instance this finds the fewest positions that the point can have."""
    for direction in (FORWARD, BACKWARD):
        while 2 * (positions - 1) >= count:
            route = Route(count, positions - 1, direction, count)
            outcome = decide(context, searcher, route, unbalance, 0, _WHOLE_LINE_STEPS)
            if outcome.refuted:
                return
            if outcome.layout is None:
                break
            context.offer(outcome.layout, source)
            positions = len(outcome.layout)
