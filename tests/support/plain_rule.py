"""The allocation rule word for word, and instances to try it on. It shares no product code."""

import random
from fractions import Fraction
from itertools import product

import talb


def plain_allocation(instance, sides, priority=None):
    """Per task id: (position, side, start)."""
    time = {task.id: Fraction(str(task.time)) for task in instance.tasks}
    chosen = dict(zip((task.id for task in instance.either_tasks), sides, strict=True))
    waiting = sorted(instance.tasks, key=lambda task: -(priority or time)[task.id])
    placed, position, free = {}, 1, {"L": 0, "R": 0}
    while waiting:
        for task in waiting:
            if not all(before in placed for before in task.predecessors):
                continue
            side = chosen.get(task.id, task.side)
            here = [before for before in task.predecessors if placed[before][0] == position]
            start = max([free[side], *(placed[before][2] + time[before] for before in here)])
            if start + time[task.id] <= Fraction(str(instance.cycle_time)):
                placed[task.id], free[side] = (position, side, start), start + time[task.id]
                waiting.remove(task)
                break
        else:
            position, free = position + 1, {"L": 0, "R": 0}
    return {
        task: (position, side, float(start)) for task, (position, side, start) in placed.items()
    }


def rows(line):
    return {row.task: (row.position, row.side, row.start) for row in line.placements}


def plain_evaluation(instance, sides, **options):
    line = [
        (p, side, task, start)
        for task, (p, side, start) in plain_allocation(instance, sides).items()
    ]
    return talb.evaluate(instance, line, **options)


def every_feasible_evaluation(instance, **options):
    choices = product("LR", repeat=len(instance.either_tasks))
    evaluations = (plain_evaluation(instance, sides, **options) for sides in choices)
    return [evaluation for evaluation in evaluations if evaluation.feasible]


def non_dominated(pairs):
    pairs = set(pairs)
    return sorted(
        p for p in pairs if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in pairs)
    )


def random_instance(seed, size, either_count=None):
    """Decimal times with many ties, and ids that are not in precedence order."""
    rng = random.Random(seed)
    either_count = size // 2 if either_count is None else either_count
    sides = rng.sample(["E"] * either_count + rng.choices("LR", k=size - either_count), size)
    arcs = rng.choice([1, 2, 4])
    tasks = [
        talb.Task(
            f"t{number}",
            rng.randint(1, 20) / 10,
            sides[number],
            [
                f"t{before}"
                for before in rng.sample(range(number), min(number, rng.randint(0, arcs)))
            ],
        )
        for number in range(size)
    ]
    rng.shuffle(tasks)
    return talb.Instance(tasks, rng.choice([2, 3.05, 6]), f"random-{seed}")
