"""The counts while they are being checked, with the findings so far."""

from dataclasses import dataclass, field
from datetime import date

import numpy as np

from aced.counts.findings import Finding

USUAL_WINDOW_DAYS = 62  # what a default fit looks at: trouble before that is not serious


@dataclass
class Draft:
    first_day: int  # an ordinal
    counts: dict[str, np.ndarray]
    by_hand: dict[str, np.ndarray]  # cells that the user set, which no rule may change
    as_given: tuple[str, ...]
    findings: list[Finding] = field(default_factory=list)
    lumps: dict[str, list[tuple[int, int]]] = field(default_factory=dict)  # first and last day of each figure spread
    weekly: frozenset[str] = frozenset()  # the series that the file gives once a week
    spans: dict[str, np.ndarray] = field(default_factory=dict)  # this and the next are as in `Reports`
    completed: dict[str, np.ndarray] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(next(iter(self.by_hand.values())))

    def add(self, series: str, values: np.ndarray) -> None:
        self.counts[series], self.by_hand[series] = values, np.zeros(len(values), bool)

    def has_data(self) -> np.ndarray:
        return np.count_nonzero(~np.isnan(np.reshape(list(self.counts.values()), (-1, len(self)))), axis=0) > 0

    def admitted(self) -> np.ndarray:
        return self.counts.get("admissions", np.full(len(self), np.nan))

    def admits_to_its_beds(self) -> bool:
        """Whether the admissions are of the patients in the fullest census, and of no others."""
        direct = self.counts.get("admissions_icu")
        return self.beds() is not None or (direct is not None and np.nansum(direct) >= 0.9 * np.nansum(self.admitted()))

    def set_aside(self, series: str, where: np.ndarray, estimates: np.ndarray | None = None) -> None:
        """These figures are not to be believed, and where there are estimates they stand in."""
        if not where.any():
            return
        completed = self.completed.get(series, np.full(len(self), np.nan))
        completed = np.where(where, np.nan if estimates is None else estimates, completed)
        self.counts[series] = np.where(where, np.nan, self.counts[series])
        self.spans[series] = np.where(where & np.isnan(completed), 0, self.spans[series])
        if series in self.completed or not np.isnan(completed).all():
            self.completed[series] = completed

    def beds(self) -> np.ndarray | None:
        """The fullest count of patients in bed that there is, unless that is ICU alone."""
        if "hospital" in self.counts or "ward" not in self.counts:
            return self.counts.get("hospital")
        intensive = ("icu",) if "icu" in self.counts else ("icu_off_vent", "ventilator")
        return np.sum([self.counts[series] for series in ("ward", *intensive) if series in self.counts], axis=0)

    def report(
        self,
        kind: str,
        series: str | None,
        where: np.ndarray,
        found: str,
        done: str,
        changed: bool = False,
        serious: bool = False,
    ) -> None:
        if where.any():
            days = tuple(map(date.fromordinal, (self.first_day + np.flatnonzero(where)).tolist()))
            serious = serious and bool(where[-USUAL_WINDOW_DAYS:].any())
            self.findings.append(
                Finding(kind=kind, series=series, days=days, found=found, done=done, changed=changed, serious=serious)
            )

    def mend(
        self,
        kind: str,
        series: str,
        where: np.ndarray,
        values: np.ndarray | float,
        found: str,
        done: str,
        serious: bool = False,
    ) -> None:
        where = where & ~self.by_hand[series]
        if kind in self.as_given:
            self.report(kind, series, where, found, "The counts were kept as given, as you chose.", serious=True)
        else:
            self.counts[series] = np.where(where, values, self.counts[series])
            self.report(kind, series, where, found, done, changed=True, serious=serious)

    def keep(self, start: int, stop: int) -> None:
        self.first_day += start
        self.counts, self.by_hand, self.spans, self.completed = (
            {series: values[start:stop] for series, values in each.items()}
            for each in (self.counts, self.by_hand, self.spans, self.completed)
        )


def runs(marks: np.ndarray) -> list[tuple[int, int]]:
    """The start and stop of each unbroken stretch of true values."""
    edges = np.flatnonzero(np.diff(np.concatenate([[False], marks, [False]]))).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def whole(values: np.ndarray) -> np.ndarray:
    """Whole patients, with the same total."""
    return np.diff(np.floor(np.cumsum(values) + 0.5), prepend=0)
