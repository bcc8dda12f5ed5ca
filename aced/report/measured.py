"""What patient records measured, and whether stays are changing, in plain text and as plain values."""

from typing import Any

import pandas as pd

from aced.counts.measured import FEWEST_PATIENTS, MeasuredStays
from aced.intervals import RANGE_COLUMNS, Interval
from aced.model.outcomes import FIGURES
from aced.model.quoted_stays import QUOTABLE
from aced.phrases import amount, day, plural
from aced.workflow import Stays, StayTrend

TOO_SHORT = "To tell whether stays are changing takes about six weeks of both admissions and patients in bed."
_UNSEEN = "A change that is small beside these ranges could pass unseen."
TREND_TITLES = {"days": "Bed-days per admission", "share": "Reach ICU"}
_TREND_SUBJECTS = {"hospital": "bed-days per admission", "icu": "ICU days per admission"}


def with_range(interval: Interval, unit: str) -> str:
    """Such as: 9.7 days (9.1 to 10.3)."""
    low, middle, high = (amount(edge, unit) for edge in interval)
    named = f"{middle} of 100" if unit == "share" else f"{middle} day{'' if middle == '1' else 's'}"
    return named if low == high else f"{named} ({low} to {high})"


def describe_records(measured: MeasuredStays) -> str:
    if not measured.stays:
        return f"Fewer than {FEWEST_PATIENTS} stays in these records can be measured, which is too few."
    allowing = f", allowing for the {measured.not_ended:,} that have not ended" if measured.not_ended else ""
    means = [
        f"{with_range(Interval(*measured.stays[unit].mean), 'days')} {place}"
        for unit, place in (("hospital", "in hospital"), ("icu", "in ICU"))
        if unit in measured.stays
    ]
    return f"Measured on {plural(measured.patients, 'stay')}{allowing}, the mean is {', and '.join(means)}."


def records_table(measured: MeasuredStays) -> pd.DataFrame:
    def quartiles(days: tuple[float, ...]) -> str:
        return "{1:g} ({0:g} to {2:g})".format(*(round(each, 1) for each in days))

    rows = [
        (title, with_range(Interval(*stay.mean), "days"), quartiles(stay.quartiles), f"{stay.patients:,}")
        for name, title in QUOTABLE.items()
        if (stay := measured.stays.get(name))
    ]
    rows += [
        (figure.title, with_range(Interval(*measured.shares[name]), "share"), "", "")
        for name, figure in FIGURES.items()
        if name in measured.shares
    ]
    return pd.DataFrame(rows, columns=["In the records", "Mean (90% range)", "Median (quartiles)", "Patients"])


def records_as_values(measured: MeasuredStays) -> dict[str, Any]:
    figures = {name: dict(zip(RANGE_COLUMNS, each, strict=True)) for name, each in measured.figures().items()}
    return {"patients": measured.patients, "not_ended": measured.not_ended, "quantities": figures}


def describe_trends(stays: Stays) -> str:
    trends = stays.trends.values()
    if not trends:
        return TOO_SHORT
    if changing := [trend for trend in trends if trend.is_changing]:
        steady = [_TREND_SUBJECTS[trend.series] for trend in trends if not trend.is_changing]
        return (
            f"Yes, by more than chance: {'; '.join(map(_change, changing))}."
            + "".join(f" In {subject}, no change shows." for subject in steady)
            + " A change in the patients, or in how they are counted, would look the same."
        )
    subjects = " and ".join(_TREND_SUBJECTS[trend.series] for trend in trends)
    if stays.fit.last_wave:
        return f"No change shows: in the last wave, {subjects} varied no more than chance explains. {_UNSEEN}"
    since = day(min(trend.periods[0].first for trend in trends))
    return f"No change shows: since {since}, {subjects} have varied no more than chance explains. {_UNSEEN}"


def share_note(stays: Stays) -> str:
    return (
        f"The share is ICU's bed-days per admission, at {amount(stays.icu_stay, 'days')} days a stay throughout. "
        "Counts cannot tell more patients in ICU from longer stays there."
    )


def trends_table(stays: Stays) -> pd.DataFrame:
    rows = [
        (TREND_TITLES[unit], f"{day(period.first)} to {day(period.last)}", with_range(figure, unit))
        for trend in stays.trends.values()
        for unit, figures in [stays.trend_of(trend.series)]
        for period, figure in zip(trend.periods, figures, strict=True)
    ]
    return pd.DataFrame(rows, columns=["Figure", "Window", "Estimate (range)"])


def trends_as_values(stays: Stays) -> dict[str, Any]:
    def windows(trend: StayTrend) -> list[dict[str, Any]]:
        unit, figures = stays.trend_of(trend.series)
        return [
            {
                "first_day": f"{period.first:%Y-%m-%d}",
                "last_day": f"{period.last:%Y-%m-%d}",
                "days_per_admission": dict(zip(RANGE_COLUMNS, period.days, strict=True)),
                **({"icu_share": dict(zip(RANGE_COLUMNS, figure, strict=True))} if unit == "share" else {}),
            }
            for period, figure in zip(trend.periods, figures, strict=True)
        ]

    return {
        series: {"is_changing": trend.is_changing, "p_value": trend.p_value, "windows": windows(trend)}
        for series, trend in stays.trends.items()
    }


def _change(trend: StayTrend) -> str:
    """Between the two windows that differ most surely, or up to the latest if the difference has lasted."""
    ends = (
        max(trend.periods, key=lambda period: period.days.low),
        min(trend.periods, key=lambda period: period.days.high),
    )
    before, after = sorted(ends, key=lambda period: period.first)
    latest = trend.periods[-1]
    if latest.days.low > before.days.high or latest.days.high < before.days.low:
        after = latest
    was, now = (f"{period.days.median:.{1 if before.days.median >= 1 else 2}f}" for period in (before, after))
    verb = "rose" if after.days.median > before.days.median else "fell"
    weeks = ((before.last - before.first).days + 1) // 7
    return (
        f"{_TREND_SUBJECTS[trend.series]} {verb} from {was} in the {weeks} weeks to {day(before.last)}, "
        f"to {now} in those to {day(after.last)}"
    )
