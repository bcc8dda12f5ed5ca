"""The `aced` command. Commands import the library only when they run, so that `aced --help` is quick."""

import os
import sys
from importlib import import_module
from typing import Annotated

import typer

from aced import __version__
from aced.errors import InputError

COMMANDS = (
    "app",
    "check",
    "fit",
    "summary",
    "update",
    "forecast",
    "plan",
    "report",
    "backtest",
    "batch",
)  # each is a function in the module of its name


def _start(
    context: typer.Context, version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False
) -> None:
    """Hospital bed forecasts and what-ifs, learned from daily counts. With no command, open the dashboard."""
    if version:
        print(f"ACED {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        import_module("aced.cli.app").app()


def commands() -> typer.Typer:
    group = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    group.callback(invoke_without_command=True)(_start)
    for name in COMMANDS:
        group.command(name)(getattr(import_module(f"aced.cli.{name}"), name))
    return group


def main() -> None:
    # The matrices here are small, and BLAS's waiting threads would only take the cores from the fit.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a console that lacks a letter must not end the command
    try:
        commands()(prog_name="aced")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        raise SystemExit(2) from None
