"""`aced summary`"""

import json
from typing import Annotated

import typer

from aced.cli.planning import Group
from aced.cli.terminal import ProjectFile, print_table


def summary(
    project_file: ProjectFile,
    group: Group = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print every figure as JSON, for scripts.")] = False,
    every: Annotated[bool, typer.Option("--all", help="List every figure, not only the main ones.")] = False,
) -> None:
    """Say how long patients stay and where they go, and which figures come from the data."""
    from aced.inference.stay_changes import stay_trends
    from aced.inference.verdict import judge
    from aced.model.outcomes import FIGURES
    from aced.project.project_file import read_fitted
    from aced.report import measured, stays

    _, fit = read_fitted(project_file, group)
    if as_json:
        print(json.dumps(stays.summary(fit), indent=2))
        return
    print(stays.name_of(fit), judge(fit).headline, stays.headline(fit), sep="\n")
    print_table(stays.figures_table(fit, FIGURES if every else stays.KEY_FIGURES))
    print(stays.RANGE_NOTE, *stays.what_would_help(fit), sep="\n")
    if caveat := stays.deaths_caveat(fit):
        print(stays.DEATHS_MARK, caveat)
    if (records := fit.counts.records) and records.stays:
        print(f"\n{measured.describe_records(records)}")
        print_table(measured.records_table(records))
    print(f"\nAre stays changing? {measured.describe_trends(fit)}")
    if trends := stay_trends(fit):
        print_table(measured.trends_table(fit))
    if "icu" in trends and measured.trend_unit(fit, trends["icu"]) == "share":
        print(measured.share_note(fit))
