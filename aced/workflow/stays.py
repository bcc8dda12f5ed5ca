"""What one group's fit learned about stays and outcomes. Each part is worked out when it is first asked for."""

from functools import cached_property

import numpy as np
import pandas as pd

from aced.counts.findings import Finding
from aced.inference import learning
from aced.inference.diagnostics import split_r_hat
from aced.inference.group_fit import GroupFit
from aced.inference.learning import Estimate
from aced.inference.stay_changes import StayTrend, stay_trends
from aced.inference.verdict import judge
from aced.intervals import Interval
from aced.memo import kept
from aced.model import flow, outcomes
from aced.model.origins import origin
from aced.model.parameters import PARAMETER_NAMES, STATES, Parameters
from aced.notice import Notice, Verdict


def out_of_season(fit: GroupFit) -> list[Notice]:
    if (wave := fit.last_wave) is None:
        return []
    whose = fit.group or (fit.counts.disease if fit.counts.disease != "other" else "the disease")
    values = {"whose": whose, "first": wave.start, "last": wave.end, "has_stays": wave.measures("admissions")}
    return [Notice("out_of_season", values=values)]


class Stays:
    def __init__(self, fit: GroupFit) -> None:
        self.fit, self.entry = fit, learning.entry_shares(fit.learning_window)
        self.records = fit.counts.records

    @cached_property
    def verdict(self) -> Verdict:
        """On this group alone. The site's is `Answer.verdict`."""
        return judge(self.fit)

    @property
    def notices(self) -> list[Notice]:
        """What must be said beside the stays."""
        return out_of_season(self.fit)

    @property
    def further_findings(self) -> list[Finding]:
        """Those that bear on the fit, and that no check of the verdict tells."""
        told = [check.values.get("finding") for check in self.verdict.checks]
        return [finding for finding in self.fit.findings if finding not in told]

    @cached_property
    def assumed(self) -> Parameters:
        return learning.prior_draws(self.fit)

    @cached_property
    def figures(self) -> dict[str, np.ndarray]:
        """Every one of the model's `FIGURES`, by draw."""
        return outcomes.clinical_figures(self.fit.posterior, self.entry)

    @cached_property
    def estimates(self) -> dict[str, Estimate]:
        before = outcomes.clinical_figures(self.assumed, self.entry)
        return {
            name: self._estimate(figure, self.figures[name], before[name], name)
            for name, figure in outcomes.FIGURES.items()
        }

    @cached_property
    def measured(self) -> dict[str, Interval]:
        """The figures that patient records give, if the counts were made of such."""
        return self.records.figures() if self.records else {}

    @cached_property
    def in_units(self) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        """For each unit, the chances (draw, days - 1) of each total stay: from the posterior, and from the prior."""
        after, before = (outcomes.unit_stays(each, self.entry) for each in (self.fit.posterior, self.assumed))
        return {unit: (after[unit, group], before[unit, group]) for unit, group in after if group == "all"}

    def still_in_bed_after(self, unit: str, days: int) -> Estimate:
        after, before = (outcomes.still_in_bed(stays, days) for stays in self.in_units[unit])
        return self._estimate(outcomes.still_in_bed_figure(unit, days), after, before, unit)

    @cached_property
    def routes(self) -> outcomes.Routes:
        posterior = self.fit.posterior
        every = outcomes.routes(posterior.recovery_chance, posterior.death_chance, self.entry)
        return outcomes.middle_routes(every, self.entry)

    @cached_property
    def trends(self) -> dict[str, StayTrend]:
        return stay_trends(self.fit)

    @property
    def icu_stay(self) -> float:
        """Counts fix only ICU's days per admission. That is a share of patients once their stay is given."""
        return max(self.measured.get("icu_stay_all_mean", self.estimates["icu_stay_all_mean"].interval).median, 1)

    def trend_of(self, series: str) -> tuple[str, list[Interval]]:
        """A unit, and each period's figure in it. Where everyone is admitted to ICU, there is no share to speak of."""
        days = [period.days for period in self.trends[series].periods]
        if series != "icu" or not self.entry[0]:
            return "days", days
        return "share", [Interval(*(min(edge / self.icu_stay, 1) for edge in each)) for each in days]

    def parameters(self, assumed: bool = False) -> pd.DataFrame:
        """A row a draw. Of an imported posterior, only the five chances are known."""
        draws = self.assumed if assumed else self.fit.posterior
        values = draws.chances if draws.values is None else draws.values
        return pd.DataFrame(values, columns=list(PARAMETER_NAMES[: values.shape[1]]))

    def draws(self) -> pd.DataFrame:
        means = pd.DataFrame(self.fit.posterior.mean_stays, columns=[f"{state}_stay_mean" for state in STATES])
        return self.parameters().join(means).assign(population=self.fit.population)

    def r_hat(self, draws: pd.Series) -> float:
        return split_r_hat(draws.to_numpy(), self.fit.population)

    @kept
    def simulated(self, draws: int) -> np.ndarray:
        """(output, day, draw): the unanchored model over the learning window, for about so many draws."""
        fit = self.fit
        some = fit.posterior.take(slice(None, None, max(fit.posterior.draws // draws, 1)))
        return flow.run(some, fit.learning_inflow_of(some), fit.rng("shown")).counts[
            :, -len(fit.learning_window.table) :
        ]

    @cached_property
    def _further_series(self) -> learning.FurtherSeries:
        return learning.further_series(self.fit)

    def _estimate(self, figure: outcomes.Figure, after: np.ndarray, before: np.ndarray, name: str) -> Estimate:
        return learning.estimate(self.fit, figure, after, before, origin(self.fit.prior, name), self._further_series)
