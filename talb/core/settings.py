"""What a run is asked to do."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from numbers import Integral

from talb.core.errors import InputError
from talb.core.times import is_time, plain

MEASURES = ("range", "max-idle")
MAX_SEED = 2**32 - 1
MAX_THREADS = 256


def is_whole(value: object, least: int, most: int | None = None) -> bool:
    """Whether the value is an integer in this range."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        return False
    return least <= int(value) and (most is None or int(value) <= most)


@dataclass(frozen=True)
class Annealing:
    """SAA's schedule; the defaults are the paper's.

    `moves` per temperature level is "n2" or "n3", for n tasks of side E, or a number.
    """

    initial_temperature: float = 450
    final_temperature: float = 20
    cooling: float = 0.95
    moves: int | str = "n3"

    def __post_init__(self) -> None:
        if problems := list(self._problems()):
            raise InputError(problems)

    def _problems(self) -> Iterator[str]:
        first, last = self.initial_temperature, self.final_temperature
        if not (is_time(first) and is_time(last) and 0 < last < first):
            yield f"temperatures must fall and stay above 0, not go from {first!r} to {last!r}"
        if not (is_time(self.cooling) and 0 < self.cooling < 1):
            yield f"the cooling factor must lie between 0 and 1, not {self.cooling!r}"
        if self.moves not in ("n2", "n3") and not is_whole(self.moves, 1):
            yield f"moves per level must be n2, n3 or a positive whole number, not {self.moves!r}"


@dataclass(frozen=True)
class Settings:
    """The options that all methods share. `threads=None` uses every core."""

    measure: str = "range"
    max_positions: int | None = None
    time_limit: float = 60
    seed: int = 0
    threads: int | None = None
    annealing: Annealing = field(default_factory=Annealing)

    def __post_init__(self) -> None:
        if problems := list(self._problems()):
            raise InputError(problems)
        # NumPy scalars are welcome, but must not reach the JSON.
        for name in ("max_positions", "time_limit", "seed", "threads"):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, plain(value))

    def _problems(self) -> Iterator[str]:
        if self.measure not in MEASURES:
            yield f"unknown measure {self.measure!r}; choose range or max-idle"
        if self.max_positions is not None and not is_whole(self.max_positions, 1):
            yield f"max positions must be a whole number from 1, not {self.max_positions!r}"
        if not (is_time(self.time_limit) and self.time_limit > 0):
            yield f"the time limit must be a positive number of seconds, not {self.time_limit!r}"
        if not is_whole(self.seed, 0, MAX_SEED):
            yield f"the seed must be a whole number from 0 to {MAX_SEED}, not {self.seed!r}"
        if self.threads is not None and not is_whole(self.threads, 1, MAX_THREADS):
            yield f"threads must be a whole number from 1 to {MAX_THREADS}, not {self.threads!r}"


def usable_cores() -> int:
    """The cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
