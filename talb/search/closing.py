"""The anytime loop: close every open count from above and, if asked, from below."""

from collections.abc import Callable

from talb.core.bounds.unbalance import NO_LINE
from talb.core.run import Run
from talb.search.context import Context
from talb.search.crew import Crew, Plan
from talb.search.evening import Evening
from talb.search.exhaustive.efforts import EXHAUSTIVE, has_misfit
from talb.search.preparing import Loader
from talb.search.shortening import Shortening
from talb.search.steering import Steering
from talb.search.trading import trade_on_the_front

_OPENING_STEPS, _OPENING_TASKS = 30_000_000, 30
# After a run of so few steps, the kernels may not be loaded, and a courtesy is no reason to.
_EASY_STEPS, _EVEN_ENOUGH = 15_000_000, 0.03
_POLISHING_SECONDS, _OVERTIME_SECONDS = 3.0, 0.4
_RESERVED_SHARE, _FEW_LONE = 0.1, 8


def close_gaps(run: Run, proves: bool, keep_going: Callable[[Steering], bool]) -> None:
    """Search until the front is complete, time is up, or `keep_going` says no."""
    if run.ledger.complete and not run.ledger.front():
        return
    closing = _Closing(run)
    context, is_small = closing.context, closing.is_small
    steering = Steering(context, beam=False, exhaustive=proves)
    if proves and not run.ledger.front() and has_misfit(context, closing.crew.searchers[0]):
        # A search of the whole line would find such tasks only after placing all others every way.
        for count in run.ledger.open_counts():
            run.ledger.raise_bound(count, NO_LINE, EXHAUSTIVE)
    if proves and is_small:
        closing.work(steering, lambda: not run.should_stop())
    if steering.has_work() and not run.should_stop():
        steering.beam = closing.loader.with_beam = True
        closing.search(steering, lambda: not run.should_stop() and keep_going(steering))
    is_easy = closing.crew.spent < _EASY_STEPS
    closing.polish(Shortening(context, closing.loader.with_beam), "looking for shorter lines")
    if run.goal.is_cumulative and not run.is_interrupted:
        trade_on_the_front(context, closing.polishing_time())
    if is_small or not (is_easy and _are_trades_enough(run)):
        closing.polish(Evening(context, closing.loader.with_beam), "evening out the loads")


def _are_trades_enough(run: Run) -> bool:
    """They do about as well as the kernels on one side, but waits often stop them on two."""
    return not run.problem.is_two_sided or all(
        point.unbalance <= _EVEN_ENOUGH * point.cycle_time for point in run.ledger.front()
    )


class _Closing:
    def __init__(self, run: Run) -> None:
        self.run, self.context = run, Context(run)
        self.crew, self.is_small = Crew(self.context), run.problem.size <= _OPENING_TASKS
        # Any line that fits is often found in a few steps, but an even one hardly ever.
        is_hopeful = self.is_small or run.goal.is_cumulative
        self.loader = Loader(run, self.crew.searchers[0], is_hopeful, not self.is_small)

    def work(self, plan: Plan, keep_going: Callable[[], bool]) -> None:
        """Without the beam, one thread works for a while: enough for most small instances."""
        crew, limit = self.crew, self.crew.spent + _OPENING_STEPS
        if not self.loader.with_beam:
            return crew.work_alone(plan, lambda: crew.spent < limit and keep_going())
        crew.work_alone(plan, lambda: bool(crew.searchers[0].plain_steps) and keep_going())
        if plan.has_work() and keep_going():
            self.loader.load()
            crew.work(plan, keep_going)

    def search(self, steering: Steering, keep_going: Callable[[], bool]) -> None:
        """Work on the open counts. Lines that are far too long get the last of the time first."""
        run = self.run
        reserve = min(_POLISHING_SECONDS, _RESERVED_SHARE * run.settings.time_limit)

        def is_shortening_due() -> bool:
            if not run.problem.is_two_sided or run.seconds_left > reserve:
                return False
            return any(2 * p.positions - p.workstations > _FEW_LONE for p in run.ledger.front())

        run.say("closing the open counts")
        self.work(steering, lambda: keep_going() and not is_shortening_due())
        if steering.has_work() and keep_going():
            self.polish(Shortening(self.context, beam=True), "looking for shorter lines")
            run.say("closing the open counts")
            self.work(steering, keep_going)

    def polish(self, plan: Shortening | Evening, activity: str) -> None:
        """A brief effort to make each point of the front better where its goal does not look."""
        if plan.has_work() and not self.run.is_interrupted:
            self.run.say(activity)
            self.work(plan, self.polishing_time())
            plan.hand_in()

    def polishing_time(self) -> Callable[[], bool]:
        """Says whether a courtesy that begins now may go on."""
        run = self.run
        deadline = min(
            run.seconds + _POLISHING_SECONDS, run.settings.time_limit + _OVERTIME_SECONDS
        )
        return lambda: run.seconds < deadline and not run.is_interrupted
