"""`aced app`"""

import os
import re
import socket
from pathlib import Path
from typing import Annotated

import typer

from aced.addresses.offered import ALLOWED, ANY
from aced.errors import InputError

THIS_MACHINE = "127.0.0.1"
USUAL_PORT = 8501


def app(
    project_file: Annotated[
        Path | None, typer.Argument(metavar="[FIT.aced]", help="Give each visitor a private copy of this project.")
    ] = None,
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, metavar="N", help="[default: 8501, or the next]")
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Do not open a browser.")] = False,
    address: Annotated[
        str, typer.Option(metavar="IP", help="Listen here. With another address, whoever reaches it can use ACED.")
    ] = THIS_MACHINE,
    allow_address: Annotated[
        list[str] | None,
        typer.Option(metavar="URL|any", help="Let visitors fetch data from under here, and not only from the CDC."),
    ] = None,
) -> None:
    """Open the dashboard."""
    from aced.ui.server import serve

    for each in allow_address or ():
        if each != ANY and not re.fullmatch(r"https?://[^\s/\[\]]+\S*|https?://\[[\w:]+\]\S*", each):
            raise InputError(
                f"--allow-address {each}: give the start of an address, such as https://example.org/data/."
            )
        os.environ[ALLOWED] = f"{os.environ.get(ALLOWED, '')} {each}"
    if project_file:
        from aced.workflow import read_project

        read_project(project_file)
    serve(project_file, address, _free_port(address, port), open_browser=not no_browser)


def _free_port(address: str, wanted: int | None) -> int:
    for port in [wanted] if wanted else range(USUAL_PORT, USUAL_PORT + 100):
        try:
            family = socket.AF_INET6 if ":" in address else socket.AF_INET
            socket.create_server((address, port), family=family).close()
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "no such address"
        else:
            return port
    raise InputError(
        f"Cannot listen on {address}, port {wanted or USUAL_PORT}: {cause}. Choose another --port or --address."
    )
