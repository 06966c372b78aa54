"""The states that the exhaustive search has reached, and which of them make another needless."""

from typing import NamedTuple

import numpy as np

from talb.search.kernels.arrays import (
    FUEL,
    Route,
    Tasks,
    direction_at,
    dominates,
    set_hash,
)
from talb.search.kernels.jit import step

# The columns of a state's record. ADDED is the number of workstations at its last position, or
# OUTDONE once the state is known to be needless.
WINDOWS, PARENT, PLACED, POSITIONS, ADDED, NEXT = range(RECORD_WIDTH := 6)
OUTDONE = -1


class Memory(NamedTuple):
    """The states. Set 0 is the input. `slots` is a zeroed hash table, larger than `records`.

    `first` has each level's newest state, and `tally` the number of states and the level reached.
    `least_left` gets each level's least remaining work. `room` is an input: for each number of
    workstations, the most work that so many can hold at the far end of the line.
    """

    sets: np.ndarray
    records: np.ndarray
    slots: np.ndarray
    first: np.ndarray
    tally: np.ndarray
    child: np.ndarray
    least_left: np.ndarray
    room: np.ndarray


@step
def look_up(memory: Memory, is_open: int, placed: int, positions: int) -> tuple[int, int]:
    """Where the child is in the hash table, or belongs, and the windows in which it is needless.

    Those are where its set is known on no more positions: with as many workstations, or on an
    open route with no more. Whole sets are compared, not hashes.
    """
    last, records, known = len(memory.slots) - 1, memory.records, 0
    slot = set_hash(memory.child, 0 if is_open else placed) & last
    while memory.slots[slot]:
        state = memory.slots[slot]
        same = True
        for word in range(len(memory.child)):
            same &= memory.sets[state, word] == memory.child[word]
        if same and records[state, POSITIONS] <= positions:
            if records[state, PLACED] == placed or (is_open and records[state, PLACED] < placed):
                known |= records[state, WINDOWS]
            if records[state, PLACED] == placed and records[state, POSITIONS] == positions:
                break
        slot = (slot + 1) & last
    return slot, known


@step
def is_outdone(
    tasks: Tasks,
    route: Route,
    memory: Memory,
    state: int,
    available: np.ndarray,
    count: int,
    meter: np.ndarray,
) -> bool:
    """On an open route, whether a state is known that cost no more and has an easier rest.

    That rest lacks one of this one's tasks, or has in its place a task that it dominates.
    """
    records, child, parent = memory.records, memory.child, memory.records[state, PARENT]
    placed, positions = records[state, PLACED], records[state, POSITIONS]
    direction = direction_at(route, records[parent, PLACED])
    for word in range(len(child)):
        child[word] = memory.sets[state, word]
    for index in range(count):
        task = available[index]
        meter[FUEL] -= 30
        child[task >> 6] ^= 1 << (task & 63)
        if look_up(memory, route.is_open, placed, positions)[1]:
            return True
        for word in range(tasks.words):
            fill, other = memory.sets[parent, word] ^ memory.sets[state, word], 64 * word
            while fill:
                if fill & 1 and dominates(tasks, direction, task, other):
                    meter[FUEL] -= 30
                    child[word] ^= 1 << (other & 63)
                    if look_up(memory, route.is_open, placed, positions)[1]:
                        return True
                    child[word] ^= 1 << (other & 63)
                fill, other = fill >> 1 & 0x7FFFFFFFFFFFFFFF, other + 1
        child[task >> 6] ^= 1 << (task & 63)
    return False
