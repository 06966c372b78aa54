"""Inequalities over the patterns that every line obeys, and that a fractional choice breaks."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from talb.core.graph import members
from talb.search.patterns.listing import Patterns

WHOLE = 1 - 1e-6
_MOST_ODD_SETS = 10
_LEAST_EXCESS, _LEAST_CLIQUE_EXCESS = 1e-3, 0.1


@dataclass(eq=False)
class Cut:
    """The `coefficients` of a line's patterns add up to `limit` at most.

    With an `odd_set` of tasks, they count the pairs that each pattern holds of it. Without, they
    mark patterns of which every two clash.
    """

    coefficients: np.ndarray
    limit: int
    odd_set: int = 0


def odd_set_cuts(patterns: Patterns, used: np.ndarray, shares: np.ndarray) -> list[Cut]:
    """Odd sets of tasks of which each used pattern holds an even number, by elimination mod 2."""
    rows: dict[int, int] = {}
    for bit, own in enumerate(patterns.members[:, used[shares < WHOLE]].T.tolist()):
        for task in own:
            rows[task] = rows.get(task, 0) | 1 << bit
    rows.pop(patterns.size, None)
    basis, cuts = dict[int, tuple[int, int]](), list[Cut]()
    for task, row in rows.items():
        tasks = 1 << task
        while known := basis.get(row.bit_length()):
            row, tasks = row ^ known[0], tasks ^ known[1]
        if row:
            basis[row.bit_length()] = (row, tasks)
        elif tasks.bit_count() % 2 and len(cuts) < _MOST_ODD_SETS:
            is_in = np.zeros(patterns.size + 1, np.int16)
            is_in[list(members(tasks))] = 1
            pairs = is_in[patterns.members].sum(0, dtype=np.int16) // 2
            if pairs[used] @ shares > tasks.bit_count() // 2 + _LEAST_EXCESS:
                cuts.append(Cut(pairs, tasks.bit_count() // 2, tasks))
    return cuts


def clique_cuts(
    patterns: Patterns, used: np.ndarray, shares: np.ndarray, candidates: np.ndarray
) -> Iterator[Cut]:
    """Each grows from two used patterns that wait for each other, by `candidates` in turn."""
    clash = patterns.precedence(used, patterns.reach)
    clash &= clash.T
    np.fill_diagonal(clash, False)
    own, taken = patterns.members[:, used], set[int]()
    for pair in np.argwhere(np.triu(clash)).tolist():
        first, second = (set(own[:, index].tolist()) for index in pair)
        if not taken.isdisjoint(pair) or first & second - {patterns.size}:
            continue
        clique, joining = pair, clash[pair].all(0)
        while joining.any():
            clique.append(int((joining * shares).argmax()))
            joining &= clash[clique[-1]]
        if shares[clique].sum() > 1 + _LEAST_CLIQUE_EXCESS:
            taken.update(clique)
            yield _widened(patterns, used[clique].tolist(), candidates)


def _widened(patterns: Patterns, clique: list[int], candidates: np.ndarray) -> Cut:
    coefficients = np.zeros(len(patterns.workstations), np.int16)
    while clique or len(candidates):
        pattern = clique.pop() if clique else int(candidates[0])
        coefficients[pattern] = 1
        is_left = patterns.clashing(pattern, candidates, patterns.reach) & (candidates != pattern)
        candidates = candidates[is_left]
    return Cut(coefficients, 1)
