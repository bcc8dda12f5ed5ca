"""The one verdict on a site's fit: each group's checks, and whether the groups fit together."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import pandas as pd

from aced.counts.checking import up_to
from aced.counts.implied import with_implied_series
from aced.forecast.forecaster import Forecaster
from aced.forecast.site_fit import SiteFit
from aced.notice import Notice, Verdict
from aced.series import BEDS, OTHERS

STEADY_LIMIT = 0.1  # a typical week's change in other patients, beyond what small numbers explain
MINOR = 0.1  # a group's share of the patients, below which its poor fit cannot make the whole forecast poor
FEWEST_WEEKS = 4


def verdict_on(forecaster: Forecaster, by_group: Mapping[str, Verdict]) -> Verdict:
    site = forecaster.site
    checks = [replace(check, group=group) for group, verdict in by_group.items() for check in verdict.checks]
    if site.total:
        checks += [replace(_steadiness(forecaster), group=OTHERS), *_larger_than_the_total(site)]
    checks = [_by_its_weight(forecaster, check) for check in checks]
    checks = [replace(check, group=site.to_name(check.group)) for check in checks]
    left_out = []
    for group, cause in site.left_out.items():
        code = "total_left_out" if site.given_total and group == site.given_total.group else "left_out"
        left_out.append(Notice(code, "fair", values={"whose": group, "cause": cause, "among_others": bool(site.total)}))
    return Verdict.of([*left_out, *checks])


def _by_its_weight(forecaster: Forecaster, check: Notice) -> Notice:
    if check.severity != "poor" or check.group is None:
        return check
    own, everyone = (forecaster.observed(group).latest.get("hospital") for group in (check.group, None))
    is_minor = own and everyone and own[1] < MINOR * everyone[1]
    return replace(check, severity="fair", values={**check.values, "is_minor": True}) if is_minor else check


def _steadiness(forecaster: Forecaster) -> Notice:
    observed, last_day = forecaster.observed(None), forecaster.site.last_day
    series = next((name for name in (*BEDS, "icu_off_vent") if name in observed.series), "hospital")
    counts = observed.of(series).loc[last_day - pd.Timedelta(weeks=12) : last_day]
    weeks = counts.resample("7D", origin="end").mean().dropna()
    if len(weeks) < FEWEST_WEEKS:
        return Notice("few_weeks", "fair")
    change = (weeks.diff().abs() / (weeks + 1)).median()
    is_steady = change <= STEADY_LIMIT + 1 / (weeks.mean() + 1) ** 0.5
    values = {"change": max(change, 0.01)}
    return Notice("steady", "good", values=values) if is_steady else Notice("not_steady", "poor", values=values)


def _larger_than_the_total(site: SiteFit) -> Iterator[Notice]:
    """For the first kind of bed where they are."""
    in_use = (counts for counts in site.given if counts.group not in site.left_out)
    tables = {counts.group: with_implied_series(up_to(counts, site.settings.until).reported) for counts in in_use}
    totals = tables.pop(site.total.group if site.total else "").loc[site.first_day :]
    for series in (series for series in BEDS if series in totals):
        total = totals[series]
        named = pd.DataFrame({group: table[series] for group, table in tables.items() if series in table})
        named = named.reindex(total.index)
        if (over := named.sum(axis=1) > total).any():
            alone = [group for group in named if (named[group] > total).any()]
            values = {"groups": alone, "days": tuple(day.date() for day in over.index[over])}
            yield Notice(
                "larger_than_total", "poor" if over.sum() > 0.25 * total.count() else "fair", None, series, values
            )
            return
