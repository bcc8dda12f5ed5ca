"""What every command that fits shares: its flags, its progress bar and its account of the result."""

from datetime import datetime
from typing import TYPE_CHECKING, Annotated

import typer

from aced.cli.terminal import run_to_end
from aced.errors import given, validating

if TYPE_CHECKING:
    from aced.counts.counts import Counts
    from aced.inference.posterior import GroupFit
    from aced.inference.settings import FitSettings
    from aced.inference.workers import Workers
    from aced.model.prior import Prior
Until = Annotated[
    datetime | None, typer.Option(formats=["%Y-%m-%d"], metavar="DATE", help="Use nothing after this day (2021-01-11).")
]
WindowDays = Annotated[int | None, typer.Option("--window", metavar="DAYS", help="Days to fit.  [default: 62]")]
PriorName = Annotated[
    str | None,
    typer.Option("--prior", metavar="NAME|FILE", help="broad, cdc-2020, a prior file, or an earlier fit to widen."),
]
Seed = Annotated[int | None, typer.Option(metavar="N", help="One seed gives one result.  [default: 1]")]
Particles = Annotated[int | None, typer.Option(metavar="N", help="Draws in each of four populations.  [default: 250]")]


def settings_from(saved: "FitSettings", **flags: object) -> "FitSettings":
    with validating("The fit's flags"):
        return saved.model_validate(dict(saved) | given(**flags))


def fit_with_progress(counts: "Counts", prior: "Prior", settings: "FitSettings", workers: "Workers") -> "GroupFit":
    from aced.inference.fitting import fitting

    return run_to_end(fitting(counts, prior, settings, workers), f"Fitting {counts.site}").fit


def print_verdict(fit: "GroupFit") -> None:
    """The findings in the data, then the verdict and its checks, which tell of the serious findings themselves."""
    from aced.inference.verdict import judge

    verdict = judge(fit)
    told = {check.text for check in verdict.checks}
    for finding in fit.counts.findings:
        if finding.text not in told:
            print(f"- {finding.text}")
    print(verdict.headline)
    for check in verdict.checks:
        print(f"- {check.text} {check.advice}".rstrip())
