"""The beam search: level by level, keep the most promising sets of remaining tasks."""

from typing import NamedTuple

import numpy as np

from talb.core.problem import EITHER, LEFT, RIGHT
from talb.heuristics.window.arrays import (
    FUEL,
    STOP,
    Route,
    Tasks,
    copy_words,
    direction_at,
    set_hash,
    uniform,
)
from talb.heuristics.window.dive import Dive, Goal, Style, fill_position
from talb.heuristics.window.jit import inlined, kernel, step, unchecked
from talb.heuristics.window.pairs import Pair, split_pair
from talb.heuristics.window.remaining import open_frontier, rest_limits
from talb.heuristics.window.scratch import Scratch
from talb.heuristics.window.subsets import (
    SIZE,
    WORK,
    Subsets,
    next_subset,
    start_subsets,
    tabulate_sums,
)

# The columns of a state's record. The tasks of its last position follow from FILL on.
PARENT, ADDED, POSITIONS, _EXHAUSTED, FILL_SIZE, FILL = range(6)
_CHILDREN, _TOLERANCE = range(2)
_ALL_SIDES = 0b111
_LISTING_FUEL = 4_000
_FUEL_PER_LISTED_CHILD = 20_000


class Beam(NamedTuple):
    """Per level (workstations placed) and slot: a set, its record, and its merit and score.

    Set 0 of level 0 is the input. `heaps` keeps each level's worst state on top, and `seen` is a
    zeroed table of hashes.
    """

    sets: np.ndarray
    records: np.ndarray
    merits: np.ndarray
    scores: np.ndarray
    heaps: np.ndarray
    sizes: np.ndarray
    seen: np.ndarray
    child: np.ndarray
    tally: np.ndarray


class Aim(NamedTuple):
    """The window, the attempts per level, and by direction each task's priority and merit."""

    low: int
    high: int
    effort: int
    rounds: int
    brood: int
    priority: np.ndarray
    merit: np.ndarray


@kernel
def search_beam(
    tasks: Tasks,
    route: Route,
    aim: Aim,
    style: Style,
    beam: Beam,
    scratch: Scratch,
    dive: Dive,
    random: np.ndarray,
) -> int:
    """The deepest level reached. If that is the last, its slot 0 ends a line."""
    for level in range(route.workstations + 1):
        beam.sizes[level] = level == 0
    beam.merits[0, 0] = beam.records[0, 0, POSITIONS] = beam.records[0, 0, _EXHAUSTED] = 0
    beam.tally[_TOLERANCE] = aim.high - aim.low
    bare_tasks, bare_scratch, bare_dive = unchecked(tasks), unchecked(scratch), unchecked(dive)
    deepest = 0
    for level in range(route.workstations):
        if beam.sizes[level] == 0:
            continue
        deepest, beam.tally[_CHILDREN] = level, 0
        # A level that bears few children is a bottleneck, and gets ever longer rounds.
        for doublings in range(aim.rounds):
            budget = (aim.effort << doublings) // beam.sizes[level]
            for slot in range(beam.sizes[level]):
                _expand(
                    bare_tasks, route, aim, style, beam, level, slot, budget, doublings > 0,
                    bare_scratch, bare_dive, unchecked(random),
                )  # fmt: skip
                if beam.sizes[route.workstations]:
                    return route.workstations
                if scratch.meter[STOP]:
                    return deepest
            if beam.tally[_CHILDREN] >= aim.brood:
                break
    return deepest


@inlined
def _expand(
    tasks: Tasks,
    route: Route,
    aim: Aim,
    style: Style,
    beam: Beam,
    level: int,
    slot: int,
    budget: int,
    is_starved: bool,
    scratch: Scratch,
    dive: Dive,
    random: np.ndarray,
) -> None:
    """Spend about `budget` steps on ways to fill the position after one state."""
    frontier, subsets, forest, pair, meter, list_meter = scratch
    record = unchecked(beam.records[level, slot])
    if record[_EXHAUSTED] == _ALL_SIDES:
        return
    direction, rest = direction_at(route, level), route.workstations - level
    priority, whole = unchecked(aim.priority[direction]), aim.high - aim.low
    available = open_frontier(tasks, beam.sets[level, slot], direction, frontier)
    meter[FUEL] -= 3 * tasks.size
    spare_positions = route.max_positions - record[POSITIONS]
    record[_EXHAUSTED] |= _useless_sides(frontier.side_work, rest, spare_positions, aim.low)
    floor = meter[FUEL] - budget
    while meter[FUEL] >= floor and record[_EXHAUSTED] != _ALL_SIDES and not meter[STOP]:
        meter[FUEL] -= 30
        side = _draw_side(frontier.side_work, record[_EXHAUSTED], style.pair_share, random)
        tolerance = whole if is_starved else beam.tally[_TOLERANCE]
        goal, ideal = _goal(frontier.side_work, rest, side, aim.low, aim.high, tolerance)
        added, load = 1 + side // 2, 0
        if goal.least_work > goal.most_work:
            record[_EXHAUSTED] |= 1 << side
            continue
        listing = uniform(random) < style.subset_share or (goal.is_last and not is_starved)
        least, most = max(goal.least_work, added * goal.low), min(goal.most_work, added * goal.high)
        list_meter[FUEL] = allowance = max(_LISTING_FUEL, budget // 2)
        if listing:
            meter[FUEL] -= _shuffle(frontier.available, available, priority, style, dive, random)
            meter[FUEL] -= start_subsets(
                tasks, frontier, available, direction, side, most, tasks.capacity - goal.low, subsets, forest,
            )  # fmt: skip
            meter[FUEL] -= tabulate_sums(tasks.times, most, subsets)
        wanted = 1 + budget // _FUEL_PER_LISTED_CHILD if is_starved else 1
        while wanted:
            if not listing:
                wanted, size = 1, fill_position(
                    tasks, frontier, available, direction, goal, style, priority, dive, random, meter
                )  # fmt: skip
            elif next_subset(tasks, frontier.remains, direction, least, most, subsets, list_meter):
                size = _arrange(tasks, goal, direction, subsets, pair, dive.fill, list_meter)
                wanted += size == 0
            else:
                complete = list_meter[FUEL] >= 0 and (tolerance == whole or goal.is_last)
                record[_EXHAUSTED] |= complete << side
                break
            wanted -= 1
            if size:
                load = _keep(
                    tasks, route, aim, style, beam, level, slot, side,
                    frontier.side_work, dive.fill, size, meter,
                )  # fmt: skip
        if listing:
            meter[FUEL] -= allowance - list_meter[FUEL]
            for index in range(subsets.cursor[SIZE]):
                frontier.remains[subsets.candidates[subsets.taken[index]]] = 1
        if beam.sizes[route.workstations]:
            return
        # Ask for loads nearer the ideal while that works, and for less when it does not.
        nearer = min(tolerance, abs(load // added - ideal)) // 2
        beam.tally[_TOLERANCE] = nearer if load else min(whole, tolerance + 1 + tolerance // 2)


@step
def _useless_sides(side_work: np.ndarray, rest: int, spare_positions: int, low: int) -> int:
    """As bits, the fills (LEFT, RIGHT, or EITHER for both) that cannot help from here."""
    left, right, either = side_work[LEFT], side_work[RIGHT], side_work[EITHER]
    needs_pair = rest // 2 >= spare_positions
    no_left = needs_pair or (left == 0 and right > 0)
    no_right = needs_pair or right == 0
    no_pair = rest < 2 or min(left, right) + either < low
    return no_left << LEFT | no_right << RIGHT | no_pair << EITHER


@step
def _draw_side(side_work: np.ndarray, barred: int, pair_share: float, random: np.ndarray) -> int:
    """Which workstation to fill next; EITHER stands for both."""
    no_left, no_right, no_pair = barred >> LEFT & 1, barred >> RIGHT & 1, barred >> EITHER & 1
    if not no_pair and ((no_left and no_right) or uniform(random) < pair_share):
        return EITHER
    if no_left or no_right:
        return RIGHT if no_left else LEFT
    left, right = side_work[LEFT], side_work[RIGHT]
    return LEFT if uniform(random) * (left + right) < left else RIGHT


@step
def _goal(
    side_work: np.ndarray, rest: int, side: int, lowest: int, highest: int, tolerance: int
) -> tuple[Goal, int]:
    """Loads near the ideal one, which leaves the rest of the work in the middle of the window."""
    added = 1 + side // 2
    work, rest = side_work[LEFT] + side_work[RIGHT] + side_work[EITHER], rest - added
    least = max(added * lowest, work - rest * highest)
    most = min(added * highest, work - rest * lowest)
    ideal = min(max(work - rest * (lowest + highest) // 2, least), most) // added
    if rest == 0:
        tolerance = highest
    low = max(lowest, least - (added - 1) * highest, ideal - tolerance)
    high = min(highest, most - (added - 1) * lowest, ideal + tolerance + added - 1)
    return Goal(side, low, high, least, most, rest == 0), ideal


@step
def _shuffle(
    order: np.ndarray, size: int, priority: np.ndarray, style: Style, dive: Dive, random: np.ndarray
) -> int:
    """Sort the available tasks by rising, blurred priority. Returns the steps spent."""
    steps = 0
    for index in range(size):
        task, slot = order[index], index
        dive.key[task] = priority[task] + style.noise * uniform(random)
        while slot > 0 and dive.key[order[slot - 1]] > dive.key[task]:
            order[slot] = order[slot - 1]
            slot -= 1
        order[slot] = task
        steps += 8 + index - slot
    return steps


@inlined
def _arrange(
    tasks: Tasks,
    goal: Goal,
    direction: int,
    subsets: Subsets,
    pair: Pair,
    fill: np.ndarray,
    meter: np.ndarray,
) -> int:
    """Turn the listed set into a fill. Returns its size, or 0 if it does not fit the position."""
    size = subsets.cursor[SIZE]
    for index in range(size):
        pair.members[index] = subsets.candidates[subsets.taken[index]]
        fill[index] = 2 * pair.members[index] + goal.side
    if goal.side != EITHER:
        return size
    # Scheduling takes quadratic time even when it is easy, so that much is granted on top.
    most, grant = min(goal.high, subsets.cursor[WORK] - goal.low), 12 * size * size
    meter[FUEL] += grant
    larger = split_pair(tasks, size, most, most, pair, meter)
    meter[FUEL] -= grant
    for index in range(size):
        fill[index] = pair.fill[size - 1 - index if direction else index]
    return size if larger > 0 else 0


@step
def _keep(
    tasks: Tasks,
    route: Route,
    aim: Aim,
    style: Style,
    beam: Beam,
    level: int,
    slot: int,
    side: int,
    side_work: np.ndarray,
    fill: np.ndarray,
    size: int,
    meter: np.ndarray,
) -> int:
    """Add the state that a fill leads to, if it is new, viable and good enough. Gives the load."""
    added, direction = 1 + side // 2, direction_at(route, level)
    target = level + added
    rest, positions = route.workstations - target, beam.records[level, slot, POSITIONS] + 1
    copy_words(beam.sets[level, slot], beam.child)
    load, merit = 0, beam.merits[level, slot]
    for index in range(size):
        task = fill[index] >> 1
        beam.child[task >> 6] ^= 1 << (task & 63)
        load, merit = load + tasks.times[task], merit + aim.merit[direction, task]
    work = side_work[LEFT] + side_work[RIGHT] + side_work[EITHER] - load
    score = merit - style.slack_value * abs(work - rest * (aim.low + aim.high) / 2)
    limited = route.max_positions < route.workstations
    heap, scores, count = beam.heaps[target], beam.scores[target], beam.sizes[target]
    is_full = count == len(heap)
    mark = set_hash(beam.child, target << 24 | positions * limited)
    if beam.seen[mark & (len(beam.seen) - 1)] == mark:
        return load
    beam.seen[mark & (len(beam.seen) - 1)] = mark
    if is_full and score <= scores[heap[0]]:
        beam.tally[_CHILDREN] += 1
        return load
    meter[FUEL] -= 2 * tasks.size
    smallest, largest = rest_limits(tasks, beam.child, work, rest, aim.low, aim.high)
    if (
        smallest < aim.low
        or largest > aim.high
        or positions + (rest + 1) // 2 > route.max_positions
    ):
        return load
    beam.tally[_CHILDREN] += 1
    new = heap[0] if is_full else count
    copy_words(beam.child, beam.sets[target, new])
    record = beam.records[target, new]
    record[PARENT], record[ADDED], record[POSITIONS], record[FILL_SIZE] = (
        slot,
        added,
        positions,
        size,
    )
    record[_EXHAUSTED] = 0
    for index in range(size):
        record[FILL + index] = fill[index]
    beam.merits[target, new], scores[new] = merit, score
    _sift(heap, scores, count, new)
    beam.sizes[target] += not is_full
    return load


@step
def _sift(heap: np.ndarray, scores: np.ndarray, count: int, new: int) -> None:
    """Put a state in the heap: at the end, or in place of the worst when the heap is full."""
    if count < len(heap):
        place = count
        while place > 0 and scores[heap[(place - 1) // 2]] > scores[new]:
            heap[place] = heap[(place - 1) // 2]
            place = (place - 1) // 2
    else:
        place = 0
        while 2 * place + 1 < count:
            below = 2 * place + 1
            below += below + 1 < count and scores[heap[below + 1]] < scores[heap[below]]
            if scores[heap[below]] >= scores[new]:
                break
            heap[place] = heap[below]
            place = below
    heap[place] = new
