"""The allocation rule again, slowly, keeping its reasons. A test holds it equal to the kernel."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from talb.core.problem import EITHER, Problem


@dataclass(frozen=True)
class Candidate:
    """A ready task, and the tick at which it could start on its side of this position.

    `awaits` is the predecessor that holds it up, if its workstation is free before then.
    """

    task: int
    side: int
    start: int
    awaits: int | None


@dataclass(frozen=True)
class Step:
    """The ready tasks, longest first. The first `refused` of them do not fit."""

    position: int
    candidates: tuple[Candidate, ...]
    refused: int

    @property
    def taken(self) -> Candidate | None:
        """The longest candidate that fits. With none, the next position opens."""
        return self.candidates[self.refused] if self.refused < len(self.candidates) else None


def allocation_steps(problem: Problem, choice: Sequence[int]) -> Iterator[Step]:
    """Every step of the largest candidate rule for one side choice."""
    chosen = iter(choice)
    sides = [next(chosen) if side == EITHER else side for side in problem.sides]
    missing = [len(tasks) for tasks in problem.predecessors]
    ready = {task for task, count in enumerate(missing) if count == 0}
    position, free = 1, [0, 0]
    finished_here: dict[int, int] = {}

    def candidate(task: int) -> Candidate:
        start, awaits = free[sides[task]], None
        for before in problem.predecessors[task]:
            if finished_here.get(before, 0) > start:
                start, awaits = finished_here[before], before
        return Candidate(task, sides[task], start, awaits)

    while ready:
        longest_first = sorted(ready, key=lambda task: (-problem.times[task], task))
        candidates = tuple(map(candidate, longest_first))
        fits = [each.start + problem.times[each.task] <= problem.capacity for each in candidates]
        step = Step(position, candidates, [*fits, True].index(True))
        yield step
        if (taken := step.taken) is None:
            position, free, finished_here = position + 1, [0, 0], {}
            continue
        free[taken.side] = finished_here[taken.task] = taken.start + problem.times[taken.task]
        ready.remove(taken.task)
        for after in problem.successors[taken.task]:
            missing[after] -= 1
            if missing[after] == 0:
                ready.add(after)
