"""The `aced` command. Commands import the library only when they run, so that `aced --help` is quick."""

import _thread
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import TYPE_CHECKING, Annotated, Any, NoReturn, TextIO

from aced import __version__
from aced.cli.streams import OutputError, harmless, plain_streams
from aced.errors import InputError

if TYPE_CHECKING:
    import typer

COMMANDS = (
    "app",
    "check",
    "fit",
    "summary",
    "update",
    "forecast",
    "admissions",
    "plan",
    "winter",
    "report",
    "backtest",
    "batch",
)  # each is a function in the module of its name


def commands() -> "typer.Typer":
    import typer  # here, where Ctrl-C is already caught

    group = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)

    @group.callback(invoke_without_command=True)
    def start(
        context: typer.Context, version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False
    ) -> None:
        """Hospital bed forecasts and what-ifs, learned from counts. With no command, open the dashboard."""
        if version:
            print(f"ACED {__version__}")
            raise typer.Exit
        if context.invoked_subcommand is None:
            import_module("aced.cli.app").app()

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
        with plain_streams(), _interruptible():
            commands()(prog_name="aced")
    except InputError as error:
        _end(2, f"Error: {error}")
    except KeyboardInterrupt:
        _end(130, "Stopped.")
    except OutputError as error:
        _discard(sys.stdout)
        if isinstance(error.__cause__, BrokenPipeError):  # as under `| head`, which is no fault
            _end(141, "")
        _end(2, f"Error: the output cannot be written ({error}). Make room, or send it elsewhere.")


@contextmanager
def _interruptible() -> Iterator[None]:
    """Ctrl-C inside an import or the compiler comes out as some other error, or is swallowed with a traceback."""
    pressed = False

    def press(*_: object) -> None:
        nonlocal pressed
        pressed = True
        raise KeyboardInterrupt

    def swallowed(details: Any) -> None:
        if pressed:
            _press_again_soon()
        else:
            usual_hook(details)

    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        yield
        return
    usual_handler = signal.signal(signal.SIGINT, press)
    usual_hook, sys.unraisablehook = sys.unraisablehook, swallowed
    try:
        yield
    except BaseException:
        if pressed:
            raise KeyboardInterrupt from None
        raise
    finally:
        if pressed:  # a second press, while the workers wind down, ends the process at once
            signal.signal(signal.SIGINT, signal.SIG_DFL)
        else:
            signal.signal(signal.SIGINT, usual_handler)
            sys.unraisablehook = usual_hook


def _press_again_soon() -> None:
    timer = threading.Timer(0.05, _thread.interrupt_main)
    timer.daemon = True
    timer.start()


def _end(status: int, message: str) -> NoReturn:
    try:
        if message:
            print(harmless(message), file=sys.stderr, flush=True)
    except OSError:
        _discard(sys.stderr)
    raise SystemExit(status) from None


def _discard(stream: TextIO) -> None:
    """Or Python would try again to write what is left as it ends, and complain."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
