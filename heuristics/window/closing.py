"""The anytime loop: close every open count from above and, if asked, from below."""

from collections.abc import Callable

from talb.core.run import Run
from talb.heuristics.priority_rules import solve_ranked_positional_weight
from talb.heuristics.window.context import Context
from talb.heuristics.window.crew import Crew
from talb.heuristics.window.preparing import prepare_both, prepare_exhaustive
from talb.heuristics.window.shortening import Shortening
from talb.heuristics.window.steering import Steering

_OPENING_STEPS = 30_000_000
_OPENING_TASKS = 30
_SHORTENING_SECONDS, _OVERTIME_SECONDS = 3.0, 0.4


def close_gaps(run: Run, proves: bool, keep_going: Callable[[Steering], bool]) -> None:
    """Search until the front is complete, time is up, or `keep_going` says no."""
    is_large = run.problem.size > _OPENING_TASKS
    if is_large:
        prepare_both(run, first=solve_ranked_positional_weight)
    else:
        solve_ranked_positional_weight(run)
    context = Context(run)
    steering = Steering(context, beam=False, exhaustive=proves)
    crew = Crew(context)
    if proves and not is_large:
        prepare_exhaustive(run)
        crew.work_alone(steering, _OPENING_STEPS, lambda: not run.should_stop())
    if steering.has_work() and not run.should_stop():
        prepare_both(run)
        steering.beam = True
        run.say("closing the open counts")
        crew.work(steering, lambda: not run.should_stop() and keep_going(steering))
    if run.problem.is_two_sided and not run.is_interrupted:
        _shorten_front(crew, steering.beam or is_large)


def _shorten_front(crew: Crew, beam: bool) -> None:
    """A brief, last effort to give each point of the front fewer positions."""
    run, shortening = crew.context.run, Shortening(crew.context, beam)
    if not shortening.has_work():
        return
    prepare_exhaustive(run)
    run.say("looking for shorter lines")
    deadline = run.seconds + min(_SHORTENING_SECONDS, run.seconds_left + _OVERTIME_SECONDS)

    def has_time() -> bool:
        return run.seconds < deadline and not run.is_interrupted

    if beam:
        crew.work(shortening, has_time)
    else:
        crew.work_alone(shortening, _OPENING_STEPS, has_time)
