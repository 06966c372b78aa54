"""The problem and the question as the kernels take them, and the few steps that all share."""

from typing import NamedTuple

import numpy as np

from talb.search.kernels.jit import step

FORWARD, BACKWARD = 0, 1
# A meter is an array of two: the steps that a search may still take, and a flag that stops it.
FUEL, STOP = 0, 1


class Tasks(NamedTuple):
    """Tasks numbered in a topological order.

    `arcs` holds task 0's successors, then its predecessors, then task 1's successors, and so on.
    A task has a weight in each of `weight_rows` rows, and no workstation holds more than a row's
    `weight_limits`. `dominators` has, in the order of `arcs`, a set of `words` words of the tasks
    that may go first in its place. A task `is_free` if nothing but its time decides where it fits.
    """

    times: np.ndarray
    sides: np.ndarray
    longest_first: np.ndarray
    arc_start: np.ndarray
    arcs: np.ndarray
    is_free: np.ndarray
    dominators: np.ndarray
    weights: np.ndarray
    weight_limits: np.ndarray
    weight_rows: int
    words: int
    open_sides: int
    capacity: int
    cycle: int
    size: int


class Route(NamedTuple):
    """The line to build: from one end until `turn` workstations stand, then from the other.

    If `is_open`, it may have fewer workstations and any loads. `first_place` numbers its first
    position in a hall.
    """

    workstations: int
    max_positions: int
    first_direction: int
    turn: int
    is_open: int = 0
    first_place: int = 1


def bit_set(members: np.ndarray, size: int) -> np.ndarray:
    """Tasks as the kernels hold a set of them: a bit each, in 64-bit words."""
    words = np.zeros((size + 63) // 64, dtype=np.int64)
    np.bitwise_or.at(words, members >> 6, np.int64(1) << (members & 63))
    return words


def set_members(words: np.ndarray, size: int) -> np.ndarray:
    """The inverse of `bit_set`."""
    tasks = np.arange(size)
    return np.flatnonzero((words[tasks >> 6] >> (tasks & 63)) & 1)


@step
def arcs_of(tasks: Tasks, task: int, direction: int) -> range:
    """Where `tasks.arcs` holds the task's successors (FORWARD) or predecessors (BACKWARD)."""
    row = 2 * task + direction
    return range(tasks.arc_start[row], tasks.arc_start[row + 1])


@step
def contains(words: np.ndarray, task: int) -> bool:
    return (words[task >> 6] >> (task & 63)) & 1 != 0


@step
def dominates(tasks: Tasks, direction: int, task: int, other: int) -> bool:
    """Whether `other` could take the task's slot, wherever in the rest of the line that is."""
    return (
        tasks.dominators[(2 * other + direction) * tasks.words + (task >> 6)] >> (task & 63) & 1
        != 0
    )


@step
def copy_words(source: np.ndarray, target: np.ndarray) -> None:
    for word in range(len(source)):
        target[word] = source[word]


@step
def set_hash(words: np.ndarray, salt: int) -> int:
    """A non-negative hash of a task set."""
    mixed = salt
    for word in range(len(words)):
        mixed = (mixed ^ words[word]) * 0x2545F4914F6CDD1D
        mixed ^= (mixed >> 29) & 0x7FFFFFFFF
    mixed *= 0x2545F4914F6CDD1D
    return (mixed >> 8) & 0x7FFFFFFFFFFFFF


@step
def next_random(state: int) -> int:
    """Marsaglia's multiply-with-carry, from any positive 62-bit seed. Its low 32 bits are random.

    It never overflows. The compiler assumes that of all products, and may drop a mask after one.
    """
    return (state & 0xFFFFFFFF) * 2083801278 + (state >> 32)


@step
def uniform(random: np.ndarray) -> float:
    """The next number in [0, 1)."""
    random[0] = next_random(random[0])
    return (random[0] & 0xFFFFFFFF) / 4294967296.0


@step
def is_spent(meter: np.ndarray) -> bool:
    return meter[FUEL] < 0 or meter[STOP] != 0


@step
def direction_at(route: Route, placed: int) -> int:
    return route.first_direction if placed < route.turn else 1 - route.first_direction


@step
def next_place(route: Route, direction: int, used: int) -> int:
    """The number of the position after the `used` ones at this end."""
    return route.first_place + (used if direction == FORWARD else route.max_positions - 1 - used)


@step
def workstations_after(route: Route, open_sides: int, placed: int, positions: int) -> int:
    """How many are still to come, or -1 if they lack room. An open route forgoes those that do."""
    rest, room = route.workstations - placed, open_sides * (route.max_positions - positions)
    return rest if rest <= room else room if route.is_open else -1
