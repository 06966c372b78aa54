"""The exhaustive window search: every way to build the line, remembering each set of tasks.

A state is the set of tasks still to place after some number of workstations. It carries a bit
for each of up to 62 windows in which some start of a line reaches it, so one pass serves all.
"""

from typing import NamedTuple

import numpy as np

from talb.core.problem import EITHER, LEFT, RIGHT
from talb.search.kernels.arrays import (
    FORWARD,
    FUEL,
    Route,
    Tasks,
    copy_words,
    direction_at,
    is_spent,
    next_place,
    workstations_after,
)
from talb.search.kernels.jit import inlined, kernel, step, unchecked
from talb.search.kernels.memory import (
    ADDED,
    NEXT,
    OUTDONE,
    PARENT,
    PLACED,
    POSITIONS,
    WINDOWS,
    Memory,
    is_outdone,
    look_up,
)
from talb.search.kernels.pairs import NO_SPLIT, UNDECIDED, Pair, split_pair
from talb.search.kernels.plant import (
    Plant,
    enter_place,
    further_place,
    has_partners,
    is_hall,
    misses_a_place,
)
from talb.search.kernels.remaining import leaves_too_much, open_frontier, rest_limits
from talb.search.kernels.scratch import Scratch
from talb.search.kernels.subsets import (
    CANDIDATES,
    FOLLOWERS,
    SIDE_BOUND,
    SIZE,
    WORK,
    has_better_set,
    next_subset,
    put_leaders_last,
    start_subsets,
    tabulate_sums,
)

MOST_WINDOWS = 62
REFUTED, OUT_OF_FUEL, OUT_OF_MEMORY = -1, -2, -3
PAIR_FUEL_SHARE = 16


class Windows(NamedTuple):
    """Window j, for j below `number`, holds the loads from `low + j * stride` to `width` more."""

    low: int
    stride: int
    number: int
    width: int


@kernel
def search_exhaustively(
    tasks: Tasks,
    plant: Plant | None,
    route: Route,
    windows: Windows,
    memory: Memory,
    scratch: Scratch,
    pair_fuel: int,
) -> int:
    """The state at which no task remains, or REFUTED, OUT_OF_FUEL or OUT_OF_MEMORY.

    To split a position it spends `pair_fuel` or a share of the fuel left, whichever is more. One
    that stays undecided is taken as feasible. That keeps REFUTED sound, and means that a line
    which is found still has to be scheduled.
    """
    bare_tasks, bare_plant, bare_scratch = unchecked(tasks), unchecked(plant), unchecked(scratch)
    records, meter = memory.records, unchecked(scratch.meter)
    for level in range(route.workstations + 1):
        memory.first[level] = -1
    records[0, WINDOWS], records[0, PARENT], records[0, NEXT] = (1 << windows.number) - 1, -1, -1
    records[0, PLACED] = records[0, POSITIONS] = records[0, ADDED] = memory.first[0] = 0
    memory.tally[0] = 1
    for level in range(1, route.workstations + 1):
        memory.tally[1] = level
        # Single workstations go first: a pair that two of them can replace is then never split.
        for added in range(1, min(level, tasks.open_sides) + 1):
            state = memory.first[level - added]
            while state >= 0:
                if records[state, ADDED] != OUTDONE:
                    _expand(
                        bare_tasks,
                        bare_plant,
                        route,
                        windows,
                        memory,
                        state,
                        added,
                        bare_scratch,
                        pair_fuel,
                    )
                if memory.first[route.workstations] >= 0:
                    return memory.first[route.workstations]
                if memory.tally[0] == len(records):
                    return OUT_OF_MEMORY
                if is_spent(meter):
                    return OUT_OF_FUEL
                state = records[state, NEXT]
    return REFUTED


@step
def _holding(windows: Windows, smallest: int, largest: int) -> int:
    """The windows that hold both loads, as bits."""
    first, last = largest - windows.width - windows.low, smallest - windows.low
    if windows.stride > 1:
        first, last = -(-first // windows.stride), last // windows.stride
    first, last = max(first, 0), min(last, windows.number - 1)
    return (2 << last) - (1 << first) if first <= last else 0


@step
def _extremes(windows: Windows, bits: int) -> tuple[int, int]:
    """The lower ends of the first and the last of these windows."""
    first, last = 0, windows.number - 1
    while not bits >> first & 1:
        first += 1
    while not bits >> last & 1:
        last -= 1
    return windows.low + first * windows.stride, windows.low + last * windows.stride


@step
def _position_limits(
    windows: Windows, bits: int, capacity: int, work: int, added: int, rest: int, is_open: int
) -> tuple[int, int, int]:
    """Over these windows: the next position's least and most work, and its least single load."""
    least, most, lightest = work + 1, 0, capacity
    for number in range(windows.number):
        low = windows.low + number * windows.stride
        high = min(capacity, low + windows.width)
        first = max(added * low, work - rest * high)
        last = min(added * high, work if is_open else work - rest * low)
        if bits >> number & 1 and first <= last:
            least, most = min(least, first), max(most, last)
            lightest = min(lightest, max(low, first - (added - 1) * high))
    return least, most, lightest


@inlined
def _expand(
    tasks: Tasks,
    plant: Plant | None,
    route: Route,
    windows: Windows,
    memory: Memory,
    state: int,
    added: int,
    scratch: Scratch,
    pair_fuel: int,
) -> None:
    """Remember every state that one more position with `added` workstations leads to."""
    records, frontier, meter = memory.records, scratch.frontier, scratch.meter
    used, placed = records[state, POSITIONS], records[state, PLACED] + added
    # Positions are told apart only where their limit or their numbers can matter.
    is_counted = route.max_positions < route.workstations or is_hall(plant)
    if workstations_after(route, tasks.open_sides, placed, used + is_counted) < 0:
        return
    direction = direction_at(route, placed - added)
    available = open_frontier(tasks, memory.sets[state], direction, frontier)
    meter[FUEL] -= (3 + tasks.weight_rows // 4) * tasks.size
    if route.is_open and state and added == 1:  # noqa: SIM102
        if is_outdone(tasks, route, memory, state, frontier.available, available, meter):
            records[state, ADDED] = OUTDONE
            return
    place = nearest = next_place(route, direction, used)
    while place:
        positions = used + is_counted + abs(place - nearest)
        rest = workstations_after(route, tasks.open_sides, placed, positions)
        if rest < 0 or is_spent(meter) or memory.tally[0] == len(records):
            return
        enter_place(plant, place, added)
        _fill(
            tasks,
            plant,
            route,
            windows,
            memory,
            state,
            added,
            direction,
            available,
            positions,
            rest,
            scratch,
            pair_fuel,
        )
        place = further_place(plant, tasks.size, frontier.remains, direction, place)


@inlined
def _fill(
    tasks: Tasks,
    plant: Plant | None,
    route: Route,
    windows: Windows,
    memory: Memory,
    state: int,
    added: int,
    direction: int,
    available: int,
    positions: int,
    rest: int,
    scratch: Scratch,
    pair_fuel: int,
) -> None:
    """The same for one place, after which `positions` are used and `rest` workstations follow."""
    records, child = memory.records, memory.child
    frontier, subsets, forest, pair, meter, pair_meter = scratch
    low, last_low = _extremes(windows, records[state, WINDOWS])
    high = min(tasks.capacity, last_low + windows.width)
    left, right, either = frontier.side_work[0], frontier.side_work[1], frontier.side_work[2]
    work, spare = left + right + either, route.max_positions - positions
    first_free = route.first_place + (positions if direction == FORWARD else 0)
    least, most, lightest = _position_limits(
        windows, records[state, WINDOWS], tasks.capacity, work, added, rest, route.is_open
    )
    least = max(least, work - memory.room[rest])
    if least > most or (added == 2 and min(left, right) + either < lightest):
        return
    spare_time, is_full = tasks.capacity - lightest, route.is_open != 0 and added == 1
    # Where positions are free, two lone workstations do as well as a pair unless each side waits
    # for the other. That takes two tasks with a predecessor there, or two that start together.
    must_interlock = added == 2 and positions == 0 and not has_partners(plant)
    if must_interlock:
        put_leaders_last(tasks, frontier, available, direction)
    for side in range(LEFT if added == 1 else EITHER, EITHER + added - 1):
        if (side == RIGHT and right == 0) or (side == LEFT and left + either == 0):
            continue
        meter[FUEL] -= start_subsets(
            tasks, plant, frontier, available, direction, side, most, spare_time, subsets, forest
        )
        if side == RIGHT and subsets.cursor[SIDE_BOUND] == 0:
            continue  # Tasks of side E alone were all tried on the left.
        subsets.cursor[FOLLOWERS] = 2 * must_interlock
        if subsets.followers_from[0] < 2 * must_interlock:
            continue
        meter[FUEL] -= tabulate_sums(tasks.times, most, subsets)
        while next_subset(
            tasks, plant, frontier.remains, direction, least, most, is_full, subsets, meter
        ):
            size, load = subsets.cursor[SIZE], subsets.cursor[WORK]
            bits = records[state, WINDOWS] & _holding(windows, load // added, -(-load // added))
            if rest and not route.is_open:
                bits &= _holding(windows, (work - load) // rest, -((load - work) // rest))
            if bits == 0:
                continue
            for index in range(size):
                pair.members[index] = subsets.candidates[subsets.taken[index]]
            meter[FUEL] -= 2 * tasks.weight_rows + is_full * subsets.cursor[CANDIDATES]
            if leaves_too_much(tasks, frontier, pair.members, size, rest):
                continue
            if is_full and has_better_set(tasks, frontier.remains, direction, subsets):
                continue
            copy_words(memory.sets[state], child)
            for index in range(size):
                child[pair.members[index] >> 6] ^= 1 << (pair.members[index] & 63)
            meter[FUEL] -= 40 + 2 * size
            placed = route.workstations - (rest if load < work else 0)
            slot, known = look_up(memory, route.is_open, placed, positions)
            bits &= ~known
            if bits and load < work:
                meter[FUEL] -= 2 * tasks.size
                smallest, largest = rest_limits(
                    tasks, child, work - load, rest, spare, 0 if route.is_open else low, high
                )
                bits &= _holding(windows, smallest, largest) if largest <= high else 0
                if bits and misses_a_place(
                    plant, tasks, child, first_free, first_free + spare - 1, high
                ):
                    continue
            if bits and added == 2:
                bits &= _pair_windows(
                    tasks, plant, windows, bits, size, load, pair, pair_fuel, pair_meter, meter
                )
            if bits and memory.slots[slot]:
                records[memory.slots[slot], WINDOWS] |= bits
            elif bits:
                new = memory.tally[0]
                memory.tally[0] += 1
                copy_words(child, memory.sets[new])
                records[new, WINDOWS], records[new, PARENT], records[new, ADDED] = (
                    bits,
                    state,
                    added,
                )
                records[new, PLACED], records[new, POSITIONS] = placed, positions
                records[new, NEXT] = memory.first[placed]
                memory.slots[slot] = memory.first[placed] = new
                memory.least_left[placed] = min(memory.least_left[placed], work - load)
                if new + 1 == len(records):
                    return


@inlined
def _pair_windows(
    tasks: Tasks,
    plant: Plant | None,
    windows: Windows,
    bits: int,
    size: int,
    load: int,
    pair: Pair,
    pair_fuel: int,
    pair_meter: np.ndarray,
    meter: np.ndarray,
) -> int:
    """The windows in which the members fit on two workstations. The evenest split decides."""
    first_low, last_low = _extremes(windows, bits)
    most = min(last_low + windows.width, load - first_low)
    enough = min(first_low + windows.width, load - last_low)
    pair_fuel = max(pair_fuel, meter[FUEL] // PAIR_FUEL_SHARE)
    pair_meter[FUEL] = pair_fuel
    larger = split_pair(tasks, plant, size, most, enough, pair, pair_meter)
    meter[FUEL] -= pair_fuel - pair_meter[FUEL]
    if larger == UNDECIDED:
        return bits
    return 0 if larger == NO_SPLIT else _holding(windows, load - larger, larger)
