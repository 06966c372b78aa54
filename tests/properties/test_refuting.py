"""The exhaustive search alone. In a whole run, a line found first would hide a false proof."""

import pytest
from brute_force import least_values
from cases import GOALS, Case, tiny_case, tiny_instance

from talb.core.asking import ask
from talb.core.run import Run
from talb.search.context import Context
from talb.search.exhaustive.deciding import decide
from talb.search.kernels.arrays import BACKWARD, FORWARD

AMPLE_FUEL = 30_000_000


def assert_decides_the_edge(case, interprets=True):
    """From either end, it refutes all that is better than the best line, and not that line."""
    context = Context(Run(*ask(case.instance, **case.options)))
    if context.ledger.complete:
        return
    searcher, goal, problem = context.searcher(), context.goal, context.problem
    searcher.plain_steps = 10**12 if interprets else None
    least = least_values(case.instance, **case.options)
    for count in context.ledger.open_counts():
        values = [least[m] for m in least if m == count or (m < count and goal.is_cumulative)]
        best = goal.ticks(problem, min(values)) if values else goal.most_ticks(problem) + 1
        for ticks in {best - 1, best}.intersection(context.gap(count)):
            question = context.question(goal.limits(problem, count, ticks))
            for direction in (FORWARD, BACKWARD):
                outcome = decide(searcher, question, direction, 0, AMPLE_FUEL)
                assert outcome.refuted == (ticks < best), (case, count, ticks, direction)


@pytest.mark.parametrize("goal", [goal for goal in GOALS if goal != "moves"])
def test_rules_and_models_lose_no_line(goal):
    for seed in range(400, 430):
        assert_decides_the_edge(tiny_case(seed, goal))


def test_full_loads_and_dominance_lose_no_line():
    goals = [{"minimize": "workstations"}, {"minimize": "positions"}, {"workstations": (2, 4)}]
    for seed in range(30):
        assert_decides_the_edge(Case(tiny_instance(seed), goals[seed % 3]))
