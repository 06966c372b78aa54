"""EHA's and SAA's searches, in words and tables. Points are (workstations, unbalance)."""

from collections.abc import Sequence

from rich.text import Text

from talb.core.instance import Instance
from talb.core.result import Result
from talb.core.times import Time
from talb.heuristics.saa import moves_per_level, temperatures
from talb.report.words import printable, shortened
from talb.teaching.choices import choice_count, choice_letters, choice_number
from talb.teaching.eha_steps import EhaTrace
from talb.teaching.front_log import Judgement, pairs_text
from talb.teaching.pieces import GAP, Page, aside, both_ends, heading, listed, paragraph, table
from talb.teaching.saa_steps import Move, SaaTrace
from talb.validation.wording import counted

_IDS_LISTED = 25
_LETTERS_SHOWN = 100
_LETTERS_IN_A_COLUMN = 14
_FRONT_HEADERS = ("line", "outcome", "front")


def either_tasks_text(instance: Instance) -> str:
    """What the two heuristics have to choose."""
    ids = [printable(task.id) for task in instance.either_tasks]
    if not ids:
        return "No task may go on either side, so there is one side choice, and one line."
    return (
        f"{counted(len(ids), 'task')} may go on either side (E): {listed(ids, _IDS_LISTED)}. "
        f"That makes {choice_count(len(ids))} side choices, each written as a letter per E task. "
        "The allocation rule turns a choice into a line, scored (workstations, unbalance)."
    )


def eha_page(trace: EhaTrace, result: Result, most_rows: int) -> Page:
    """The first choices, and each later one that changed the front."""
    yield heading("The front as it changes")
    yield Text(
        "EHA tries every choice and keeps the lines that no other dominates. Choices count from 1, "
        "in binary: the first E task is the lowest bit, and L is 0.\n"
    )
    lettered = 0 < len(result.instance.either_tasks) <= _LETTERS_IN_A_COLUMN
    rows = [
        (choice_number(choice), *[choice_letters(choice)] * lettered, *_front_cells(judgement))
        for choice, judgement in trace.trials
    ]
    yield table((">choice", *["sides"] * lettered, *_FRONT_HEADERS), both_ends(rows, most_rows))
    if len(rows) > most_rows:
        yield aside(f"{most_rows} of {len(rows)} rows; a larger --steps shows more.")
    if trace.tried > len(rows):
        yield aside(
            f"The other {counted(trace.tried - len(rows), 'choice')} left the front as it was."
        )
    total = 2 ** len(result.instance.either_tasks)
    share = "every choice" if trace.tried == total else f"{trace.tried:,} of {total:,} choices"
    yield _ending("EHA", share, result)


def saa_page(trace: SaaTrace, result: Result, most_rows: int) -> Page:
    """The first and last moves, the levels, and each move that changed the front."""
    if trace.start is not None:
        yield from _moves_part(trace, result)
        yield from _levels_part(result, most_rows)
        yield heading("The front as it changes")
        rows = [(number or "start", *_front_cells(change)) for number, change in trace.changes]
        yield table((">move", *_FRONT_HEADERS), both_ends(rows, most_rows))
    yield _ending("SAA", counted(trace.made, "move"), result)


def _moves_part(trace: SaaTrace, result: Result) -> Page:
    assert trace.start is not None
    annealing, either_tasks = result.settings.annealing, result.instance.either_tasks
    letters = shortened(choice_letters(trace.start.choice.tolist()), _LETTERS_SHOWN)
    yield heading("The moves")
    yield Text(
        f"Seed {result.settings.seed} starts SAA at {letters}, which scores "
        f"{pairs_text([trace.start.point])}. The temperature T starts at "
        f"{annealing.initial_temperature:g} and is multiplied by {annealing.cooling:g} while above "
        f"{annealing.final_temperature:g}: {counted(len(temperatures(annealing)), 'level')} of "
        f"{counted(moves_per_level(annealing, len(either_tasks)), 'move')}."
    )
    yield paragraph(
        "A move draws four E tasks and flips each task drawn, once. The deltas dW (workstations) "
        "and dU (unbalance) are from the current line. If either is below 0, the move is accepted. "
        "If not, it is accepted when a random draw is below the probability "
        "(exp(-dW/T) + exp(-dU/T)) / 2.\n"
    )
    rows: list[Sequence[object]] = []
    moves, previous = trace.moves(), 0
    for move in moves:
        if move.number > previous + 1:
            rows.append(GAP)
        previous = move.number
        flips = " ".join(printable(either_tasks[index].id) for index in move.flipped)
        rows.append((move.number, f"{move.temperature:.3g}", flips, *_move_cells(move)))
    headers = (">move", ">T", "flips", "line", ">dW", ">dU", ">probability", ">draw", "outcome")
    yield table(headers, rows)
    if trace.made > len(moves):
        yield aside(f"{len(moves):,} of {trace.made:,} moves; a larger --steps shows more.")


def _move_cells(move: Move) -> tuple[str, ...]:
    if min(move.deltas) < 0:
        verdict = ("1", "-", "improves")
    else:
        verdict = (
            f"{move.chance:.3f}",
            f"{move.draw:.3f}",
            "accepted" if move.accepted else "rejected",
        )
    return (pairs_text([move.point]), *map(_signed, move.deltas), *verdict)


def _signed(delta: Time) -> str:
    return f"{delta:+}" if delta else "0"


def _levels_part(result: Result, most_rows: int) -> Page:
    stride = 1 + 4 * (len(result.history) - 1) // max(1, most_rows + 1)
    rows = [
        (
            number,
            f"{level.temperature:.3g}",
            f"{level.acceptance_rate:.1%}",
            pairs_text([(level.workstations, level.unbalance)]),
        )
        for number, level in enumerate(result.history, 1)
        if (number - 1) % stride == 0 or number == len(result.history)
    ]
    yield heading("Cooling")
    yield table((">level", ">T", ">moves accepted", "line at its end"), rows)


def _front_cells(judgement: Judgement) -> tuple[str, str, str]:
    front = "\n".join(pairs_text([point]) for point in judgement.front if judgement.changed)
    return pairs_text([judgement.point]), judgement.outcome, front


def _ending(method: str, effort: str, result: Result) -> Text:
    stop = {"time-limit": " (time limit reached)", "interrupted": " (interrupted)"}
    opening = f"After {effort}{stop.get(result.status, '')}, {method}"
    if not result.front:
        limit = result.settings.max_positions
        within = f" within {counted(limit, 'position')}" if limit else ""
        return paragraph(f"{opening} has found no line{within}.")
    front = pairs_text((point.workstations, point.unbalance) for point in result.front)
    if result.complete:
        return paragraph(f"{opening}'s front is {front}. The bounds prove it to be the true front.")
    return paragraph(
        f"{opening}'s front is {front}. The allocation rule cannot build every line, so the true "
        "front may be better; talb certify compares them."
    )
