"""A site's groups of patients as they were fitted: what a forecast is made from."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from aced.counts.counts import Counts
from aced.counts.implied import with_implied_series
from aced.counts.reporting import at_usual_reporting, usual_of
from aced.errors import InputError
from aced.inference.posterior import GroupFit
from aced.inference.settings import FitSettings
from aced.phrases import quote
from aced.series import CENSUS, EVERYONE, OTHERS, SERIES

DRAWS_WITHOUT_A_FIT = 1000
DAYS_SHOWN = 84  # of the past, where no fit's window says


@dataclass(frozen=True, eq=False, repr=False)
class Hospital:
    given: tuple[Counts, ...]  # every group as it was read
    settings: FitSettings
    all_fits: tuple[GroupFit, ...]  # of the groups that have a pathway
    left_out: dict[str, str] = field(default_factory=dict)  # groups that could not be fitted, and why
    shown: str | None = None  # one group alone; None for all
    part_of: "Hospital | None" = None

    @classmethod
    def of(cls, fitted: "GroupFit | Hospital") -> "Hospital":
        return fitted if isinstance(fitted, Hospital) else cls((fitted.counts,), fitted.settings, (fitted,))

    def part(self, group: str | None) -> "Hospital":
        """One group alone, over the same days as the whole."""
        whole = self.whole
        if group in (None, EVERYONE) or (len(whole.groups) == 1 and whole.name_of(group or "") == whole.groups[0]):
            return whole
        name = whole.name_of(group or "")
        return whole._parts.setdefault(name, replace(whole, shown=name, part_of=whole))

    def name_of(self, group: str) -> str:
        """The group that a user means. Data of one unnamed group answer to its disease."""
        groups = self.whole.groups
        known = {name.casefold(): name for name in groups}
        if groups == ("",):
            known[self.given[0].disease] = ""
        if group.casefold() not in known:
            there = f"Its groups are {quote(groups, 12)}." if any(groups) else "It has one group, so name none."
            raise InputError(f"{self.site} has no group {quote([group])}. {self.left_out.get(group, there)}")
        return known[group.casefold()]

    @cached_property
    def _parts(self) -> dict[str, "Hospital"]:
        return {}

    @property
    def whole(self) -> "Hospital":
        return self.part_of or self

    @property
    def site(self) -> str:
        return self.given[0].site

    @property
    def synthetic(self) -> bool:
        return any(counts.synthetic for counts in self.given)

    @property
    def fits(self) -> tuple[GroupFit, ...]:
        """Of the groups on show."""
        return tuple(fit for fit in self.all_fits if self.shown in (None, fit.counts.group))

    @property
    def has_others(self) -> bool:
        return self.shown in (None, OTHERS) and self.everyone is not None

    @property
    def groups(self) -> tuple[str, ...]:
        return (*(fit.counts.group for fit in self.fits), *([OTHERS] if self.has_others else []))

    @cached_property
    def everyone(self) -> Counts | None:
        """All patients, up to the last day in use, as if the same hospitals had always reported."""
        if self.part_of:
            return self.part_of.everyone
        known = next((counts.until(self.settings.until) for counts in self.given if counts.is_everyone), None)
        return known and at_usual_reporting(known, known)

    @cached_property
    def lead(self) -> GroupFit | None:
        """The group on show with the most admissions of late."""
        return max(self.fits, key=lambda fit: fit.history.daily["admissions"].iloc[-14:].sum(), default=None)

    @property
    def pathway(self) -> GroupFit:
        """The lead, for what only a group with a pathway has."""
        if self.lead is None:
            raise InputError(f"{self.site}: no stays are learned for other patients. Choose a group such as a virus.")
        return self.lead

    @cached_property
    def last_day(self) -> pd.Timestamp:
        """Of the data in use, over all groups. The days ahead are counted from it."""
        days = [fit.last_day for fit in self.all_fits]
        return max([*days, *([self.everyone.last_day] if self.everyone else [])])

    @property
    def first_day(self) -> pd.Timestamp:
        """The earliest from which every group can be run again."""
        usual = self.last_day - pd.Timedelta(days=DAYS_SHOWN)
        return max((fit.window.start for fit in self.all_fits), default=usual)

    @property
    def draws(self) -> int:
        return max((fit.posterior.draws for fit in self.all_fits), default=DRAWS_WITHOUT_A_FIT)

    @cached_property
    def observed(self) -> pd.DataFrame:
        """The counts of the groups on show as in `Reports.per_day`, held-out ones too, with implied censuses."""
        if self.everyone is None or not self.has_others:
            tables = [fit.observed for fit in self.fits]
            return sum(tables[1:], tables[0]).dropna(axis=1, how="all")
        given = next(counts for counts in self.given if counts.is_everyone)
        if given.last_day > self.last_day:
            given = at_usual_reporting(given, given, self.everyone.last_day)
        held_out = given.reports.per_day[given.reported.index > self.last_day]
        table = with_implied_series(pd.concat([self.everyone.reports.per_day, held_out]))
        for fit in self.all_fits if self.shown == OTHERS else ():
            table = table - fit.observed.reindex_like(table)
        return table.clip(lower=0).dropna(axis=1, how="all")

    @cached_property
    def latest(self) -> dict[str, tuple[pd.Timestamp, float]]:
        """The last count of each series, with its date."""
        first_day = min([self.first_day, *(fit.window.start for fit in self.fits)])
        recent = self.observed.loc[first_day : self.last_day]
        counted = {name: recent[name].dropna() for name in recent.columns}
        return {name: (counts.index[-1], float(counts.iloc[-1])) for name, counts in counted.items() if len(counts)}

    def measures(self, series: str) -> bool:
        """Whether the data count this series, or others from which it follows. If not, it rests on assumptions."""
        return series in self.series if self.has_others else all(fit.window.measures(series) for fit in self.fits)

    @cached_property
    def series(self) -> tuple[str, ...]:
        """Those that can be forecast. Other patients have no pathway, so of them only what is counted can be."""
        if self.everyone is None or not self.has_others:
            return SERIES
        recent = with_implied_series(self.everyone.reported.loc[self.last_day - pd.Timedelta(days=DAYS_SHOWN) :])
        return tuple(name for name in SERIES if name in recent)

    def period_of(self, series: str) -> int:
        """The days that each of `observed`'s counts covers."""
        counts = self.everyone if self.everyone and self.has_others else self.fits[0].counts
        alike = [series] if series in counts.reported or series not in CENSUS else CENSUS
        return max(counts.periods.get(name, 1) for name in alike)

    @cached_property
    def open_beds(self) -> dict[str, float]:
        """By kind of bed, as the data lately give them."""
        counts = self.everyone or self.given[0].until(self.settings.until)
        columns = {"hospital": "beds_open", "icu": "icu_beds_open"}
        if self.everyone is None and len(self.given) > 1:
            return {}
        given = {series: counts.open_beds.get(name, pd.Series()) for series, name in columns.items()}
        return {series: usual_of(beds[beds > 0]) for series, beds in given.items() if (beds > 0).any()}

    def rng(self, purpose: str) -> np.random.Generator:
        return np.random.default_rng([self.settings.seed, *purpose.encode("utf-8")])

    def __repr__(self) -> str:
        if len(self.groups) == 1 and self.fits:
            return repr(self.fits[0])
        return f"<Fit of {self.site!r} ({', '.join(self.groups)}), to {self.last_day:%Y-%m-%d}>"
