"""Loading the kernels, which the first run has to compile."""

from functools import cache

import numpy as np

from talb.core.instance import Instance
from talb.core.run import Run
from talb.core.settings import Settings
from talb.core.task import Task
from talb.heuristics.compiling import compiling
from talb.heuristics.window.arrays import FORWARD, Route
from talb.heuristics.window.context import Context
from talb.heuristics.window.exhaustive import Windows
from talb.heuristics.window.recipes import Request


@cache
def _two_tasks() -> Context:
    instance = Instance((Task("a", 1), Task("b", 1)), 1)
    return Context(Run(instance, Settings(threads=1)))


def prepare_exhaustive(run: Run) -> None:
    """Make sure that the exhaustive search starts at once when it is first needed."""
    with compiling(run, "the exhaustive window search"):
        _load_exhaustive()


def prepare_beam(run: Run) -> None:
    """Make sure that the beam search starts at once when it is first needed."""
    with compiling(run, "the beam search"):
        _load_beam()


@cache
def _load_exhaustive() -> None:
    searcher = _two_tasks().searcher()
    searcher.split(np.arange(2), 1, 1, 0)
    searcher.exhaust(np.arange(2), Route(2, 2, FORWARD, 2), Windows(1, 1, 1, 0), 0)


@cache
def _load_beam() -> None:
    context = _two_tasks()
    context.recipes.search(context.searcher(), Request(np.arange(2), 2, 2, 1, 1), 1)
