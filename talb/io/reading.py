"""`talb.read`: an instance from a bundled name or a file."""

import csv
import re
from pathlib import Path
from typing import Any

from talb.core.errors import InputError
from talb.core.instance import Instance
from talb.core.task import Task

BUNDLED = {"P9": 4, "P12": 5, "P19": 6, "P24": 20, "P47": 102}


def read(
    source: Any, cycle_time: Any = None, *, sheet: Any = None, columns: Any = None
) -> Instance:
    """The instance in a file, or the bundled one of this name."""
    own: Any = BUNDLED.get(str(source))
    path = Path(__file__).parents[1] / "data" / f"{source}.csv" if own else Path(source)
    try:
        text = path.read_text()
    except (OSError, ValueError) as error:
        raise InputError(f"{source}: {error}") from None
    if text.startswith("<"):
        parts = re.split(r"<(.*?)>", text)[1:]
        sections = {tag: body.split() for tag, body in zip(parts[::2], parts[1::2], strict=True)}
        own = sections.get("cycle time", [None])[0]
        times, sides = sections["task times"], sections.get("task directions", [])
        side = dict(zip(sides[::2], sides[1::2], strict=True))
        before: dict[str, Any] = {task: [] for task in times[::2]}
        for arc in sections["precedence relations"]:
            before[arc.split(",")[1]].append(arc.split(",")[0])
        tasks = [
            Task(task, float(time), side.get(task, "L"), before[task])
            for task, time in zip(times[::2], times[1::2], strict=True)
        ]
    else:
        rows: Any = csv.DictReader(text.splitlines())
        tasks = [
            Task(row["task"], float(row["time"]), row["side"], row["predecessors"].split())
            for row in rows
        ]
    if cycle_time is None and own is None:
        raise InputError(f"{source}: no cycle time; give --cycle-time")
    return Instance(tuple(tasks), float(own if cycle_time is None else cycle_time), path.stem)
