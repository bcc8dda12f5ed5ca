"""Progress, tables and output files, as every command handles them."""

import functools
import inspect
import os
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Protocol, TypeVar

import typer

from aced.cli.streams import harmless, plain_streams, unfiltered
from aced.errors import InputError
from aced.files import require_writable, writing_to

if TYPE_CHECKING:
    import pandas as pd

Command = Callable[..., None]
ProjectFile = Annotated[Path, typer.Argument(metavar="FIT.aced", help="A project from `aced fit` or the dashboard.")]
Jobs = Annotated[int | None, typer.Option(min=1, metavar="N", help="Cores to use.  [default: all]")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")]


def flag(metavar: str, text: str, default: object = None) -> Any:
    """`default` is only shown: the library's own holds for a flag that is not given."""
    return typer.Option(metavar=metavar, help=text if default is None else f"{text}  [default: {default}]")


class _HasShare(Protocol):
    @property
    def share_done(self) -> float: ...


Step = TypeVar("Step", bound=_HasShare)


def with_progress(steps: Iterable[Step], title: str) -> Iterator[Step]:
    """Pass the steps on under a progress bar, which shows on a terminal only."""
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
    )
    console = Console(file=unfiltered(sys.stderr))
    bar = progress.Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
    with bar, plain_streams():  # again, since the bar takes the streams over
        task = bar.add_task(harmless(title), total=1)
        for step in steps:
            bar.update(task, completed=step.share_done)
            yield step


def run_to_end(steps: Iterable[Step], title: str) -> Step:
    """The last step, under a progress bar."""
    return deque(with_progress(steps, title), maxlen=1).pop()


def print_table(table: "pd.DataFrame") -> None:
    """Cells are printed as they are: users' text is never read as markup."""
    from rich import box
    from rich.console import Console
    from rich.table import Table

    shown = Table(*map(str, table.columns), box=box.SIMPLE_HEAD, pad_edge=False)
    for row in table.itertuples(index=False):
        shown.add_row(*(harmless(str(cell)) for cell in row))
    width = None if unfiltered(sys.stdout).isatty() else 200
    Console(markup=False, emoji=False, highlight=False, color_system=None, width=width).print(shown)


def check_output(out: Path, *inputs: Path | str | None) -> None:
    """Refuse before the work, not after it."""
    with writing_to(out):  # even asking fails for a name that is too long, or in a closed folder
        if out.is_dir():
            raise InputError(f"{out}: is a folder. Give --out the name of a file.")
    if not out.parent.is_dir():
        raise InputError(f"{out}: the folder {out.parent} does not exist. Make it, or choose another --out.")
    require_writable(out)
    if not os.access(out.parent, os.W_OK) and (out.is_file() or not out.exists()):
        raise InputError(f"{out}: the folder {out.parent} cannot be written to. Choose another --out.")
    if out.exists() and any(each and os.path.exists(each) and out.samefile(each) for each in inputs):  # noqa: PTH110
        raise InputError(f"{out}: is also an input, and would be overwritten. Choose another --out.")


def sharing(name: str, gather: Callable[..., object]) -> Callable[[Command], Command]:
    """Give a command all of `gather`'s flags, in place of its parameter `name`, which gets what that returns."""
    flags = inspect.signature(gather).parameters

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_flags(**given: Any) -> None:
            gathered = gather(**{flag: given.pop(flag) for flag in flags})
            command(**given, **{name: gathered})

        own = [parameter for parameter in inspect.signature(command).parameters.values() if parameter.name != name]
        parameters = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in (*own, *flags.values())]
        with_flags.__dict__["__signature__"] = inspect.Signature(parameters)
        with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return with_flags

    return decorate
