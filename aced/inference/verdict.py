"""Whether a fit can be trusted, in plain words. It looks at the unanchored model, so anchoring can hide nothing."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from aced.inference.diagnostics import Gap, gap_between, split_r_hat
from aced.inference.intervals import Interval
from aced.inference.learning import entry_shares, expected_counts, prior_draws
from aced.inference.posterior import Fit, once_per_fit
from aced.model.outcomes import FIGURES, amount, headline_figures
from aced.series import CENSUS, LABELS, sum_of_outputs

Grade = Literal["good", "fair", "poor"]
GRADES: tuple[Grade, ...] = ("good", "fair", "poor")
MAIN_FIGURES = (
    "hospital_stay_all_mean",
    "ward_days_per_admission",
    "icu_days_per_admission",
    "icu_share",
    "ventilator_share",
    "death_share",
)
DRAWS = 100
# Each pair is where "fair" begins, and where "poor" does.
R_HAT_LIMITS = (1.2, 1.6)
MISS_LIMITS = (0.10, 0.20)
CONFLICT_TAIL = 0.005


@dataclass(frozen=True)
class Check:
    name: str  # "agreement", "follows_<series>", "assumptions" or "data"
    grade: Grade
    text: str
    advice: str = ""  # what to try; empty for a good check


@dataclass(frozen=True)
class Verdict:
    grade: Grade
    headline: str
    checks: tuple[Check, ...]  # the worst first


@once_per_fit
def judge(fit: Fit) -> Verdict:
    figures = headline_figures(fit.posterior, entry_shares(fit.window))
    checks = [_follows(series, gap) for series, gap in gaps(fit).items()]
    checks += [_agreement(fit, figures), _assumptions(fit, figures)]
    checks.sort(key=lambda check: -GRADES.index(check.grade))
    return Verdict(checks[0].grade, f"The fit is {checks[0].grade}.", tuple(checks))


def gaps(fit: Fit) -> dict[str, Gap]:
    expected = expected_counts(fit, DRAWS)[1].mean(axis=-1)
    return {
        series: gap_between(
            fit.window.table[series].to_numpy(float), sum_of_outputs(expected, series), series in CENSUS
        )
        for series in fit.window.series
    }


def _grade(value: float, limits: tuple[float, float]) -> Grade:
    return GRADES[sum(value > limit for limit in limits)]


def _follows(series: str, gap: Gap) -> Check:
    grade = _grade(gap.beyond_chance, MISS_LIMITS)
    text = f"{LABELS[series]}: the model is typically {gap.typical:.0%} away from the counts."
    return Check(f"follows_{series}", grade, text, "" if grade == "good" else "Fit fewer days.")


def _agreement(fit: Fit, figures: dict[str, np.ndarray]) -> Check:
    worst = max(split_r_hat(figures[name], fit.population) for name in MAIN_FIGURES)
    grade = _grade(worst, R_HAT_LIMITS)
    return Check("agreement", grade, f"The independent runs {'agree' if grade == 'good' else 'differ'}.")


def _assumptions(fit: Fit, figures: dict[str, np.ndarray]) -> Check:
    assumed = headline_figures(prior_draws(fit), entry_shares(fit.window))
    for name in MAIN_FIGURES:
        found = Interval.of(figures[name]).median
        if min((assumed[name] <= found).mean(), (assumed[name] >= found).mean()) < CONFLICT_TAIL:
            text = f"{FIGURES[name].title}: {amount(found, FIGURES[name].unit)} is outside the assumptions."
            return Check("assumptions", "fair", text, "Widen the assumptions.")
    return Check("assumptions", "good", "The data and the assumptions do not conflict.")
