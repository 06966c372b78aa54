"""Solving a few neighbouring positions of a line again, to even it out."""

from itertools import chain

import numpy as np

from talb.search.beam.recipes import Request, log_uniform, recipes_of
from talb.search.context import Context
from talb.search.layout import Layout, position_loads, room_between
from talb.search.searcher import Searcher

_MOST_POSITIONS = 24
_FUEL_PER_POSITION = 10_000


def loads_of(context: Context, layout: Layout) -> list[list[int]]:
    """The loads, position by position."""
    return [position_loads(context.tasks, fill) for fill in layout]


def spread(context: Context, searcher: Searcher, layout: Layout) -> int:
    """The unbalance in ticks, at the searcher's cycle time."""
    loads = list(chain.from_iterable(loads_of(context, layout)))
    top = max(loads) if context.problem.measure == "range" else searcher.tasks.capacity
    return top - min(loads)


def even_out(
    context: Context,
    searcher: Searcher,
    layout: Layout,
    positions: int,
    tries: int,
    bound: float = 0,
) -> Layout:
    """Narrow the loads around the lightest and heaviest workstations. They never spread.

    No line has a spread below `bound`.
    """
    layout, loads = list(layout), loads_of(context, layout)
    searcher.spent += _FUEL_PER_POSITION * len(layout)
    for _ in range(tries):
        if not searcher.cancelled:
            _narrow_a_segment(context, searcher, layout, loads, positions, bound)
    return layout


def _narrow_a_segment(
    context: Context,
    searcher: Searcher,
    layout: Layout,
    loads: list[list[int]],
    positions: int,
    bound: float,
) -> None:
    rng = searcher.rng
    lightest, heaviest = min(map(min, loads)), max(map(max, loads))
    is_range = context.problem.measure == "range"
    extreme = heaviest if is_range and rng.random() < 0.5 else lightest
    centre = rng.choice([k for k, position in enumerate(loads) if extreme in position])
    length = min(len(layout), int(log_uniform(rng, 2, _MOST_POSITIONS)))
    # Sometimes a segment nearby is reshuffled instead, which gives the next try other tasks.
    reach = length - 1 if rng.random() < 0.8 else 2 * length
    first = min(max(centre - rng.randint(length - 1 - reach, reach), 0), len(layout) - length)
    segment = list(chain.from_iterable(loads[first : first + length]))

    mean_down, mean_up = sum(segment) // len(segment), -(-sum(segment) // len(segment))
    low, high = min(segment), max(segment) if is_range else searcher.tasks.capacity
    # A step past the bound asks in vain of the position that forces it.
    most = max(1, (heaviest if is_range else high) - lightest - bound)
    if extreme == low < mean_down:
        low += int(log_uniform(rng, 1, min(most, mean_down - low) + 1))
        high = max(high, heaviest - 1)
    elif extreme == high > mean_up:
        high -= int(log_uniform(rng, 1, min(most, high - mean_up) + 1))
        low = min(low, lightest + 1)
    place, room = room_between(
        context.problem, layout[:first], layout[first + length :][::-1], positions
    )
    members = np.concatenate(layout[first : first + length]) >> 1
    request = Request(members, len(segment), room, low, high, first_place=place)
    found = recipes_of(context).search(searcher, request, int(log_uniform(rng, 2, 40))).layout
    if found is not None:
        layout[first : first + length] = found
        loads[first : first + length] = loads_of(context, found)
