"""The `talb` command: its subcommands, and how errors become exit statuses."""

import os
import sys
import threading
from importlib import import_module, util

import typer

from talb.cli.common import BAD_INPUT, tell
from talb.core.errors import InputError

app = typer.Typer(
    help="Two-sided assembly line balancing: proven Pareto fronts, and certificates for heuristics.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)
for (
    name
) in "certify solve check bench report explain export paper info convert template generate".split():
    if util.find_spec(f"talb.cli.{name}"):
        app.command(name)(getattr(import_module(f"talb.cli.{name}"), name))


def run(arguments: list[str] | None = None) -> int:
    """Run one command and return its exit status."""
    try:
        app(arguments, prog_name="talb")
    except SystemExit as stop:
        return int(stop.code or 0)
    except InputError as error:
        for problem in error.problems:
            tell(f"Error: {problem}", "red")
        return BAD_INPUT
    return 0


def main() -> None:
    """The console script."""
    status = run()
    if any(thread.name.startswith("talb-method") for thread in threading.enumerate()):
        # A solver that is still winding down can crash an orderly interpreter shutdown.
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(status)
    sys.exit(status)
