"""`aced check`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from aced.cli.reading import DataFiles, reads_data
from aced.cli.terminal import check_output
from aced.files import write_atomically

if TYPE_CHECKING:
    from aced.counts.choices import Reading


@reads_data
def check(
    data: DataFiles,
    reading: "Reading",
    out: Annotated[Path | None, typer.Option(metavar="TIDY.csv", help="Write the checked table here.")] = None,
    list_sites: Annotated[bool, typer.Option("--list-sites", help="Only list the sites in the files.")] = False,
) -> None:
    """Say how the files were understood, and what was found in them."""
    from aced.counts.counts import tidy_csv
    from aced.phrases import quote
    from aced.reading.read import open_data

    if out:
        check_output(out, *data)
    opened = open_data(data, reading)
    if list_sites:
        lines = [site.label + (" [a total]" if site.is_total else "") for site in opened.sites] or [
            "The files name no sites."
        ]
        _print(lines)
        return
    counts = opened.as_asked()
    lines = [counts.summary, "", "Columns"]
    lines += [f"  {note.series or '(none)':<12} {quote([note.header])}: {note.why}" for note in counts.notes]
    if unused := counts.unused(opened.headers):
        lines.append(f"  {'(none)':<12} Not used: {quote(unused)}.")
    lines += ["", "Findings" if counts.findings else "Nothing unusual was found."]
    lines += [f"  {'!' if finding.serious else '-'} {finding.text}" for finding in counts.findings]
    if out:
        write_atomically(out, tidy_csv(counts.table))
        lines += ["", f"Wrote {out}."]
    _print(lines)


def _print(lines: list[str]) -> None:
    """Names come from the file, and must not steer the terminal."""
    for line in lines:
        print("".join(letter if letter.isprintable() else " " for letter in line))
