"""The work on one site. It touches no file, so it can run on any machine."""

import gc
import hashlib
from dataclasses import dataclass, replace

from aced import __version__
from aced.batch.plan import Plan, counted_full_at
from aced.batch.standing import Standing, standing_of
from aced.errors import InputError
from aced.forecast.prediction import forecast_all
from aced.inference.workers import ONE_CORE
from aced.project.fitting import fit_project, groups_to_fit
from aced.project.project import Project
from aced.project.project_file import open_fitted, project_bytes
from aced.reading.meaning.sites import Site
from aced.reading.source import Source
from aced.report.briefing import briefing
from aced.report.exports import csv_bytes, forecast_table, groups_table, risk_table

SCRIPT_FILE = "plotly.min.js"
ENDINGS = (".aced", ".html", ".forecast.csv", ".groups.csv", ".risk.csv")
PROJECT, BRIEFING, FORECAST, GROUPS, RISK = ENDINGS
_NOT_FITTED_TO = ("data.json", "peers.csv")  # notes, which change with the file's name, and other sites' admissions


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
    files = [group.counts.to_files() for group in project.groups]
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
        gc.collect()  # a hospital and its parts refer to each other, and their paths would pile up by 30 MB a site


def _make(task: Task) -> Made:
    site, weekly = task.site, task.plan.weekly
    project = fit_project(task.project, ONE_CORE) if task.earlier is None else _with_fit(task.project, task.earlier)
    project = counted_full_at(project, task.plan.full_at)
    forecasts = forecast_all(project.fitted, project.outlook, project.scenarios)
    tables = {
        FORECAST: forecast_table(forecasts, weekly=weekly),
        GROUPS: groups_table(forecasts, weekly=weekly),
        RISK: risk_table(forecasts, project.capacity),
    }
    files = {PROJECT: project_bytes(project), BRIEFING: briefing(project, script_file=SCRIPT_FILE).encode("utf-8")}
    for ending, table in tables.items():
        if len(table):
            table.insert(0, "site", site.key or site.label)
            files[ending] = csv_bytes(table)
    return Made(task.fingerprint, standing_of(project), files, task.earlier is not None)


def _with_fit(project: Project, earlier: bytes) -> Project:
    """The earlier fit, with the notes and the other sites' admissions as they are now."""
    hospital = open_fitted(Source(project.counts.site, earlier)).fitted
    now = {counts.group: counts for counts in groups_to_fit(project)[0].values()}
    fits = tuple(replace(fit, counts=now[fit.counts.group]) for fit in hospital.all_fits)
    return project.fitted_as(replace(hospital, given=tuple(group.counts for group in project.groups), all_fits=fits))
