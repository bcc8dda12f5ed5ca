"""One fitted group's patients in bed: as they were counted, and as a scenario would change them."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from aced.admissions.choice import FutureAdmissions
from aced.forecast.changes import schedule_of
from aced.forecast.pathway import Changes, Pathway
from aced.forecast.winter.past import Past
from aced.forecast.winter.span import Span
from aced.inference.group_fit import GroupFit
from aced.inference.implied_inflow import bed_days
from aced.inference.learning import entry_shares
from aced.series import BEDS, STAGES

FEWEST_PATIENT_WEEKS = 50  # that must be counted to outweigh the ratio which the stays imply
DRAWS_OF_STAYS = 24  # a scenario's effect is a mean over so many


class Patients:
    def __init__(self, fit: GroupFit, span: Span) -> None:
        self.fit, self.span = fit, span
        self.series = next((name for name in BEDS if fit.window.measures(name)), "hospital")
        days = bed_days(fit.posterior, entry_shares(fit.window))
        self._bed_days = {name: max(float(np.median(each)), 1e-6) for name, each in days.items()}

    @cached_property
    def past(self) -> Past:
        """Weeks with admissions but no count of beds are filled from those."""
        beds = self._counted(self.series)
        admitted = self._counted("admissions")
        days = _ratio(beds, admitted, self._bed_days[self.series])
        return Past(np.where(np.isnan(beds), days * admitted, beds), self.span)

    @cached_property
    def with_similar_sites(self) -> Past:
        """Weeks before its own counts began, from the admissions at the file's other sites."""
        own, peers = self.past.weekly, self.fit.history.peers
        if not peers.size:
            return self.past
        elsewhere = Past.of(peers.mean(axis=1), self.span).weekly
        if not (size := _ratio(own, elsewhere, 0)):
            return self.past
        return Past(np.where(np.isfinite(own).cumsum() == 0, size * elsewhere, own), self.span)

    @cached_property
    def stage_shares(self) -> np.ndarray:
        """(stage,): the patients in each, for every one in `series`. The last year's counts say, or else the stays."""
        lead, days = self._counted(self.series), self._bed_days
        everyone, icu = (
            _ratio(self._counted(name), lead, days[name] / days[self.series]) for name in ("hospital", "icu")
        )
        icu = min(icu, everyone)
        ventilator = icu * min(
            _ratio(self._counted("ventilator"), self._counted("icu"), days["ventilator"] / days["icu"]), 1
        )
        return np.array([1.0 if self.series == "ward" else everyone - icu, icu - ventilator, ventilator])

    def factors(self, patients: np.ndarray, changes: Changes) -> np.ndarray:
        """(stage, day): what the changes multiply these patients of the days ahead by."""
        window, stay = self.fit.window, self._bed_days[self.series]
        days = np.arange((window.end - self.span.today).days, len(patients))
        # The admissions that would fill those beds come about a stay earlier.
        ahead = np.interp(days + stay, np.arange(len(patients)), patients)[:, None] / stay * np.ones(DRAWS_OF_STAYS)
        growths = schedule_of(changes, pd.date_range(window.end, periods=len(days) + 1)).growths
        before, after = (
            self._pathway.run(admitted, own, window.end)[1][: len(STAGES), -len(patients) :].mean(axis=-1)
            for admitted, own in (
                (ahead, ()),
                (self._pathway.arrivals.grown(FutureAdmissions(), ahead, growths), changes),
            )
        )
        return (after + 1e-9) / (before + 1e-9)

    @cached_property
    def _pathway(self) -> Pathway:
        rows = np.linspace(0, self.fit.posterior.draws - 1, DRAWS_OF_STAYS).astype(int)
        return Pathway(replace(self.fit, posterior=self.fit.posterior.take(rows), population=self.fit.population[rows]))

    def _counted(self, series: str) -> np.ndarray:
        return Past.of(self.fit.observed.reindex(columns=[series])[series], self.span).weekly


def _ratio(counts: np.ndarray, base: np.ndarray, assumed: float) -> float:
    """Over the latest 52 weeks that have both, and drawn towards any `assumed` one where the patients are few."""
    both, weight = np.flatnonzero(np.isfinite(counts + base))[-52:], FEWEST_PATIENT_WEEKS if assumed else 1e-9
    return float((counts[both].sum() + weight * assumed) / (base[both].sum() + weight))
