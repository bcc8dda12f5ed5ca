"""From files to a project that is ready to fit: its counts, the assumptions that were asked for, and newer counts."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from aced.counts.counts import Counts
from aced.errors import InputError
from aced.files import is_there, read_bytes
from aced.inference.fitting import default_prior
from aced.inference.records_prior import with_records
from aced.inference.settings import FitSettings
from aced.model.origins import FROM_RECORDS
from aced.model.prior import PRESETS, Prior
from aced.reading.read import OpenData, open_data, read_data, read_groups
from aced.reading.source import Source
from aced.reading.update import NotTheSameSite, Update, read_newer
from aced.storage.authors_posterior import import_posterior
from aced.storage.prior_file import prior_toml, read_prior
from aced.storage.project import Group, Project
from aced.workflow.fitting import project_of

OWN_RECORDS = "records"  # in place of a prior's name
PriorGiven = str | Source | None  # a preset's name or OWN_RECORDS, a file, or the usual one


def prior_given(given: str | os.PathLike[str] | None) -> PriorGiven:
    """As `--prior` names it. A file is read once, and refused now if it holds no prior."""
    if (
        not given
        or (isinstance(given, str) and given.lower() in PRESETS)
        or (given == OWN_RECORDS and not is_there(given))
    ):
        return str(given or "").lower() or None
    if not is_there(given):
        raise InputError(f"{given}: is neither a file nor a preset. The presets are {', '.join(PRESETS)}.")
    read_prior(source := Source(Path(given).name, read_bytes(given)))
    return source


def with_prior(project: Project, given: PriorGiven, group: str | None = None) -> Project:
    """For one group, or for all. What a file leaves open stays as each group has it."""
    if given == OWN_RECORDS and not any(each.counts.records for each in project.groups):
        raise InputError(
            f"{project.counts.site}: these data are not patient records. Name a file of them as the prior."
        )

    def prior_of(each: Group) -> Prior:
        records = each.counts.records
        if given is None or group not in (None, each.counts.group):
            return each.prior
        if isinstance(given, Source):
            return read_prior(given, each.prior)
        if given != OWN_RECORDS:  # a preset takes the method's longest stay
            return PRESETS[given].model_copy(
                update={"longest_stay": default_prior(project.settings.method).longest_stay}
            )
        is_measured = records and each.counts.role != "total" and (records.stays or len(project.groups) == 1)
        return with_records(each.prior, records) if records and is_measured else each.prior

    return project.with_priors(prior_of)


def like(earlier: Project, groups: Sequence[Counts], settings: FitSettings | None = None) -> Project:
    """A new project on other data. Each group keeps what the user assumed of that same group, and nothing else.

    What one hospital's records measured is not assumed of the next.
    """

    def kind_of(counts: Counts) -> tuple[str, str]:
        return counts.role, counts.group or counts.disease

    own = {
        kind_of(each.counts): each.prior
        for each in earlier.groups
        if each.prior.name not in PRESETS and not each.prior.name.startswith(FROM_RECORDS)
    }
    project = Project.start(*groups, settings=settings or FitSettings())
    return project.with_priors(lambda each: own.get(kind_of(each.counts), each.prior))


def with_updates(project: Project, updates: Sequence[Update]) -> Project:
    """To be fitted up to the newest day."""
    settings = project.settings.model_copy(update={"until": None})
    return replace(project, settings=settings).with_counts(*(update.counts for update in updates))


def with_posterior(project: Project, path: Path) -> Project:
    """Fitted, by draws that the code of Visani et al. 2021 saved."""
    if len(project.groups) > 1:
        raise InputError("--posterior imports the fit of one group. Choose it with --group.")
    return project_of(import_posterior(read_bytes(path), str(path), project.counts, project.prior, project.settings))
