"""The work on one site. It touches no file, so it can run on any machine."""

import hashlib
from dataclasses import dataclass, replace

import pandas as pd

from aced import __version__
from aced.batch.standing import Standing, standing_of
from aced.counts.counts import Counts
from aced.errors import InputError
from aced.forecast.hospital import Hospital
from aced.forecast.prediction import forecast_all
from aced.inference.workers import ONE_CORE
from aced.project.fitting import fit_project
from aced.project.project import Project
from aced.project.project_file import open_fitted, project_bytes
from aced.reading.meaning.sites import Site
from aced.reading.source import Source
from aced.report.briefing import briefing
from aced.report.exports import csv_bytes, forecast_table, risk_table

SCRIPT_FILE = "plotly.min.js"
PROJECT, BRIEFING, FORECAST, RISK = ENDINGS = (".aced", ".html", ".forecast.csv", ".risk.csv")


@dataclass(frozen=True)
class Fingerprint:
    fit: str  # of all that the fit depends on
    whole: str  # and of all else that the site's files do


@dataclass(frozen=True, eq=False)
class Made:
    fingerprint: Fingerprint
    standing: Standing
    files: dict[str, bytes]  # by their ending


def digest(*parts: bytes) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()


def fingerprint_of(project: Project) -> Fingerprint:
    """The fit's leaves out the notes on the data, which change with no more than the name of the file."""
    files = [group.counts.to_files() for group in project.groups]
    notes = b"".join(each.pop("data.json") for each in files)
    data = [content for each in files for content in each.values()]
    chosen = [project.settings, *(each for group in project.groups for each in (group.prior, group.counts.reading))]
    for_fit = [choice.model_dump_json() for choice in chosen]
    planned = (project.outlook, project.resources, *project.capacity, *project.scenarios)
    plans = [choice.model_dump_json() for choice in planned]
    of_fit = digest(*data, *(text.encode("utf-8") for text in (__version__, *for_fit)))
    return Fingerprint(of_fit, digest(notes, *(text.encode("utf-8") for text in (of_fit, *plans))))


def describe_failure(error: Exception) -> str:
    return str(error) if isinstance(error, InputError) else f"A fault in ACED: {error!r}."


def work_on(site: Site, project: Project, earlier: bytes | None) -> tuple[Site, Made | str]:
    """The site's files, or why there are none. `earlier` is a project file whose fit still holds."""
    try:
        return site, _make(site, project, earlier)
    except Exception as error:  # whatever it is, the other sites go on
        return site, describe_failure(error)


def _make(site: Site, project: Project, earlier: bytes | None) -> Made:
    fingerprint = fingerprint_of(project)
    if earlier is None:
        project = fit_project(project, ONE_CORE)
    else:
        given = tuple(group.counts for group in project.groups)
        project = project.fitted_as(_with_counts(open_fitted(Source(site.label, earlier)).fitted, given))
    forecasts = forecast_all(project.fitted, project.outlook, project.scenarios)

    def with_site(table: pd.DataFrame) -> bytes:
        table.insert(0, "site", site.key or site.label)
        return csv_bytes(table)

    files = {
        PROJECT: project_bytes(project),
        BRIEFING: briefing(project, script_file=SCRIPT_FILE).encode("utf-8"),
        FORECAST: with_site(forecast_table(forecasts)),
    }
    if project.capacity:
        files[RISK] = with_site(risk_table(forecasts, project.capacity))
    return Made(fingerprint, standing_of(project), files)


def _with_counts(hospital: Hospital, given: tuple[Counts, ...]) -> Hospital:
    """The same numbers, under the notes that they have now."""
    now = {id(old): new for old, new in zip(hospital.given, given, strict=True)}
    fits = tuple(replace(fit, counts=now.get(id(fit.counts), fit.counts)) for fit in hospital.all_fits)
    return replace(hospital, given=given, all_fits=fits)
