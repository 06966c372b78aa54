"""`talb explain`: a method's steps, for teaching."""

from typing import TYPE_CHECKING, Annotated

import typer

from talb.cli import options
from talb.cli.common import FINDING, INTERRUPTED, annealing_from, console, read_instance
from talb.core.errors import InputError

if TYPE_CHECKING:
    from talb.core.run import Run

_METHODS = ("eha", "saa", "milp")


def explain(
    instance: options.InstanceArgument,
    method: Annotated[
        str, typer.Option(metavar="eha|saa|milp", help="The method to explain.")
    ] = "eha",
    choice: Annotated[
        str | None,
        typer.Option(
            metavar="N|LETTERS",
            help="The side choice to allocate step by step: its number from 1, or L or R for "
            "each E task, as LRRL. EHA's default is that of its first point.",
        ),
    ] = None,
    steps: Annotated[
        int,
        typer.Option(metavar="N", help="The most steps, choices or moves to show in each part."),
    ] = 30,
    cycle_time: options.CycleTime = None,
    sheet: options.Sheet = None,
    columns: options.Columns = None,
    measure: options.Measure = "range",
    max_positions: options.MaxPositions = None,
    time_limit: options.TimeLimit = 60,
    seed: options.Seed = 0,
    threads: options.Threads = None,
    initial_temperature: options.InitialTemperature = 450,
    final_temperature: options.FinalTemperature = 20,
    cooling: options.Cooling = 0.95,
    moves: options.Moves = "n3",
    quiet: options.Quiet = False,
) -> None:
    """Show how a method works on an instance, step by step."""
    from talb.core import result
    from talb.core.run import Run
    from talb.core.settings import Settings

    if method not in _METHODS:
        raise InputError(f"there is no explanation of {method!r}; choose eha, saa or milp")
    if method == "milp" and choice is not None:
        raise InputError("--choice is for eha and saa; the MILP chooses the sides itself")
    if steps < 1:
        raise InputError(f"--steps must be a whole number from 1, not {steps}")
    annealing = annealing_from(initial_temperature, final_temperature, cooling, moves)
    settings = Settings(measure, max_positions, time_limit, seed, threads, annealing)
    run = Run(read_instance(instance, cycle_time, sheet, columns, quiet), settings)
    if method == "milp":
        _show_milp(run)
    else:
        _show_heuristic(method, run, choice, steps, quiet)
    outcome = run.result(method)
    if outcome.status == result.INTERRUPTED:
        raise typer.Exit(INTERRUPTED)
    raise typer.Exit(0 if outcome.front else FINDING)


def _show_milp(run: "Run") -> None:
    from talb.teaching.milp_steps import explain_milp

    out = console()
    for line in explain_milp(run):
        out.print(line)


def _show_heuristic(method: str, run: "Run", choice: str | None, steps: int, quiet: bool) -> None:
    from talb.cli.live import live_progress
    from talb.teaching.choices import parse_choice
    from talb.teaching.explaining import explain_eha, explain_saa

    sides = None if choice is None else parse_choice(run.problem.instance, choice)
    page = explain_eha if method == "eha" else explain_saa
    with live_progress(quiet) as on_progress:
        parts = list(page(run, sides, steps, on_progress))
    out = console()
    for part in parts:
        out.print(part)
