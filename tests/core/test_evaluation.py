import random

import pytest
from cases import tiny_instance

import talb

INSTANCE = talb.Instance(
    [
        talb.Task("a", 3.4, "L"),
        talb.Task("b", 2.6, "R", ["a"]),
        talb.Task("c", 1, "E"),
        talb.Task("d", 1.5, "L", ["c"]),
    ],
    6,
)
GOOD = [(1, "L", "a"), (1, "R", "c"), (1, "R", "b"), (1, "L", "d")]


def kinds(line, instance=INSTANCE, **options):
    return sorted(fault.kind for fault in talb.evaluate(instance, line, **options).violations)


def test_scores_are_exact_and_waiting_is_not_load():
    evaluation = talb.evaluate(INSTANCE, GOOD)
    assert evaluation.feasible
    assert (evaluation.workstations, evaluation.positions) == (2, 1)
    assert (evaluation.loads, evaluation.unbalance) == ((4.9, 3.6), 1.3)
    assert [(station.wait, station.idle) for station in evaluation.stations] == [(0, 1.1), (2.4, 0)]
    assert evaluation.efficiency == pytest.approx(8.5 / 12)
    assert evaluation.smoothness == pytest.approx(1.3)
    assert talb.evaluate(INSTANCE, GOOD, measure="max-idle").unbalance == 2.4


def test_starts_finer_than_the_task_times_are_judged_exactly():
    rows = [(1, "L", "a", 0), (1, "R", "c", 0.125), (1, "L", "d", 3.4)]
    assert kinds([*rows, (1, "R", "b", 3.4)]) == []
    assert kinds([*rows, (1, "R", "b", 3.4000001)]) == ["cycle-time"]
    assert kinds([*rows, (1, "R", "b", 3.3999999)]) == ["precedence"]


def test_an_order_that_deadlocks_the_two_sides_is_named():
    line = [(1, "L", "d"), (1, "L", "a"), (1, "R", "b"), (1, "R", "c")]
    faults = [
        fault for fault in talb.evaluate(INSTANCE, line).violations if fault.kind == "deadlock"
    ]
    assert len(faults) == 1 and sorted(faults[0].tasks) == list("abcd")
    assert "two sides of position 1 deadlock" in faults[0].message


def test_every_violation_is_listed():
    line = [(2, "R", "a"), (1, "R", "b"), (1, "R", "b"), (0, "L", "c"), (1, "L", "x")]
    assert kinds(line, max_positions=1) == [
        "max-positions",
        "missing-task",
        "position",
        "precedence",
        "repeated-task",
        "side",
        "unknown-task",
    ]
    assert kinds([]) == ["missing-task"] * 4


def broken_lines(instance, rows, rng):
    """Pairs of a kind of fault and a copy of the line that has it."""
    row = rng.choice(rows)
    others = [other for other in rows if other is not row]
    yield "missing-task", others
    yield "repeated-task", [*rows, row]
    yield "unknown-task", [*rows, row._replace(task="nobody")]
    yield "cycle-time", [*others, row._replace(start=instance.cycle_time)]
    yield "cycle-time", [*others, row._replace(start=-0.01)]
    if instance.task(row.task).side != "E":
        yield "side", [*others, row._replace(side="R" if row.side == "L" else "L")]
    for other in others:
        yield "overlap", [*others, other._replace(task=row.task)]
        if row.task in instance.task(other.task).predecessors:
            yield "precedence", [*others, row._replace(position=other.position + 1)]
            yield "precedence", [*others, row._replace(position=other.position, start=other.start)]


def test_each_kind_of_broken_line_is_caught():
    seen = set()
    for seed in range(60):
        instance = tiny_instance(seed)
        point = talb.solve(instance, "rpw").front[0]
        assert kinds(point.line, instance, max_positions=point.positions) == []
        if point.positions > 1:
            assert "max-positions" in kinds(point.line, instance, max_positions=point.positions - 1)
        for kind, line in broken_lines(instance, point.line.placements, random.Random(seed)):
            assert kind in kinds(line, instance), (seed, kind)
            seen.add(kind)
    assert len(seen) == 7


@pytest.mark.parametrize("row", [(1, "L"), (1.5, "L", "a"), (1, "L", "a", float("nan")), 7])
def test_a_malformed_row_is_an_input_error(row):
    with pytest.raises(talb.InputError, match="line row 1"):
        talb.Line([row])
