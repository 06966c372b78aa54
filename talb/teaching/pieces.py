"""The pieces that explanations are set in. A user's text is never taken for markup."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from rich import box
from rich.console import Console, ConsoleOptions, RenderableType
from rich.table import Table
from rich.text import Text

Page = Iterator[RenderableType]
GAP = ("...",)


def heading(text: str) -> Text:
    """A part's title, after an empty line."""
    return Text(f"\n{text}", "bold")


def paragraph(text: str) -> Text:
    """Prose, after an empty line."""
    return Text(f"\n{text}")


def aside(text: str) -> Text:
    """A remark on what is left out, and how to see it."""
    return Text(text, "dim")


@dataclass(frozen=True)
class Item:
    """Text that hangs from a label. It never breaks at a no-break space."""

    label: str
    text: str
    style: str = ""

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> Page:
        label = f"{self.label:>5} "
        width = max(options.max_width, 2 * len(label))
        for line in textwrap.wrap(
            self.text, width, initial_indent=label, subsequent_indent=" " * len(label)
        ):
            yield Text(line.replace("\N{NO-BREAK SPACE}", " "), self.style)


def unbroken(text: str) -> str:
    """Text that an `Item` keeps on one line."""
    return text.replace(" ", "\N{NO-BREAK SPACE}")


def table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> Table:
    """A plain table. A header that starts with ">" is set to the right, with its column."""
    made = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for header in headers:
        made.add_column(
            header.lstrip(">"),
            justify="right" if header.startswith(">") else "left",
            overflow="fold",
        )
    for row in rows:
        made.add_row(*(Text(str(cell)) for cell in row))
    return made


def both_ends(rows: Sequence[Sequence[object]], most: int) -> list[Sequence[object]]:
    """At most `most` rows: the first and the last, with a gap marked between them."""
    if len(rows) <= most:
        return list(rows)
    return [*rows[: most // 2], GAP, *rows[most // 2 - most :]]


def listed(items: Sequence[str], most: int) -> str:
    """Such as "a, b, c and 4 more"."""
    hidden = len(items) - most
    return ", ".join(items[:most]) + (f" and {hidden:,} more" if hidden > 0 else "")
