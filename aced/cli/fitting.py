"""What every command that fits shares: its flags, its progress bar and its account of the result."""

from datetime import datetime
from typing import TYPE_CHECKING, Annotated

import typer

from aced.cli.terminal import run_to_end
from aced.errors import given, validating

if TYPE_CHECKING:
    from aced.workflow import FitSettings, Project, Workers


Until = Annotated[
    datetime | None, typer.Option(formats=["%Y-%m-%d"], metavar="DATE", help="Use nothing after this day (2021-01-11).")
]
WindowDays = Annotated[
    int | None, typer.Option("--window", metavar="DAYS", help="Days to fit, even out of season.  [default: 62]")
]
PriorName = Annotated[
    str | None,
    typer.Option(
        "--prior", metavar="NAME|FILE", help="A preset, `records`, or a file: a prior, a fit or patient records."
    ),
]
Seed = Annotated[int | None, typer.Option(metavar="N", help="One seed gives one result.  [default: 1]")]
Particles = Annotated[int | None, typer.Option(metavar="N", help="Draws in each of four populations.  [default: 250]")]
Quick = Annotated[bool, typer.Option("--quick", help="Assumptions and anchoring, without learning the stays.")]


def settings_from(saved: "FitSettings", **flags: object) -> "FitSettings":
    with validating("The fit's flags"):
        return saved.model_validate(dict(saved) | given(**flags))


def fit_with_progress(project: "Project", workers: "Workers") -> "Project":
    from aced.workflow import fitting_project, with_fit

    return with_fit(project, run_to_end(fitting_project(project, workers), f"Fitting {project.counts.site}").site_fit)


def print_verdict(project: "Project") -> None:
    """The findings that bear on the fit, then the verdict and its checks, which tell of the serious ones themselves."""
    from aced.report import notices
    from aced.series import group_label
    from aced.workflow import ASSUMED, Answer

    answer = Answer.to(project)
    verdict, is_one = answer.verdict, len(answer.groups) == 1
    for fit in answer.fits:
        for finding in answer.stays(fit).further_findings:
            print(f"- {finding.text}" if is_one else f"- {group_label(fit.group)}. {finding.text}")
    choices = (each for each in answer.data_notices if each.code.startswith("judged_") or each.code == "out_of_season")
    for sentence in notices.sentences(choices):
        print(f"- {sentence}")
    print(notices.headline(verdict))
    checks = [check for check in verdict.checks if is_one or check.severity != "good"]
    if (worst := verdict.checks[0]).code in ASSUMED:  # the headline has told it
        print(f"- {notices.worded(worst).advice}")
        checks = [check for check in checks if check.code != worst.code]
    for sentence in notices.sentences(checks, with_advice=True):
        print(f"- {sentence}")
