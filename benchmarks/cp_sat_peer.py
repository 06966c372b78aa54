"""The peer of benchmarks/fronts.py: the CP-SAT model that a user would write instead of talb.

It runs in a process of its own, because ortools and highspy cannot share one. Each line of
standard input is a request, and each line of standard output is its answer, both as JSON.
"""

import json
import math
import sys
import time
from itertools import product

from ortools.sat.python import cp_model

import talb
from talb.core.documents import instance_from_document
from talb.core.problem import EITHER, LEFT, RIGHT, Problem
from talb.core.task import SIDES

_COUNTS_SHARING_TIME = 3


class LineModel:
    """Optional intervals per position and side, on one time axis that runs along the line."""

    def __init__(self, problem: Problem, positions: int) -> None:
        self.problem, self.model = problem, cp_model.CpModel()
        model, cycle, times = self.model, problem.capacity, problem.times
        stations = list(product(range(positions), (LEFT, RIGHT)))
        self.start = [model.new_int_var(0, positions * cycle - t, "") for t in times]
        self.at = {
            (task, position, side): model.new_bool_var("")
            for task, (position, side) in product(range(problem.size), stations)
            if problem.sides[task] in (side, EITHER)
        }
        self.used = {station: model.new_bool_var("") for station in stations}
        self.low, self.high = model.new_int_var(1, cycle, ""), model.new_int_var(1, cycle, "")

        intervals: dict[int, list[cp_model.IntervalVar]] = {LEFT: [], RIGHT: []}
        for task, duration in enumerate(times):
            own = {s: self.at[task, *s] for s in stations if (task, *s) in self.at}
            model.add_exactly_one(own.values())
            opens = sum(position * cycle * chosen for (position, _), chosen in own.items())
            model.add_linear_constraint(self.start[task] - opens, 0, cycle - duration)
            for side in {side for _, side in own}:
                present = model.new_bool_var("")
                model.add(present == sum(chosen for (_, s), chosen in own.items() if s == side))
                intervals[side].append(
                    model.new_optional_fixed_size_interval_var(
                        self.start[task], duration, present, ""
                    )
                )
            for before in problem.predecessors[task]:
                model.add(self.start[task] >= self.start[before] + times[before])
        for side_intervals in intervals.values():
            model.add_no_overlap(side_intervals)

        for (position, side), used in self.used.items():
            held = (task for task in range(problem.size) if (task, position, side) in self.at)
            load = sum(times[task] * self.at[task, position, side] for task in held)
            model.add(load <= cycle * used)
            model.add(load <= self.high)
            model.add(load >= self.low).only_enforce_if(used)
            if position:
                model.add(used <= self.used[position - 1, LEFT] + self.used[position - 1, RIGHT])

    def hint(self, line: talb.Line) -> None:
        """Start from a known line."""
        index = {task.id: k for k, task in enumerate(self.problem.instance.tasks)}
        taken = set()
        for position, side, task, start in line.placements:
            ticks = self.problem.unbalance_ticks(start or 0)
            self.model.add_hint(
                self.start[index[task]], (position - 1) * self.problem.capacity + ticks
            )
            taken.add((index[task], position - 1, SIDES.index(side)))
        for key, chosen in self.at.items():
            self.model.add_hint(chosen, key in taken)

    def solve(self, deadline: float, threads: int) -> tuple[talb.Line | None, bool]:
        """The best line found, and whether the search ran to its end."""
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds = max(0.01, deadline - time.monotonic())
        solver.parameters.num_workers = threads
        status = solver.solve(self.model)
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return None, status == cp_model.INFEASIBLE
        _, positions, sides = zip(
            *(k for k, at in self.at.items() if solver.value(at)), strict=True
        )
        starts = (solver.value(start) % self.problem.capacity for start in self.start)
        return self.problem.line(positions, sides, starts), status == cp_model.OPTIMAL


def arithmetic_bound(problem: Problem, count: int) -> int:
    """The least range that total work and the longest task allow."""
    high = max(*problem.times, math.ceil(problem.work / count))
    return high - ((problem.work - high) // (count - 1) if count > 1 else high)


def sweep(problem: Problem, seconds: float, threads: int) -> tuple[list[talb.Line], bool]:
    """The fewest workstations first, from a greedy line; then the least range at each count."""
    deadline = time.monotonic() + seconds
    lines = [talb.solve(problem.instance, "rpw").front[0].line]
    fewest = math.ceil(problem.work / problem.capacity)
    known, complete = problem.evaluate(lines[0]).workstations, True
    if known > fewest:
        first = LineModel(problem, known)
        first.model.add(sum(first.used.values()) >= fewest)
        first.model.minimize(sum(first.used.values()))
        first.hint(lines[0])
        line, complete = first.solve(time.monotonic() + seconds / 3, threads)
        lines += [line] if line else []

    def best(count: int) -> int:
        scores = (problem.evaluate(line) for line in lines)
        ranges = (problem.unbalance_ticks(s.unbalance) for s in scores if s.workstations <= count)
        return min(ranges)

    fewest = min(problem.evaluate(line).workstations for line in lines)
    for count in range(fewest, problem.size + 1):
        to_beat = best(count)
        open_counts = [
            m for m in range(count, problem.size + 1) if arithmetic_bound(problem, m) < to_beat
        ]
        if not open_counts or time.monotonic() > deadline:
            return lines, complete and not open_counts
        if count != open_counts[0]:
            continue
        share = (deadline - time.monotonic()) / min(len(open_counts), _COUNTS_SHARING_TIME)
        until = time.monotonic() + share
        line_model = LineModel(problem, count)
        model, low, high = line_model.model, line_model.low, line_model.high
        model.add(sum(line_model.used.values()) == count)
        model.add(count * low <= problem.work)
        model.add(count * high >= problem.work)
        starts = [line for line in lines if problem.evaluate(line).workstations == count]
        model.add(high - low <= to_beat - (not starts))
        if starts:
            line_model.hint(starts[-1])
        model.minimize(high - low)
        line, finished = line_model.solve(until, threads)
        lines += [line] if line else []
        complete &= finished
    return lines, complete


def main() -> None:
    """Answer requests until standard input ends."""
    for text in sys.stdin:
        request = json.loads(text)
        started = time.monotonic()
        problem = Problem(instance_from_document(request["instance"]))
        lines, complete = sweep(problem, request["seconds"], request["threads"])
        seconds = time.monotonic() - started
        rows = [line.placements for line in lines]
        print(json.dumps({"lines": rows, "complete": complete, "seconds": seconds}), flush=True)


if __name__ == "__main__":
    main()
