"""What every command that fits shares: its flags, its progress bar and its account of the result."""

from datetime import datetime
from typing import TYPE_CHECKING, Annotated

import typer

from aced.cli.terminal import run_to_end
from aced.errors import given, validating

if TYPE_CHECKING:
    from aced.counts.counts import Counts
    from aced.forecast.hospital import Hospital
    from aced.inference.posterior import GroupFit
    from aced.inference.settings import FitSettings
    from aced.inference.workers import Workers
    from aced.model.prior import Prior
    from aced.project.project import Project
Until = Annotated[
    datetime | None, typer.Option(formats=["%Y-%m-%d"], metavar="DATE", help="Use nothing after this day (2021-01-11).")
]
WindowDays = Annotated[int | None, typer.Option("--window", metavar="DAYS", help="Days to fit.  [default: 62]")]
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


def fit_with_progress(counts: "Counts", prior: "Prior", settings: "FitSettings", workers: "Workers") -> "GroupFit":
    from aced.inference.fitting import fitting

    return run_to_end(fitting(counts, prior, settings, workers), f"Fitting {counts.site}").fit


def fit_project_with_progress(project: "Project", workers: "Workers") -> "Project":
    from aced.project.fitting import finished, fitting_project

    return finished(project, run_to_end(fitting_project(project, workers), f"Fitting {project.counts.site}"))


def print_verdict(hospital: "Hospital") -> None:
    """The findings that bear on the fit, then the verdict and its checks, which tell of the serious ones themselves."""
    from aced.forecast.verdict import verdict_on
    from aced.series import group_label

    verdict, is_one = verdict_on(hospital), len(hospital.groups) == 1
    for fit in hospital.fits:
        for finding in fit.findings:
            if not any(finding.text in check.text for check in verdict.checks):
                print(f"- {finding.text}" if is_one else f"- {group_label(fit.counts.group)}. {finding.text}")
    print(verdict.headline)
    for check in verdict.checks:
        if check.text == verdict.headline:
            print(f"- {check.advice}")
        elif is_one or check.grade != "good":
            print(f"- {check.text} {check.advice}".rstrip())
