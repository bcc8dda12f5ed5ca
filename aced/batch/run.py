"""A batch from start to end, as a generator: progress and stopping belong to the caller."""

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import Literal

from joblib import delayed

from aced.batch.capacities import CapacityFile, read_capacities
from aced.batch.folder import INDEX, JOINED, RANKING_TABLE, Folder
from aced.batch.names import choose_sites, file_stems
from aced.batch.ranking import Entry, Ranking, index_page, rank, ranking_table
from aced.batch.task import PROJECT, Plan, Task, describe_failure, fingerprint_of, work_on
from aced.errors import InputError
from aced.files import read_bytes, write_atomically
from aced.phrases import plural, quote
from aced.reading.meaning.sites import Site
from aced.report.csv_file import csv_bytes
from aced.workflow import ALL_CORES, Project, Workers, check_names, groups_to_fit, window_of
from aced.workflow.reading import OpenData

# Over a third of a site's work holds the GIL, so threads cannot fill three cores; but a process takes seconds to start.
FEWEST_SITES_FOR_PROCESSES = 8

How = Literal["fitted", "fit kept", "unchanged", "failed"]


@dataclass(frozen=True)
class BatchProgress:
    sites_done: int
    sites: int
    entry: Entry | None = None  # the site that has just been settled
    how: How | None = None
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

    def survey(self, site: Site) -> Task | Entry:
        """The work that the site needs, or its entry if there is none to do."""
        entry = Entry(site, self.stems[site])
        try:
            project = self.plan.project(self.opened, site, self.capacities.capacities.get(site, ()))
            now, receipt = fingerprint_of(project, self.plan), self.folder.receipt(entry.stem)
            if receipt and receipt.fingerprint == now:
                return replace(entry, standing=receipt.standing)
            _check_scenarios(project)
            fit_holds = receipt and receipt.fingerprint.fit == now.fit
            earlier = read_bytes(self.folder.file(entry.stem, PROJECT)) if fit_holds else None
        except Exception as error:  # whatever it is, the other sites go on
            return replace(entry, failure=describe_failure(error))
        return Task(site, project, self.plan, now, earlier)


def running_batch(opened: OpenData, plan: Plan, out: Path, workers: Workers = ALL_CORES) -> Iterator[BatchProgress]:
    """An InputError means that the run as a whole cannot go on. A single site's trouble is in its entry."""
    check_names(plan.scenarios)
    if unknown := dict(plan.outlook.by_group).keys() - opened.chosen:
        raise InputError(
            f"--growth: the data have no group {quote(sorted(unknown))}. They have {quote(opened.chosen, 12)}."
        )
    sites, folder = choose_sites(opened), Folder(out)
    known = list(dict.fromkeys([*opened.sites, *sites]))
    capacities = read_capacities(plan.capacities, known) if plan.capacities else CapacityFile({})
    batch = _Batch(opened, plan, capacities, folder, file_stems(known))
    notes = (*_totals_note(opened, sites), *capacities.notes)
    folder.check([plan.capacities] if plan.capacities else [])
    workers.check()
    yield BatchProgress(0, len(sites), notes=(*notes, f"Checking {plural(len(sites), 'site')}."))

    with folder.held():
        entries = {site: Entry(site, batch.stems[site]) for site in sites}
        # From here the earlier run's tables and index are out of date, and a kill must not leave them standing.
        folder.remove_tables()
        write_atomically(out / INDEX, index_page(rank(list(entries.values())), notes))
        try:
            for done, (entry, how) in enumerate(_settle(batch, sites, workers), 1):
                entries[entry.site] = entry
                yield BatchProgress(done, len(sites), entry, how)
            _refuse_if_all_failed(list(entries.values()))  # more likely a wrong flag than so many bad sites
        except BaseException:
            with suppress(InputError):  # such as the full disk that stopped it
                write_atomically(out / INDEX, index_page(rank(list(entries.values())), notes))
            raise
        ranking = _publish(folder, list(entries.values()), notes)
    yield BatchProgress(len(sites), len(sites), ranking=ranking)


def _settle(batch: _Batch, sites: Sequence[Site], workers: Workers) -> Iterator[tuple[Entry, How]]:
    """A site is read once, and only when a worker is nearly free, so that few are in memory at a time."""
    needed_no_work: deque[Entry] = deque()

    def tasks() -> Iterator[Task]:
        for found in map(batch.survey, sites):
            if isinstance(found, Task):
                yield found
            else:
                needed_no_work.append(found)

    def settled_meanwhile() -> Iterator[tuple[Entry, How]]:
        while needed_no_work:
            entry = needed_no_work.popleft()
            yield entry, "failed" if entry.failure else "unchanged"

    to_do = tasks()
    first = next(to_do, None)
    left = len(sites) - len(needed_no_work)
    yield from settled_meanwhile()
    if first is None:
        return
    if left >= FEWEST_SITES_FOR_PROCESSES:
        workers = replace(workers, jobs=min(workers.cores, left), processes=True)
    with workers.parallel(return_as="generator_unordered") as parallel:
        for site, made in parallel(map(delayed(work_on), chain([first], to_do))):
            stem = batch.stems[site]
            if isinstance(made, str):
                yield Entry(site, stem, failure=made), "failed"
            else:
                batch.folder.keep(stem, made)
                yield Entry(site, stem, made.standing), "fit kept" if made.kept_fit else "fitted"
            yield from settled_meanwhile()
    yield from settled_meanwhile()


def _check_scenarios(project: Project) -> None:
    """One that starts before the days to fit is refused before the fit, not after it."""
    for counts in groups_to_fit(project)[0].values() if project.scenarios else ():
        window = window_of(counts, project.settings)
        for scenario in project.scenarios:
            scenario.first_day(window.start, window.end)


def _publish(folder: Folder, entries: Sequence[Entry], notes: Sequence[str]) -> Ranking:
    ranking, stems = rank(entries), [entry.stem for entry in entries if entry.standing]
    for entry in ranking.failed:
        folder.forget(entry.stem)
    tables = [table for table in JOINED if folder.join(table, stems)]
    write_atomically(folder.path / RANKING_TABLE, csv_bytes(ranking_table(ranking)))
    write_atomically(folder.path / INDEX, index_page(ranking, notes, [*tables, RANKING_TABLE]))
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
