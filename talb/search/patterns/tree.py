"""Branch and cut over the patterns: one tree for all the counts and windows that are wanted."""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from talb.core.graph import find_cycles, topological_order
from talb.search.patterns.cuts import WHOLE, clique_cuts, odd_set_cuts
from talb.search.patterns.listing import Patterns
from talb.search.patterns.nodes import COUNT, LOW, PATTERN, Node, Proof, Want
from talb.search.patterns.programme import Programme

O = os.environ.get("O", "").split(",")
_FIRST_PATIENCE, _PATIENCE_GROWTH = 100, 2
_ROUNDS_AT_THE_TOP, _ROUNDS_BELOW = 20, 2
_CUTS_PER_TASK = 2
_NODE_STEPS, _CUT_STEPS = 100_000, 100_000


@dataclass(eq=False)
class _Cell:
    """A part of the tree, searched depth first and begun anew after `patience` nodes."""

    top: Node
    patience: int = _FIRST_PATIENCE


class Tree:
    """`wants` may only shrink: in its counts, and in each one's lines.

    `may_fit` says whether a pair's waits may fit the cycle time. With a `proof`, the steps are kept
    there.
    """

    def __init__(
        self,
        patterns: Patterns,
        work: int,
        wants: dict[int, Want],
        may_fit: Callable[[int, int], bool],
        proof: Proof | None = None,
    ) -> None:
        self.patterns, self.work, self.wants, self._may_fit = patterns, work, wants, may_fit
        self.programme, self.is_stuck = Programme(patterns), False
        # For each pattern, the longest cycle time that its waits are known not to fit.
        self._too_short = np.zeros(len(patterns.workstations), np.int64)
        counts, lows = range(min(wants), max(wants) + 1), range(1, work + 1)
        self._cells = [_Cell(Node(self._too_short == 0, patterns.reach, counts, lows, (), proof))]
        self._cell, self._stack, self._visits = self._cells[0], list[Node](), 0
        # How often a branch on each task failed at once. The next branch prefers such tasks.
        self._failures = np.ones(patterns.size + 1)
        self._last_branch: dict[int, int] = {}

    def open_counts(self) -> set[int]:
        """The counts at which a wanted line may still exist."""
        return {count for cell in self._cells for count in cell.top.counts}

    def step(self) -> list[int] | None:
        """Work on one node. It may give a line's patterns, in order; `wants` must then shut it out."""
        if not self._stack or self._visits > self._cell.patience:
            self._turn_to_a_cell()
        node, cell = self._stack.pop(), self._cell
        if not self._stack:
            cell.top = node
        self._visits += 1
        self.programme.steps += _NODE_STEPS
        branch, decision = self._last_branch.pop(id(node), None), self._decide(node)
        if isinstance(decision, list):
            self._stack.append(node)
            self._visits = 0
            return decision
        if decision is None:
            if branch is not None:
                self._failures[self.patterns.members[:, branch]] += 1
            if not self._stack:
                self._cells.remove(cell)
            return None
        first, second = node.split(self.patterns, *decision)
        if decision[0] == PATTERN:
            self._last_branch |= {id(first): decision[1], id(second): decision[1]}
        if decision[0] == PATTERN or self._stack:
            self._stack += [second, first]
        else:
            self._cells.append(_Cell(second, cell.patience))
            self._stack.append(first)
        return None

    def _turn_to_a_cell(self) -> None:
        if self._stack:
            self._cell.patience *= _PATIENCE_GROWTH
        self._cell = min(self._cells, key=lambda c: (c.patience, c.top.counts.start))
        self._stack, self._visits, self._last_branch = [self._cell.top], 0, {}
        self.programme.rebuild(self._cell.top.is_alive)

    def _decide(self, node: Node) -> tuple[str, int] | list[int] | None:
        """How to split the node, or a line in it, or `None` if it holds none."""
        least = next((count for count in node.counts if count in self.wants), None)
        if least is None:
            return None
        node.counts, want = range(least, node.counts.stop), self.wants[least]
        if step := next((count for count in node.counts if self.wants.get(count) != want), None):
            return COUNT, step
        patterns = self.patterns
        node.narrow(patterns, want, self.work)
        for rounds_left in range(_ROUNDS_BELOW if node.fixed else _ROUNDS_AT_THE_TOP, -1, -1):
            if (solution := self._solve(node, want.high)) is None:
                return None
            used, shares = solution
            needed = math.ceil(patterns.workstations[used] @ shares - 1e-6)
            if needed in node.counts[1:]:
                return COUNT, needed
            if len(used):
                lightest, heaviest = patterns.smallest[used].min(), patterns.largest[used].max()
                if heaviest - lightest > want.width:
                    return LOW, int(lightest + heaviest - want.width + 1) // 2
            if not (rounds_left and self._add_cuts(node, used, shares)):
                break
        return self._line_or_branch(node, used, shares)

    def _solve(self, node: Node, cycle: int) -> tuple[np.ndarray, np.ndarray] | None:
        patterns, programme = self.patterns, self.programme
        while True:
            offered = node.is_alive = node.is_alive & (self._too_short < cycle)
            weighing = programme.solve(offered, node.counts.start)
            alive, weights = node.weigh(patterns, weighing)
            if not len(alive):
                return None
            if programme.widen(alive, weights):
                continue
            used, shares = programme.shares()
            pairs = used[patterns.workstations[used] == 2].tolist()
            misfits = [pair for pair in pairs if not self._may_fit(pair, cycle)]
            self._too_short[misfits] = np.maximum(self._too_short[misfits], cycle)
            # A solve that failed may use dead patterns, and would only do so again.
            node.is_alive = node.is_alive & (self._too_short < cycle)
            if (node.is_alive[used] == offered[used]).all():
                return used[node.is_alive[used]], shares[node.is_alive[used]]

    def _add_cuts(self, node: Node, used: np.ndarray, shares: np.ndarray) -> bool:
        patterns, programme = self.patterns, self.programme
        if len(programme.cuts) > _CUTS_PER_TASK * patterns.size:
            programme.rebuild(self._cell.top.is_alive)
            if len(programme.cuts) > _CUTS_PER_TASK * patterns.size * 0.8:
                programme.cuts.clear()
                programme.rebuild(self._cell.top.is_alive)
        (alive,) = (self._cell.top if "top" in O else node).is_alive.nonzero()
        widest_first = alive[np.argsort(-programme.spread[alive], kind="stable")]
        cuts = [
            *(odd_set_cuts(patterns, used, shares) if "nopar" not in O else ()),
            *clique_cuts(patterns, used, shares, widest_first),
        ]
        for cut in cuts:
            programme.add_cut(cut)
        programme.steps += _CUT_STEPS * (1 + len(cuts))
        return bool(cuts)

    def _line_or_branch(
        self, node: Node, used: np.ndarray, shares: np.ndarray
    ) -> tuple[str, int] | list[int]:
        patterns, size = self.patterns, self.patterns.size
        own = patterns.members[:, used]
        order = patterns.precedence(used, node.reach)
        np.fill_diagonal(order, False)
        trouble = (order & order.T) @ shares + (shares < WHOLE) / 2
        is_cover = (np.bincount(own.ravel(), minlength=size)[:size] == 1).all()
        if is_cover and not trouble.any() and patterns.workstations[used].sum() in node.counts:
            predecessors = [np.flatnonzero(column).tolist() for column in order.T]
            if len(line := topological_order(predecessors)) == len(used):
                return used[line].tolist()
            trouble[find_cycles(predecessors)[0]] = 1
        options = np.bincount(patterns.members[:, node.is_alive].ravel(), minlength=size + 1)
        urgency = self._failures / np.maximum(1, options)
        urgency[size] = 0
        scores = shares * (trouble + 1e-3) * urgency[own].max(0)
        if "nw" in O:
            scores *= self.programme.spread[used] / self.programme.spread.mean() + 0.1
        # The programme may be of no help, and then any pattern will do.
        for pattern in (*used[np.argsort(-scores)].tolist(), *node.is_alive.nonzero()[0].tolist()):
            if len(patterns.tasks_of(pattern)) > 1 and pattern not in node.fixed:
                return PATTERN, pattern
        print('STUCK',node.counts,node.lows,len(node.fixed),node.is_alive.sum())
        return []
