"""The kinds of change that a scenario is made of. Each says whom it moves, what it does, and how it reads."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
import pandas as pd
from pydantic import BeforeValidator, Field, SerializeAsAny, model_validator

from aced.admissions.trend import weekly_growth
from aced.errors import InputError
from aced.forecast.schedule import Schedule, SetGrowth, Turnover
from aced.forecast.site_fit import SiteFit, busiest_of, recent_admissions
from aced.model.flow import StayChange
from aced.model.parameters import STATES
from aced.phrases import listed, plural
from aced.series import BED_NAMES, OTHERS, PLANNED, STAGES, BedSeries, beds_that_include, group_label
from aced.stored import Stored

Stage = Literal["ward", "icu_off_vent", "ventilator"]
ALL_STAGES: tuple[Stage, ...] = ("ward", "icu_off_vent", "ventilator")
Percent = Annotated[float, Field(ge=-100, le=1000, strict=True)]
Stages = Annotated[tuple[Stage, ...], Field(min_length=1)]
PerDay = Annotated[float, Field(ge=-100_000, le=100_000, strict=True)]
_UNITS = ("percent", "days", "beds", "per_day")  # of a change's size
_PLACES = {"ward": "on the ward", "icu_off_vent": "in ICU off the ventilator", "ventilator": "on a ventilator"}


class Change(Stored):
    what: str
    start: date | None = None
    start_in_days: Annotated[int, Field(ge=-1000, le=1000)] = 1  # 1 is the day after the last fitted one
    ramp_days: Annotated[int, Field(ge=0, le=1000)] = 0
    end: date | None = None  # its last day
    end_in_days: Annotated[int, Field(ge=-1000, le=1000)] | None = None
    reach: Annotated[float, Field(gt=0, le=100)] | None = None  # the percent of the patients whom it reaches

    title: ClassVar[str]  # of its slider
    slider: ClassVar[tuple[int, int]] = (-100, 100)  # in percent

    @model_validator(mode="after")
    def _means_one_thing(self) -> Self:
        if sum(getattr(self, unit, None) is not None for unit in _UNITS) != 1:
            sizes = " or ".join(unit for unit in _UNITS if unit in type(self).model_fields)
            raise ValueError(f"a change of {self.what} takes either {sizes}")
        if self.reach is not None and self.unit not in ("percent", "days"):
            raise ValueError(f"reach goes with a size in percent or days, and not with {self.unit}")
        if self.end is not None and self.end_in_days is not None:
            raise ValueError("give end or end_in_days, not both")
        if self.start is not None and self.start_in_days != 1:
            raise ValueError("give start or start_in_days, not both")
        return self

    @classmethod
    def at_rest(cls, site: SiteFit, series: str) -> "Change | None":
        """As its slider starts out beside this kind of bed, or None if the site has no such patients."""
        return cls.model_validate({"percent": 0}) if site.fits else None

    def moves(self, site: SiteFit) -> Mapping[str | None, "Change"]:
        """What it comes to for each group. None stands for the site itself."""
        raise NotImplementedError

    def apply(self, schedule: Schedule, strength: np.ndarray) -> None:
        """`strength` is how much of the change is in force on each day, from 0 to 1."""
        raise NotImplementedError

    def phrase(self) -> str:
        """Such as: 20% fewer admissions."""
        raise NotImplementedError

    @property
    def unit(self) -> str:
        return next(unit for unit in _UNITS if getattr(self, unit, None) is not None)

    @property
    def size(self) -> float:
        return getattr(self, self.unit)

    @property
    def changes_nothing(self) -> bool:
        return not self.size

    def first_day(self, last_fitted: pd.Timestamp) -> pd.Timestamp:
        return pd.Timestamp(self.start) if self.start else last_fitted + pd.Timedelta(days=self.start_in_days)

    def last_day(self, last_fitted: pd.Timestamp) -> pd.Timestamp | None:
        if self.end_in_days is not None:
            return last_fitted + pd.Timedelta(days=self.end_in_days)
        return pd.Timestamp(self.end) if self.end else None

    def earliest_start(self, site: SiteFit) -> pd.Timestamp:
        return site.first_day

    def puts_off_care(self) -> bool:
        """The beds that it empties are then no saving."""
        return False

    def dated(self, last_fitted: pd.Timestamp) -> Self:
        first, last = self.first_day(last_fitted), self.last_day(last_fitted)
        if last and last < first:
            raise InputError(f"it ends on {last:%Y-%m-%d}, before it starts ({first:%Y-%m-%d}). End it later.")
        dates = {"start": first.date(), "start_in_days": 1, "end": last and last.date(), "end_in_days": None}
        return self.model_copy(update=dates)

    def _by(self, less: str, more: str) -> str:
        size = plural(abs(self.size), "day") if self.unit == "days" else f"{abs(self.size):g}%"
        if self.unit == "per_day":
            return f"{abs(self.size):g} {less if self.size < 0 else more}"
        return f"{size} {less if self.size < 0 else more}"

    @property
    def _a_day(self) -> str:
        return " a day" if self.unit == "per_day" else ""


class GroupChange(Change):
    group: Annotated[str, Field(min_length=1, max_length=120)] | None = None  # None for every group with a pathway

    def moves(self, site: SiteFit) -> Mapping[str | None, Change]:
        if self.group is None and not site.fits:
            raise InputError(f'these data have only other patients, so write group = "{OTHERS}".')
        if (self.group or "").casefold() == OTHERS and not isinstance(self, OfOthers):
            raise InputError("of other patients, only admissions and stay can be changed.")
        return dict.fromkeys([site.name_of(self.group)] if self.group else [fit.group for fit in site.fits], self)

    @property
    def _whose(self) -> str:
        return f" ({group_label(self.group)})" if self.group else ""


class Admissions(GroupChange):
    what: str = "admissions"
    percent: Percent | None = None
    per_day: PerDay | None = None
    title = "Admissions"

    def moves(self, site: SiteFit) -> Mapping[str | None, Change]:
        """So many a day are shared among the groups as their recent admissions are."""
        moved = super().moves(site)
        if self.per_day is None or len(moved) == 1:
            return moved
        recent = {fit.group: recent_admissions(fit) + 1e-9 for fit in site.fits}
        each = self.per_day / sum(recent.values())
        return {group: self.model_copy(update={"per_day": each * own}) for group, own in recent.items()}

    def puts_off_care(self) -> bool:
        return (self.group or "").casefold() == PLANNED and self.size < 0

    def apply(self, schedule: Schedule, strength: np.ndarray) -> None:
        schedule.admissions *= 1 + strength * ((self.percent or 0) / 100)
        schedule.added += strength * (self.per_day or 0)

    def phrase(self) -> str:
        return f"{self._by('fewer', 'more')} admissions{self._a_day}{self._whose}"


class Growth(GroupChange):
    what: str = "growth"
    percent: Annotated[float, Field(ge=-90, le=300, strict=True)]  # each week
    ramp_days: Literal[0] = 0
    title, slider = "Growth each week", (-50, 100)

    @classmethod
    def at_rest(cls, site: SiteFit, series: str) -> Change | None:
        """The present growth of the busiest group."""
        if (lead := busiest_of(site.fits)) is None:
            return None
        present = np.clip(round(100 * weekly_growth(lead.history)), *cls.slider)
        return cls(percent=float(present), group=lead.group if len(site.fits) > 1 else None)

    @property
    def changes_nothing(self) -> bool:
        return False  # a growth of 0 holds admissions level

    def earliest_start(self, site: SiteFit) -> pd.Timestamp:
        return site.last_day + pd.Timedelta(days=1)

    def apply(self, schedule: Schedule, strength: np.ndarray) -> None:
        start, end = pd.Timestamp(self.start or 0), pd.Timestamp(self.end) if self.end else None
        schedule.growths.append(SetGrowth(start, end, self.percent, (self.reach or 100) / 100))

    def phrase(self) -> str:
        rate = f"{'falling' if self.percent < 0 else 'rising'} by {abs(self.percent):g}% a week"
        return f"admissions{self._whose} {rate if self.percent else 'staying level'}"


class Stay(GroupChange):
    what: str = "stay"
    percent: Percent | None = None
    days: Annotated[float, Field(ge=-120, le=120, strict=True)] | None = None
    patients: Literal["recovering", "declining", "all"] = "all"
    stages: Stages = ALL_STAGES
    title = "Length of stay"

    @classmethod
    def at_rest(cls, site: SiteFit, series: str) -> Change | None:
        return cls(percent=0, patients="recovering") if site.fits else None

    def apply(self, schedule: Schedule, strength: np.ndarray) -> None:
        courses = ("recovering", "declining") if self.patients == "all" else (self.patients,)
        states = tuple(STATES.index(f"{stage}_{course}") for stage in self.stages for course in courses)
        schedule.stays.append(StayChange(states, 1 + (self.percent or 0) / 100, self.days or 0, strength))

    def phrase(self) -> str:
        course = "" if self.patients == "all" else f" for {self.patients} patients"
        return f"stays{_where(self.stages)} {self._by('shorter', 'longer')}{course}{self._whose}"


class Deterioration(GroupChange):
    what: str = "deterioration"
    percent: Percent
    stages: Stages = ALL_STAGES
    title = "Chance of getting worse"

    def apply(self, schedule: Schedule, strength: np.ndarray) -> None:
        schedule.deterioration[:, np.isin(STAGES, self.stages)] *= 1 + strength[:, None] * (self.percent / 100)

    def phrase(self) -> str:
        return f"a {self._by('lower', 'higher')} chance of getting worse{_where(self.stages)}{self._whose}"


class OfOthers(Change):
    """About patients whom the data do not tell apart from the rest, so that the user may have to describe them."""

    share: Annotated[float, Field(gt=0, le=100)] | None = None  # their percent of other patients' beds
    stay_days: Annotated[float, Field(ge=1, le=120)] | None = None

    @classmethod
    def at_rest(cls, site: SiteFit, series: str) -> Change | None:
        return None


class OtherAdmissions(OfOthers, Admissions):
    what: str = "admissions"

    def apply(self, schedule: Schedule, strength: np.ndarray) -> None:
        schedule.turnovers.append(
            Turnover("admissions", strength, self.percent, None, self.per_day, STAGES, self.share, self.stay_days)
        )


class OtherStays(OfOthers, Stay):
    what: str = "stay"
    patients: Literal["all"] = "all"
    title, slider = "Other patients' stays", (-50, 50)

    @classmethod
    def at_rest(cls, site: SiteFit, series: str) -> Change | None:
        return cls(percent=0, group=OTHERS, stages=("ward",)) if site.total else None

    def apply(self, schedule: Schedule, strength: np.ndarray) -> None:
        turnover = Turnover("stays", strength, self.percent, self.days, None, self.stages, self.share, self.stay_days)
        schedule.turnovers.append(turnover)


class Planned(OfOthers):
    what: str = "planned"
    percent: Percent | None = None
    per_day: PerDay | None = None
    title, slider = "Planned admissions", (-100, 50)

    @classmethod
    def at_rest(cls, site: SiteFit, series: str) -> Change | None:
        return cls(percent=0) if site.total or PLANNED in site.groups else None

    def moves(self, site: SiteFit) -> Mapping[str | None, Change]:
        if PLANNED in site.groups:
            return {PLANNED: Admissions(**self.model_dump(exclude={"what", "share", "stay_days"}))}
        group = site.name_of(OTHERS)
        if self.per_day and not self.stay_days:
            raise InputError("the data have no group of planned patients, so give their mean stay (stay_days).")
        if self.percent and not (self.share and self.stay_days):
            raise InputError(
                "the data have no group of planned patients, so give their share of other patients' beds (share, in "
                "percent) and their mean stay (stay_days)."
            )
        return {group: OtherAdmissions(**self.model_dump(exclude={"what"}))}

    def phrase(self) -> str:
        put_off = "planned admissions a day put off" if self.per_day else "of planned admissions put off"
        return self._by(put_off, f"more planned admissions{self._a_day}")

    def puts_off_care(self) -> bool:
        return self.size < 0


class Beds(Change):
    what: str = "beds"
    beds: Annotated[int, Field(ge=-1_000_000, le=1_000_000, strict=True)]
    series: BedSeries = "ward"  # the kind of beds opened
    title = "Extra beds"

    @classmethod
    def at_rest(cls, site: SiteFit, series: str) -> Change | None:
        return cls.model_validate({"beds": 0, "series": series})

    def moves(self, site: SiteFit) -> Mapping[str | None, Change]:
        return {None: self}

    def apply(self, schedule: Schedule, strength: np.ndarray) -> None:
        for series in beds_that_include(self.series):
            schedule.extra_beds[series] = schedule.extra_beds.get(series, 0) + np.rint(self.beds * strength)

    def phrase(self) -> str:
        return f"{abs(self.beds):,} {BED_NAMES[self.series]} {'closed' if self.beds < 0 else 'opened'}"


class Free(Change):
    """Patients who are ready to leave are moved on, as to care homes, and their beds stay free."""

    what: str = "free"
    beds: Annotated[int, Field(ge=0, le=1_000_000, strict=True)]
    title = "Beds freed by moving patients on"

    @classmethod
    def at_rest(cls, site: SiteFit, series: str) -> Change | None:
        return cls(beds=0)

    def moves(self, site: SiteFit) -> Mapping[str | None, Change]:
        return {None: self}

    def apply(self, schedule: Schedule, strength: np.ndarray) -> None:
        schedule.freed += np.rint(self.beds * strength)

    def phrase(self) -> str:
        return f"{plural(self.beds, 'bed')} freed by moving patients who are ready to leave"


# By the `what` of a scenario file, in the order of the What if page. Those of other patients are told by their group.
CHANGES: dict[str, type[Change]] = {
    "admissions": Admissions,
    "growth": Growth,
    "stay": Stay,
    "deterioration": Deterioration,
    "planned": Planned,
    f"admissions of {OTHERS}": OtherAdmissions,
    f"stay of {OTHERS}": OtherStays,
    "free": Free,
    "beds": Beds,
}
# Projects of formats 1 and 2 may give a change every key, with these values for those that do not bear on it.
_UNSET: dict[str, object] = {"series": "ward", "patients": "all", "stages": ALL_STAGES}
_UNSET |= dict.fromkeys((*_UNITS, "group", "share", "stay_days"))


def change_from(fields: Any) -> Any:
    """From the keys of a scenario file."""
    if not isinstance(fields, Mapping):
        return fields
    what, is_of_others = str(fields.get("what")), str(fields.get("group")).casefold() == OTHERS
    if what not in CHANGES or " " in what:
        raise ValueError(f"what must be one of {', '.join(name for name in CHANGES if ' ' not in name)}")
    kind = CHANGES.get(f"{what} of {OTHERS}", CHANGES[what]) if is_of_others else CHANGES[what]
    if is_of_others and fields["group"] != OTHERS:  # projects of format 2 may hold "Others" with any patients
        fields = {key: value for key, value in fields.items() if key != "patients"}
    foreign = [key for key in _UNSET if key in fields and key not in kind.model_fields]
    for key in foreign:
        is_every_stage = isinstance(fields[key], list | tuple | set) and set(map(str, fields[key])) == set(ALL_STAGES)
        if fields[key] != _UNSET[key] and not (key == "stages" and is_every_stage):
            sizes = " or ".join(unit for unit in _UNITS if unit in kind.model_fields)
            raise ValueError(f"a change of {what} takes {f'{sizes}, and not' if key in _UNITS else 'no'} {key}")
    return kind.model_validate({key: value for key, value in fields.items() if key not in foreign})


AnyChange = Annotated[SerializeAsAny[Change], BeforeValidator(change_from)]


def schedule_of(changes: Sequence[Change], dates: pd.DatetimeIndex) -> Schedule:
    """The changes have dates."""
    schedule = Schedule(dates)
    for change in changes:
        start = change.start or date.min
        days_in = np.arange(1, len(dates) + 1) + (dates[0].date() - start).days
        strength = np.minimum(np.maximum(days_in, 0) / max(change.ramp_days, 1), 1) * ((change.reach or 100) / 100)
        change.apply(schedule, strength * (days_in <= ((change.end or date.max) - start).days + 1))
    return schedule


def _where(stages: Sequence[str]) -> str:
    return "" if set(stages) == set(ALL_STAGES) else " " + listed([_PLACES[stage] for stage in stages])
