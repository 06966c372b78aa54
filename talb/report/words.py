"""The wording that the terminal, the pictures and the page share."""

import unicodedata

from talb.core.result import Point

MEASURE_MEANINGS = {
    "range": "largest load − smallest load",
    "max-idle": "cycle time − smallest load",
}
_BIDI_CONTROLS = frozenset("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


def printable(text: str) -> str:
    """A user's text on one line, without the characters that steer a terminal or break XML."""
    return " ".join("".join(" " if _is_control(letter) else letter for letter in text).split())


def _is_control(letter: str) -> bool:
    return unicodedata.category(letter) in ("Cc", "Cs", "Cn") or letter in _BIDI_CONTROLS


def shortened(text: str, most: int) -> str:
    """`printable` text of at most this many characters."""
    text = printable(text)
    return text if len(text) <= most else text[: most - 1].rstrip() + "…"


def counted(count: int, noun: str) -> str:
    """Such as "1 position" or "1,000 tasks"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def point_summary(point: Point) -> str:
    """A point's scores and standing, in a phrase."""
    return (
        f"{counted(point.workstations, 'workstation')} on {counted(point.positions, 'position')}, "
        f"unbalance {point.unbalance} ({'proven' if point.proven else 'not proven'})"
    )
