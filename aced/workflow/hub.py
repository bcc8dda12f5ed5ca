"""The one writer of the forecast hubs' (hubverse) layout, for `aced forecast` and `aced admissions` alike."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from aced.admissions.choice import MOST_DAYS_AHEAD
from aced.counts.counts import Counts
from aced.counts.places import FIPS_CODES
from aced.errors import InputError
from aced.intervals import HUB_QUANTILES, quantiles_of
from aced.notice import Notice
from aced.reading.meaning.patients import age_span
from aced.reading.publishers import named_sites
from aced.series import CENSUS
from aced.workflow.answer import Answer

# Each hub names its own targets. These follow the US hubs where they have one.
TARGETS = {
    "admissions": "inc hosp",
    "hospital": "hospital occupancy",
    "ward": "ward occupancy",
    "icu": "icu occupancy",
    "ventilator": "ventilator occupancy",
    "deaths": "inc death",
    "discharges": "inc discharge",
}
SATURDAY = 5
DAYS_DUE_EARLY = 3  # a forecast is due on the Wednesday before its reference date, with data up to the day before
LAST_US_HORIZON = 3
HUB_VIRUSES = ("flu", "covid", "rsv")


class Draws(NamedTuple):
    location: str
    series: str
    days: pd.DataFrame  # a row a date and a column a draw. A flow begins with the six days up to the data's last
    whose: str = ""  # the patients whom the target names


class Submission(NamedTuple):
    table: pd.DataFrame
    notices: tuple[Notice, ...] = ()


def reference_date(last_day: pd.Timestamp) -> pd.Timestamp:
    """The Saturday of the first round that data up to this day are in time for."""
    earliest = last_day + pd.Timedelta(days=DAYS_DUE_EARLY + 1)
    return earliest + pd.Timedelta(days=(SATURDAY - earliest.day_of_week) % 7)


def days_to_reach(last_day: pd.Timestamp, days: int) -> int:
    """So that a weekly submission has as many horizons from 0 as `days` has weeks."""
    return max((reference_date(last_day) - last_day).days + 7 * (days // 7 - 1), days)


def us_locations(sites: Iterable[str], country: str) -> dict[str, str]:
    """The FIPS codes of the sites that the US hubs take. Without a country, most of several must be states."""
    names = {name.casefold(): FIPS_CODES.get(code) for code, name in named_sites("us_states").names.items()}
    numbers = {spelling: code for code in FIPS_CODES.values() for spelling in (code, code.lstrip("0"))}
    sites = list(sites)
    found = {site: FIPS_CODES.get(site) or names.get(site.casefold()) or numbers.get(site) for site in sites}
    codes = {site: code for site, code in found.items() if code}
    if any(site.isdecimal() and site not in codes for site in sites):  # hospitals that are numbered
        return {}
    are_states = len(codes) > max(len(sites) / 2, 2)
    return codes if country == "US" or (not country and are_states) else {}


def patients_of(counts: Counts) -> str:
    """As a target names them. The US hubs' are a virus's patients of all ages, so a part of those is named as such."""
    if counts.disease not in HUB_VIRUSES:
        return ""
    kept = [value for each in counts.reading.where.values() for value in ([each] if isinstance(each, str) else each)]
    headers = [note.header for note in counts.notes if note.series == "admissions" and " + " not in note.header]
    is_some_ages = any(map(_names_some_ages, (*headers, *kept)))
    if counts.group not in ("", counts.disease):
        return counts.group
    return f"{counts.disease} (some ages)" if is_some_ages else counts.disease


def _names_some_ages(text: str) -> bool:
    ages = None if re.search(r"\d{4}", text) else age_span(text)  # a year is no age
    has_adults_too = ages is not None and ages[0] == 0 and "adult" in text.casefold()
    return ages is not None and not (ages[0] == 0 and ages[1] >= 99) and not has_adults_too


def submission(forecasts: Sequence[Draws], last_day: pd.Timestamp, weekly: bool, for_us_hubs: bool) -> pd.DataFrame:
    """Weeks run from Sunday to Saturday: beds are then Saturday's count, and flows the week's total.

    Horizons count days from the data's last, or weeks from the reference date.
    """
    reference, tables = reference_date(last_day) if weekly else last_day, []
    for each in forecasts:
        days = each.days.rolling(7).sum() if weekly and each.series not in CENSUS else each.days
        dates = pd.DatetimeIndex(days.index)
        horizons = (dates - reference).days // (7 if weekly else 1)
        is_due = dates > last_day
        if weekly:
            is_due &= (dates.day_of_week == SATURDAY) & ((horizons <= LAST_US_HORIZON) | (not for_us_hubs))
        if not is_due.any():
            raise InputError("The forecast does not reach a Saturday. Forecast 7 days or more (--days).")
        target = f"inc {each.whose} hosp" if each.whose else TARGETS[each.series]
        columns = {
            "reference_date": f"{reference:%Y-%m-%d}",
            "target": f"{'wk' if weekly else 'day'} {target}",
            "horizon": np.repeat(horizons[is_due], len(HUB_QUANTILES)),
            "target_end_date": np.repeat(dates[is_due].strftime("%Y-%m-%d"), len(HUB_QUANTILES)),
            "location": each.location,
            "output_type": "quantile",
            "output_type_id": np.tile(HUB_QUANTILES, is_due.sum()),
            "value": np.rint(quantiles_of(days[is_due].to_numpy(), HUB_QUANTILES)).ravel().astype(int),
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)


def for_us_hubs(answer: Answer, location: str | None = None) -> tuple[str, dict[str, str]] | None:
    """The location and, by group, the viruses that the US hubs would take of this forecast; None if they would none."""
    counts = answer.site.given[0]
    codes = (
        us_locations([location], counts.country or "US") if location else us_locations([counts.site], counts.country)
    )
    viruses = {fit.group: patients_of(fit.counts) for fit in answer.fits if fit.window.measures("admissions")}
    viruses = {group: virus for group, virus in viruses.items() if virus in HUB_VIRUSES}
    return (next(iter(codes.values())), viruses) if codes and viruses else None


def hub_table(answer: Answer, location: str | None = None, *, weekly: bool = False) -> Submission:
    """By the week, just what the US hubs take, if they take any of it. Otherwise every series that the data count."""
    if weekly and (taken := for_us_hubs(answer, location)):
        outlook = answer.request.outlook
        further = outlook.model_copy(
            update={"days": min(days_to_reach(answer.last_day, outlook.days), MOST_DAYS_AHEAD)}
        )
        usable = answer.workings.usable(further)
        answer = answer.asking(outlook=outlook.model_copy(update={"days": max(usable.days, outlook.days)}))
        code, viruses = taken
        forecasts = [
            Draws(code, "admissions", _days(answer.of(group), "admissions"), virus) for group, virus in viruses.items()
        ]
        return Submission(
            submission(forecasts, answer.last_day, weekly, True), (Notice("hub_of_each"),) if len(viruses) > 1 else ()
        )
    counted = [series for series in TARGETS if series in answer.observed.measured]
    forecasts = [Draws(location or answer.site.name, series, _days(answer, series)) for series in counted]
    return Submission(
        submission(forecasts, answer.last_day, weekly, False), (Notice("not_for_us_hubs"),) if weekly else ()
    )


def _days(answer: Answer, series: str) -> pd.DataFrame:
    """A day of the begun week that was not counted on its own is taken to be like the first one ahead."""
    begun, ahead = pd.date_range(end=answer.last_day, periods=6), answer.paths.of(series)
    counted = answer.observed.of(series).reindex(begun).to_numpy()[:, None]
    return pd.DataFrame(
        np.vstack([np.where(np.isnan(counted), ahead[0], counted), ahead]), begun.append(answer.paths.dates)
    )
