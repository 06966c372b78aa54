"""The threads that carry out the efforts."""

import threading
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait

from talb.core.run import WORKER_NAME
from talb.heuristics.window.context import Context
from talb.heuristics.window.efforts import Effort
from talb.heuristics.window.searcher import Searcher
from talb.heuristics.window.steering import Steering

_POLL_SECONDS = 0.02


class Crew:
    """Searchers that take work from the steering until the front is complete."""

    def __init__(self, context: Context, steering: Steering) -> None:
        self.context, self.steering = context, steering
        self.searchers = [context.searcher()]
        self._lock = threading.Lock()
        self._jobs: dict[Searcher, Effort] = {}
        self._leaving = threading.Event()

    @property
    def spent(self) -> int:
        """The steps taken by all searchers."""
        return sum(searcher.spent for searcher in self.searchers)

    def work_alone(self, steps: int) -> None:
        """Work in this thread for about so many steps; enough for most small instances."""
        while self.spent < steps and not self._is_done() and self._take_one(self.searchers[0]):
            pass

    def work(self, keep_going: Callable[[], bool]) -> None:
        """Work in all threads until done, or until `keep_going`, which is polled, says no."""
        threads = self.context.run.threads
        self.searchers += [self.context.searcher(k) for k in range(len(self.searchers), threads)]
        with ThreadPoolExecutor(threads, WORKER_NAME) as pool:
            shifts = [pool.submit(self._shift, searcher) for searcher in self.searchers]
            try:
                while not self._is_done() and keep_going():
                    if wait(shifts, _POLL_SECONDS, FIRST_COMPLETED).done:
                        break
            finally:
                with self._lock:
                    self._leaving.set()
                    for searcher in self.searchers:
                        searcher.cancel()
        for shift in shifts:
            shift.result()

    def _is_done(self) -> bool:
        return not self.context.ledger.open_counts() or self.context.run.should_stop()

    def _shift(self, searcher: Searcher) -> None:
        while not self._leaving.is_set() and self.context.ledger.open_counts():
            if not self._take_one(searcher):
                self._leaving.wait(_POLL_SECONDS)

    def _take_one(self, searcher: Searcher) -> bool:
        with self._lock:
            effort = None if self._leaving.is_set() else self.steering.next_effort()
            if effort is None:
                return False
            searcher.cancel(False)
            searcher.aim = None
            self._jobs[searcher] = effort
        before = searcher.spent
        narrowed = effort.attempt(searcher)
        with self._lock:
            del self._jobs[searcher]
            self.steering.settle(effort, searcher.spent - before, narrowed)
            for other, job in self._jobs.items():
                if narrowed and not self.context.is_open(job.count, other.aim):
                    other.cancel()
        return True
