"""A real Dask scheduler and two workers, which the test starts on loopback."""

import json
import subprocess
import sys
from contextlib import ExitStack

import psutil
import pytest
from certify_helpers import SMALL, calls, is_gone, wait_until, write_spread

import talb

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address, and the processes: the scheduler first."""
    pytest.importorskip("distributed")
    home = tmp_path / "cluster"
    home.mkdir()
    note = home / "scheduler.json"
    with ExitStack() as stack:

        def start(role, *arguments):
            command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *LOOPBACK, *arguments]
            process = stack.enter_context(subprocess.Popen(command, cwd=home))
            stack.callback(process.kill)
            return process

        processes = [start("scheduler", "--port", "0", "--scheduler-file", note)]
        wait_until(lambda: note.exists() and note.read_text().endswith("}"))
        address = json.loads(note.read_text())["address"]
        options = ["--nthreads", "1", "--no-nanny", "--local-directory", home]
        processes += [start("worker", address, *options) for _ in range(2)]
        yield address, processes


def test_a_lost_worker_loses_no_run_and_no_file_is_shared(cluster, tmp_path):
    address, (scheduler, *workers) = cluster
    _, log = write_spread(tmp_path)
    gate = tmp_path / "gate"
    (tmp_path / "gated.py").write_text(
        "import os, time\n"
        "def run(instance, seed, time_limit):\n"
        "    from mine import spread\n"
        "    if seed == 0:\n"
        "        os._exit(1)\n"
        f"    open({str(tmp_path)!r} + f'/busy-{{os.getppid()}}', 'w').close()\n"
        f"    while not os.path.exists({str(gate)!r}):\n"
        "        time.sleep(0.02)\n"
        "    return spread(instance, seed, time_limit)\n"
    )
    orphans = []

    def sabotage(progress):
        for name in ("gated.py", "mine.py"):  # From now on, only the jobs have the code.
            (tmp_path / name).unlink(missing_ok=True)
        if not orphans and all((tmp_path / f"busy-{w.pid}").exists() for w in workers):
            orphans.extend(psutil.Process(workers[0].pid).children())
            workers[0].kill()
            wait_until(lambda: all(map(is_gone, orphans)))
            gate.touch()

    options = {"seeds": 8, "reference_method": "rpw", "scheduler": address}
    mine = f"{tmp_path / 'gated.py'}:run"
    campaign = talb.bench(SMALL, tmp_path / "out", mine, on_progress=sabotage, **options)

    assert orphans and campaign.problems == ()
    assert list(campaign.runs["status"]) == ["crashed"] + ["finished"] * 7
    assert sorted(calls(log)) == [("small", "4", seed) for seed in "1234567"]
    assert workers[1].poll() is None
    assert all(map(is_gone, psutil.Process(workers[1].pid).children()))

    with pytest.raises(talb.InputError, match=r"Dask scheduler.*same command"):
        talb.bench(
            SMALL,
            tmp_path / "out",
            lambda *_: __import__("time").sleep(600),
            on_progress=lambda _: scheduler.kill(),
            **options,
        )


def test_a_missing_dask_is_explained(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(talb.InputError, match=r"install ..\[dask\]"):
        talb.bench(SMALL, tmp_path / "out", scheduler="tcp://127.0.0.1:0")
