"""An answer as tables of numbers, and as plain values for JSON."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from aced.errors import InputError
from aced.intervals import HUB_COLUMNS, HUB_QUANTILES, RANGE_COLUMNS, Interval, quantiles_of
from aced.report import notices, outlook
from aced.report.steps import daily_cost
from aced.series import BEDS
from aced.workflow import Answer


def forecast_table(answer: Answer, *, weekly: bool = False) -> pd.DataFrame:
    """A row for each scenario, series and date or week: the mean, and the forecast hubs' 23 quantiles."""
    tables, names = [], answer.observed.series
    if weekly and answer.request.outlook.days < 7:
        raise InputError("The forecast holds no whole week. Forecast 7 days or more (--days).")
    for each in answer.side_by_side():
        parts = [each.course.by_week(name) if weekly else (each.course.dates, each.course.of(name)) for name in names]
        dates, paths = parts[0][0], np.concatenate([draws for _, draws in parts])
        keys = {
            "scenario": each.scenario.name,
            "series": np.repeat(names, len(dates)),
            "date": np.tile(dates, len(names)),
            "mean": paths.mean(axis=1).round(3),
        }
        quantiles = quantiles_of(paths, HUB_QUANTILES).T
        quantiles = quantiles.round(2) if weekly else quantiles.astype(np.int64)
        tables.append(pd.DataFrame(keys | dict(zip(HUB_COLUMNS, quantiles, strict=True))))
    return pd.concat(tables, ignore_index=True)


def groups_table(answer: Answer, *, weekly: bool = False) -> pd.DataFrame:
    """The same for each of several groups, with its name in front."""
    tables = {
        group: forecast_table(answer.of(group), weekly=weekly) for group in answer.groups if len(answer.groups) > 1
    }
    return pd.concat(tables, names=["group"]).reset_index("group") if tables else pd.DataFrame()


def figures_table(answer: Answer) -> pd.DataFrame:
    """A row for each scenario, kind of bed and main figure. Only an estimate has a range."""
    return pd.DataFrame(
        {"scenario": each.scenario.name, "series": series, "figure": figure.key}
        | (
            {"value": value.median, "low": value.low, "high": value.high}
            if isinstance(value, Interval)
            else {"value": value}
        )
        for each in (answer, *answer.scenarios)
        for series in answer.kinds
        for figure, value in each.figures(series).items()
    ).reindex(columns=["scenario", "series", "figure", "value", "low", "high"])


def needs_table(answer: Answer) -> pd.DataFrame:
    """A row a week."""
    rows = []
    for week in answer.weeks:
        row: dict[str, object] = {"first_day": week.first_day, "last_day": week.last_day}
        row |= {f"beds_{kind}": week.beds[kind] for kind in answer.counted_beds or ["hospital"]}
        row |= {"nurses_a_shift": week.nurses, "posts": week.posts, "shifts": week.shifts}
        row |= _spread(
            {f"percent_full_{kind}": [round(100 * each, 1) for each in own] for kind, own in week.fullness.items()}
        )
        overs = zip(answer.capacities, week.over_capacity, strict=True)
        row |= _spread({f"over_{capacity.series}_{capacity.name}": over for capacity, over in overs})
        row |= _spread({"put_off": week.put_off or Interval(0, 0, 0)} if answer.has_others else {})
        rows.append(row | _spread({f"item_{name}": used for name, used in week.items.items()}))
    return pd.DataFrame(rows)


def steps_table(answer: Answer) -> pd.DataFrame:
    """A row for each scenario, step and week. It has its columns even where there is no step."""
    rows = [
        (
            *(each.scenario.name, step.name, step.series, step.beds, step.notice_days, daily_cost(each, step)),
            *(advice.what, advice.decide_by if advice.what == "open" else None, advice.open_by, advice.stand_down),
            *(first_day, chance),
        )
        for each in (answer, *answer.scenarios)
        for advice, step in ((advice, advice.step) for advice in each.advice)
        for first_day, chance in advice.by_week.items()
    ]
    days = ["decide_by", "open_by", "stand_down", "first_day"]
    names = ["scenario", "step", "series", "beds", "notice_days", "cost_per_day", "advice", *days, "chance"]
    return pd.DataFrame(rows, columns=names).astype(dict.fromkeys(days, "datetime64[us]"))


def cost_table(answer: Answer) -> pd.DataFrame:
    """A row for each scenario, against no change. What is below 0 is saved."""
    return pd.DataFrame(
        {"scenario": each.scenario.name, "currency": answer.request.resources.currency, "own_cost": each.bill.own_cost}
        | _spread({"bed_days": each.bill.bed_days, "nurse_shifts": each.bill.nurse_shifts, "money": each.bill.money})
        | _spread({"admissions_averted": each.bill.averted})
        | {"operations_put_off": each.bill.operations_put_off}
        | _spread({f"item_{item}": used for item, used in each.bill.items.items()})
        for each in answer.scenarios
    )


def risk_table(answer: Answer) -> pd.DataFrame:
    """A row for each scenario and level. It has its columns even where no risk can be given."""
    ranges = _spread(dict.fromkeys(("first_date", "days_above", "bed_days_short"), RANGE_COLUMNS))
    rows = [
        (
            *(each.scenario.name, risk.capacity.series, risk.capacity.name, risk.capacity.beds),
            *(answer.until, risk.chance, risk.already_above),
            *(*(risk.first_date or (None, None, None)), *risk.days_above, *risk.bed_days_short),
        )
        for each in (answer, *answer.scenarios)
        for risk in each.risks
    ]
    return pd.DataFrame(rows, columns=["scenario", "series", "level", "beds", "by", "chance", "already_above", *ranges])


def change_table(answer: Answer) -> pd.DataFrame:
    """A row for each scenario and figure, against no change."""
    rows, kinds = [], [series for series in BEDS if series in answer.observed.series]
    for each in answer.scenarios:
        figures = {("highest", series): each.impact.highest(series) for series in kinds}
        figures |= {("bed_days", series): each.impact.bed_days(series) for series in kinds}
        for (figure, series), contrast in (figures | {("total", "deaths"): each.impact.deaths()}).items():
            rows.append(
                {"scenario": each.scenario.name, "figure": figure, "series": series} | _spread(contrast._asdict())
            )
    return pd.DataFrame(rows)


def plan_figures(answer: Answer, start_in_days: int = 1, ramp_days: int = 0) -> dict[str, Any]:
    """Plain values, ready for JSON."""

    def records(table: pd.DataFrame) -> Any:
        dates = {str(name): table[name].dt.strftime("%Y-%m-%d") for name in table.select_dtypes("datetime").columns}
        return json.loads(table.assign(**dates).to_json(orient="records"))

    return {
        "site": answer.site.name,
        "last_day": f"{answer.last_day:%Y-%m-%d}",
        "headline": outlook.headline(answer),
        "verdict": {"grade": answer.verdict.grade, "headline": notices.headline(answer.verdict)},
        "notices": [
            {"code": each.code, "group": each.group, "series": each.series, "text": notices.worded(each).text}
            for each in answer.notices
            if each.series in (None, *answer.kinds)
        ],
        "confidence": answer.request.confidence,
        "figures": records(figures_table(answer)),
        "capacity": records(risk_table(answer)),
        "beds_enough": {name: answer.beds_to_have(name) for name in answer.counted_beds},
        "smallest_cuts": [
            {"series": capacity.series, "level": capacity.name} | asdict(remedy)
            for capacity in answer.capacities
            for pair in answer.remedies(capacity, start_in_days, ramp_days)
            for remedy in pair
        ],
        "beds_to_add": [
            {"series": each.series, "level": each.name, "beds": answer.beds_to_add(each)} for each in answer.capacities
        ],
        "steps": records(steps_table(answer)),
        "groups": list(filter(None, answer.groups)),
        "weeks": records(needs_table(answer)),
        "costs": records(cost_table(answer)),
        "scenarios": records(change_table(answer)),
        "uncertainty": {name: records(answer.uncertainty(name).reset_index()) for name in answer.counted_beds},
    }


def _spread(ranges: Mapping[str, Sequence[object]]) -> dict[str, object]:
    """Three columns for each."""
    return {
        f"{name}_{edge}": value for name, own in ranges.items() for edge, value in zip(RANGE_COLUMNS, own, strict=True)
    }
