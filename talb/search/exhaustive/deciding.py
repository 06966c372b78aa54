"""Answering a question for certain, as far as the fuel goes."""

from collections.abc import Sequence

from talb.search.context import Question
from talb.search.kernels.exhaustive import MOST_WINDOWS, Windows
from talb.search.searcher import Outcome, Searcher

_LEAST_FUEL_TO_SAMPLE = 8_000_000
# The shares of the fuel for a look at the near end of the line, and then at the far one.
_PROBES = (64, 8)


def decide(
    searcher: Searcher, question: Question, direction: int, leeway: int, fuel: int
) -> Outcome:
    """Prove that there is no such line, or find one whose window is at most `leeway` wider.

    Leeway lets one window stand in for several neighbours, so that fewer passes cover them all.
    """
    lows, route, searcher.tasks = question.lows, question.route(direction), question.tasks
    if question.is_open:
        return _decide_from_both_ends(searcher, question, direction, fuel)
    stride = max(1, min(-(-len(lows) // MOST_WINDOWS), leeway + 1))
    limit = searcher.spent + fuel
    for low in lows[:: stride * MOST_WINDOWS]:
        number = min(MOST_WINDOWS, len(range(low, lows.stop, stride)))
        windows = Windows(low, stride, number, question.width + stride - 1)
        left = max(0, limit - searcher.spent)
        outcome = searcher.exhaust(
            searcher.everything, route, windows, left, fuel > _LEAST_FUEL_TO_SAMPLE
        )
        if not outcome.refuted:
            return outcome
    return Outcome(route.workstations, refuted=True)


def _decide_from_both_ends(
    searcher: Searcher, question: Question, direction: int, fuel: int
) -> Outcome:
    """Time that must stay idle at one end cannot be spent at the other. So each search, even one
    that does not get through, narrows the next, which comes from the opposite end."""
    # Workstations that no position has room for would count as given up at both ends.
    most = question.tasks.open_sides * question.positions
    question = question._replace(workstations=min(question.workstations, most))
    # A hall's empty positions let a line jump over levels.
    shares = (1,) if searcher.plant and searcher.plant.top else (*_PROBES, 1)
    window, room = Windows(1, 1, 1, question.width), list[int]()
    for turn, share in enumerate(shares):
        route, is_last = question.route((direction + turn) % 2), share == 1
        sample = is_last and fuel > _LEAST_FUEL_TO_SAMPLE
        outcome = searcher.exhaust(searcher.everything, route, window, fuel // share, sample, room)
        if outcome.refuted or outcome.layout is not None:
            break
        room = _room(question, outcome.most_placed)
    return outcome


def _room(question: Question, most_placed: Sequence[int]) -> list[int]:
    """The levels that were not finished can all be full. A pair may span the last that was."""
    room, tasks = list(most_placed), question.tasks
    while 0 < len(room) <= question.workstations:
        steps = range(1, min(tasks.open_sides, len(room)) + 1)
        room.append(max(room[-added] + added * tasks.capacity for added in steps))
    return room
