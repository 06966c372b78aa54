"""A line under change, and the chains of moves that change it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from talb.search.kernels.arrays import next_random
from talb.search.kernels.jit import inlined, step
from talb.search.repair.kernels.basics import (
    BESIDE,
    EARLIER,
    ENDLESS,
    FACING,
    LATER,
    NEW,
    OTHER_POSITION,
    OTHER_WORKSTATION,
    Floor,
    Ints,
    Tasks,
    flip,
    lowest_bit,
)

# The entries of `Walk.totals`.
MOVES, BROKEN, LATE, CHAIN, RANDOM, BEST_MOVES, BEST_USED = range(7)
LONGEST_CHAIN = 16


class Walk(NamedTuple):
    """A line under change. `sets` and `load` are by place, and `late` and `price` by position.

    The last price is that of a broken link or of a task at a place that is not open to it. `chain`
    has each task that the trial has moved, and whence. `touched` has positions and new overruns.
    """

    is_open: NDArray[np.uint8]
    place: Ints
    sets: Ints
    load: Ints
    late: Ints
    price: NDArray[np.float64]
    totals: Ints
    chain: Ints
    touched: Ints
    best_place: Ints
    best_start: Ints


class Climate(NamedTuple):
    """Costs are in moves. An overrun costs its position's price for each `unit` of ticks."""

    temperature: float
    unit: float


@step
def _draw(walk: Walk, count: int) -> int:
    """A random number below `count`."""
    walk.totals[RANDOM] = next_random(walk.totals[RANDOM])
    return (walk.totals[RANDOM] & 0x7FFFFFFF) * count >> 31


@step
def chance(walk: Walk) -> float:
    """A random number above 0, up to 1."""
    return (_draw(walk, 1 << 30) + 1) / (1 << 30)


@step
def has_moved(floor: Floor, task: int, place: int) -> bool:
    """Whether this place costs the task a move."""
    return floor.home[task] != place and floor.home[task] != NEW


@step
def suits(tasks: Tasks, floor: Floor, walk: Walk, task: int, place: int) -> bool:
    """Whether a place is open, and the task's side and rules allow it."""
    is_allowed = floor.allowed[task * floor.positions + (place >> 1)]
    return is_allowed & walk.is_open[place] & tasks.sides[task] >> (place & 1) == 1


@step
def _breaks(kind: int, place: int, other: int) -> bool:
    if kind == EARLIER:
        return other >> 1 > place >> 1
    if kind == LATER:
        return other >> 1 < place >> 1
    if kind == BESIDE:
        return other != place
    if kind == FACING:
        return other != place ^ 1
    return other == place or (kind == OTHER_POSITION and other == place ^ 1)


@step
def faults(tasks: Tasks, floor: Floor, walk: Walk, task: int) -> int:
    """A task's broken links, and one more if its place does not suit it."""
    place = walk.place[task]
    count = 0 if suits(tasks, floor, walk, task, place) else 1
    for link in range(tasks.first_link[3 * task], tasks.first_link[3 * task + 3]):
        count += _breaks(tasks.link_kind[link], place, walk.place[tasks.linked[link]])
    return count


@step
def overload(tasks: Tasks, walk: Walk, place: int) -> int:
    """By how much a place's load exceeds the cycle time, summed over the rows."""
    excess = 0
    for row in range(tasks.rows):
        excess += max(0, walk.load[place * tasks.rows + row] - tasks.cycle)
    return excess


@step
def put(tasks: Tasks, walk: Walk, task: int, target: int) -> None:
    """Change a task's place, the sets and the loads."""
    origin, walk.place[task] = walk.place[task], target
    flip(walk.sets, origin * tasks.words, task)
    flip(walk.sets, target * tasks.words, task)
    for row in range(tasks.rows):
        walk.load[origin * tasks.rows + row] -= tasks.times[task * tasks.rows + row]
        walk.load[target * tasks.rows + row] += tasks.times[task * tasks.rows + row]


@step
def _is_free(walk: Walk, task: int) -> bool:
    """Whether the trial may still move this task."""
    is_free = walk.totals[CHAIN] < LONGEST_CHAIN
    for index in range(walk.totals[CHAIN]):
        is_free &= walk.chain[2 * index] != task
    return is_free


@step
def _shift(tasks: Tasks, floor: Floor, walk: Walk, task: int, target: int) -> None:
    origin, length = walk.place[task], walk.totals[CHAIN]
    walk.chain[2 * length], walk.chain[2 * length + 1], walk.totals[CHAIN] = (
        task,
        origin,
        length + 1,
    )
    before = faults(tasks, floor, walk, task)
    put(tasks, walk, task, target)
    walk.totals[BROKEN] += faults(tasks, floor, walk, task) - before
    walk.totals[MOVES] += has_moved(floor, task, target) - has_moved(floor, task, origin)


@inlined
def _drag(tasks: Tasks, floor: Floor, walk: Walk, first: int) -> None:
    """Take along the tasks whose links the chain has broken, from its entry `first` on."""
    while first < walk.totals[CHAIN]:
        task = walk.chain[2 * first]
        place, first = walk.place[task], first + 1
        for link in range(tasks.first_link[3 * task], tasks.first_link[3 * task + 3]):
            other, kind = tasks.linked[link], tasks.link_kind[link]
            is_torn = kind < OTHER_WORKSTATION and _breaks(kind, place, walk.place[other])
            if is_torn and _is_free(walk, other):
                target, home = place ^ (kind == FACING), floor.home[other]
                if kind <= LATER:
                    target ^= _draw(walk, 2)
                    target ^= not suits(tasks, floor, walk, other, target)
                    target = home if home >= 0 and not _breaks(kind, place, home) else target
                if suits(tasks, floor, walk, other, target):
                    _shift(tasks, floor, walk, other, target)


@step
def _overfill(tasks: Tasks, walk: Walk, place: int, task: int, sign: int) -> int:
    """A place's excess with a task more, or with `sign` -1 a task less."""
    excess = 0
    for row in range(tasks.rows):
        load = walk.load[place * tasks.rows + row] + sign * tasks.times[task * tasks.rows + row]
        excess += max(0, load - tasks.cycle)
    return excess


@inlined
def _evicted(tasks: Tasks, floor: Floor, walk: Walk, climate: Climate, place: int, gap: int) -> int:
    """A task to leave a place, or -1. The likeliest has moved already, and mends the overload."""
    best, least, price = -1, np.inf, walk.price[place >> 1] / climate.unit * 1.5
    weight = 1.0 if chance(walk) < 0.5 else 0.0
    for word in range(tasks.words):
        bits = walk.sets[place * tasks.words + word]
        while bits:
            task = 64 * word + lowest_bit(bits)
            bits ^= 1 << (task & 63)
            score = (floor.home[task] == place) + 2 * chance(walk)
            score += price * _overfill(tasks, walk, place, task, -1)
            score += price * weight * _overfill(tasks, walk, gap, task, 1)
            if score < least and _is_free(walk, task):
                best, least = task, score
    return best


@inlined
def _target(tasks: Tasks, floor: Floor, walk: Walk, task: int, gap: int) -> int:
    """Where a task might go: home, into the `gap` that the chain left, or where its arcs let it."""
    place, home, luck = walk.place[task], floor.home[task], chance(walk)
    if luck < 0.3 and home >= 0 and home != place and walk.is_open[home]:
        return home
    low, high = 0, floor.positions - 1
    for link in range(tasks.first_link[3 * task], tasks.first_link[3 * task + 1]):
        low = max(low, walk.place[tasks.linked[link]] >> 1)
    for link in range(tasks.first_link[3 * task + 1], tasks.first_link[3 * task + 2]):
        high = min(high, walk.place[tasks.linked[link]] >> 1)
    low, high = min(low, high), max(low, high)
    if luck < 0.7 and low <= gap >> 1 <= high and suits(tasks, floor, walk, task, gap):
        return gap
    reach = 0 if chance(walk) < 0.7 else 1 if chance(walk) < 0.8 else floor.positions
    first, last = max(0, low - reach), min(floor.positions - 1, high + reach)
    best, least, draws = place, ENDLESS, 1 + _draw(walk, 6)
    for _ in range(12):
        target = 2 * first + _draw(walk, 2 * (last - first + 1))
        if target != place and suits(tasks, floor, walk, task, target):
            excess, draws = _overfill(tasks, walk, target, task, 1), draws - 1
            if excess < least:
                best, least = target, excess
            if draws == 0 or excess == 0:
                break
    return best


@inlined
def extend_chain(tasks: Tasks, floor: Floor, walk: Walk, climate: Climate) -> None:
    """Move a task, then perhaps one out of the place that it came to, and so on."""
    task, gap = _draw(walk, tasks.size), -2
    for _ in range(_draw(walk, 12)):
        place = walk.place[task]
        if floor.home[task] != place or walk.late[place >> 1] or not walk.is_open[place]:
            break
        task = _draw(walk, tasks.size)
    for _ in range(4):
        origin, target = walk.place[task], _target(tasks, floor, walk, task, gap)
        if target == origin:
            return
        _shift(tasks, floor, walk, task, target)
        _drag(tasks, floor, walk, walk.totals[CHAIN] - 1)
        gap = origin if gap < 0 else gap
        if chance(walk) > (0.8 if overload(tasks, walk, target) else 0.15):
            return
        task = _evicted(tasks, floor, walk, climate, target, gap)
        if task < 0:
            return
