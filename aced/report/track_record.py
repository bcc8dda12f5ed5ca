"""A track record in words and tables. All of it is plain text."""

import math

import pandas as pd

from aced.phrases import amount
from aced.report import words
from aced.series import BEDS, CENSUS, LABELS, group_label
from aced.workflow import HEADLINE_DAY, METHODS, RANGES, TrackRecord

NAMES = {series: words.BED_NAMES.get(series, counted) for series, counted in words.COUNTED.items()}
METHOD_NOTES = {
    "quick": "ACED's assumptions tied to the latest counts, without a fit.",
    "no_change": "The last count stays as it is, with a band from its recent ups and downs, by day or by week.",
    "median": "The median of the fitted days. It has no band.",
    "line": "Bayesian linear regression on the day.",
    "line_and_admissions": "Bayesian linear regression on the day and its last 21 days of admissions. Where those are "
    "unknown, it borrows ACED's projection of them.",
    "autoregressive": "An autoregressive Poisson model of the last 28 days.",
    "prior": "ACED's model with the assumptions as they stand: not fitted, and not tied to the latest counts.",
}
FEW_FORECASTS = 5
FEW_PATIENTS = 20  # a miss is then told in patients, and not as a share
LEANING = 2 / 3  # of the days
LEVEL = 0.03  # a smaller difference in score is within luck
TOO_NARROW = 0.78  # a few overlapping forecasts often fall a little short of 90% by chance


def describe_track_record(record: TrackRecord) -> str:
    """How far off ACED was with admissions unknown, as they are in real use, and whether anything simpler beat it."""
    return " ".join(
        filter(None, [describe_verdict(record), describe_accuracy(record), describe_advice(record), *warnings(record)])
    )


def describe_verdict(record: TrackRecord, series: str | None = None) -> str:
    """How near three forecasts in four came, and which way they leaned."""
    series = series if series and series in BEDS else record.headline_series()
    ours, days = record.headline(series), record.scores_of(series)
    if ours.typical_count < FEW_PATIENTS or ours.usual_share > 1:
        within = words.plural(max(math.ceil(ours.usual_error), 1), "patient")
    else:
        step = 1 if ours.usual_share <= 0.1 else 5
        within = f"{max(math.ceil(round(100 * ours.usual_share, 6) / step) * step, 1)}%"
    leans = [side for side, share in _sides(days).items() if share > LEANING]
    lean = f"tended to run {leans[0]}" if leans else "ran neither high nor low"
    return f"Here, forecasts of {NAMES[series]} {ahead(ours.days_ahead)} were usually within {within}, and {lean}."


def _sides(days: pd.DataFrame) -> dict[str, float]:
    return {"low": (days["observed"] > days["median"]).mean(), "high": (days["observed"] < days["median"]).mean()}


def describe_accuracy(record: TrackRecord, series: str | None = None) -> str:
    """For this kind of bed, or else for the one that matters most."""
    ours = record.headline(series if series and series in BEDS else record.headline_series())
    return (
        f"Over {words.plural(ours.forecasts, 'past forecast')}, {NAMES[ours.series]} {ahead(ours.days_ahead)} were "
        f"typically off by {words.about(ours.typical_error)} (with about {words.about(ours.typical_count)} in use), "
        f"and the 90% range held on {percent(ours.in_90)} of days."
    )


def describe_advice(record: TrackRecord, series: str | None = None) -> str:
    """How "90% safe" and the risk have held. Empty if no forecast has had its four weeks."""
    series = series if series and series in BEDS else record.headline_series()
    if not (own := [each for each in record.about.advised if each.series == series]):
        return ""
    held = sum(each.busiest <= each.enough for each in own)
    said = f"The {NAMES[series]} said to be 90% safe were enough after {held} of {words.plural(len(own), 'forecast')}"
    said += " whose four weeks have been counted." if len(own) < len(record.origins) else "."
    if not (chances := [each.chance for each in own if each.chance is not None]):
        return said
    passed = sum(bool(each.was_passed) for each in own)
    return (
        f"{said} The risk of passing capacity was {words.chance(sum(chances) / len(chances))} on average, and it was "
        f"passed after {passed} of {len(chances)}."
    )


def advice_table(record: TrackRecord, series: str) -> pd.DataFrame:
    """As text, a row a forecast."""
    return pd.DataFrame(
        {
            "Forecast from": words.full_day(each.origin),
            "90% safe": words.count(each.enough),
            "Busiest week that followed"
            if series in record.about.periods
            else "Busiest day that followed": words.count(each.busiest),
            "Risk given": "" if each.chance is None else words.chance(each.chance),
            "Capacity passed": {None: "", True: "yes", False: "no"}[each.was_passed],
        }
        for each in record.about.advised
        if each.series == series
    )


def warnings(record: TrackRecord) -> list[str]:
    """What should lower the reader's trust, on any kind of bed."""
    beds = [record.headline(series) for series in record.series if series in BEDS]
    found = []
    if narrow := [f"{NAMES[each.series]} ({percent(each.in_90)})" for each in beds if each.in_90 < TOO_NARROW]:
        found.append(f"The range held too seldom for {words.listed(narrow)}, so allow for more than it shows.")
    if seldom := [NAMES[series] for series in record.safe_too_seldom()]:
        found.append(f"“90% safe” was too seldom enough for {words.listed(seldom)}.")
    if beaten := record.beaten_on_beds():
        by_method = {method: [NAMES[s] for s in beaten if beaten[s] == method] for method in beaten.values()}
        winners = "; ".join(f"{_quoted(method)} for {words.listed(names)}" for method, names in by_method.items())
        found.append(f"{'Simple methods' if len(by_method) > 1 else 'A simple method'} beat ACED here: {winners}.")
    if len(record.origins) < FEW_FORECASTS:
        found.append("So few forecasts are only a rough guide.")
    if record.about.settings.quick:
        found.append("These were quick forecasts, which are not fitted.")
    return found


def describe_fans(record: TrackRecord, series: str, admissions: str, days: int) -> str:
    ours = record.scores_of(series, admissions).query("days_ahead <= @days")
    if ours.empty:
        return f"There is no count of {NAMES[series]} on these days to check the forecasts against."
    above = ours["above_90"].mean()
    below = max(0.0, 1 - ours["in_90"].mean() - above)
    worst = ours.iloc[int(ours["error"].argmax())]
    span = {7: "the first week", 14: "the first two weeks"}.get(days, "all four weeks")
    held = f"Over {span} of each forecast, the count was in the 90% range on {percent(ours['in_90'].mean())} of days"
    outside = [f"{side} it on {percent(share)}" for side, share in (("above", above), ("below", below)) if share > 1e-9]
    if not worst["error"]:
        return f"{held}, and the middle estimate was exactly right."
    return (
        f"{words.listed([held, *outside])}. The worst miss was on {words.full_day(worst['date'])}: "
        f"{words.count(worst['observed'])} {words.COUNTED[series].removesuffix(' a day')}, where ACED had said "
        f"{words.count(worst['median'])} on {words.day(worst['origin'])}."
    )


def describe_errors(record: TrackRecord, series: str) -> str:
    """Whether the misses came from the admissions ahead, or from what became of the patients."""
    unknown = record.scores_of(series)["error"].mean()
    if series == "admissions" or "given" not in record.modes:
        still = record.scores_of(series, method="no_change")["error"].mean()
        off = amount(unknown) + ("" if series in CENSUS else " a day")
        name = NAMES[series].removesuffix(" a day")
        return f"On average {name} were off by {off}, against {amount(still)} for “no change”."
    given = record.scores_of(series, "given")["error"].mean()
    said = (
        f"On average {NAMES[series]} were off by {amount(unknown)}. Had ACED been told the admissions that followed, "
        f"they would have been off by {amount(given)}."
    )
    if unknown < 1:
        return said
    if given < 0.5 * unknown:
        return f"{said} So most of the miss came from not knowing how many would be admitted."
    if given < 0.9 * unknown:
        return f"{said} So part of the miss came from admissions, and the rest from stays, outcomes and chance."
    return f"{said} So the miss came from stays, outcomes and chance, and little or none from admissions."


def describe_bands(record: TrackRecord, series: str, admissions: str) -> str:
    ours = record.scores_of(series, admissions)
    held = words.listed([percent(ours[f"in_{band}"].mean()) for band in RANGES])
    said = f"For {NAMES[series]}, the 50% and 90% ranges held the count on {held} of days."
    if ours["in_90"].mean() < TOO_NARROW:
        said += " They were too narrow."
    elif ours["in_50"].mean() > 0.75:
        said += " They were wider than they needed to be."
    for side, share in _sides(ours).items():
        if share > LEANING:
            said += f" The middle estimate was too {side} on {percent(share)} of days."
    return said


def describe_methods(record: TrackRecord, series: str, admissions: str) -> str:
    if better := record.better_methods(admissions)[series]:
        leads = [f"{_quoted(method)} ({percent(1 - ratio)} better)" for method, ratio in better.items()]
        return f"For {NAMES[series]}, ACED was beaten here by {words.listed(leads)}."
    rows = record.summary().query("series == @series and admissions == @admissions").set_index("method")
    scores = rows["relative_score"]
    best = str(scores.drop(["aced", "quick"], errors="ignore").idxmin())
    lead = 1 - scores["aced"] / scores[best]
    how = f"{percent(lead)} better than" if lead >= 0.01 else "level with"
    return f"For {NAMES[series]}, no simple method beat ACED. It was {how} the best of them, {_quoted(best)}."


def describe_what_the_fit_adds(record: TrackRecord, series: str, admissions: str) -> str:
    """Empty where there is no quick forecast to set beside the fitted one."""
    rows = record.summary().query("series == @series and admissions == @admissions")
    scores = rows.set_index("method")["relative_score"]
    if "quick" not in scores:
        return ""
    lead = 1 - scores["aced"] / scores["quick"]
    how = "about as well as" if abs(lead) < LEVEL else f"{percent(abs(lead))} {'better' if lead > 0 else 'worse'} than"
    return f"The fit did {how} a quick forecast. What it adds is mainly your own stays, on which what-ifs rest."


def describe_making(record: TrackRecord) -> str:
    about, first, last = record.about, record.origins[0], record.origins[-1]
    whose = "the whole hospital" if len(about.groups) > 1 else about.groups[0] and group_label(about.groups[0])
    notes = ", ".join(filter(None, [whose, "synthetic data" if about.synthetic else ""]))
    return (
        f"Each {'quick ' if about.settings.quick else ''}forecast for {about.site}{notes and f' ({notes})'} was made "
        f"afresh on a day from {words.full_day(first)} to {words.full_day(last)}, knowing nothing published later, and "
        f"runs up to 4 weeks.{' Weekly figures are checked as weeks.' if about.periods else ''}"
        f"{' All counts are scaled to the hospitals that lately reported.' if about.rescaled else ''}"
    )


def describe_skipped(record: TrackRecord) -> list[str]:
    return [f"No forecast could be made on {words.full_day(day)}. {why}" for day, why in record.about.skipped.items()]


def overview_table(record: TrackRecord) -> pd.DataFrame:
    """A row for each series, as text."""
    rows = []
    for series in record.series:
        ours, better = record.headline(series), record.better_methods()[series]
        can_be_told = series != "admissions" and "given" in record.modes
        told = amount(record.headline(series, "given").typical_error) if can_be_told else "–"
        when = "" if ours.days_ahead == HEADLINE_DAY else f" ({ahead(ours.days_ahead)})"
        rows.append(
            {
                "What": LABELS[series] + (" a day" if series not in CENSUS else ""),
                "Typical count": words.about(ours.typical_count),
                "Miss at two weeks": amount(ours.typical_error) + when,
                "If told admissions": told,
                "90% range held": percent(ours.in_90),
                "Best method": METHODS[next(iter(better), "aced")],
            }
        )
    return pd.DataFrame(rows)


def ahead(days: int) -> str:
    return {1: "a day", 7: "a week", 14: "two weeks"}.get(days, f"{days} days") + " ahead"


def percent(share: float) -> str:
    """0% and 100% only if there was no exception."""
    return f"{share if share in (0, 1) else min(max(share, 0.01), 0.99):.0%}"


def _quoted(method: str) -> str:
    return f"“{METHODS[method][0].lower()}{METHODS[method][1:]}”"
