"""One walk of the local search, and the choice of the workstations that it may use."""

import random
from collections import Counter

import numpy as np

from talb.search.repair.hall import Hall, places_of, spots_of
from talb.search.repair.kernels import chains
from talb.search.repair.kernels.annealing import anneal
from talb.search.repair.kernels.basics import ENDLESS, Ints
from talb.search.repair.kernels.chains import Climate, Walk
from talb.search.repair.kernels.desk import Desk

SOURCE = "repair"


class Walker:
    """Starts from some spots, which need not be a line, and ends up using only `open_spots`."""

    def __init__(self, hall: Hall, spots: Ints, open_spots: set[int], rng: random.Random) -> None:
        self.hall, tasks = hall, hall.tasks
        opened = np.array(sorted(open_spots), np.int64)
        self._positions = np.union1d(spots >> 1, opened >> 1)
        self._floor = hall.floor(self._positions)
        positions = len(self._positions)
        is_open = np.zeros(2 * positions, np.uint8)
        is_open[places_of(opened, self._positions)] = True
        totals = np.zeros(chains.BEST_USED + 1, np.int64)
        totals[chains.RANDOM], totals[chains.BEST_MOVES] = rng.getrandbits(62) | 1, ENDLESS
        self._walk = Walk(
            is_open=is_open,
            place=places_of(spots, self._positions),
            sets=np.zeros(2 * positions * tasks.words, np.int64),
            load=np.zeros(2 * positions * tasks.rows, np.int64),
            late=np.zeros(positions, np.int64),
            price=np.full(positions + 1, 1.0),
            totals=totals,
            chain=np.zeros(2 * chains.LONGEST_CHAIN, np.int64),
            touched=np.zeros(4 * chains.LONGEST_CHAIN, np.int64),
            best_place=np.zeros(tasks.size, np.int64),
            best_start=np.zeros(tasks.size, np.int64),
        )
        self._climate = Climate(rng.uniform(0.14, 0.27), float(hall.times.mean()))

    def advance(self, desk: Desk, steps: int) -> None:
        """Walk on."""
        anneal(self.hall.tasks, self._floor, desk, self._walk, self._climate, steps)

    @property
    def found(self) -> tuple[Ints, Ints] | None:
        """The spots and starts of the best line so far."""
        if self._walk.totals[chains.BEST_MOVES] == ENDLESS:
            return None
        return spots_of(self._walk.best_place, self._positions), self._walk.best_start


def start_of(hall: Hall) -> Ints:
    """The current line. A task that is new or cannot stay goes with its last predecessor."""
    spots, tasks = hall.homes.copy(), hall.tasks
    for task in np.flatnonzero(spots < 0):
        before = tasks.linked[tasks.first_link[3 * task] : tasks.first_link[3 * task + 1]]
        position = max(hall.earliest[task], spots[before].max(initial=0) >> 1)
        spots[task] = 2 * position + (tasks.sides[task] == 2)
    return spots


def workstations_near(
    hall: Hall, spots: Ints, count: int, changes: int, rng: random.Random
) -> set[int]:
    """So many spots: those in use, with small ones closed or new ones opened, and some changed."""
    sizes = Counter(spots.tolist())
    at_home = Counter(spots[spots == hall.homes].tolist())
    chosen = set(sizes)
    while len(chosen) > max(1, min(count, len(sizes)) - changes):
        options = sorted(chosen)
        weights = [(sizes[spot] + 3 * at_home[spot]) ** -3 for spot in options]
        chosen.remove(rng.choices(options, weights)[0])
    sides = [side for side in (0, 1) if (hall.tasks.sides >> side & 1).any()]
    while len(chosen) < count:
        # Within a run, a position is worth opening only next to those in use.
        taken = {spot >> 1 for spot in chosen}
        nearest = {run.start for run in hall.runs} | {p + 1 for p in taken} | taken
        within = (position for position in sorted(nearest) if position <= hall.problem.horizon)
        options = [2 * p + side for p in within for side in sides if 2 * p + side not in chosen]
        if not options:
            break
        chosen.add(rng.choices(options, [1 + (spot >> 1 in taken) for spot in options])[0])
    return chosen
