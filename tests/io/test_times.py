import datetime
from fractions import Fraction

import pytest

import talb

TABLE = "task,time (s),side,predecessors\n1,2,L,\n2,3,R,1\n"


def times(instance):
    return [task.time for task in instance.tasks]


def column(*cells, header="time"):
    return f"id;{header}\n" + "".join(f"{n};{cell}\n" for n, cell in enumerate(cells, 1))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (column("1:30", "0:05.5", "0:01:02"), [90, 5.5, 62]),
        (column("1:30", "2", header="Time (min)"), [1.5, 2]),
        (column("1:30", header="Time (mm:ss)"), [90]),
        (column("1:30", header="Time (hh:mm)"), [5400]),
        (column("1:30", header="Time (h)"), [1.5]),
        (column("1.5 min", "20 s"), [90, 20]),
        (column("1,250", "2,5"), [1.25, 2.5]),
        (column("1,250", "2,500"), [1.25, 2.5]),
        (column("1.234,5", "1\xa0200", "1'100,5"), [1234.5, 1200, 1100.5]),
        (column("2.8000000000000003", "0.09999999999999432", "2.5e1", "２"), [2.8, 0.1, 25, 2]),
        (column("123.4567", "0.125"), [123.4567, 0.125]),
    ],
)
def test_ways_to_write_a_time(read, text, expected):
    assert times(read(text, 1000 if max(expected) < 1000 else 6000)) == expected


def test_doubtful_times(read, refusal):
    assert "could be 1200 or 1.2" in refusal(column("1.200", "2,5"))
    assert "could be 1200 or 1.2" in refusal(column("1,200", "950"))
    assert "has no unit" in refusal(column("1 min", "20 s", "3"))
    assert '"45" was read as 45 s' in "".join(read(column("1:30", "45")).notices)
    assert '"1.200" was read as 1.2' in "".join(read(column("1.200", "95")).notices)


@pytest.mark.parametrize(
    ("cells", "expected", "precision"),
    [
        ((1 / 3, 2 / 3, 5), [0.333, 0.667, 5], "3 decimals"),
        (("0.333333", 45), [0.33, 45], "2 decimals"),
        ((100 / 3, 12.125, 45), [33.333, 12.125, 45], "3 decimals"),
        ((1 / 3, 2000), [0.33, 2000], "2 decimals"),
    ],
)
def test_endless_decimals_are_rounded_with_a_notice(read, cells, expected, precision):
    instance = read(column(*cells), 2000)
    assert times(instance) == expected
    assert f"times were rounded to {precision}: task 1 from" in "".join(instance.notices)


def test_an_endless_cycle_time_is_rounded_like_its_tasks(read):
    instance = read(column(20 / 3), 20 / 3)
    assert times(instance) == [instance.cycle_time] == [6.667]
    assert "the cycle time 6.66666667 was rounded" in "".join(instance.notices)


def test_too_many_ticks_are_refused(refusal):
    assert "limit of 10,000,000 steps" in refusal(column("0.00001", "500"), 1000)


@pytest.mark.parametrize(
    "text",
    [
        "Cycle time,90\n" + TABLE,
        "Door line,,Takt time (s):,,90\n\n" + TABLE,
        "cycle_time = 90\n" + TABLE,
        "# Cycle time: 1:30\n" + TABLE,
        "Takt time (min),1.5\n" + TABLE,
        "Target cycle time,1.5,min\n" + TABLE,
        "Line,Cycle time,Shift\nDoors,90,night\n" + TABLE,
        "Input data (CT = 90 seconds).\n" + TABLE,
        "Takt;1,5 min\n" + TABLE.replace(",", ";"),
        TABLE + "Cycle time,90\n",
        "task,time,cycle time\n1,2,90\n2,3,90\n",
        "task,time,,Cycle time,90\n1,2\n2,3\n",
    ],
)
def test_the_file_sets_the_cycle_time_unless_it_is_overridden(read, text):
    assert (read(text, None).cycle_time, times(read(text, None))) == (90, [2, 3])
    assert read(text, 7).cycle_time == 7


@pytest.mark.parametrize(
    ("above", "message"),
    [
        ("", "there is no cycle time; give one with --cycle-time"),
        ("Cycle 3\n", "there is no cycle time"),
        ("Cycle time,6\nTakt time,7\n", "several cycle times (6 at row 1, cell B1, 7 at row 2"),
        ("Cycle time,6,5\n", "6,5 is split over two cells"),
        ("Cycle time: 6,5\n", "6,5 is split over two cells"),
        ("Cycle time,tbd\n", "row 1, cell B1: cannot read the cycle time"),
    ],
)
def test_an_unclear_cycle_time_is_asked_for(read, refusal, above, message):
    assert message in refusal(above + TABLE, None)
    assert read(above + TABLE, 6).cycle_time == 6


@pytest.mark.parametrize(
    "given", [6.5, "6.5", "6,5", "6:30", "390 s", Fraction(13, 2), datetime.timedelta(minutes=6.5)]
)
def test_a_given_cycle_time_is_put_in_the_unit_of_the_tasks(given):
    assert talb.read("P19", given).cycle_time == 6.5


@pytest.mark.parametrize("given", [0, -1, "", "fast", "1,200", float("nan"), True, [6, 7], 10**400])
def test_a_bad_cycle_time_is_refused(given):
    with pytest.raises(talb.InputError, match="cycle time"):
        talb.read("P19", given)
