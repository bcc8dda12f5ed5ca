"""The forecast: every group's paths, over the same days."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from aced.admissions.choice import MOST_DAYS_AHEAD, MOST_WEEKS_PLANNED, FutureAdmissions
from aced.admissions.past_winters import past_years
from aced.admissions.winters import Winter
from aced.errors import InputError
from aced.forecast.ahead import admissions_ahead, days_given
from aced.forecast.hospital import Hospital
from aced.forecast.others import Others, other_patients, with_changes
from aced.forecast.pathway import group_paths
from aced.forecast.scenario import NO_CHANGE, Change, Scenario
from aced.inference.posterior import GroupFit, once_per_fit
from aced.paths import TRACKS, Paths
from aced.series import BEDS, OTHERS, PARTS
from aced.stored import Stored

PLANNED = "planned"  # the group whose admissions can be put off
DEFAULT_DAYS_AHEAD = 28  # and as far ahead as forecasts were tested


class Outlook(Stored):
    """How far ahead to look, and with which admissions."""

    days: Annotated[int, Field(ge=1, le=7 * MOST_WEEKS_PLANNED)] = DEFAULT_DAYS_AHEAD
    admissions: FutureAdmissions = FutureAdmissions()

    @model_validator(mode="after")
    def _is_within_reach(self) -> Self:
        if self.days > MOST_DAYS_AHEAD and self.admissions.kind != "winter":
            raise ValueError(f"days must be {MOST_DAYS_AHEAD} at most. For months ahead, use the winter plan")
        return self

    def with_admissions(self, **changes: object) -> "Outlook":
        return Outlook(days=self.days, admissions=FutureAdmissions.model_validate(dict(self.admissions) | changes))


DEFAULT_OUTLOOK = Outlook()


@dataclass(frozen=True, eq=False)
class Prediction(Paths):
    """Paths, with what they were made from."""

    hospital: Hospital
    outlook: Outlook
    scenario: Scenario


def forecast(
    fitted: Hospital | GroupFit,
    outlook: Outlook = DEFAULT_OUTLOOK,
    scenario: Scenario = NO_CHANGE,
    *,
    model_only: bool = False,
    since: pd.Timestamp | None = None,
) -> Prediction:
    """From the day after the data, or from `since` or the scenario's start if either is earlier."""
    hospital = Hospital.of(fitted)
    first_day = min(scenario.first_day(hospital), since or pd.Timestamp.max)
    dates = pd.date_range(first_day, hospital.last_day + pd.Timedelta(days=outlook.days), name="date")
    values, put_off = _values(hospital, outlook, scenario, dates[0], dates[-1], model_only)
    return Prediction(
        dates,
        hospital.groups,
        values,
        hospital.last_day,
        hospital.latest,
        hospital,
        outlook,
        scenario,
        extra_beds=_extra_beds(scenario, dates, hospital.last_day),
        put_off=put_off,
    )


def forecast_all(
    fitted: Hospital | GroupFit, outlook: Outlook, scenarios: Sequence[Scenario], *, model_only: bool = False
) -> list[Prediction]:
    """The baseline and then each scenario, all over the same days."""
    hospital, every = Hospital.of(fitted), [NO_CHANGE, *scenarios]
    since = min(scenario.first_day(hospital) for scenario in every)
    return [forecast(hospital, outlook, scenario, model_only=model_only, since=since) for scenario in every]


def usable_outlook(fitted: Hospital | GroupFit, outlook: Outlook) -> Outlook:
    """A saved choice as far as this fit can go with it: a table may end early, or be outrun by newer data."""
    hospital = Hospital.of(fitted)
    with suppress(InputError):
        days = outlook.days
        for fit in hospital.fits if outlook.admissions.is_given else ():
            choice, behind = choice_for(hospital, fit, outlook), (hospital.last_day - fit.window.end).days
            days = min(days_given(fit, choice) - behind, days)
            admissions_ahead(fit, choice, max(days, 1) + behind)
        return outlook.model_copy(update={"days": days})
    return outlook.with_admissions(kind="projected")


def choice_for(hospital: Hospital, fit: GroupFit, outlook: Outlook) -> FutureAdmissions:
    """The outlook's admissions are those of the viruses. Ordinary patients beside them stay steady."""
    choice, chosen = outlook.admissions, [each for each in hospital.fits if each.counts.disease != "all"]
    if choice.kind == "actual":
        return choice
    if fit not in (chosen or hospital.fits):
        return FutureAdmissions()
    if choice.winter and choice.winter.year is not None and choice.winter.year not in _past_years(fit):
        return choice.model_copy(update={"winter": Winter()})  # this group was not counted then
    if choice.kind == "table" and len(chosen or hospital.fits) > 1:
        raise InputError("A table of admissions is of one group, and these data have several. Choose the group first.")
    return choice


@once_per_fit
def _past_years(fit: GroupFit) -> list[int]:
    return past_years(fit.history)


def in_order_of_its_own(hospital: Hospital, fit: GroupFit, values: np.ndarray) -> np.ndarray:
    """Groups are fitted from one seed, so their draws are shuffled apart before they are added up."""
    if len(hospital.whole.groups) == 1:
        return values
    order = hospital.rng(f"draws of {fit.counts.group}").permutation(hospital.draws)
    return values.take(order, axis=-1, mode="wrap")


@once_per_fit  # above all for the baseline, which every move of a slider needs again
def _values(
    hospital: Hospital,
    outlook: Outlook,
    scenario: Scenario,
    first_day: pd.Timestamp,
    last_day: pd.Timestamp,
    model_only: bool,
) -> tuple[np.ndarray, np.ndarray | None]:
    """The `values` and `put_off` of the paths."""
    dates, changes = pd.date_range(first_day, last_day), _by_group(hospital, scenario)
    values = np.empty((len(hospital.groups), len(TRACKS), len(dates), hospital.draws))
    for number, fit in enumerate(hospital.fits):
        values[number] = _named(hospital, fit, outlook, changes.get(fit.counts.group, []), dates, model_only)
    if not hospital.has_others:
        return values, None
    others = _others(hospital.whole, outlook, first_day, last_day, model_only)
    own = changes.get(OTHERS)
    values[-1] = with_changes(hospital.whole, others.values, own, dates) if own else others.values
    return values, others.put_off if any(fit.counts.disease != "all" for fit in hospital.all_fits) else None


def _named(
    hospital: Hospital,
    fit: GroupFit,
    outlook: Outlook,
    changes: list[Change],
    dates: pd.DatetimeIndex,
    model_only: bool,
) -> np.ndarray:
    own = NO_CHANGE.model_copy(update={"changes": tuple(changes)})
    values = group_paths(fit, choice_for(hospital, fit, outlook), own, dates[0], dates[-1], model_only)
    return in_order_of_its_own(hospital, fit, values)


@once_per_fit
def _others(
    whole: Hospital, outlook: Outlook, first_day: pd.Timestamp, last_day: pd.Timestamp, model_only: bool
) -> Others:
    dates = pd.date_range(first_day, last_day)
    return other_patients(whole, dates, {fit: _named(whole, fit, outlook, [], dates, model_only) for fit in whole.fits})


def _by_group(hospital: Hospital, scenario: Scenario) -> dict[str, list[Change]]:
    """The changes that bear on each group, with their starts as dates."""
    whole, changes = hospital.whole, defaultdict(list)
    for number, change in enumerate(scenario.changes, 1):
        if change.what == "beds":
            continue
        if change.what == "planned" and PLANNED in whole.groups:
            change = change.model_copy(update={"what": "admissions", "group": PLANNED})
        group = OTHERS if change.what == "planned" else change.group
        try:
            groups = [fit.counts.group for fit in whole.fits] if group is None else [whole.name_of(group)]
            if not groups:
                raise InputError(f'these data have only other patients, so write group = "{OTHERS}".')
        except InputError as error:
            raise InputError(f'Scenario "{scenario.name}", change {number}: {error}') from None
        for name in groups if not change.changes_nothing else ():
            changes[name].append(change.dated(hospital.last_day))
    return changes


def _extra_beds(scenario: Scenario, dates: pd.DatetimeIndex, last_day: pd.Timestamp) -> dict[str, np.ndarray]:
    """A bed of one kind is also one of each kind that includes it."""
    extra: dict[str, np.ndarray] = {}
    for change in (change for change in scenario.changes if change.beds):
        opened = np.rint((change.beds or 0) * change.strength(dates, last_day))
        parts = set(PARTS["ward" if change.series == "hospital" else change.series])
        for series in (series for series in BEDS if parts <= set(PARTS[series])):
            extra[series] = extra.get(series, 0) + opened
    return extra
