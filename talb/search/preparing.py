"""Loading the kernels, which the first run has to compile."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from subprocess import DEVNULL, Popen

import numpy as np

from talb.core.instance import Instance
from talb.core.jit.compiling import compiling
from talb.core.rules import DIFFERENT_POSITIONS, Rule
from talb.core.run import Run
from talb.core.settings import Settings
from talb.core.task import Task
from talb.search.beam.recipes import Request, recipes_of
from talb.search.context import Context
from talb.search.kernels.arrays import FORWARD, Route
from talb.search.kernels.exhaustive import Windows, search_exhaustively
from talb.search.searcher import Searcher
from talb.search.tasks import has_plant

EXHAUSTIVE, BEAM = "exhaustive", "beam"
# The steps that plain Python takes in half the time to load the kernels, and in a fifth of that to
# compile them.
_STEPS_TO_LOAD, _STEPS_TO_COMPILE = 1_500_000, 10_000_000
_AMPLE_SECONDS = 5
# The kernels that this process has loaded, each with whether it takes a plant.
_loaded: set[tuple[str, bool]] = set()


class Loader:
    """Lets plain Python stand in for the kernels for as long as that is likely to be quicker."""

    def __init__(self, run: Run, searcher: Searcher, is_hopeful: bool, with_beam: bool) -> None:
        self.with_beam, self._run, self._searcher = with_beam, run, searcher
        self._may_go_on = is_hopeful
        if (EXHAUSTIVE, has_plant(run.problem)) not in _loaded:
            # With too little time, plain Python would use up what compiling does not.
            share = min(1.0, run.seconds_left / _AMPLE_SECONDS)
            searcher.plain_steps, searcher.renew = (
                int(is_hopeful * share * _STEPS_TO_LOAD),
                self._renew,
            )

    def _renew(self) -> int | None:
        may_go_on, self._may_go_on = self._may_go_on, False
        if may_go_on and self._run.seconds_left > _AMPLE_SECONDS and not _is_on_disk():
            return _STEPS_TO_COMPILE
        self.load()
        return None

    def load(self) -> None:
        """From now on, all is compiled."""
        (prepare_both if self.with_beam else prepare_exhaustive)(self._run)
        self._searcher.plain_steps = None


def _is_on_disk() -> bool:
    """A guess at whether loading the exhaustive search needs no compiling."""
    from talb.core.jit.caching import is_compiled

    return is_compiled(search_exhaustively.compiled)


def prepare_exhaustive(run: Run) -> None:
    """Make sure that the exhaustive search starts at once when it is first needed."""
    with compiling(run, "the exhaustive window search"):
        _load(EXHAUSTIVE, has_plant(run.problem))


def prepare_both(run: Run) -> None:
    """The same for both searches."""
    with_plant = has_plant(run.problem)
    with _exhaustive_compiled_beside(run, with_plant):
        _load(BEAM, with_plant)
    prepare_exhaustive(run)


@contextmanager
def _exhaustive_compiled_beside(run: Run, with_plant: bool) -> Iterator[None]:
    """If the block has to compile, a second process puts the shorter kernel in the cache."""
    processes: list[Popen[bytes]] = []

    def start() -> None:
        command = [sys.executable, "-P", "-m", __name__, *["plant"] * with_plant]
        with suppress(OSError):
            processes.append(Popen(command, stdin=DEVNULL, stdout=DEVNULL, stderr=DEVNULL))

    is_wanted = run.threads > 1 and (EXHAUSTIVE, with_plant) not in _loaded
    with compiling(run, "the window searches", start if is_wanted else None):
        try:
            yield
        finally:
            for process in processes:
                process.wait()


def _load(kernel: str, with_plant: bool) -> None:
    if (kernel, with_plant) in _loaded:
        return
    rules = (Rule(DIFFERENT_POSITIONS, ("a", "b")),) * with_plant
    instance = Instance((Task("a", 1), Task("b", 1)), 1, rules=rules)
    context = Context(Run(instance, Settings(threads=1)))
    if kernel == BEAM:
        recipes_of(context).search(context.searcher(), Request(np.arange(2), 2, 2, 1, 1), 1)
    else:
        context.searcher().exhaust(np.arange(2), Route(2, 2, FORWARD, 2), Windows(1, 1, 1, 0), 0)
    _loaded.add((kernel, with_plant))


if __name__ == "__main__":
    _load(EXHAUSTIVE, "plant" in sys.argv)
