"""One group's finished fit."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from aced.admissions.history import History
from aced.counts.checking import up_to
from aced.counts.counts import Counts
from aced.counts.daily import daily_counts
from aced.counts.findings import Finding
from aced.counts.implied import with_implied_series
from aced.inference.history import history_from
from aced.inference.methods import method_for
from aced.inference.sampling import Method
from aced.inference.settings import FitSettings
from aced.inference.window import Window
from aced.model.inflow import Inflow
from aced.model.parameters import Parameters
from aced.model.prior import Prior


@dataclass(frozen=True, eq=False, repr=False)
class GroupFit:
    counts: Counts  # with any days held out after the window
    prior: Prior
    settings: FitSettings
    window: Window  # the latest days: forecasts are run from it, and anchored to it
    posterior: Parameters
    population: np.ndarray  # (draw,): the independent population, or chain, that each draw came from
    trace: pd.DataFrame  # TRACE_COLUMNS: a row for each population at each stage of the sampler
    last_wave: Window | None = None  # given only out of season

    @property
    def group(self) -> str:
        return self.counts.group

    @property
    def is_wave(self) -> bool:
        return self.counts.role == "wave"

    @property
    def learning_window(self) -> Window:
        """The days on which the stays were learned."""
        return self.last_wave or self.window

    @property
    def method(self) -> Method:
        return method_for(self.learning_window, self.settings)

    @cached_property
    def history(self) -> History:
        """It ends with the last reported admissions, and has its origin there if that is before the window's end."""
        history = history_from(self.window.seen, self.counts, self.window.end)
        if self.window.implied_from or "admissions" not in self.counts.reported:
            return history
        later = self.counts.reports.with_estimates()
        admitted = daily_counts(later.values["admissions"].to_numpy(float), later.spans["admissions"].to_numpy())
        followed = pd.Series(admitted, later.values.index).loc[self.window.end :].iloc[1:]
        return replace(history, followed=followed[followed.notna().cummin()])

    @property
    def last_day(self) -> pd.Timestamp:
        """Of the data in use, from which the days ahead are counted. The window may end before it."""
        return self.window.known.index[-1]

    @cached_property
    def observed(self) -> pd.DataFrame:
        """All counts as in `Reports.per_day`, held-out ones too, with the censuses that follow from others."""
        return with_implied_series(self.counts.reports.per_day)

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """Those that bear on the fit: as they stood on its last day, and not about days before it alone."""
        findings = up_to(self.counts, self.settings.until).findings
        estimated = {(each.series, each.days) for each in findings if each.kind == "suppressed"}
        first, last = self.learning_window.span
        return tuple(
            each
            for each in findings
            if (
                not each.days or each.days[-1] >= self.window.start.date() or any(first <= d <= last for d in each.days)
            )
            and not (each.from_file and (each.series, each.days) in estimated)
        )

    @cached_property
    def doubts(self) -> tuple[Finding, ...]:
        """The serious findings about the fitted days. Only recent ones are serious, so held-out days must not count."""
        findings = up_to(self.counts, self.settings.until).findings
        spans = (self.window.start.date(), self.last_day.date()), self.learning_window.span
        return tuple(finding for finding in findings if any(map(finding.needs_a_look, spans)))

    @cached_property
    def doubts_deaths(self) -> bool:
        """Whether the deaths include, or seem to include, some outside hospital."""
        marked = self.counts.reading.deaths_outside_hospital
        return marked or any(finding.kind == "deaths_outside" for finding in self.findings)

    @cached_property
    def inflow(self) -> Inflow:
        """Simulations must start as those of the fit did."""
        return self.method.inflow(self.window, self.prior, self.settings)

    def inflow_of(self, parameters: Parameters) -> Inflow:
        """With admissions (stage, day, draw or 1), since those implied by beds depend on each draw's stays."""
        factors = self.window.admission_factors(parameters, self.prior)
        return self.inflow._replace(admissions=self.inflow.admissions[..., None] * factors)

    def learning_inflow_of(self, parameters: Parameters) -> Inflow:
        """The same over the learning window."""
        return (replace(self, window=self.last_wave) if self.last_wave else self).inflow_of(parameters)

    def rng(self, purpose: str) -> np.random.Generator:
        """A stream of its own for each purpose, so that a fit gives the same numbers whatever is asked first."""
        return np.random.default_rng([self.settings.seed, *purpose.encode("utf-8")])

    def __repr__(self) -> str:
        return f"<Fit of {self.counts.site!r}, {self.window.start:%Y-%m-%d} to {self.window.end:%Y-%m-%d}>"
