"""Which effort, at which open count, gets the next piece of work."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from talb.core.bounds.unbalance import NO_LINE
from talb.search.beam.efforts import BeamEffort, ResolveEffort
from talb.search.context import Context
from talb.search.efforts import CountState, Effort, OutsideEffort, Prover
from talb.search.exhaustive.efforts import ExhaustiveEffort
from talb.search.exhaustive.packing import PackingEffort, WindowPackingEffort
from talb.search.halving import HalvingEffort
from talb.search.patterns.efforts import PatternEffort
from talb.search.shifting.efforts import ShiftingEffort

EVERY_COUNT = 0
_LEAST_CHARGE = 50_000
_LEAST_SHARE = 0.004
_GRACE_STEPS, _MOST_SURCHARGE = 300_000_000, 6
# Past this many tasks an exhaustive search seldom gets through, and its share shrinks.
_EXHAUSTIBLE_TASKS = 250
_NEAREST_COUNTS, _COARSE_TASKS = 3, 5

_Share = tuple[type[Effort], int, float]


@dataclass(eq=False)
class _Account:
    effort: Effort
    share: float = 0.0
    turn: float = 0.0
    usual_cost: int = _LEAST_CHARGE
    running: int = 0


class Steering:
    """Stride scheduling: each effort gets steps in proportion to its share. Not thread-safe.

    Shares are highest at the fewest workstations, because a line there may close all counts above.
    """

    def __init__(self, context: Context, beam: bool, exhaustive: bool) -> None:
        self.context, self.beam, self.exhaustive = context, beam, exhaustive
        self.idle_steps = 0
        self._idle_by_kind: dict[type[Effort], int] = {}
        self._prover: Prover | None = None
        self._is_provable: Callable[[int], bool] = lambda _: False
        self._states: dict[int, CountState] = {}
        self._accounts: dict[tuple[type[Effort], int], _Account] = {}
        self._active: list[_Account] = []
        self._situation: object = None

    def add_prover(self, prover: Prover, is_provable: Callable[[int], bool]) -> None:
        """From now on, give an outside solver a share at the counts that it can take."""
        self._prover, self._is_provable = prover, is_provable

    def has_work(self) -> bool:
        """Whether any count is open."""
        return bool(self.context.ledger.open_counts())

    def is_wanted(self, effort: Effort, aim: int | None) -> bool:
        """Whether the effort's count is open and its aim, if it has one, still in question."""
        if effort.count == EVERY_COUNT:
            return True
        bound, best = (
            self.context.ledger.bound(effort.count),
            self.context.ledger.best(effort.count),
        )
        return bound < best if aim is None else bound <= aim < best

    def next_effort(self) -> Effort | None:
        """The effort whose turn it is. `settle` must follow."""
        self._refresh()
        ready = [
            account
            for account in self._active
            if account.effort.is_ready and (account.effort.is_reentrant or not account.running)
        ]
        if not ready:
            return None
        account = min(ready, key=lambda a: a.turn + (a.running + 1) * a.usual_cost / a.share)
        account.running += 1
        for resting in (
            other for other in self._active if other not in ready and not other.running
        ):
            resting.turn = max(resting.turn, account.turn)
        return account.effort

    def settle(self, effort: Effort, steps: int, narrowed: bool) -> None:
        """Charge an effort for its work. Work that narrowed a gap costs less."""
        account, steps = self._accounts[type(effort), effort.count], max(steps, _LEAST_CHARGE)
        account.running -= 1
        kind = type(effort)
        self._idle_by_kind[kind] = 0 if narrowed else self._idle_by_kind.get(kind, 0) + steps
        account.turn += steps / account.share * (0.25 if narrowed else self._surcharge(kind))
        account.usual_cost = (account.usual_cost + steps) // 2
        effort.spent += steps
        self.idle_steps = 0 if narrowed else self.idle_steps + steps

    def _surcharge(self, kind: type[Effort]) -> float:
        """A kind of effort that has stalled makes way for one that still gains."""
        own, least = self._idle_by_kind[kind], min(self._idle_by_kind.values())
        return min(_MOST_SURCHARGE, (own + _GRACE_STEPS) / (least + _GRACE_STEPS))

    def _refresh(self) -> None:
        ledger = self.context.ledger
        counts, used = ledger.open_counts(), ledger.counts_on_front()
        situation = (counts, used, self.beam, self._prover)
        if situation == self._situation:
            return
        self._situation = situation
        now = min((a.turn for a in self._active if a.effort.is_ready), default=0.0)
        self._active = []
        for kind, count, share in self._shares(counts, used):
            if share >= _LEAST_SHARE:
                account = self._account(kind, count)
                # What an effort is ahead by, in steps, carries over to its new share.
                ahead = max(0.0, account.turn - now) * account.share
                account.turn, account.share = now + ahead / share, share
                self._active.append(account)

    def _shares(self, counts: list[int], used: list[int]) -> Iterator[_Share]:
        ledger, goal = self.context.ledger, self.context.goal
        if goal.is_cumulative and not (used and goal.value_is_time):
            # The last count is the easiest to find a line at, and a proof there closes them all.
            counts = [*counts[:-1][:_NEAREST_COUNTS], *counts[-1:]]
        lineless = [count for count in counts if ledger.best(count) == NO_LINE]
        lined = counts[len(lineless) :]
        # Each point of a curve of cycle times is an answer in its own right.
        fading = 0 if goal.value_name == "cycle_time" else 1
        if self.beam:
            yield from self._shares_from_above(lineless, lined, used, fading)
        for group in (lineless, lined) if self.exhaustive else ():
            yield from self._shares_from_below(group, group is lineless, fading)
        if self.beam and self.exhaustive and goal.count_name == "workstations":
            yield PatternEffort, EVERY_COUNT, 4

    def _shares_from_above(
        self, lineless: list[int], lined: list[int], used: list[int], fading: int
    ) -> Iterator[_Share]:
        # With no line at all, as under a tight limit on positions, any count may hold the first.
        nearest_first, decay = (lineless[::-1], 3) if used else (lineless, 1)
        problem, ledger = self.context.problem, self.context.ledger
        # Local search pays where packing is hard: with several models, or few tasks a workstation.
        is_coarse = problem.size <= _COARSE_TASKS * min([*lineless, *lined], default=0)
        shifting = 0.6 if problem.model_times else 0.2 * is_coarse
        # On a short line of many small tasks, one position often holds up the last few ticks.
        resolving = 0.4 if lineless or is_coarse or problem.size > _EXHAUSTIBLE_TASKS else 1.4
        for rank, count in enumerate(nearest_first, 1):
            yield BeamEffort, count, 2 / rank**decay
            if rank == 1:
                yield ShiftingEffort, count, 2 * shifting
        for rank, count in enumerate(lined, 1):
            # A line at the first count's bound would close this one too.
            is_covered = rank > 1 and ledger.bound(lined[0]) <= ledger.bound(count)
            yield BeamEffort, count, (0.5 if is_covered else 1) / rank ** (1.2 * fading)
            yield ShiftingEffort, count, shifting / rank ** (1.8 * fading)
            if count in used and not self.context.goal.is_cumulative:
                yield ResolveEffort, count, resolving / rank

    def _shares_from_below(
        self, counts: list[int], is_lineless: bool, fading: int
    ) -> Iterator[_Share]:
        goal, size = self.context.goal, self.context.problem.size
        exhaustive = 0.7 * min(1, _EXHAUSTIBLE_TASKS / size) ** 2
        # It is alone only on a small line, where it can close one count after another.
        steepness = fading if self.beam else 3.6 * fading
        for rank, count in enumerate(counts, 1):
            share = exhaustive / rank**steepness
            yield ExhaustiveEffort, count, max(share, _LEAST_SHARE * (rank == 1))
            if not self.beam:
                continue
            if goal.count_name == "positions":
                yield HalvingEffort, count, 2 / rank ** (1.2 * fading)
            if not (is_lineless or goal.is_cumulative):
                yield WindowPackingEffort, count, 1 / rank
            elif rank == 1:
                yield PackingEffort, count, 0.7
            if rank == 1 and self._is_provable(count):
                yield OutsideEffort, count, 0.15

    def _account(self, kind: type[Effort], count: int) -> _Account:
        if (kind, count) not in self._accounts:
            state = self._states.setdefault(count, CountState(self.context, count))
            if kind is OutsideEffort and self._prover is not None:
                self._accounts[kind, count] = _Account(OutsideEffort(state, self._prover))
            elif kind is HalvingEffort:
                plan = partial(Steering, beam=True, exhaustive=True)
                self._accounts[kind, count] = _Account(HalvingEffort(state, plan))
            else:
                self._accounts[kind, count] = _Account(kind(state), usual_cost=kind.first_cost)
        return self._accounts[kind, count]
