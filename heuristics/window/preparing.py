"""Loading the kernels, which the first run has to compile."""

import sys
from contextlib import ExitStack, suppress
from functools import cache
from subprocess import DEVNULL, Popen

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


def prepare_both(run: Run) -> None:
    """The same for both searches. A second process compiles the beam search meanwhile."""
    with ExitStack() as helpers:

        def start_helper() -> None:
            if run.threads > 1:
                with suppress(OSError):
                    command = [sys.executable, "-P", "-m", __name__]
                    helpers.enter_context(
                        Popen(command, stdin=DEVNULL, stdout=DEVNULL, stderr=DEVNULL)
                    )

        with compiling(run, "the window searches", start_helper):
            _load_exhaustive()
            helpers.close()
    with compiling(run, "the beam search"):
        _load_beam()


@cache
def _load_exhaustive() -> None:
    searcher = _two_tasks().searcher()
    searcher.exhaust(np.arange(2), Route(2, 2, FORWARD, 2), Windows(1, 1, 1, 0), 0)


@cache
def _load_beam() -> None:
    context = _two_tasks()
    context.recipes.search(context.searcher(), Request(np.arange(2), 2, 2, 1, 1), 1)


if __name__ == "__main__":
    _load_beam()
