"""A workstation's cycle as spans of work and waiting. What no span covers is idle time."""

from collections.abc import Sequence
from dataclasses import dataclass

from talb.core.instance import Instance
from talb.core.line import Workstation
from talb.core.times import Time


@dataclass(frozen=True)
class Span:
    """A task being done or, if `waiting`, the time it waits for task `awaited` opposite."""

    task: str
    start: Time
    finish: Time
    awaited: str | None = None

    @property
    def waiting(self) -> bool:
        """Whether the workstation stands still for the other side."""
        return self.awaited is not None


def timelines(instance: Instance, stations: Sequence[Workstation]) -> list[list[Span]]:
    """Per workstation, its spans in order of time.

    A start that is later than the other side forces it to be leaves idle time, not waiting.
    """
    places = {task.id: (station, task.finish) for station in stations for task in station.tasks}
    return [_timeline(instance, station, places) for station in stations]


def _timeline(
    instance: Instance, station: Workstation, places: dict[str, tuple[Workstation, Time]]
) -> list[Span]:
    spans = []
    free: Time = 0
    for task in station.tasks:
        opposite = [
            (places[before][1], before)
            for before in instance.task(task.id).predecessors
            if before in places and _face_each_other(places[before][0], station)
        ]
        ready, awaited = max(opposite, default=(free, None))
        if min(ready, task.start) > free:
            spans.append(Span(task.id, free, min(ready, task.start), awaited))
        spans.append(Span(task.id, task.start, task.finish))
        free = max(free, task.finish)
    return spans


def _face_each_other(one: Workstation, other: Workstation) -> bool:
    return one.position == other.position and one.side != other.side
