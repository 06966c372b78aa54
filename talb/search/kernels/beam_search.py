"""The beam search: level by level, keep the most promising sets of remaining tasks."""

import numpy as np

from talb.core.problem import EITHER
from talb.search.kernels.arrays import (
    FUEL,
    Route,
    Tasks,
    direction_at,
    is_spent,
    next_place,
    uniform,
    workstations_after,
)
from talb.search.kernels.beam_choices import (
    draw_side,
    next_target,
    shuffle_by_priority,
    useless_sides,
)
from talb.search.kernels.beam_states import (
    CHILDREN,
    EXHAUSTED,
    TOLERANCE,
    USED,
    Aim,
    Beam,
    keep_child,
)
from talb.search.kernels.dive import Dive, Style, Target, fill_position
from talb.search.kernels.jit import inlined, kernel, unchecked
from talb.search.kernels.pairs import Pair, split_pair
from talb.search.kernels.plant import Plant, enter_place, further_place
from talb.search.kernels.remaining import open_frontier
from talb.search.kernels.scratch import Scratch
from talb.search.kernels.subsets import (
    SIZE,
    WORK,
    Subsets,
    next_subset,
    start_subsets,
    tabulate_sums,
)

_ALL_SIDES = 0b111
_LISTING_FUEL = 4_000
_FUEL_PER_LISTED_CHILD = 20_000


@kernel
def search_beam(
    tasks: Tasks,
    plant: Plant | None,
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
    beam.merits[0, 0] = beam.records[0, 0, EXHAUSTED] = 0
    beam.records[0, 0, USED] = beam.records[0, 0, USED + 1] = 0
    beam.tally[TOLERANCE] = aim.high - aim.low
    bare_tasks, bare_scratch, bare_dive = unchecked(tasks), unchecked(scratch), unchecked(dive)
    deepest = 0
    for level in range(route.workstations):
        if beam.sizes[level] == 0:
            continue
        deepest, beam.tally[CHILDREN] = level, 0
        # A level that bears few children is a bottleneck, and gets ever longer rounds.
        for doublings in range(aim.rounds):
            budget = (aim.effort << doublings) // beam.sizes[level]
            for slot in range(beam.sizes[level]):
                _expand(
                    bare_tasks, unchecked(plant), route, aim, style, beam, level, slot, budget,
                    doublings > 0, bare_scratch, bare_dive, unchecked(random),
                )  # fmt: skip
                if beam.sizes[route.workstations]:
                    return route.workstations
                if is_spent(scratch.meter):
                    return deepest
            if beam.tally[CHILDREN] >= aim.brood:
                break
    return deepest


@inlined
def _expand(
    tasks: Tasks,
    plant: Plant | None,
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
    """Spend about `budget` steps on ways to fill the position after one state.

    A fill comes from a dive, or from listing subsets, which is slower but can tell when it has
    seen them all. A starved level takes any load in the window, and several subsets per list.
    """
    frontier, subsets, forest, pair, meter, list_meter = scratch
    record = unchecked(beam.records[level, slot])
    if record[EXHAUSTED] == _ALL_SIDES:
        return
    direction, is_open = direction_at(route, level), route.is_open != 0
    priority, whole = unchecked(aim.priority[direction]), aim.high - aim.low
    available = open_frontier(tasks, beam.sets[level, slot], direction, frontier)
    meter[FUEL] -= (3 + tasks.weight_rows // 4) * tasks.size
    used, nearest = (
        record[USED] + record[USED + 1],
        next_place(route, direction, record[USED + direction]),
    )
    needs_pair = workstations_after(route, tasks.open_sides, level + 1, used + 1) < 0
    record[EXHAUSTED] |= useless_sides(
        frontier.side_work, route.workstations - level, needs_pair, aim.low
    )
    can_jump = further_place(plant, tasks.size, frontier.remains, direction, nearest) != 0
    floor = meter[FUEL] - budget
    while meter[FUEL] >= floor and record[EXHAUSTED] != _ALL_SIDES and not is_spent(meter):
        meter[FUEL] -= 30
        side = draw_side(frontier.side_work, record[EXHAUSTED], style.pair_share, random)
        added, load, place = 1 + side // 2, 0, nearest
        while can_jump and uniform(random) < style.jump_share:
            meter[FUEL] -= tasks.size
            place = further_place(plant, tasks.size, frontier.remains, direction, place) or place
        stride = 1 + abs(place - nearest)
        rest = workstations_after(route, tasks.open_sides, level + added, used + stride)
        tolerance = whole if is_starved else beam.tally[TOLERANCE]
        target, ideal = next_target(
            frontier.side_work, rest, side, aim.low, aim.high, tolerance, is_open
        )
        if rest < 0 or target.least_work > target.most_work:
            record[EXHAUSTED] |= (stride == 1) << side
            continue
        enter_place(plant, place, added)
        listing = uniform(random) < style.subset_share or (target.is_last and not is_starved)
        least, most = (
            max(target.least_work, added * target.low),
            min(target.most_work, added * target.high),
        )
        list_meter[FUEL] = allowance = max(_LISTING_FUEL, budget // 2)
        if listing:
            meter[FUEL] -= shuffle_by_priority(
                frontier.available, available, priority, style, dive, random
            )
            spare_time = tasks.capacity - target.low
            meter[FUEL] -= start_subsets(
                tasks,
                plant,
                frontier,
                available,
                direction,
                side,
                most,
                spare_time,
                subsets,
                forest,
            )
            meter[FUEL] -= tabulate_sums(tasks.times, most, subsets)
        wanted = 1 + budget // _FUEL_PER_LISTED_CHILD if listing and is_starved else 1
        while wanted:
            if not listing:
                size = fill_position(
                    tasks, plant, frontier, available, direction, target, style, priority,
                    dive, random, meter,
                )  # fmt: skip
            elif next_subset(
                tasks,
                plant,
                frontier.remains,
                direction,
                least,
                most,
                is_open and added == 1,
                subsets,
                list_meter,
            ):
                size = _arrange(
                    tasks, plant, target, direction, subsets, pair, dive.fill, list_meter
                )
                wanted += size == 0
            else:
                complete = list_meter[FUEL] >= 0 and (tolerance == whole or target.is_last)
                record[EXHAUSTED] |= (complete and not can_jump) << side
                break
            wanted -= 1
            if size:
                load = keep_child(
                    tasks, plant, route, aim, style, beam, level, slot, stride, rest,
                    frontier, dive.fill, pair.members, size, meter,
                )  # fmt: skip
        if listing:
            meter[FUEL] -= allowance - list_meter[FUEL]
            for index in range(subsets.cursor[SIZE]):
                frontier.remains[subsets.candidates[subsets.taken[index]]] = 1
        if beam.sizes[route.workstations]:
            return
        # Ask for loads nearer the ideal while that works, and for less when it does not.
        nearer = min(tolerance, abs(load // added - ideal)) // 2
        beam.tally[TOLERANCE] = nearer if load else min(whole, tolerance + 1 + tolerance // 2)


@inlined
def _arrange(
    tasks: Tasks,
    plant: Plant | None,
    target: Target,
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
        fill[index] = 2 * pair.members[index] + target.side
    if target.side != EITHER:
        return size
    # Scheduling takes quadratic time even when it is easy, so that much is granted on top.
    most, grant = min(target.high, subsets.cursor[WORK] - target.low), 12 * size * size
    meter[FUEL] += grant
    larger = split_pair(tasks, plant, size, most, most, pair, meter)
    meter[FUEL] -= grant
    for index in range(size if larger > 0 else 0):
        fill[index] = pair.fill[size - 1 - index if direction else index]
    return size if larger > 0 else 0
