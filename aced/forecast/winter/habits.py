"""What to expect of a virus's coming winter: from the site's past winters, and else from other sites'."""

import json
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from aced.counts.places import country_code
from aced.forecast.winter.past import Past
from aced.forecast.winter.wave import Expected, Habit, curves
from aced.series import Disease

SHIPPED = Path(__file__).with_name("countries.json")  # made by `python -m training.winters`
PANDEMIC_WINTERS = (2020, 2021)  # influenza and RSV were nearly absent, and COVID-19 was unlike what it has been since
HABITS: dict[Disease, Habit] = {
    "flu": Habit(),
    "rsv": Habit(height_spread=0.35, widths=(22, 22), stray=0.25),
    "covid": Habit(1, 0.6, height_spread=0.25, widths=(22, 28), base=0.25, base_spread=0.5, stray=0.25),
    "other": Habit(height_spread=0.55, peak_spread=42, widths=(22, 28), base=0.15, stray=0.4),
}
ANY_TIME = 100  # days: the spread of a peak where there are no seasons
COUNTRY_WINTERS = 3  # the country's timing counts as so many of the site's own winters
SPREAD_BY_SIZE, SPREAD_UNKNOWN = 0.6, 1  # of a height that comes from the site's size, and from its latest counts alone


def habit_of(disease: Disease, past: Past) -> Habit:
    return replace(HABITS[disease], peak_spread=ANY_TIME) if past.span.season == "none" else HABITS[disease]


def expected_of(disease: Disease, country: str, past: Past, all_patients: float | None) -> Expected:
    """`all_patients` are those in bed at the whole site, if they are counted."""
    habit, usual = habit_of(disease, past), _of_the_country(disease, country)
    peaks = [peak for peak in past.peaks if peak.year not in PANDEMIC_WINTERS or disease == "other"]
    days = [peak.day for peak in peaks] + [usual.get("peak_day", 15)] * COUNTRY_WINTERS
    if read := peaks[-habit.winters_read :]:
        logs = [np.log(peak.patients * habit.change ** (past.span.year - peak.year)) for peak in read]
        spread = habit.height_spread * np.sqrt(1 + 1 / len(read))
        return Expected(float(np.exp(np.mean(logs))), spread, float(np.mean(days)), tuple(peak.year for peak in read))
    highest = np.nan_to_num(np.fmax.reduce(past.at(np.arange(-51, 1))))
    if all_patients and "share" in usual:
        return Expected(
            max(usual["share"] * all_patients, highest * habit.change, 0.5), SPREAD_BY_SIZE, days[0], is_by_size=True
        )
    if disease == "other" or past.span.season == "none":  # nothing says that today is a low point of its year
        return Expected(max(highest, 0.5), SPREAD_UNKNOWN, days[0])
    lately, shape = np.arange(-7, 1), np.r_[days[0], np.log([1, *habit.widths, habit.base])][:, None]
    counted, shares = past.at(lately), curves(shape, past.span.days_from_midwinter(lately))[:, 0]
    implied = np.nansum(counted) / max(shares[np.isfinite(counted)].sum(), habit.base)
    return Expected(max(implied, highest * habit.change, 0.5), SPREAD_UNKNOWN, days[0])


@cache
def _of_the_country(disease: Disease, country: str) -> dict[str, float]:
    code = country_code(country)
    known = json.loads(SHIPPED.read_text(encoding="utf-8")).get(disease, {})
    return {name: by_country.get(code, by_country[""]) for name, by_country in known.items()}
