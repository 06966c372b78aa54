"""Instances and expected fronts for the tests."""

import json
import random
from pathlib import Path

import pytest

import talb

SHARED = Path(__file__).resolve().parents[3] / "shared"
needs_shared = pytest.mark.skipif(
    not (SHARED / "benchmarks").is_dir(), reason="the public benchmark files are not in ../shared"
)
# Per case of the paper: its published front, EHA's, and the true front under each measure.
PAPER_CASES = json.loads((Path(__file__).parent / "paper_fronts.json").read_text())


def points(result):
    return [(point.workstations, point.unbalance) for point in result.front]


def pairs(expected):
    return [tuple(point) for point in expected]


def tiny_instance(seed, most_tasks=7):
    """Small enough for brute force. Ids are not in precedence order, and some times are decimal."""
    rng = random.Random(seed)
    size = rng.randint(1, most_tasks) if rng.random() < 0.2 else most_tasks - rng.randint(0, 1)
    longest = rng.choice([3, 6, 9, 20])
    ticks = [rng.randint(1, longest) for _ in range(size)]
    sides = rng.choice(["LRE", "LRE", "LREEE", "LR", "E", "L", "RE", "LLLR"])
    density = rng.choice([0.1, 0.3, 0.5, 0.8])
    factor, divisor = rng.choice([(1, 1), (1, 1), (1, 10), (3, 1)])
    tasks = [
        talb.Task(
            f"t{number}",
            ticks[number] * factor / divisor,
            rng.choice(sides),
            [f"t{before}" for before in range(number) if rng.random() < density],
        )
        for number in range(size)
    ]
    rng.shuffle(tasks)
    cycle = max(ticks) * factor + rng.randint(0, longest * factor)
    return talb.Instance(tasks, cycle / divisor, f"tiny-{seed}")


def tiny_options(seed):
    """A measure and a limit on positions to go with `tiny_instance(seed)`."""
    rng = random.Random(-seed - 1)
    return {
        "measure": rng.choice(["range", "range", "max-idle"]),
        "max_positions": rng.choice([None, None, None, 2, 3, 4]),
    }
