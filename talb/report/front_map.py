"""What the bounds say about the plane around a front: where no line is, and where one may be."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from talb.core.instance import Instance
from talb.core.result import Point, Result
from talb.core.times import Time
from talb.validation.certificate import INVALID, JudgedPoint

Pair = tuple[int, Time]
_COUNTS_WITHOUT_A_LINE = 12
_DODGE = 0.2


@dataclass(frozen=True)
class Column:
    """One count. No line lies under `floor`; from there up to `ceiling` the bounds leave it open.

    Both are cut to the map's range, and equal where the count is settled.
    """

    workstations: int
    floor: float
    ceiling: float


@dataclass(frozen=True)
class FrontMap:
    """The columns to draw between `bottom` and `top`, and the last count that is open."""

    columns: tuple[Column, ...]
    bottom: float
    top: float
    last_open: int | None

    @property
    def left(self) -> float:
        """The left edge: each count is a column of width 1."""
        return self.columns[0].workstations - 0.5

    @property
    def right(self) -> float:
        """The right edge."""
        return self.columns[-1].workstations + 0.5

    @property
    def count_label(self) -> str:
        """The axis's name, which says so where the open region goes on past the edge."""
        beyond = self.last_open is not None and self.last_open > self.right
        return "workstations" + (f" (open counts go on to {self.last_open})" if beyond else "")

    def staircase(self) -> list[tuple[float, float]]:
        """The edge of the region that known lines dominate."""
        steps = [
            (column.workstations + half, column.ceiling)
            for column in self.columns
            if column.ceiling < self.top
            for half in (-0.5, 0.5)
        ]
        return [(steps[0][0], self.top), *steps] if steps else []


def has_place(instance: Instance, point: Point | JudgedPoint) -> bool:
    """Whether a point belongs on the map. An infeasible line's scores and wild claims do not."""
    if isinstance(point, JudgedPoint) and point.verdict == INVALID and not point.impossible:
        return False
    return (
        1 <= point.workstations <= len(instance.tasks)
        and 0 <= point.unbalance <= instance.cycle_time
    )


def map_front(reference: Result, others: Iterable[Pair] = ()) -> FrontMap:
    """A map that holds the reference's points, these others, and the open region near them."""
    own = [(point.workstations, point.unbalance) for point in reference.front]
    pairs = [*own, *others]
    bounds = {gap.workstations: gap.bound for gap in reference.gaps}
    counts = _counts([count for count, _ in pairs], sorted(bounds), len(reference.instance.tasks))
    values = [value for _, value in pairs] + [bounds[m] for m in counts if m in bounds]
    if not own:
        values += [0, reference.instance.cycle_time]
    spread = max(values) - min(values) or max(values) / 2 or reference.instance.cycle_time / 4
    margin = spread * (0.6 if len(set(values)) <= 2 and own else 0.17)
    bottom, top = max(min(values) - margin, -0.17 * spread), max(values) + margin
    columns = []
    for count in counts:
        ceiling = min((value for used, value in own if used <= count), default=top)
        columns.append(Column(count, bounds.get(count, ceiling), ceiling))
    return FrontMap(tuple(columns), bottom, top, max(bounds, default=None))


def _counts(used: list[int], open_counts: list[int], tasks: int) -> range:
    """Every count with a point, the open ones before them, and some of those after."""
    if not used and not open_counts:
        return range(1, tasks + 1)
    first = min(used + open_counts)
    last = max(used, default=first + _COUNTS_WITHOUT_A_LINE)
    last = max(last, min(max(open_counts, default=0), last + max(3, (last - first) // 2)))
    padding = 2 if last - first < 2 else 1
    return range(max(1, first - padding), last + padding + 1)


def dodged(series: Sequence[Sequence[Pair]], span: float) -> list[list[tuple[float, Time]]]:
    """The points, with those that would hide an earlier one moved aside within their column."""
    seen: dict[int, list[Time]] = {}
    moved: list[list[tuple[float, Time]]] = []
    for pairs in series:
        moved.append([])
        for count, value in pairs:
            hidden = sum(abs(value - other) < span / 30 for other in seen.setdefault(count, []))
            seen[count].append(value)
            shift = min(0.45, _DODGE * ((hidden + 1) // 2)) * (1 if hidden % 2 else -1)
            moved[-1].append((count + shift, value))
    return moved
