"""The wording that the terminal, the pictures and the page share."""

import unicodedata

PICTURE_FORMATS = ("png", "svg", "pdf")
PLOT_NAMES = ("front", "line", "loads", "precedence", "annealing")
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
