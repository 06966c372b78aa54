"""Tasks, and what makes a list of them unfit to balance."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from talb.core.graph import find_cycles
from talb.core.times import Time, common_tick, is_time, plain, to_ticks

SIDES = ("L", "R", "E")
MAX_TASKS = 20_000
MAX_CYCLE_TICKS = 10_000_000
_CYCLE_TASKS_SHOWN = 20


@dataclass(frozen=True)
class Task:
    """A piece of work. `side` is "L", "R" or "E" for either; `predecessors` are task ids."""

    id: str
    time: Time
    side: str = "E"
    predecessors: tuple[str, ...] = ()
    description: str = ""

    def __post_init__(self) -> None:
        given = self.predecessors
        ids = [given] if isinstance(given, str | int) else given
        object.__setattr__(self, "id", str(self.id))
        object.__setattr__(self, "predecessors", tuple(dict.fromkeys(map(str, ids))))
        if is_time(self.time):
            object.__setattr__(self, "time", plain(self.time))


def task_problems(
    tasks: Sequence[Task], cycle_time: Time | None, places: Sequence[str] | None = None
) -> list[str]:
    """Every fault in a task list. `places` says where each task was read, such as "row 7".

    With no cycle time, the checks that need one are left out.
    """
    if not tasks:
        return ["there are no tasks"]
    if len(tasks) > MAX_TASKS:
        return [f"there are {len(tasks):,} tasks; the limit is {MAX_TASKS:,}"]
    problems = []
    if cycle_time is not None and not (is_time(cycle_time) and cycle_time > 0):
        problems.append(f"the cycle time must be a positive number, not {cycle_time!r}")
        cycle_time = None
    index: dict[str, int] = {}
    for number, task in enumerate(tasks):
        index.setdefault(task.id, number)
    for number, task in enumerate(tasks):
        faults = list(_faults(task, cycle_time, index))
        if index[task.id] != number:
            first = f" (first at {places[index[task.id]]})" if places else ""
            faults.insert(0, f"duplicate task id {task.id}{first}")
        problems += [f"{places[number]}: {fault}" if places else fault for fault in faults]
    arcs = [[index[before] for before in task.predecessors if before in index] for task in tasks]
    for cycle in find_cycles(arcs):
        place = f"{places[cycle[0]]}: " if places else ""
        problems.append(f"{place}precedence cycle: {_cycle_text([tasks[k].id for k in cycle])}")
    if not problems and cycle_time is not None:
        problems += _precision_problems(tasks, cycle_time)
    return problems


def _faults(task: Task, cycle_time: Time | None, index: dict[str, int]) -> Iterator[str]:
    if not task.id.strip():
        yield "a task has no id"
    if not is_time(task.time):
        yield f"task {task.id} has time {task.time!r}, which is not a finite number"
    elif task.time == 0:
        yield (
            f"task {task.id} has time 0, but times must be positive. If it only marks a stage, "
            "remove it and give its predecessors to the tasks that follow it"
        )
    elif task.time < 0:
        yield f"task {task.id} has time {task.time}, but times must be positive"
    elif cycle_time is not None and task.time > cycle_time:
        yield f"task {task.id} takes {task.time}, longer than the cycle time {cycle_time}"
    if task.side not in SIDES:
        yield f"task {task.id} has side {task.side!r}; a side is L, R or E"
    for before in task.predecessors:
        if before not in index:
            yield f"task {task.id} has unknown predecessor {before}"


def _cycle_text(ids: list[str]) -> str:
    hidden = len(ids) - _CYCLE_TASKS_SHOWN
    shown = [*ids[:_CYCLE_TASKS_SHOWN], f"({hidden} more)"] if hidden > 0 else ids
    return " -> ".join([*shown, ids[0]])


def _precision_problems(tasks: Sequence[Task], cycle_time: Time) -> list[str]:
    tick = common_tick(task.time for task in tasks)
    if to_ticks(cycle_time, tick) <= MAX_CYCLE_TICKS:
        return []
    return [
        f"the task times come in steps of {float(tick):g}, so the cycle time {cycle_time} is more "
        f"than the limit of {MAX_CYCLE_TICKS:,} steps. Round the times to fewer digits"
    ]
