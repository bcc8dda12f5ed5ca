"""Stays, outcomes and assumptions in plain text, and as the summary that scripts read."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from aced.intervals import RANGE_COLUMNS, Interval
from aced.model.clinical_prior import Belief, shares_of, stays_of
from aced.model.outcomes import FIGURES
from aced.model.prior import Prior
from aced.phrases import amount
from aced.report import notices, words
from aced.report.measured import records_as_values, trends_as_values, with_range
from aced.series import LABELS
from aced.workflow import Estimate, Preview, Stays

KEY_FIGURES = (
    "hospital_stay_all_mean",
    "ward_days_per_admission",
    "icu_days_per_admission",
    "ventilator_days_per_admission",
    "icu_stay_all_mean",
    "ventilator_stay_all_mean",
    "icu_share",
    "ventilator_share",
    "death_share",
    "icu_death_share",
    "ventilator_death_share",
)
DEATHS_CAVEAT = (
    "The deaths in these data include deaths outside hospital, so the shares who die are too high for a hospital, "
    "and stays split by outcome are unreliable."
)
DEATHS_DOUBT = (
    "So many deaths are unusual for a hospital, and the data may include people who died elsewhere. Until that is "
    "checked, do not quote the shares who die, or stays split by outcome."
)
DEATHS_MARK = "†"
RANGE_NOTE = "Each figure is the middle estimate, and the truth should lie in its range 9 times in 10."
LABELS_NOTE = (
    "“Learned” means that the counts narrowed the assumed range to a third or less, and “partly learned” that they "
    "narrowed or moved it clearly; “indirectly” that your data do not count it. Quote no assumption as a finding."
)
_HEADLINE_SHARES = {"icu_share": "reach ICU", "ventilator_share": "are ventilated", "death_share": "die"}
_DAILY_COUNT_OF = {
    "hospital": "all patients in hospital",
    "icu": "patients in ICU",
    "ventilator": "ventilated patients",
    "deaths": "deaths in hospital",
}


def summary(stays: Stays) -> dict[str, Any]:
    """Plain values, ready for JSON. Shares run from 0 to 1. The verdict is on this group alone."""
    fit, verdict = stays.fit, stays.verdict
    checks = [
        {"name": said.check, "grade": check.severity, "text": said.text, "advice": said.advice}
        for check, said in ((check, notices.worded(check)) for check in verdict.checks)
    ]
    return {
        "site": fit.counts.site,
        "group": fit.group,
        "synthetic": fit.counts.synthetic,
        "first_day": f"{fit.learning_window.start:%Y-%m-%d}",
        "last_day": f"{fit.learning_window.end:%Y-%m-%d}",
        "out_of_season": fit.last_wave is not None,
        "series": list(fit.learning_window.series),
        "prior": fit.prior.name,
        "method": fit.settings.method,
        "verdict": {"grade": verdict.grade, "headline": notices.headline(verdict), "checks": checks},
        "quantities": {name: _quantity(stays, each) for name, each in stays.estimates.items()},
        "changes": trends_as_values(stays),
        "records": records_as_values(stays.records) if stays.records else None,
    }


def headline(stays: Stays) -> str:
    """It quotes only what the data had a say in, and always with its range."""
    found, measured = stays.estimates, stays.measured
    known = {name: each.interval for name, each in found.items() if each.is_finding} | measured
    doubted = {"death_share"} if deaths_caveat(stays) else set()
    shares = {name: verb for name, verb in _HEADLINE_SHARES.items() if name not in doubted}
    said = [f"{_about(known[name], 'share')} {verb}" for name, verb in shares.items() if name in known]
    parts = [f"of 100 admitted, about {words.listed(said)}"] if said else []
    if stay := known.get("hospital_stay_all_mean"):
        parts.insert(0, f"patients stay about {with_range(stay, 'days')} on average")
    if not parts:
        whose = {"default": "ACED's defaults", "records": "from your records"}
        source = whose.get(found["hospital_stay_all_mean"].origin, "your assumptions")
        return f"These counts say little about stays and outcomes: the figures here are mostly {source}."
    unknown = [verb for name, verb in shares.items() if name not in known]
    gap = f" The counts do not show how many {' or '.join(unknown)}." if unknown else ""
    opening = "in your records, " if "hospital_stay_all_mean" in measured else ""
    return f"{words.capitalised(opening + '; '.join(parts))}.{gap}"


def _about(interval: Interval, unit: str) -> str:
    width = span(interval, unit)
    return amount(interval.median, unit) + (f" ({width})" if " to " in width else "")


def what_would_help(stays: Stays) -> list[str]:
    found, sentences = stays.estimates, []
    for series, counted in _DAILY_COUNT_OF.items():
        if helped := [f"“{FIGURES[name].title}”" for name in KEY_FIGURES if found[name].would_help == series]:
            sentences.append(f"A daily count of {counted} would narrow {words.listed(helped)}.")
    return sentences


def caveat(stays: Stays, estimate: Estimate) -> str | None:
    return deaths_caveat(stays) if estimate.figure.about_deaths else None


def deaths_caveat(stays: Stays) -> str | None:
    if stays.fit.counts.reading.deaths_outside_hospital:
        return DEATHS_CAVEAT
    return DEATHS_DOUBT if stays.fit.doubts_deaths and not stays.records else None


def span(interval: Interval, unit: str) -> str:
    low, high = amount(interval.low, unit), amount(interval.high, unit)
    return low if low == high else f"{low} to {high}"


def stated(stays: Stays, estimate: Estimate) -> str:
    """Such as: 9.7 days (9.1 to 10.3). A mark refers to `deaths_caveat`."""
    return with_range(estimate.interval, estimate.figure.unit) + (f" {DEATHS_MARK}" if caveat(stays, estimate) else "")


def figures_table(stays: Stays, names: Iterable[str] = KEY_FIGURES) -> pd.DataFrame:
    rows = [
        (each.figure.title, stated(stays, each), span(each.assumed, each.figure.unit), each.label_text)
        for each in map(stays.estimates.__getitem__, names)
    ]
    return pd.DataFrame(rows, columns=["Figure", "Estimate (range)", "Assumed", "Source"])


def figures_as_numbers(stays: Stays) -> pd.DataFrame:
    return pd.json_normalize([{"figure": name} | _quantity(stays, each) for name, each in stays.estimates.items()])


def name_of(stays: Stays) -> str:
    fit = stays.fit
    site = fit.counts.site + (" (synthetic)" if fit.counts.synthetic else "")
    site += f", {words.whose(fit.group)}" if fit.group else ""
    window = fit.learning_window
    return f"{site}, {len(window.table)} days to {words.full_day(window.end)}, assuming “{fit.prior.name}”"


def describe_comparison(stays: Stays, other: Stays) -> str:
    sides: dict[str, list[str]] = {}
    for name in KEY_FIGURES:
        ours, theirs = stays.estimates[name], other.estimates[name]
        if ours.interval.low > theirs.interval.high or ours.interval.high < theirs.interval.low:
            side = "higher" if ours.interval.median > theirs.interval.median else "lower"
            doubt = " (which rests on an assumption)" if not (ours.is_finding and theirs.is_finding) else ""
            sides.setdefault(side, []).append(f"“{ours.figure.title}”{doubt}")
    if not sides:
        return "The two fits show no clear difference: their ranges overlap for every figure below."
    differences = ", and ".join(f"{side} for {words.listed(titles)}" for side, titles in sides.items())
    return f"This fit is clearly {differences}. Figures whose ranges overlap may not truly differ."


def parameters_table(stays: Stays) -> pd.DataFrame:
    def text(draws: pd.Series) -> str:
        return "{1:.2f} ({0:.2f} to {2:.2f})".format(*Interval.of(draws.to_numpy()))

    after, before = stays.parameters(), stays.parameters(assumed=True)
    rows = [
        (name.replace("_", " "), text(after[name]), text(before[name]), stays.r_hat(after[name]))
        for name in after.columns
    ]
    table = pd.DataFrame(rows, columns=["Parameter", "Posterior (90%)", "Prior (90%)", "R-hat"])
    table["R-hat"] = table["R-hat"].map("{:.2f}".format)
    return table.drop(columns="R-hat") if stays.fit.method.is_slow else table


def describe_prior(prior: Prior) -> str:
    def rough(belief: Belief, times: int = 1) -> str:
        low, high = (f"{round(edge * times, 0 if edge * times >= 1 else 1):g}" for edge in (belief.low, belief.high))
        return f"about {low}" if low == high else f"{low} to {high}"

    icu, ventilated, dead = (rough(shares_of(prior)[name], 100) for name in _HEADLINE_SHARES)
    return (
        f"Before seeing the counts, ACED assumes that of 100 patients admitted, {icu} reach ICU, {ventilated} are "
        f"ventilated and {dead} die, and that recovery on the ward takes "
        f"{rough(stays_of(prior)['ward_recovering'])} days on average."
    )


def describe_preview(preview: Preview) -> str:
    label = LABELS[preview.series]
    if not preview.conflicts:
        return f"{label}: {1 - preview.outside_band:.0%} of the counts lie within the wider band."
    side = "higher" if preview.above > preview.below else "lower"
    return f"{label}: {max(preview.above, preview.below):.0%} of the counts are {side} than these assumptions allow."


def preview_warning(previews: Iterable[Preview]) -> str | None:
    outside = [
        f"{notices.COUNTS[each.series]} are {'higher' if each.above > each.below else 'lower'}"
        for each in previews
        if each.conflicts
    ]
    if not outside:
        return None
    return (
        f"In your data, {words.listed(outside)} than these assumptions allow. A fit would be pulled away from the "
        "counts: widen the ranges, or check the data."
    )


def _quantity(stays: Stays, estimate: Estimate) -> dict[str, Any]:
    return {
        "title": estimate.figure.title,
        "unit": estimate.figure.unit,
        "mean": estimate.mean,
        **dict(zip(RANGE_COLUMNS, estimate.interval, strict=True)),
        "label": estimate.label,
        "label_text": estimate.label_text,
        "counted": estimate.counted,
        "prior": dict(zip(RANGE_COLUMNS, estimate.assumed, strict=True)),
        "would_help": estimate.would_help,
        "caveat": caveat(stays, estimate),
    }
