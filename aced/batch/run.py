"""A batch from start to end, as a generator: progress and stopping belong to the caller."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from types import SimpleNamespace
from typing import Any, Literal

from joblib import delayed

from aced.batch.capacities import CapacityFile, read_capacities
from aced.batch.folder import FORECAST_TABLE, INDEX, RANKING_TABLE, RISK_TABLE, Folder
from aced.batch.names import choose_sites, file_stems
from aced.batch.ranking import Entry, Ranking, index_page, rank, ranking_table
from aced.batch.task import FORECAST, PROJECT, RISK, describe_failure, fingerprint_of, work_on
from aced.errors import InputError
from aced.files import read_bytes, write_atomically
from aced.forecast.prediction import DEFAULT_OUTLOOK, Outlook
from aced.forecast.scenario import Scenario, check_names
from aced.inference.fitting import window_of
from aced.inference.settings import DEFAULT_SETTINGS, FitSettings
from aced.inference.workers import ALL_CORES, Workers
from aced.model.prior import Prior
from aced.phrases import plural, quote
from aced.project.fitting import groups_to_fit
from aced.project.project import Project
from aced.reading.meaning.sites import Site
from aced.reading.read import OpenData
from aced.report.exports import csv_bytes

# Over a third of a site's work holds the GIL, so threads cannot fill three cores; but a process takes seconds to start.
FEWEST_SITES_FOR_PROCESSES = 8


@dataclass(frozen=True)
class Plan:
    """What is done for every site."""

    prior: Prior | None = None  # None gives each group its own
    settings: FitSettings = DEFAULT_SETTINGS
    outlook: Outlook = DEFAULT_OUTLOOK
    scenarios: tuple[Scenario, ...] = ()
    capacities: Path | None = None


@dataclass(frozen=True)
class BatchProgress:
    sites_done: int
    sites: int
    entry: Entry | None = None  # the site that has just been settled
    how: Literal["fitted", "fit kept", "unchanged", "failed"] | None = None
    notes: tuple[str, ...] = ()  # at the start
    ranking: Ranking | None = None  # at the end

    @property
    def share_done(self) -> float:
        return self.sites_done / self.sites


@dataclass(frozen=True, eq=False)
class _Batch:
    opened: OpenData
    plan: Plan
    capacities: CapacityFile
    folder: Folder
    stems: dict[Site, str]

    def project(self, site: Site) -> Project:
        """Made afresh whenever it is needed, since keeping one for each site would make memory grow with them."""
        plan, capacities = self.plan, self.capacities.capacities.get(site, ())
        return Project.start(
            *self.opened.groups(*filter(None, [site.key]), as_asked=True),
            prior=plan.prior,
            settings=plan.settings,
            outlook=plan.outlook,
            capacity=capacities,
            scenarios=plan.scenarios,
        )

    def survey(self, site: Site) -> tuple[Entry, bool]:
        """The site as it stands before any work, and whether its last fit still holds."""
        entry = Entry(site, self.stems[site])
        try:
            project = self.project(site)
            for counts in groups_to_fit(project)[0].values():
                window = window_of(counts, project.settings)
                for scenario in project.scenarios:
                    scenario.first_day(SimpleNamespace(first_day=window.start, last_day=window.end))
        except Exception as error:  # whatever it is, the other sites go on
            return replace(entry, failure=describe_failure(error)), False
        if (receipt := self.folder.receipt(entry.stem)) is None:
            return entry, False
        now, then = fingerprint_of(project), receipt.fingerprint
        return replace(entry, standing=receipt.standing if now == then else None), now.fit == then.fit

    def task(self, site: Site, fit_holds: bool) -> Any:
        earlier = read_bytes(self.folder.file(self.stems[site], PROJECT)) if fit_holds else None
        return delayed(work_on)(site, self.project(site), earlier)


def running_batch(opened: OpenData, plan: Plan, out: Path, workers: Workers = ALL_CORES) -> Iterator[BatchProgress]:
    """An InputError means that the run as a whole cannot go on. A single site's trouble is in its entry."""
    check_names(plan.scenarios)
    sites, folder = choose_sites(opened), Folder(out)
    known = list(dict.fromkeys([*opened.sites, *sites]))
    capacities = read_capacities(plan.capacities, known) if plan.capacities else CapacityFile({})
    batch = _Batch(opened, plan, capacities, folder, file_stems(known))
    notes = (*_totals_note(opened, sites), *capacities.notes)
    folder.check([plan.capacities] if plan.capacities else [])
    workers.check()
    yield BatchProgress(0, len(sites), notes=(*notes, f"Checking {plural(len(sites), 'site')}."))

    with folder.held():
        surveyed = [batch.survey(site) for site in sites]
        entries = {entry.site: entry for entry, _ in surveyed}
        to_do = {entry.site: fit_holds for entry, fit_holds in surveyed if not (entry.standing or entry.failure)}
        # From here the earlier run's tables and index are out of date, and a kill must not leave them standing.
        folder.remove_tables()
        write_atomically(out / INDEX, index_page(rank(list(entries.values())), notes))
        # More likely a wrong flag than so many bad sites, so this comes before their old fits are removed.
        _refuse_if_all_failed(list(entries.values()))

        done = 0
        for entry in (entry for entry in entries.values() if entry.site not in to_do):
            done += 1
            if entry.failure:
                folder.forget(entry.stem)
            yield BatchProgress(done, len(sites), entry, "failed" if entry.failure else "unchanged")
        for entry in _work(batch, to_do, workers) if to_do else ():
            done, entries[entry.site] = done + 1, entry
            yield BatchProgress(
                done, len(sites), entry, "failed" if entry.failure else "fit kept" if to_do[entry.site] else "fitted"
            )
        ranking = _publish(folder, list(entries.values()), notes)
    _refuse_if_all_failed(list(entries.values()))
    yield BatchProgress(done, len(sites), ranking=ranking)


def _work(batch: _Batch, to_do: dict[Site, bool], workers: Workers) -> Iterator[Entry]:
    if len(to_do) >= FEWEST_SITES_FOR_PROCESSES:
        workers = replace(workers, jobs=min(workers.cores, len(to_do)), processes=True)
    with workers.parallel(return_as="generator_unordered") as parallel:
        for site, made in parallel(batch.task(site, fit_holds) for site, fit_holds in to_do.items()):
            stem = batch.stems[site]
            if isinstance(made, str):
                batch.folder.forget(stem)
                yield Entry(site, stem, failure=made)
            else:
                batch.folder.keep(stem, made)
                yield Entry(site, stem, made.standing)


def _publish(folder: Folder, entries: Sequence[Entry], notes: Sequence[str]) -> Ranking:
    ranking = rank(entries)
    folder.join(FORECAST_TABLE, [entry.stem for entry in entries if entry.standing], FORECAST)
    folder.join(RISK_TABLE, [entry.stem for entry in entries if entry.standing and entry.standing.has_capacity], RISK)
    write_atomically(folder.path / RANKING_TABLE, csv_bytes(ranking_table(ranking)))
    write_atomically(folder.path / INDEX, index_page(ranking, notes))
    return ranking


def _totals_note(opened: OpenData, sites: Sequence[Site]) -> list[str]:
    if opened.reading.sites or len(sites) >= len(opened.sites):
        return []
    totals = quote([site.label for site in opened.sites if site.is_total])
    return [f"Left out as totals of other sites: {totals}. Name one with --site to forecast it."]


def _refuse_if_all_failed(entries: Sequence[Entry]) -> None:
    if all(entry.failure for entry in entries):
        name, why = entries[0].site.label, entries[0].failure
        raise InputError(f"No site could be forecast. {why if why.startswith(name) else f'{name}: {why}'}")
