"""`--verify`: a second, independent proof of every bound that a solver gave."""

import math
from dataclasses import replace
from typing import cast

from talb.core.bounds import STATIC_SOURCES
from talb.core.result import INTERRUPTED, Bound, Interrupted, Result
from talb.core.run import ProgressCallback, Run, execute

_HIGHS = "HiGHS without presolve"
_FIRST_SECONDS = 1.0
_STEPS_PER_SECOND = 300_000_000


def verify_bounds(result: Result, on_progress: ProgressCallback | None = None) -> Result:
    """The result with `confirmed_by` set where a second proof was found within the time limit.

    A line that turns up against a bound voids it, as anywhere else.
    """
    run = Run(result.instance, result.settings)
    run.ledger.absorb(result)
    try:
        return _merged(result, execute("verify", _confirm_all, run, on_progress))
    except Interrupted as interruption:
        merged = _merged(result, cast(Result, interruption.partial))
        raise Interrupted(replace(merged, status=INTERRUPTED)) from None


def _merged(result: Result, checked: Result) -> Result:
    merged = replace(
        result,
        bounds=checked.bounds,
        warnings=checked.warnings,
        seconds=round(result.seconds + checked.seconds, 3),
    )
    if any(point.objectives for point in result.front):
        return merged
    return replace(merged, front=checked.front, gaps=checked.gaps, complete=checked.complete)


def _solver_bounds(bounds: tuple[Bound, ...]) -> list[Bound]:
    return [bound for bound in bounds if bound.source not in (*STATIC_SOURCES, "trivial")]


def _confirm_all(run: Run) -> None:
    """A short try at every bound, so that a hard one starves none; then equal shares of the rest."""
    for most_seconds in (_FIRST_SECONDS, math.inf):
        pending = [bound for bound in _solver_bounds(run.ledger.bounds()) if not bound.confirmed_by]
        for done, bound in enumerate(pending):
            if run.should_stop():
                return
            share = run.seconds_left / (len(pending) - done)
            _confirm(run, bound.workstations, min(most_seconds, share))


def _confirm(run: Run, count: int, seconds: float) -> None:
    from talb.heuristics.window import rechecking
    from talb.models.sweep import recheck_bound

    ticks, source = run.ledger.claim(count)
    if source in STATIC_SOURCES:
        return  # Its solver's bounds were voided meanwhile.
    run.say(f"checking the bound for {count} workstations")
    steps = int(_STEPS_PER_SECOND * seconds)
    if source != rechecking.SOURCE and rechecking.recheck_bound(run, count, ticks, steps):
        run.ledger.confirm(count, ticks, rechecking.SOURCE)
    elif run.ledger.bound(count) == ticks and recheck_bound(run, count, ticks, seconds):
        run.ledger.confirm(count, ticks, _HIGHS)


def verification_summary(result: Result) -> str:
    """Which solver-derived bounds were confirmed, and by what."""
    bounds = _solver_bounds(result.bounds)
    if not bounds:
        return "Nothing to verify: no bound comes from a solver."
    confirmed = sum(bound.confirmed_by is not None for bound in bounds)
    lines = [f"Confirmed {confirmed} of {len(bounds)} solver-derived bounds."]
    for bound in bounds:
        claim = "no line" if bound.unbalance is None else f"at least {bound.unbalance}"
        check = f"confirmed by {bound.confirmed_by}" if bound.confirmed_by else "NOT confirmed"
        lines.append(f"  {bound.workstations} workstations: {claim} ({bound.source}), {check}")
    return "\n".join(lines)
