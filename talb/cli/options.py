"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

_READING, _SOLVING, _SAA, _OUTPUT = "Reading", "Solving", "SAA", "Output"

InstanceArgument = Annotated[
    str,
    typer.Argument(
        metavar="INSTANCE",
        help="A task file, - for standard input, or a bundled name: P9, P12, P19, P24, P47.",
        show_default=False,
    ),
]
CycleTime = Annotated[
    str | None,
    typer.Option(metavar="C", help="Overrides the file's own.", rich_help_panel=_READING),
]
Sheet = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The workbook sheet to read.", rich_help_panel=_READING),
]
Columns = Annotated[
    str | None,
    typer.Option(
        metavar="MAP",
        help="Headers that talb does not know, as task=Nr,time=Dauer.",
        rich_help_panel=_READING,
    ),
]
Measure = Annotated[
    str,
    typer.Option(
        metavar="range|max-idle",
        help="Unbalance: largest load, or cycle time, minus the smallest load.",
        rich_help_panel=_SOLVING,
    ),
]
MaxPositions = Annotated[
    int | None,
    typer.Option(metavar="N", help="The longest line allowed.", rich_help_panel=_SOLVING),
]
TimeLimit = Annotated[
    float,
    typer.Option(metavar="SECONDS", help="Wall clock, for each method.", rich_help_panel=_SOLVING),
]
Seed = Annotated[
    int, typer.Option(metavar="N", help="Seeds every random choice.", rich_help_panel=_SOLVING)
]
Threads = Annotated[
    int | None,
    typer.Option(metavar="N", help="Default: every core.", rich_help_panel=_SOLVING),
]
Verify = Annotated[
    bool,
    typer.Option(
        "--verify",
        help="Prove each solver-derived bound a second, independent way.",
        rich_help_panel=_SOLVING,
    ),
]
InitialTemperature = Annotated[
    float, typer.Option(metavar="T", help="The first temperature.", rich_help_panel=_SAA)
]
FinalTemperature = Annotated[
    float, typer.Option(metavar="T", help="Cooling stops at or below this.", rich_help_panel=_SAA)
]
Cooling = Annotated[
    float, typer.Option(metavar="Z", help="The factor between levels.", rich_help_panel=_SAA)
]
Moves = Annotated[
    str,
    typer.Option(metavar="n2|n3|N", help="Moves per level, for n E tasks.", rich_help_panel=_SAA),
]
Json = Annotated[
    bool,
    typer.Option("--json", help="Print the JSON document, and only it.", rich_help_panel=_OUTPUT),
]
Outputs = Annotated[
    list[Path] | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Save to a file; the extension picks the format. Repeatable.",
        rich_help_panel=_OUTPUT,
    ),
]
Quiet = Annotated[
    bool, typer.Option("--quiet", "-q", help="No progress or notices.", rich_help_panel=_OUTPUT)
]
