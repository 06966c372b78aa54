"""Answering a question for certain, as far as the fuel goes."""

from collections.abc import Sequence

from talb.search.context import Question
from talb.search.kernels.exhaustive import MOST_WINDOWS, Windows
from talb.search.searcher import Outcome, Searcher

_LEAST_FUEL_TO_LOOK, _LEAST_FUEL_TO_SAMPLE = 1_000_000, 8_000_000
# The shares of the fuel for a look at the near end of the line, and then at the far one.
_LOOKS = (64, 8)


def decide(
    searcher: Searcher, question: Question, direction: int, leeway: int, fuel: int
) -> Outcome:
    """Prove that there is no such line, or find one whose window is at most `leeway` wider.

    Leeway lets one window stand in for several neighbours, so that fewer passes cover them all.
    """
    if question.is_open:
        # Workstations that no position has room for would count as given up at both ends.
        most = question.tasks.open_sides * question.positions
        question = question._replace(workstations=min(question.workstations, most))
    lows, searcher.tasks = question.lows, question.tasks
    stride = max(1, min(-(-len(lows) // MOST_WINDOWS), leeway + 1))
    limit = searcher.spent + fuel
    for low in lows[:: stride * MOST_WINDOWS]:
        number = min(MOST_WINDOWS, len(range(low, lows.stop, stride)))
        windows = Windows(low, stride, number, question.width + stride - 1)
        left = max(0, limit - searcher.spent)
        outcome = _from_both_ends(searcher, question, direction, windows, left)
        if not outcome.refuted:
            return outcome
    return Outcome(question.workstations, refuted=True)


def _from_both_ends(
    searcher: Searcher, question: Question, direction: int, windows: Windows, fuel: int
) -> Outcome:
    """Time that must stay idle at one end cannot be spent at the other, and a window that fails
    there is done with. So a search that does not get through still narrows the next."""
    # A hall's empty positions let a line jump over levels.
    is_alone = fuel < _LEAST_FUEL_TO_LOOK or (searcher.plant and searcher.plant.top)
    room = list[int]()
    for turn, share in enumerate((1,) if is_alone else (*_LOOKS, 1)):
        route = question.route((direction + turn) % 2)
        sample = share == 1 and fuel > _LEAST_FUEL_TO_SAMPLE
        outcome = searcher.exhaust(searcher.everything, route, windows, fuel // share, sample, room)
        if outcome.refuted or outcome.layout is not None:
            break
        windows = outcome.windows or windows
        room = _room(question, windows, outcome.most_placed)
    return outcome


def _room(question: Question, windows: Windows, most_placed: Sequence[int]) -> list[int]:
    """The levels that were not finished can all be full. A pair may span the last that was."""
    room, top = list(most_placed), windows.low + (windows.number - 1) * windows.stride
    full = min(question.tasks.capacity, top + windows.width)
    while 0 < len(room) <= question.workstations:
        steps = range(1, min(question.tasks.open_sides, len(room)) + 1)
        room.append(max(room[-added] + added * full for added in steps))
    return room
