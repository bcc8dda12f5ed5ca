"""Whether a fit can be trusted, in plain words. It looks at the unanchored model, so anchoring can hide nothing."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from aced.inference.diagnostics import Gap, gap_between, split_r_hat
from aced.inference.learning import counts_over_window, entry_shares, prior_draws
from aced.inference.posterior import Fit, once_per_fit
from aced.model.outcomes import FIGURES, amount, headline_figures
from aced.phrases import plural
from aced.series import CENSUS, EXITS, LABELS, sum_of_outputs

Grade = Literal["good", "fair", "poor"]
GRADES: tuple[Grade, ...] = ("good", "fair", "poor")
# The figures that are checked, as they are named in a sentence.
MAIN_FIGURES = {
    "hospital_stay_all_mean": "{} days in hospital per admission",
    "ward_days_per_admission": "{} ward days per admission",
    "icu_days_per_admission": "{} ICU days per admission",
    "icu_share": "{} of 100 patients reaching ICU",
    "ventilator_share": "{} of 100 patients being ventilated",
    "death_share": "{} of 100 patients dying",
}
COUNTS = {
    "hospital": "the beds in use",
    "ward": "the ward counts",
    "icu": "the ICU counts",
    "icu_off_vent": "the unventilated ICU counts",
    "ventilator": "the ventilator counts",
    "deaths": "the deaths",
    "discharges": "the discharges",
}
DRAWS = 100

# Each pair is where "fair" begins, and where "poor" does. No hospital follows a model exactly, so they were set between
# what real sites show and what spoiled data do (benchmarks/verdicts.py). Critical care and deaths stray the most.
Limits = tuple[float, float]
MISS_LIMITS = {"beds": (0.08, 0.15), "critical care": (0.12, 0.25), "exits": (0.15, 0.4)}
SWING_LIMITS = {"beds": (0.15, 0.22), "critical care": (0.3, 0.6), "exits": (np.inf, np.inf)}
JUMP_LIMITS = (1.4, 2.0)
R_HAT_LIMITS = (1.2, 1.6)
CHAIN_SPREAD_LIMITS = (0.12, 0.3)  # of the log of bed-days per admission, between chains
FEWEST_CHAINS = 4
CONFLICT_TAIL = 0.005
FEWEST_ADMISSIONS = 30
MOST_FINDINGS = 3


@dataclass(frozen=True)
class Check:
    name: str  # "follows_<series>", "assumptions", "agreement" or "data"
    grade: Grade
    text: str
    advice: str = ""  # what to try; empty for a good check
    fault: str = ""  # a clause for the headline; empty for a good check


@dataclass(frozen=True)
class Verdict:
    grade: Grade
    headline: str
    checks: tuple[Check, ...]  # the worst first


@once_per_fit
def judge(fit: Fit) -> Verdict:
    figures = headline_figures(fit.posterior, entry_shares(fit.window))
    agreement = _chains_agree if fit.settings.method == "mcmc" else _populations_agree
    checks = [_follows(fit, series, gap) for series, gap in gaps(fit).items()]
    checks += [_assumptions(fit, figures), agreement(fit, figures), *_data(fit)]
    checks.sort(key=lambda check: -GRADES.index(check.grade))
    headline = {
        "good": "The fit is good: the model follows the counts, and no check found a fault.",
        "fair": f"The fit is fair, so use it with care: {checks[0].fault}.",
        "poor": f"The fit is poor, so do not plan on it: {checks[0].fault}.",
    }[checks[0].grade]
    return Verdict(checks[0].grade, headline, tuple(checks))


def gaps(fit: Fit) -> dict[str, Gap]:
    expected, table = counts_over_window(fit, DRAWS)[1].mean(axis=-1), fit.window.table
    return {
        name: gap_between(table[name].to_numpy(float), sum_of_outputs(expected, name), name in CENSUS)
        for name in fit.window.series
    }


def _grade(value: float, limits: Limits) -> Grade:
    return GRADES[sum(bool(value > limit) for limit in limits)]


def _follows(fit: Fit, series: str, gap: Gap) -> Check:
    kind = "beds" if series in ("hospital", "ward") else "exits" if series in EXITS else "critical care"
    jumps, miss = _grade(gap.jumpiness, JUMP_LIMITS), _grade(gap.beyond_chance, MISS_LIMITS[kind])
    grade = max(jumps, miss, _grade(gap.swing, SWING_LIMITS[kind]), key=GRADES.index)
    name, label, counts = f"follows_{series}", LABELS[series], COUNTS[series]
    off = f"typically off by {max(gap.typical, 0.01):.0%}{' in a week' * (series in EXITS)}"
    if grade == "good":
        by_chance = gap.typical > 0.1 and gap.beyond_chance < gap.typical / 3
        how = "as closely as such small numbers allow" if by_chance else f"and is {off}"
        return Check(name, grade, f"{label}: the model follows the counts{',' * (not by_chance)} {how}.")
    if jumps == grade:
        text = f"{label}: the counts jump from day to day by more than patients coming and going can explain."
        advice = "On the Data page, check that each count is on its own date and covers the same wards every day."
        return Check(name, grade, text, advice, f"{counts} jump about more than patients can")

    fault = f"the model {'cannot follow' if grade == 'poor' else 'only roughly follows'} {counts}"
    if series == "deaths" and fit.dataset.reading.deaths_outside_hospital:
        text = f"{label}: the model is {off}, but these include deaths outside hospital, which it does not describe."
        return Check(name, "fair", text, "Use hospital deaths, or leave this series out on the Data page.", fault)
    if abs(gap.bias) > 0.7 * gap.typical:
        text = f"{label}: the counts are {'above' if gap.bias > 0 else 'below'} the model on most days; it is {off}."
        advice = "Check that admissions and counts are of the same site and patients. If so, widen the assumptions."
    elif series in EXITS:
        text = f"{label}: the model is {off}."
        advice = "Late or batched reports often cause this. If so, leave the series out on the Data page."
    else:
        text = f"{label}: the counts {'rose' if gap.rose else 'fell'} in a way that the admissions do not explain, and "
        text += f"the model is {off}."
        advice = (
            "Check that admissions and counts are of the same site and patients. If stays or the mix of patients "
            "changed, fit only the weeks since then (the dates on the Data page, or --window)."
        )
    return Check(name, grade, text, advice, fault)


def _assumptions(fit: Fit, figures: dict[str, np.ndarray]) -> Check:
    assumed, conflicts = headline_figures(prior_draws(fit), entry_shares(fit.window)), []
    for name in _measured(fit):
        found, unit = float(np.median(figures[name])), FIGURES[name].unit
        tail = min((assumed[name] <= found + 1e-9).mean(), (assumed[name] >= found - 1e-9).mean())
        if tail < CONFLICT_TAIL:
            low, high = (amount(edge, unit) for edge in np.quantile(assumed[name], (0.05, 0.95)))
            text = f"The counts point to {MAIN_FIGURES[name].format(amount(found, unit))}, where {low} to {high} was "
            text += "assumed. The truth may lie further out still."
            # The whole stay is nearly beds over admissions, so an impossible one means unsound data or assumptions.
            grave = tail == 0 and name in ("hospital_stay_all_mean", "ward_days_per_admission")
            conflicts.append((grave, text))
    if not conflicts:
        return Check("assumptions", "good", "The counts do not conflict with the assumptions.")
    grave, text = max(conflicts, key=lambda conflict: conflict[0])
    advice = "Check that all series count the same patients. If they do, widen that range on the Assumptions page."
    return Check("assumptions", "poor" if grave else "fair", text, advice, "the counts conflict with the assumptions")


def _populations_agree(fit: Fit, figures: dict[str, np.ndarray]) -> Check:
    grade = _grade(max(split_r_hat(figures[name], fit.population) for name in MAIN_FIGURES), R_HAT_LIMITS)
    runs = f"The {len(np.unique(fit.population))} independent runs of the fit"
    if grade == "good":
        return Check("agreement", grade, f"{runs} agree.")
    text = f"{runs} {'disagree' if grade == 'poor' else 'differ somewhat'}, so the ranges may be too narrow."
    advice = "Fit again with more draws in each population (under Details on the Fit page), or fit fewer days."
    return Check("agreement", grade, text, advice, "its independent runs gave different answers")


def _chains_agree(fit: Fit, figures: dict[str, np.ndarray]) -> Check:
    """These chains nearly freeze, so R-hat always fails them. Each counts as one answer, and there must be enough."""
    kept = np.unique(fit.population)
    started = max(fit.trace["population"].nunique(), len(kept))
    name = next((name for name in _measured(fit) if FIGURES[name].unit == "days"), "hospital_stay_all_mean")
    answers = np.array([figures[name][fit.population == chain].mean() for chain in kept])
    grade = _grade(float(np.log(answers + 0.1).std()), CHAIN_SPREAD_LIMITS)
    span = MAIN_FIGURES[name].format(f"{amount(answers.min(), 'days')} to {amount(answers.max(), 'days')}")
    advice = "Fit again with more and longer chains, or with ACED's own method."
    if grade != "good":
        return Check("agreement", grade, f"The chains disagree: they give {span}.", advice, "its chains disagree")
    if len(kept) < FEWEST_CHAINS:
        text = f"The result rests on only {plural(len(kept), 'chain')}, too few for its ranges to be trusted."
        return Check("agreement", "fair", text, advice, "it rests on too few chains")
    return Check("agreement", grade, f"The {len(kept)} chains that were kept, of {started}, agree: they give {span}.")


def _data(fit: Fit) -> list[Check]:
    advice, fault = "Look at this on the Data page.", "some of the data look doubtful"
    checks = [Check("data", "fair", finding.text, advice, fault) for finding in fit.doubts[:MOST_FINDINGS]]
    if (admitted := round(fit.window.table["admissions"].sum())) < FEWEST_ADMISSIONS:
        text = f"Only {admitted} admitted in the fitted days: the results rest largely on the assumptions."
        advice = "Fit more days, or start from a fit of a similar site on the Assumptions page."
        checks.append(Check("data", "fair", text, advice, "there are too few patients to learn much from"))
    return checks


def _measured(fit: Fit) -> list[str]:
    return [name for name in MAIN_FIGURES if all(map(fit.window.measures, FIGURES[name].counted_by))]
