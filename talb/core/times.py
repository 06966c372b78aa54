"""Exact times.

Users see plain numbers: an int where the time is whole, otherwise the float that prints as the
exact decimal. Such numbers compare correctly, but sums and differences go through this module.
"""

import math
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from numbers import Real

Time = int | float


def is_time(value: object) -> bool:
    """Whether the value is a finite number."""
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        return False
    try:
        return math.isfinite(value)
    except (OverflowError, ValueError):
        return False


def exact(time: Time | Decimal | Fraction) -> Fraction:
    """The decimal that the number prints as: 2.8 is 14/5."""
    if isinstance(time, int | Decimal | Fraction):
        return Fraction(time)
    return _printed(str(time))


@lru_cache(maxsize=1 << 14)
def _printed(text: str) -> Fraction:
    return Fraction(text)


def plain(time: Time | Decimal | Fraction) -> Time:
    """The number as users see it."""
    if type(time) is int:
        return time
    if type(time) is float and not time.is_integer():
        return time
    value = exact(time)
    return value.numerator if value.denominator == 1 else float(value)


def total(times: Iterable[Time]) -> Time:
    """An exact sum."""
    return plain(sum(map(exact, times), Fraction(0)))


def difference(minuend: Time, subtrahend: Time) -> Time:
    """An exact difference: 2.9 - 2.8 is 0.1."""
    return plain(exact(minuend) - exact(subtrahend))


def common_tick(times: Iterable[Time]) -> Fraction:
    """The longest tick of which every time is a whole multiple."""
    values = [exact(time) for time in set(times)]
    denominator = math.lcm(*(value.denominator for value in values))
    return Fraction(math.gcd(*(int(value * denominator) for value in values)), denominator)


def to_ticks(time: Time, tick: Fraction) -> int:
    """The whole ticks in a time."""
    if type(time) is int:
        return time * tick.denominator // tick.numerator
    value = exact(time)
    return value.numerator * tick.denominator // (value.denominator * tick.numerator)


def from_ticks(ticks: int, tick: Fraction) -> Time:
    """A count of ticks as users see it."""
    scaled = int(ticks) * tick.numerator
    whole, rest = divmod(scaled, tick.denominator)
    return scaled / tick.denominator if rest else whole
