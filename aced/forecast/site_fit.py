"""A site's groups of patients as they were fitted: what every forecast is made from."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from aced.counts.checking import up_to
from aced.counts.counts import Counts
from aced.counts.reporting import at_usual_reporting
from aced.errors import InputError
from aced.inference.group_fit import GroupFit
from aced.inference.settings import FitSettings
from aced.phrases import quote
from aced.series import BEDS_OPEN, CENSUS, EVERYONE, OTHERS

DRAWS_WITHOUT_A_FIT = 1000
RECENT_DAYS = 84  # of the total, which has no window
FEWEST_COUNTS = 4
TOTAL_NEEDS = f"need at least {FEWEST_COUNTS} counts of beds in the last twelve weeks."


@dataclass(frozen=True, eq=False, repr=False)
class SiteFit:
    given: tuple[Counts, ...]  # every group as it was read
    settings: FitSettings
    fits: tuple[GroupFit, ...]  # of the waves and the steady groups
    left_out: dict[str, str] = field(default_factory=dict)  # groups that could not be used, and why

    @property
    def name(self) -> str:
        return self.given[0].site

    @property
    def synthetic(self) -> bool:
        return any(counts.synthetic for counts in self.given)

    @cached_property
    def given_total(self) -> Counts | None:
        return next((counts for counts in self.given if counts.role == "total"), None)

    @cached_property
    def total(self) -> Counts | None:
        """All patients, up to the last day in use, as if the same hospitals had always reported."""
        if self.given_total is None or self.given_total.group in self.left_out:
            return None
        known = up_to(self.given_total, self.settings.until)
        return at_usual_reporting(known, known)

    @property
    def lacks_its_total(self) -> bool:
        return self.given_total is not None and self.total is None

    @property
    def groups(self) -> tuple[str, ...]:
        """Those that add up to all patients. Other patients are the total less the fitted groups."""
        return (*(fit.group for fit in self.fits), *([OTHERS] if self.total else []))

    @property
    def waves(self) -> tuple[GroupFit, ...]:
        return tuple(fit for fit in self.fits if fit.is_wave)

    def name_of(self, group: str) -> str:
        """The group that a user means. Data of one unnamed group answer to its disease."""
        known = {name.casefold(): name for name in self.groups}
        if self.groups == ("",):
            known[self.given[0].disease] = ""
        if group.casefold() not in known:
            there = (
                f"Its groups are {quote(self.groups, 12)}." if any(self.groups) else "It has one group, so name none."
            )
            raise InputError(f"{self.name} has no group {quote([group])}. {self.left_out.get(group, there)}")
        return known[group.casefold()]

    def one_of_several(self, group: str | None) -> str | None:
        """Like `name_of`, but None for any name that means all of the site's patients."""
        if group in (None, EVERYONE) or (self.total and group == self.total.group):
            return None
        name = self.name_of(group or "")
        return name if len(self.groups) > 1 else None

    def to_name(self, group: str | None) -> str | None:
        """For a notice, which names its group only where the data have several."""
        return group if len(self.given) > 1 else None

    @cached_property
    def last_day(self) -> pd.Timestamp:
        """Of the data in use, over all groups. The days ahead are counted from it."""
        return max([*(fit.last_day for fit in self.fits), *([self.total.last_day] if self.total else [])])

    @property
    def first_day(self) -> pd.Timestamp:
        """The earliest from which every group can be run again."""
        return max((fit.window.start for fit in self.fits), default=self.last_day - pd.Timedelta(days=RECENT_DAYS))

    @property
    def draws(self) -> int:
        return max((fit.posterior.draws for fit in self.fits), default=DRAWS_WITHOUT_A_FIT)

    @cached_property
    def _beside_the_counts(self) -> pd.DataFrame:
        if self.total is None and len(self.given) > 1:
            return pd.DataFrame()
        return (self.total or up_to(self.given[0], self.settings.until)).open_beds

    @cached_property
    def open_by_date(self) -> dict[str, pd.Series]:
        """By kind of bed: those that are open and can be used."""
        table = self._beside_the_counts
        given = {series: table[name].dropna() for series, name in BEDS_OPEN.items() if name in table}
        if "hospital" in given and "beds_closed" in table:
            given["hospital"] = given["hospital"] - table["beds_closed"].reindex(given["hospital"].index).fillna(0)
        return {series: beds[beds > 0] for series, beds in given.items() if (beds > 0).any()}

    @property
    def open_beds(self) -> dict[str, float]:
        """By kind of bed, at their latest count."""
        return {series: float(beds.iloc[-1]) for series, beds in self.open_by_date.items()}

    def latest(self, column: str) -> int | None:
        """Of one of PARTS_OF_BEDS, if it was counted in the last week."""
        if column not in self._beside_the_counts:
            return None
        counts = self._beside_the_counts[column][self.last_day - pd.Timedelta(days=6) :].dropna()
        return round(counts.iloc[-1]) if len(counts) else None

    def freed(self, beds: np.ndarray) -> np.ndarray:
        """Of these beds, no more than the data say hold patients who are ready to leave."""
        return beds if (ready := self.latest("ready_to_leave")) is None else beds.clip(max=ready)

    def rng(self, purpose: str) -> np.random.Generator:
        return np.random.default_rng([self.settings.seed, *purpose.encode("utf-8")])

    def __repr__(self) -> str:
        if len(self.groups) == 1 and self.fits:
            return repr(self.fits[0])
        return f"<Fit of {self.name!r} ({', '.join(self.groups)}), to {self.last_day:%Y-%m-%d}>"


def recent_admissions(fit: GroupFit) -> float:
    return float(fit.history.daily["admissions"].iloc[-14:].sum())


def busiest_of(fits: tuple[GroupFit, ...]) -> GroupFit | None:
    return max(fits, key=recent_admissions, default=None)


def has_recent_beds(total: Counts, last_day: pd.Timestamp) -> bool:
    recent = total.reported.loc[last_day - pd.Timedelta(days=RECENT_DAYS - 1) :]
    return any(recent[name].count() >= FEWEST_COUNTS for name in CENSUS if name in recent)
