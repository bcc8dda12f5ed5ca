"""The work on one site. It touches no file, so it can run on any machine."""

import gc
import hashlib
from dataclasses import dataclass, replace
from pathlib import Path

from aced import __version__
from aced.batch.standing import Standing, standing_of
from aced.errors import InputError
from aced.reading.meaning.sites import Site
from aced.reading.source import Source
from aced.report import exports
from aced.report.briefing import briefing
from aced.report.csv_file import csv_bytes
from aced.workflow import (
    DEFAULT_OUTLOOK,
    DEFAULT_SETTINGS,
    ONE_CORE,
    Answer,
    Capacity,
    FitSettings,
    Outlook,
    Project,
    Scenario,
    capacity_in_the_data,
    counts_to_files,
    fit_project,
    groups_to_fit,
    open_fitted,
    project_bytes,
    with_fit,
)
from aced.workflow.reading import OpenData, PriorGiven, with_prior

SCRIPT_FILE = "plotly.min.js"
ENDINGS = (".aced", ".html", ".forecast.csv", ".groups.csv", ".risk.csv", ".figures.csv")
PROJECT, BRIEFING, FORECAST, GROUPS, RISK, MAIN_FIGURES = ENDINGS
_NOT_FITTED_TO = ("data.json", "peers.csv")  # notes, which change with the file's name, and other sites' admissions


@dataclass(frozen=True)
class Plan:
    """What is done for every site."""

    prior: PriorGiven = None
    settings: FitSettings = DEFAULT_SETTINGS
    outlook: Outlook = DEFAULT_OUTLOOK
    scenarios: tuple[Scenario, ...] = ()
    capacities: Path | None = None
    full_at: float = 100  # the percent of the beds open in the data that counts as capacity
    weekly: bool = False  # whether the tables of forecasts have a row a week

    def project(self, opened: OpenData, site: Site, capacity: tuple[Capacity, ...] = ()) -> Project:
        groups = opened.groups(*filter(None, [site.key]), as_asked=True)
        plans = {"settings": self.settings, "outlook": self.outlook, "capacity": capacity, "scenarios": self.scenarios}
        return with_prior(Project.start(*groups, **plans), self.prior)


@dataclass(frozen=True)
class Fingerprint:
    fit: str  # of all that the fit depends on
    whole: str  # and of all else that the site's files do


@dataclass(frozen=True, eq=False)
class Task:
    site: Site
    project: Project
    plan: Plan
    fingerprint: Fingerprint
    earlier: bytes | None  # a project file whose fit still holds


@dataclass(frozen=True, eq=False)
class Made:
    fingerprint: Fingerprint
    standing: Standing
    files: dict[str, bytes]  # by their ending
    kept_fit: bool


def digest(*parts: bytes) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()


def fingerprint_of(project: Project, plan: Plan) -> Fingerprint:
    files = [counts_to_files(group.counts) for group in project.groups]
    beside = [each.pop(name, b"") for each in files for name in _NOT_FITTED_TO]
    data = [content for each in files for content in each.values()]
    chosen = [project.settings, *(each for group in project.groups for each in (group.prior, group.counts.reading))]
    for_fit = [choice.model_dump_json() for choice in chosen]
    planned = (project.outlook, project.resources, *project.capacity, *project.scenarios)
    plans = [*(choice.model_dump_json() for choice in planned), f"{plan.full_at:g} {plan.weekly}"]
    of_fit = digest(*data, *(text.encode("utf-8") for text in (__version__, *for_fit)))
    return Fingerprint(of_fit, digest(*beside, *(text.encode("utf-8") for text in (of_fit, *plans))))


def describe_failure(error: Exception) -> str:
    return str(error) if isinstance(error, InputError) else f"A fault in ACED: {error!r}."


def work_on(task: Task) -> tuple[Site, Made | str]:
    """The site's files, or why there are none."""
    try:
        return task.site, _make(task)
    except Exception as error:  # whatever it is, the other sites go on
        return task.site, describe_failure(error)
    finally:
        gc.collect()  # charts hold on to the answer, whose paths would pile up by 30 MB a site


def _make(task: Task) -> Made:
    site, weekly = task.site, task.plan.weekly
    project = (
        fit_project(task.project, ONE_CORE) if task.earlier is None else _with_earlier_fit(task.project, task.earlier)
    )
    in_the_data = {each.series: each for each in capacity_in_the_data(project.fitted, task.plan.full_at)}
    project = replace(
        project, capacity=tuple(in_the_data[each.series] if each.percent else each for each in project.capacity)
    )
    answer = Answer.to(project).asking(outlook=project.outlook, scenarios=project.scenarios)
    tables = {
        FORECAST: exports.forecast_table(answer, weekly=weekly),
        GROUPS: exports.groups_table(answer, weekly=weekly),
        RISK: exports.risk_table(answer),
        MAIN_FIGURES: exports.figures_table(answer),
    }
    files = {PROJECT: project_bytes(project), BRIEFING: briefing(answer, script_file=SCRIPT_FILE).encode("utf-8")}
    for ending, table in tables.items():
        if len(table):
            table.insert(0, "site", site.key or site.label)
            files[ending] = csv_bytes(table)
    return Made(task.fingerprint, standing_of(answer), files, task.earlier is not None)


def _with_earlier_fit(project: Project, earlier: bytes) -> Project:
    """The earlier fit, with the notes and the other sites' admissions as they are now."""
    site_fit = open_fitted(Source(project.counts.site, earlier)).fitted
    now = {counts.group: counts for counts in groups_to_fit(project)[0].values()}
    fits = tuple(replace(fit, counts=now[fit.group]) for fit in site_fit.fits)
    return with_fit(project, replace(site_fit, given=tuple(group.counts for group in project.groups), fits=fits))
