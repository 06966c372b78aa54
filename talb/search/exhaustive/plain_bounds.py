"""For the plain search: what the tasks still to place need, by arguments of its own."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import lru_cache

from talb.core.bounds.packing import ceil_div
from talb.core.graph import members
from talb.core.problem import EITHER, LEFT, RIGHT
from talb.search.exhaustive.plain_tasks import Tasks, Weights, set_of

_FINEST_SHARE = 4
_REMEMBERED = 1 << 14

Level = dict[tuple[int, int], int]


class Room:
    """Whether some tasks may fit so many workstations and positions."""

    def __init__(self, tasks: Tasks) -> None:
        self.tasks, capacity = tasks, tasks.capacity
        self.sides = 1 if tasks.all in tasks.on_side[: RIGHT + 1] else 2
        # No workstation holds tasks whose times, in whole parts of just over a (k + 1)th of its
        # own, add up to more than k.
        shares = (
            (Weights((time * (k + 1) - 1) // capacity for time in tasks.times), k)
            for k in range(1, _FINEST_SHARE + 1)
        )
        self.shares = [(weights, k) for weights, k in shares if any(weights.each)]
        self.chain_needs = self._chain_needs()
        self.narrow = [
            task
            for task, time in enumerate(tasks.times)
            if self.sides == 2 and tasks.work(tasks.meanwhile[task]) < time + capacity
        ]
        self.too_late = lru_cache(None)(self._too_late)

    def add_weights(self, row: Sequence[int], look_at_clock: Callable[[], None]) -> None:
        """Hold every set against a weight for each of the problem's tasks. Any weights will do."""
        tasks = self.tasks
        weights = Weights(max(0, int(row[task])) for task in tasks.order)
        sides = {tasks.on_side[side] | tasks.on_side[EITHER] for side in (LEFT, RIGHT)}
        self.shares.append((weights, max(self._heaviest(s, weights, look_at_clock) for s in sides)))

    def _heaviest(self, some: int, weights: Weights, look_at_clock: Callable[[], None]) -> int:
        """The most weight of these tasks that one workstation has the time for."""
        # Loads that are worth having: each is longer and heavier than the one before.
        loads, capacity = [(0, 0)], self.tasks.capacity
        for task in (task for task in members(some) if weights.each[task]):
            look_at_clock()
            time, weight = self.tasks.times[task], weights.each[task]
            grown = [(own + time, held + weight) for own, held in loads if own + time <= capacity]
            candidates, loads = sorted(loads + grown), [(0, 0)]
            for load in candidates:
                if load[1] > loads[-1][1]:
                    if load[0] == loads[-1][0]:
                        loads.pop()
                    loads.append(load)
        return loads[-1][1]

    def _chain_needs(self) -> list[int]:
        """Per task, the positions that the longest chain from it takes up."""
        tasks, reach = self.tasks, dict[int, tuple[int, int]]()
        for task in reversed(range(tasks.size)):
            positions, used = max((reach[t] for t in tasks.successors[task]), default=(1, 0))
            used += tasks.times[task]
            is_full = used > tasks.capacity
            reach[task] = (positions + 1, tasks.times[task]) if is_full else (positions, used)
        return [reach[task][0] for task in range(tasks.size)]

    def _too_late(self, positions: int) -> int:
        return set_of(task for task, need in enumerate(self.chain_needs) if need > positions)

    def may_hold(self, rest: int, work: int, count: int, positions: int) -> bool:
        """False only if these tasks, with this work, need more workstations or positions."""
        tasks, capacity = self.tasks, self.tasks.capacity
        if work > count * capacity or rest & self.too_late(min(count, positions)):
            return False
        if not tasks.fit_in(rest, count) or any(w(rest) > k * count for w, k in self.shares):
            return False
        if self.sides == 1:
            return True
        left, right = (ceil_div(tasks.work(rest & own), capacity) for own in tasks.on_side[:2])
        if left + right > count or max(left, right) > positions:
            return False
        return work + self.stall(rest) <= 2 * positions * capacity

    def stall(self, some: int) -> int:
        """How long the side opposite must stand still while some of these tasks run.

        Tasks of one chain never run at once, so their waits add up.
        """
        tasks, chain, meanwhile, time, best = self.tasks, 0, 0, 0, 0
        for task in self.narrow:
            if some >> task & 1 and not chain & ~tasks.before[task]:
                more = meanwhile | tasks.meanwhile[task] & some
                if (stall := time + tasks.times[task] - tasks.work(more)) > best:
                    chain, meanwhile, best = chain | 1 << task, more, stall
                    time += tasks.times[task]
        return best


class End:
    """What the first 0, 1, 2 or more workstations at one end of the line are known to hold.

    Each level has the most work for each smallest and largest load.
    """

    def __init__(self, capacity: int, unbalance: int | None) -> None:
        self.capacity, self.unbalance = capacity, capacity if unbalance is None else unbalance
        self._levels: list[Level] = [{(capacity, 0): 0}]
        self.most_work = lru_cache(_REMEMBERED)(self._most_work)

    def learn(self, count: int, level: Level) -> None:
        """Levels come in order."""
        self._levels[count : count + 1] = [level]
        self.most_work.cache_clear()

    def _most_work(self, count: int, sides: int, small: int, large: int) -> int:
        """Of so many workstations, in a line with these loads elsewhere; or -1 if none can be."""
        last = len(self._levels) - 1
        # Workstations further in may all be full, and one position may reach across the last level.
        known = [count] if count <= last else range(max(0, last + 1 - sides), last + 1)
        works = (
            work + (count - level) * min(self.capacity, min(low, small) + self.unbalance)
            for level in known
            for (low, high), work in self._levels[level].items()
            if max(high, large) - min(low, small) <= self.unbalance
        )
        return max(works, default=-1)


class Homes:
    """The current line, and the moves that its workstations force."""

    def __init__(self, tasks: Tasks) -> None:
        self.tasks, self.all = tasks, set_of(tasks.homes)
        self.at: dict[int, list[int]] = defaultdict(lambda: [0, 0])
        for task, (position, side) in tasks.homes.items():
            self.at[position][side] |= 1 << task
        self.at = dict(self.at)
        self._leavers = lru_cache(_REMEMBERED)(self._count_leavers)

    def owed(self, rest: int, open_places: range) -> int:
        """The moves among these tasks, if only some positions are still open."""
        return sum(
            self._leavers(own & rest, side) if position in open_places else (own & rest).bit_count()
            for position, sides in self.at.items()
            for side, own in enumerate(sides)
            if own & rest
        )

    def _count_leavers(self, here: int, side: int) -> int:
        """Those on a side that they do not allow, and the longest until the others fit."""
        tasks = self.tasks
        staying = here & ~tasks.on_side[RIGHT if side == LEFT else LEFT]
        most = staying.bit_count()
        for work in tasks.models or [tasks.work]:
            rising = sorted(work.each[task] for task in members(staying))
            while sum(rising[:most]) > tasks.cycle:
                most -= 1
        return here.bit_count() - most
