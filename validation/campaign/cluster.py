"""The same jobs on Dask distributed. A job carries its instance and its heuristic's sources.

Each Dask thread hands its job to a worker process of ours, so a heuristic that crashes or hangs
does not take the Dask worker with it.
"""

import secrets
import threading
import time
from concurrent.futures import Future
from contextlib import suppress
from importlib import util

from talb.core.errors import InputError
from talb.core.versions import versions
from talb.validation.campaign.plan import Job
from talb.validation.campaign.running import Finished, run_job
from talb.validation.worker import WorkerPool

_CONNECT_SECONDS = 10
_WAIT_FOR_WORKERS_SECONDS = 120
_RECOUNT_SECONDS = 2
_IDLE_SECONDS = 60

# On a Dask worker: per campaign, its processes and the timer that ends them if its client is gone.
_pools: dict[str, WorkerPool] = {}
_timers: dict[str, threading.Timer] = {}
_lock = threading.Lock()


def require_dask() -> None:
    """Say how to get the optional extra."""
    if util.find_spec("distributed") is None:
        raise InputError(
            "a scheduler needs Dask, an extra: in talb's folder, pip install '.[dask]'"
        )


class DaskBackend:
    """Dask gives a lost worker's jobs to the others, and workers may join at any time."""

    def __init__(self, address: str) -> None:
        from distributed import Client

        self._address = address
        self._campaign = secrets.token_hex(8)
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        self._executor = self._client.get_executor(pure=False)
        self._slots = 0
        self._counted_at = -float("inf")
        self._staffed_at = time.monotonic()

    def slots(self) -> int:
        now = time.monotonic()
        if self._client.status != "running":
            raise self._lost("the connection to it is lost")
        if now - self._counted_at > _RECOUNT_SECONDS:
            try:
                self._slots, self._counted_at = sum(self._client.nthreads().values()), now
            except (OSError, AttributeError) as error:
                raise self._lost(f"the connection to it is lost ({error})") from None
        if self._slots:
            self._staffed_at = now
        elif now - self._staffed_at > _WAIT_FOR_WORKERS_SECONDS:
            raise self._lost(f"it has had no worker for {_WAIT_FOR_WORKERS_SECONDS} s")
        return self._slots

    def _lost(self, cause: str) -> InputError:
        return InputError(
            f"the Dask scheduler at {self._address}: {cause}. The finished runs are kept, "
            "and the same command carries on from them"
        )

    def submit(self, job: Job) -> "Future[Finished]":
        return self._executor.submit(talb_job, job, self._campaign, versions().get("talb"))

    def close(self) -> None:
        if self._client.status == "running":
            with suppress(Exception):
                self._executor.shutdown(wait=False)
                self._client.run(
                    _end_campaign, self._campaign, on_error="ignore", callback_timeout=5
                )
        with suppress(Exception):
            self._client.close(timeout=5)


def talb_job(job: Job, campaign: str, version: str | None) -> Finished:
    """On a Dask worker: one job. Dask's dashboard shows this function's name."""
    if (own := versions().get("talb")) != version:
        raise InputError(f"a Dask worker has talb {own}, but the campaign runs on talb {version}")
    with _lock:
        pool = _pools.setdefault(campaign, WorkerPool(job.settings.threads))
    try:
        return run_job(job, pool)
    finally:
        with _lock:
            if campaign in _timers:
                _timers[campaign].cancel()
            _timers[campaign] = timer = threading.Timer(_IDLE_SECONDS, pool.release_idle)
            timer.daemon = True
            timer.start()


def _end_campaign(campaign: str) -> None:
    """The closed pool stays, so that a job that is already on its way cannot start."""
    with _lock:
        _pools.setdefault(campaign, WorkerPool(None)).close()
