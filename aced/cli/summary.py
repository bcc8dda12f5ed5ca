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
    from aced.model.outcomes import FIGURES
    from aced.report import measured, notices
    from aced.report import stays as told
    from aced.workflow import Answer, open_fitted

    answer = Answer.to(open_fitted(project_file)).of(group)
    stays = answer.stays()
    if as_json:
        print(json.dumps(told.summary(stays), indent=2))
        return
    print(told.name_of(stays), notices.headline(answer.verdict), told.headline(stays), sep="\n")
    for sentence in notices.sentences(stays.notices):
        print(sentence)
    print_table(told.figures_table(stays, FIGURES if every else told.KEY_FIGURES))
    print(told.RANGE_NOTE, *told.what_would_help(stays), sep="\n")
    if caveat := told.deaths_caveat(stays):
        print(told.DEATHS_MARK, caveat)
    if stays.records and stays.records.stays:
        print(f"\n{measured.describe_records(stays.records)}")
        print_table(measured.records_table(stays.records))
    print(f"\nAre stays changing? {measured.describe_trends(stays)}")
    if stays.trends:
        print_table(measured.trends_table(stays))
    if "icu" in stays.trends and stays.trend_of("icu")[0] == "share":
        print(measured.share_note(stays))
