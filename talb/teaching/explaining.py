"""What `talb explain` shows for each method."""

from rich.text import Text

from talb.core.errors import TooLargeError
from talb.core.problem import EITHER, LEFT
from talb.core.result import Interrupted, Result
from talb.core.run import Method, ProgressCallback, Run, execute
from talb.heuristics.allocator import Allocator
from talb.heuristics.offering import offer_if_short_enough
from talb.report.words import printable
from talb.teaching.allocation_page import allocation_page
from talb.teaching.choices import choice_letters, choice_of
from talb.teaching.eha_steps import EhaTrace
from talb.teaching.pieces import Page, aside, paragraph
from talb.teaching.saa_steps import SaaTrace
from talb.teaching.search_pages import eha_page, either_tasks_text, saa_page
from talb.validation.wording import counted

_OPENING_CHOICES = 8
_MOST_LETTERS_SUGGESTED = 500


def explain_eha(
    run: Run, choice: list[int] | None, steps: int, on_progress: ProgressCallback | None = None
) -> Page:
    """The front as it changes; then `choice`, or that of the front's first line, step by step."""
    trace = EhaTrace(opening=max(min(steps, _OPENING_CHOICES), steps // 4))
    shown = [LEFT] * run.problem.sides.count(EITHER)
    try:
        result = _traced("eha", trace, run, on_progress)
    except TooLargeError as error:
        offer_if_short_enough(run, Allocator(run.problem).line(choice or shown), "eha")
        yield from _opening("EHA", run)
        yield paragraph(f"{printable(str(error))}. The allocation rule can still be shown.")
    else:
        yield from _opening("EHA", run)
        yield from eha_page(trace, result, steps)
        if result.front:
            shown = choice_of(result.instance, result.front[0])
    yield from allocation_page(run.problem, shown if choice is None else choice, steps)
    if choice is None and shown:
        yield aside("To see another side choice, give its number or letters to --choice.")


def explain_saa(
    run: Run, choice: list[int] | None, steps: int, on_progress: ProgressCallback | None = None
) -> Page:
    """The moves, the cooling and the front; then `choice` step by step, if there is one."""
    trace = SaaTrace(opening=steps - steps // 3, closing=steps // 3)
    result = _traced("saa", trace, run, on_progress)
    yield from _opening("SAA", run)
    yield from saa_page(trace, result, steps)
    if choice is not None:
        yield from allocation_page(run.problem, choice, steps)
    elif result.front:
        letters = choice_letters(choice_of(result.instance, result.front[0]))
        if len(letters) <= _MOST_LETTERS_SUGGESTED:
            yield aside(f"To see its first line built step by step, add --choice {letters or 1}")


def _traced(name: str, trace: Method, run: Run, on_progress: ProgressCallback | None) -> Result:
    """What was traced before a Ctrl-C is still worth showing; the result's status tells of it."""
    try:
        return execute(name, trace, run, on_progress)
    except Interrupted:
        return run.result(name)


def _opening(method: str, run: Run) -> Page:
    instance = run.problem.instance
    yield Text(
        f"{method} on {printable(instance.name)}: {counted(run.problem.size, 'task')}, "
        f"cycle time {instance.cycle_time}, unbalance by {run.settings.measure}",
        "bold",
    )
    yield paragraph(either_tasks_text(instance))
