"""`aced batch`"""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from aced.cli.alert import AlertAbove, alert_if_above
from aced.cli.fitting import Particles, PriorName, Quick, Seed, Until, WindowDays, settings_from
from aced.cli.planning import Days, Growth, Scenarios, by_group
from aced.cli.reading import DataFiles, reads_data
from aced.cli.terminal import Jobs, Scheduler, with_progress

if TYPE_CHECKING:
    from aced.batch.ranking import Ranking
    from aced.batch.run import BatchProgress
    from aced.counts.choices import Reading

SOME_SITES_FAILED = 1


@reads_data
def batch(
    data: DataFiles,
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Write here. Sites that are finished there are kept.")],
    reading: "Reading",
    capacities: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of capacities by site, such as site,icu,ward.")
    ] = None,
    full_at: Annotated[
        int, typer.Option(min=1, max=200, metavar="PERCENT", help="Of the beds open in the data, to take as capacity.")
    ] = 100,
    alert_above: AlertAbove = None,
    weekly: Annotated[bool, typer.Option("--weekly", help="Forecast tables with a row for each 7 days.")] = False,
    scenario: Scenarios = None,
    days: Days = None,
    growth: Growth = None,
    until: Until = None,
    window: WindowDays = None,
    prior: PriorName = None,
    seed: Seed = None,
    particles: Particles = None,
    quick: Quick = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Fit, forecast and brief every site, and rank them.

    Here a repeated --site picks several sites, each on its own. The exit status is 0 if every site was done, 1 if some
    failed and the rest were written, 2 if the run could not be made, and 3 for an alert.
    """
    from aced.batch.folder import INDEX, Folder
    from aced.batch.ranking import headline
    from aced.batch.run import running_batch
    from aced.batch.task import Plan
    from aced.workflow import DEFAULT_OUTLOOK, DEFAULT_SETTINGS, Workers
    from aced.workflow.asking import outlook_from, scenarios_from
    from aced.workflow.reading import open_data, prior_given

    Folder(out).check(map(Path, data))
    settings = settings_from(DEFAULT_SETTINGS, until=until, window=window, seed=seed, particles=particles, quick=quick)
    plan = Plan(
        prior_given(prior),
        settings,
        outlook_from(DEFAULT_OUTLOOK, days, by_group(growth)),
        scenarios_from(scenario or ()),
        capacities,
        full_at,
        weekly,
    )
    for step in with_progress(running_batch(open_data(data, reading), plan, out, Workers(jobs, scheduler)), "Sites"):
        _tell(step)
    assert step.ranking is not None
    failed = step.ranking.failed
    print(headline(step.ranking))
    print(f"Done: {step.sites - len(failed):,} of {step.sites:,}. Open {out / INDEX}.")
    if failed:
        print(f"Failed: {', '.join(entry.site.label for entry in failed)}.")
    if alert_above is not None:
        _alert(step.ranking, alert_above)
    if failed:
        raise typer.Exit(SOME_SITES_FAILED)


def _alert(ranking: "Ranking", percent: int) -> None:
    if unwatched := [entry.site.label for entry, _ in ranking.without_capacity + ranking.behind]:
        print(f"No alert can be given without a capacity and recent data: {', '.join(unwatched)}.", file=sys.stderr)
    alert_if_above(percent, {entry.site.label: standing.highest_chance for entry, standing in ranking.with_capacity})


def _tell(step: "BatchProgress") -> None:
    """A line a site, so that a log shows progress too."""
    for note in step.notes:
        print(note, file=sys.stderr)
    if entry := step.entry:
        result = f"{entry.standing.headline} (Fit: {entry.standing.grade}.)" if entry.standing else entry.failure
        print(f"[{step.sites_done}/{step.sites}] {entry.site.label}: {step.how}. {result}", file=sys.stderr, flush=True)
