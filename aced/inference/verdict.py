"""Whether a fit can be trusted. It looks at the unanchored model, so anchoring can hide nothing."""

import numpy as np

from aced.inference.diagnostics import Gap, gap_between
from aced.inference.group_fit import GroupFit
from aced.inference.learning import counts_over_window, entry_shares, prior_draws
from aced.inference.sampling import MAIN_FIGURES, Runs
from aced.inference.window import FEWEST_DAYS
from aced.model.outcomes import FIGURES, headline_figures
from aced.notice import SEVERITIES, Notice, Verdict, grade_of
from aced.series import CENSUS, EXITS, sum_of_outputs

DRAWS = 100

# Each pair is where "fair" begins, and where "poor" does. No hospital follows a model exactly, so they were set between
# what real sites show and what spoiled data do (benchmarks/verdicts.py). Critical care and deaths stray the most.
MISS_LIMITS = {"beds": (0.08, 0.15), "critical care": (0.12, 0.25), "exits": (0.15, 0.4)}
SWING_LIMITS = {"beds": (0.15, 0.22), "critical care": (0.3, 0.6), "exits": (np.inf, np.inf)}
# Over a whole wave, sound counts lie below the model on the way up and above it on the way down, and so swing further.
WHOLE_WAVE_SWING = 2
JUMP_LIMITS = (1.4, 2.0)
CONFLICT_TAIL = 0.005
FEWEST_ADMISSIONS = 30
MOST_FINDINGS = 3


def judge(fit: GroupFit) -> Verdict:
    checks = []
    if agreement := fit.method.agreement:
        figures = headline_figures(fit.posterior, entry_shares(fit.learning_window))
        started = max(fit.trace["population"].nunique(), len(np.unique(fit.population)))
        checks = [_follows(fit, series, gap) for series, gap in gaps(fit).items()]
        checks += [_assumptions(fit, figures), agreement(Runs(figures, _measured(fit), fit.population, started))]
    return Verdict.of([*checks, *_data(fit), *assumed_in_place(fit)])


def assumed_in_place(fit: GroupFit) -> list[Notice]:
    """What a fit rests on in place of what was not counted, or not fitted. The weightiest comes first."""
    window = fit.learning_window
    applies = {
        "admissions_alone": not any(series in CENSUS for series in window.series),
        "beds_alone": not window.measures("admissions"),
        "nobody_admitted": window.measures("admissions") and not window.has_admitted,
        "quick": fit.settings.quick,
    }
    return [Notice(code, "fair") for code, holds in applies.items() if holds]


def gaps(fit: GroupFit) -> dict[str, Gap]:
    expected, window = counts_over_window(fit, DRAWS)[1].mean(axis=-1), fit.learning_window
    table, spans = window.table, window.spans
    return {
        name: gap_between(
            table[name].to_numpy(float), sum_of_outputs(expected, name), name in CENSUS, spans[name].to_numpy()
        )
        for name in window.series
    }


def _follows(fit: GroupFit, series: str, gap: Gap) -> Notice:
    kind = "beds" if series in ("hospital", "ward") else "exits" if series in EXITS else "critical care"
    jumps, miss = grade_of(gap.jumpiness, JUMP_LIMITS), grade_of(gap.beyond_scatter, MISS_LIMITS[kind])
    swing = grade_of(gap.swing / (WHOLE_WAVE_SWING if fit.last_wave else 1), SWING_LIMITS[kind])
    grade = max(jumps, miss, swing, key=SEVERITIES.index)
    if grade == "good":
        code = "follows_few" if gap.typical > 0.1 and gap.beyond_scatter < gap.typical / 3 else "follows"
    elif jumps == grade:
        code = "counts_jump"
    elif series == "deaths" and fit.counts.reading.deaths_outside_hospital:
        code, grade = "misses_outside_deaths", "fair"
    elif abs(gap.bias) > 0.7 * gap.typical:
        code = "misses_to_one_side"
    else:
        code = "misses_exits" if series in EXITS else "misses_a_change"
    return Notice(code, grade, series=series, values={"off_by": gap.typical, "above": gap.bias > 0, "rose": gap.rose})


def _assumptions(fit: GroupFit, figures: dict[str, np.ndarray]) -> Notice:
    assumed, conflicts = headline_figures(prior_draws(fit), entry_shares(fit.learning_window)), []
    for name in _measured(fit):
        found = float(np.median(figures[name]))
        tail = min((assumed[name] <= found + 1e-9).mean(), (assumed[name] >= found - 1e-9).mean())
        if tail < CONFLICT_TAIL:
            # The whole stay is nearly beds over admissions, so an impossible one means unsound data or assumptions.
            is_grave = tail == 0 and name in ("hospital_stay_all_mean", "ward_days_per_admission")
            values = {"figure": name, "found": found, "span": tuple(np.quantile(assumed[name], (0.05, 0.95)))}
            conflicts.append(Notice("assumptions_conflict", "poor" if is_grave else "fair", values=values))
    return Verdict.of(conflicts).checks[0] if conflicts else Notice("assumptions_hold", "good")


def _data(fit: GroupFit) -> list[Notice]:
    codes = {"late": "incomplete_data", "frozen": "incomplete_data", "all_patients": "looks_like_all_patients"}
    checks = [
        Notice(codes.get(finding.kind, "doubtful_data"), "fair", values={"finding": finding})
        for finding in sorted(fit.doubts, key=lambda each: each.kind not in codes)[:MOST_FINDINGS]
    ]
    if (admitted := round(fit.learning_window.table["admissions"].sum())) < FEWEST_ADMISSIONS and fit.method.agreement:
        checks.append(Notice("few_admitted", "fair", values={"admitted": admitted}))
    if (days := len(fit.window.table)) < FEWEST_DAYS:
        checks.append(Notice("few_days", "fair", values={"days": days, "has_wave": fit.last_wave is not None}))
    return checks


def _measured(fit: GroupFit) -> list[str]:
    return [name for name in MAIN_FIGURES if all(map(fit.learning_window.measures, FIGURES[name].counted_by))]
