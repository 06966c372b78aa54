"""`--method milp`: a few cheap heuristic lines, then the MILP's sweep to beat them."""

from dataclasses import replace

from talb.core.problem import EITHER
from talb.core.run import Run
from talb.core.settings import Annealing
from talb.heuristics.compiling import compiling
from talb.heuristics.eha import solve_eha
from talb.heuristics.priority_rules import solve_most_successors, solve_ranked_positional_weight
from talb.heuristics.saa import solve_saa, temperatures

# The tasks that EHA or SAA may place in all. Counting them, not seconds, lets a seed repeat.
_PLACEMENTS = 500_000
_SAA_SECONDS = 1.0


def solve_warm_milp(run: Run) -> None:
    """Seed the ledger, then close the counts that are still open."""
    warm_start(run)
    if not run.ledger.complete:
        from talb.models.sweep import solve_milp

        solve_milp(run)


def warm_start(run: Run) -> None:
    """Offer the priority rules' lines and a short EHA's or SAA's. The first rule always runs."""
    run.say("heuristic lines to start from")
    solve_ranked_positional_weight(run)
    for heuristic in (solve_most_successors, _short_search):
        if run.ledger.complete or run.should_stop():
            return
        heuristic(run)


def _short_search(run: Run) -> None:
    choices = _PLACEMENTS // run.problem.size
    if 2 ** run.problem.sides.count(EITHER) <= choices:
        solve_eha(run)
    elif moves := choices // len(temperatures(Annealing())):
        _short_annealing(run, moves)


def _short_annealing(run: Run, moves: int) -> None:
    """SAA gets a run of its own, for a schedule and a history that are not the user's."""
    seconds = max(0.01, min(_SAA_SECONDS, run.seconds_left / 4))
    settings = replace(run.settings, annealing=Annealing(moves=moves), time_limit=seconds)
    short = Run(run.problem.instance, settings)
    with compiling(run, "SAA"):
        solve_saa(short)
    for point in short.ledger.front():
        run.ledger.offer(point.line, point.source)
