"""What `talb.bench` itself costs a run, and whether its memory grows with the campaign.

The heuristic returns a fixed line for P24 at once, so all the time is talb's: scheduling, the
worker, evaluation, saving with fsync, judging and the summary. Each campaign runs in a new process,
one job at a time. Run as `python benchmarks/campaign_overhead.py`; it needs psutil.
"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

import talb

SIZES = (500, 5000)
MEGABYTE = 1e6


def one_task_a_position(instance: talb.Instance, seed: int, time_limit: float) -> Iterator[object]:
    """P24's tasks are listed in precedence order."""
    for position, task in enumerate(instance.tasks, 1):
        yield position, task.side.replace("E", "L"), task.id


def campaign(runs: int, folder: str) -> None:
    """Run one campaign, check that it did the work, and print how many jobs it computed."""
    done = talb.bench(
        "P24", folder, one_task_a_position, seeds=runs, jobs=1, reference_method="rpw"
    )
    if list(done.runs["status"]) != ["finished"] * runs or done.runs["invalid_lines"].any():
        raise SystemExit("the campaign did not finish every run with a valid line")
    print(json.dumps(done.computed))


def measure(runs: int, folder: str) -> tuple[int, float, float, float]:
    """Jobs computed, seconds from start to exit, and the peak memory of talb and of its worker."""
    started = time.perf_counter()
    process = psutil.Popen([sys.executable, __file__, str(runs), folder], stdout=subprocess.PIPE)
    own = workers = 0
    while process.poll() is None:
        with suppress(psutil.Error):
            own = max(own, process.memory_info().rss)
            workers = max(workers, sum(child.memory_info().rss for child in process.children()))
        time.sleep(0.05)
    seconds = time.perf_counter() - started
    if process.returncode:
        raise SystemExit(process.returncode)
    return json.loads(process.stdout.read()), seconds, own / MEGABYTE, workers / MEGABYTE


def main() -> None:
    """Print the table."""
    print("| runs | jobs computed | seconds | ms a run | talb, peak MB | worker, peak MB |")
    print("| --- | --: | --: | --: | --: | --: |")
    with tempfile.TemporaryDirectory() as scratch:
        for runs, label in (*((runs, "") for runs in SIZES), (SIZES[-1], ", resumed")):
            computed, seconds, own, workers = measure(runs, str(Path(scratch, str(runs))))
            print(
                f"| {runs:,}{label} | {computed:,} | {seconds:.1f} | {1000 * seconds / runs:.1f} "
                f"| {own:.0f} | {workers:.0f} |",
                flush=True,
            )


if __name__ == "__main__":
    if len(sys.argv) == 3:
        campaign(int(sys.argv[1]), sys.argv[2])
    else:
        main()
