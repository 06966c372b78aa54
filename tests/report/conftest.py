"""One small line with every feature: a wait, idle time, an unused side, and awkward text."""

import pytest

import talb
from talb.core.result import AnnealingLevel
from talb.core.run import Run
from talb.validation.certificate import Score
from talb.validation.entry import Entry
from talb.validation.judging import make_certificate

TWO = talb.Line([(1, "L", "a"), (2, "R", "b"), (2, "R", "c"), (2, "R", "d")])
THREE = talb.Line([(1, "L", "a"), (1, "R", "b"), (1, "R", "c"), (2, "L", "d")])
FOUR = talb.Line([(1, "L", "a"), (1, "R", "b"), (2, "R", "c"), (3, "L", "d")])
BROKEN = talb.Line([(1, "R", "a"), (0, "X", "b")])


def door(name="door", descriptions=("", "", "", "")):
    rows = [("a", 4, "L", ()), ("b", 2, "R", ()), ("c", 2, "R", ("a",)), ("d", 4, "E", ("c",))]
    return talb.Instance(
        [talb.Task(*row, words) for row, words in zip(rows, descriptions, strict=True)], 8, name
    )


def solved(instance, *lines):
    run = Run(instance)
    for line in lines:
        run.ledger.offer(line, "test")
    if TWO in lines:
        run.ledger.raise_bound(2, run.problem.unbalance_ticks(4), "test")
    return run.result("test")


@pytest.fixture
def instance():
    return door()


@pytest.fixture
def result(instance):
    """The complete front {(2, 4), (3, 0)}. In the second line, c waits from 2 to 4 for a."""
    return solved(instance, TWO, THREE)


@pytest.fixture
def open_result(instance):
    """Only (4, 2) is known."""
    return solved(instance, FOUR)


@pytest.fixture
def empty_result(instance):
    return solved(instance)


@pytest.fixture
def certificate(result):
    history = tuple(AnnealingLevel(400 / 2**k, 4, 2, 1 - k / 4) for k in range(3))
    return make_certificate(
        result,
        [
            Entry("slow", "method", (FOUR,), history=history),
            Entry("paper", "claims", claims=(Score(1, 0), Score(4, 3))),
            Entry("broken", "layouts", (BROKEN,)),
        ],
    )


@pytest.fixture
def awkward_text():
    return "[red]$\\nosuch_$ </script><img src=x onerror=alert(1)> Tür"


@pytest.fixture
def awkward(awkward_text):
    """A certificate whose names, descriptions and messages look like markup of every kind."""
    reference = solved(door(awkward_text, [awkward_text] * 4), TWO, THREE)
    failed = Entry("_" + awkward_text, "function", (FOUR,), status="error", message=awkward_text)
    return make_certificate(reference, [failed])


@pytest.fixture(scope="session")
def long_result():
    """200 tasks, some far too short for a label, on 20 positions."""
    tasks = [talb.Task(f"{n}", (1, 30, 140, 300, 480)[n % 5], "E") for n in range(200)]
    line = talb.Line((n // 10 + 1, "LR"[n // 5 % 2], f"{n}") for n in range(200))
    return solved(talb.Instance(tasks, 1000, "long"), line)
