"""Every line of a tiny instance by plain enumeration. It shares no code with the product."""

from fractions import Fraction
from functools import cache
from itertools import combinations, product
from math import lcm


def _exact(time):
    return Fraction(str(time))


@cache
def outcomes(instance):
    """Every (workstations, smallest load, largest load, positions) that a feasible line has."""
    tasks = {task.id: task for task in instance.tasks}
    scale = lcm(
        *(_exact(t).denominator for t in (instance.cycle_time, *(t.time for t in tasks.values())))
    )
    time = {task.id: int(_exact(task.time) * scale) for task in instance.tasks}
    cycle = int(_exact(instance.cycle_time) * scale)

    def fits(side, finish, free):
        """Whether the tasks that have no finish yet can follow in some order."""
        for task in side.keys() - finish.keys():
            local = [before for before in tasks[task].predecessors if before in side]
            if all(before in finish for before in local):
                end = time[task] + max([free[side[task]], *(finish[before] for before in local)])
                if end > cycle:
                    return False
                if fits(side, finish | {task: end}, free | {side[task]: end}):
                    return True
        return len(finish) == len(side)

    @cache
    def position_loads(group):
        found = set()
        for sides in product(*(tasks[task].side.replace("E", "LR") for task in group)):
            side = dict(zip(group, sides, strict=True))
            loads = tuple(sorted(sum(time[t] for t in group if side[t] == s) for s in set(sides)))
            if loads in found or loads[-1] > cycle:
                continue
            if fits(side, {}, {"L": 0, "R": 0}):
                found.add(loads)
        return found

    @cache
    def finish_line(rest):
        if not rest:
            return {(0, cycle, 0, 0)}
        found = set()
        for size in range(1, len(rest) + 1):
            for group in combinations(rest, size):
                later = tuple(task for task in rest if task not in group)
                if any(before in later for task in group for before in tasks[task].predecessors):
                    continue
                for loads in position_loads(group):
                    found |= {
                        (count + len(loads), min(low, *loads), max(high, *loads), positions + 1)
                        for count, low, high, positions in finish_line(later)
                    }
        return found

    return {
        (count, Fraction(low, scale), Fraction(high, scale), positions)
        for count, low, high, positions in finish_line(tuple(tasks))
    }


def least_unbalance(instance, measure="range", max_positions=None):
    """Per workstation count that some line has, the least unbalance, as a float."""
    least = {}
    for count, low, high, positions in outcomes(instance):
        if max_positions is None or positions <= max_positions:
            unbalance = float((high if measure == "range" else _exact(instance.cycle_time)) - low)
            least[count] = min(unbalance, least.get(count, unbalance))
    return least


def true_front(instance, measure="range", max_positions=None):
    front = []
    for count, unbalance in sorted(least_unbalance(instance, measure, max_positions).items()):
        if not front or unbalance < front[-1][1]:
            front.append((count, unbalance))
    return front


def assert_sound(result):
    """No bound cuts off a line, and nothing is called proven or complete that is not."""
    problem = (result.instance, result.measure, result.settings.max_positions)
    least, front = least_unbalance(*problem), true_front(*problem)
    assert not result.warnings
    for bound in result.bounds:
        if bound.workstations in least:
            assert bound.unbalance is not None, bound
            assert bound.unbalance <= least[bound.workstations], bound
    assert all((p.workstations, p.unbalance) in front for p in result.front if p.proven)
    if result.complete:
        assert [(p.workstations, p.unbalance) for p in result.front] == front
