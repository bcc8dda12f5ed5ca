"""Whether a fit can be trusted, in plain words. It looks at the unanchored model, so anchoring can hide nothing."""

from dataclasses import dataclass

import numpy as np

from aced.inference import basis
from aced.inference.diagnostics import Gap, gap_between
from aced.inference.grades import GRADES, MAIN_FIGURES, Check, Grade, grade_of
from aced.inference.learning import counts_over_window, entry_shares, prior_draws
from aced.inference.posterior import GroupFit, once_per_fit
from aced.inference.sampling import Runs
from aced.inference.window import FEWEST_DAYS
from aced.model.outcomes import FIGURES, headline_figures
from aced.phrases import amount
from aced.series import CENSUS, EXITS, LABELS, sum_of_outputs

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
MISS_LIMITS = {"beds": (0.08, 0.15), "critical care": (0.12, 0.25), "exits": (0.15, 0.4)}
SWING_LIMITS = {"beds": (0.15, 0.22), "critical care": (0.3, 0.6), "exits": (np.inf, np.inf)}
JUMP_LIMITS = (1.4, 2.0)
CONFLICT_TAIL = 0.005
FEWEST_ADMISSIONS = 30
MOST_FINDINGS = 3
_BASES = {  # the advice, and the clause for a headline
    basis.QUICK: (
        "Fit in full to learn the stays, and before relying on a what-if.",
        "stays are assumed and not fitted",
    ),
    basis.BEDS_ALONE: ("Add admissions, or discharges and deaths, to learn the stays.", "admissions are not counted"),
    basis.ADMISSIONS_ALONE: ("Add a count of patients in bed, even a weekly one.", "beds are not counted"),
    basis.NOBODY: ("Fit more days, or earlier ones, to learn the stays.", "nobody was admitted"),
}


@dataclass(frozen=True)
class Verdict:
    grade: Grade
    headline: str
    checks: tuple[Check, ...]  # the worst first

    @classmethod
    def of(cls, checks: list[Check]) -> "Verdict":
        if checks[0].name == "basis":
            return cls("fair", checks[0].text, tuple(checks))
        headline = {
            "good": "The fit is good: the model follows the counts, and no check found a fault.",
            "fair": f"The fit is fair, so use it with care: {checks[0].fault}.",
            "poor": f"The fit is poor, so do not plan on it: {checks[0].fault}.",
        }[checks[0].grade]
        return cls(checks[0].grade, headline, tuple(checks))


@once_per_fit
def judge(fit: GroupFit) -> Verdict:
    assumed = [Check("basis", "fair", text, *_BASES[text]) for text in basis.assumed_in_place(fit)]
    checks = []
    if agreement := fit.method.agreement:
        figures = headline_figures(fit.posterior, entry_shares(fit.window))
        started = max(fit.trace["population"].nunique(), len(np.unique(fit.population)))
        checks = [_follows(fit, series, gap) for series, gap in gaps(fit).items()]
        checks += [_assumptions(fit, figures), agreement(Runs(figures, _measured(fit), fit.population, started))]
    return Verdict.of(sorted([*checks, *_data(fit), *assumed], key=lambda check: -GRADES.index(check.grade)))


def gaps(fit: GroupFit) -> dict[str, Gap]:
    expected, table, spans = counts_over_window(fit, DRAWS)[1].mean(axis=-1), fit.window.table, fit.window.spans
    return {
        name: gap_between(
            table[name].to_numpy(float), sum_of_outputs(expected, name), name in CENSUS, spans[name].to_numpy()
        )
        for name in fit.window.series
    }


def _follows(fit: GroupFit, series: str, gap: Gap) -> Check:
    kind = "beds" if series in ("hospital", "ward") else "exits" if series in EXITS else "critical care"
    jumps, miss = grade_of(gap.jumpiness, JUMP_LIMITS), grade_of(gap.beyond_scatter, MISS_LIMITS[kind])
    grade = max(jumps, miss, grade_of(gap.swing, SWING_LIMITS[kind]), key=GRADES.index)
    name, label, counts = f"follows_{series}", LABELS[series], COUNTS[series]
    off = f"typically off by {max(gap.typical, 0.01):.0%}{' in a week' if series in EXITS else ''}"
    if grade == "good":
        by_scatter = gap.typical > 0.1 and gap.beyond_scatter < gap.typical / 3
        how = " as closely as such small numbers allow" if by_scatter else f", and is {off}"
        return Check(name, grade, f"{label}: the model follows the counts{how}.")
    if jumps == grade:
        text = f"{label}: the counts jump from day to day by more than patients coming and going can explain."
        advice = "On the Data page, check that each count is on its own date and covers the same wards every day."
        return Check(name, grade, text, advice, f"{counts} jump about more than patients can")

    fault = f"the model {'cannot follow' if grade == 'poor' else 'only roughly follows'} {counts}"
    if series == "deaths" and fit.counts.reading.deaths_outside_hospital:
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
            "changed, fit only the weeks since then (the dates to fit, on the Data page)."
        )
    return Check(name, grade, text, advice, fault)


def _assumptions(fit: GroupFit, figures: dict[str, np.ndarray]) -> Check:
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


def _data(fit: GroupFit) -> list[Check]:
    advice, usual_fault = "Look at this on the Data page.", "some of the data look doubtful"
    faults = dict.fromkeys(("late", "frozen"), "the latest counts look incomplete")
    faults["all_patients"] = "these look like all patients, but were read as those with one disease"
    checks = [
        Check("data", "fair", finding.text, advice, faults.get(finding.kind, usual_fault))
        for finding in sorted(fit.doubts, key=lambda each: each.kind not in faults)[:MOST_FINDINGS]
    ]
    if (admitted := round(fit.window.table["admissions"].sum())) < FEWEST_ADMISSIONS and fit.method.agreement:
        text = f"Only {admitted} admitted in the fitted days: the results rest largely on the assumptions."
        advice = "Fit more days, or start from a fit of a similar site on the Assumptions page."
        checks.append(Check("data", "fair", text, advice, "there are too few patients to learn much from"))
    if (days := len(fit.window.table)) < FEWEST_DAYS:
        text = f"Only the last {days} days have usable counts, so growth and stays are hardly known."
        checks.append(Check("data", "fair", text, "Update when more are in.", "there are only a few days of counts"))
    return checks


def _measured(fit: GroupFit) -> list[str]:
    return [name for name in MAIN_FIGURES if all(map(fit.window.measures, FIGURES[name].counted_by))]
