"""Results as numbers: the forecast table, JSON, CSV and the Excel workbook."""

import io
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from aced.decisions.capacity import Capacity, assess, beds_enough, beds_to_add
from aced.decisions.impact import compare
from aced.decisions.resources import Resources, weekly_needs
from aced.errors import InputError
from aced.evaluation.summary import summarise
from aced.forecast.prediction import Prediction, forecast, forecast_all
from aced.forecast.uncertainty import sources_of_uncertainty
from aced.forecast.verdict import verdict_on
from aced.intervals import HUB_COLUMNS, HUB_QUANTILES, RANGE_COLUMNS, Interval, quantiles_of
from aced.project.checking import Checked
from aced.project.project import Project
from aced.report import words
from aced.report.actions import CONFIDENCE, MONEY_NOTE, bills_of, weeks_note
from aced.report.csv_file import csv_bytes as csv_bytes
from aced.report.outlook import (
    DEMAND_NOTE,
    capacity_note,
    cautions,
    chosen_admissions,
    describe_admissions,
    has_deaths_outside,
    headline,
    measured_beds,
    provenance,
    warnings,
)
from aced.report.stays import summary
from aced.report.summary_sheet import add_summary
from aced.report.what_if import CAUSE_NOTE, describe_saved, remedies
from aced.series import BEDS

MODEL_ONLY = "Model only: not anchored to the latest counts, and the bands are too narrow."


def forecast_table(forecasts: Sequence[Prediction], *, weekly: bool = False, group: str | None = None) -> pd.DataFrame:
    """A row for each scenario, series and date or week: the mean, and the forecast hubs' 23 quantiles."""
    tables = []
    for result in forecasts:
        names = result.hospital.part(group).series if group else result.hospital.series
        parts = [result.by_week(name, group) if weekly else (result.dates, result.of(name, group)) for name in names]
        dates, paths = parts[0][0], np.concatenate([draws for _, draws in parts])
        if not len(dates):
            raise InputError("The forecast holds no whole week. Forecast 7 days or more (--days).")
        keys = {
            "scenario": result.scenario.name,
            "series": np.repeat(names, len(dates)),
            "date": np.tile(dates, len(names)),
            "mean": paths.mean(axis=1).round(3),
        }
        quantiles = quantiles_of(paths, HUB_QUANTILES).T
        quantiles = quantiles.round(2) if weekly else quantiles.astype(np.int64)
        tables.append(pd.DataFrame(keys | dict(zip(HUB_COLUMNS, quantiles, strict=True))))
    return pd.concat(tables, ignore_index=True)


def groups_table(forecasts: Sequence[Prediction], *, weekly: bool = False) -> pd.DataFrame:
    """The same for each of several groups, with its name in front."""
    groups = forecasts[0].groups
    tables = {group: forecast_table(forecasts, weekly=weekly, group=group) for group in groups if len(groups) > 1}
    return pd.concat(tables, names=["group"]).reset_index("group") if tables else pd.DataFrame()


def needs_table(result: Prediction, project: Project, confidence: float) -> pd.DataFrame:
    """A row a week."""
    rows = []
    for week in weekly_needs(result, project.capacity, project.resources, confidence):
        row: dict[str, object] = {"first_day": week.first_day, "last_day": week.last_day}
        row |= {f"beds_{kind}": week.beds[kind] for kind in measured_beds(result.hospital) or ["hospital"]}
        row |= {"nurses_a_shift": week.nurses, "posts": week.posts}
        for capacity, over in zip(project.capacity, week.over_capacity, strict=True):
            row |= _spread(f"over_{capacity.series}_{capacity.name}", over)
        row |= _spread("put_off", week.put_off) if week.put_off else {}
        for name, used in week.items.items():
            row |= _spread(f"item_{name}", used)
        rows.append(row)
    return pd.DataFrame(rows)


def cost_table(forecasts: Sequence[Prediction], resources: Resources) -> pd.DataFrame:
    """A row for each scenario, against the first forecast. What is below 0 is saved."""
    rows = []
    for name, bill in bills_of(forecasts, resources).items():
        row: dict[str, object] = {"scenario": name, "currency": resources.currency, "own_cost": bill.own_cost}
        figures = {"bed_days": bill.bed_days, "nurse_shifts": bill.nurse_shifts, "money": bill.money}
        for figure, interval in (figures | {f"item_{item}": used for item, used in bill.items.items()}).items():
            row |= _spread(figure, interval)
        rows.append(row)
    return pd.DataFrame(rows)


def risk_table(forecasts: Sequence[Prediction], capacities: Sequence[Capacity]) -> pd.DataFrame:
    """A row for each scenario and level, over the days ahead: days that are over carry no risk."""
    rows = []
    for result in forecasts:
        for risk in (assess(result.days_ahead(), capacity) for capacity in capacities):
            rows.append(
                {"scenario": result.scenario.name, "series": risk.capacity.series, "level": risk.capacity.name}
                | {"beds": risk.capacity.beds, "by": result.dates[-1], "chance": risk.chance}
                | {"already_above": risk.already_above}
                | _spread("first_date", risk.first_date or (None, None, None))
                | _spread("days_above", risk.days_above)
                | _spread("bed_days_short", risk.bed_days_short)
            )
    return pd.DataFrame(rows)


def change_table(forecasts: Sequence[Prediction]) -> pd.DataFrame:
    """A row for each scenario and figure, against the first forecast."""
    rows = []
    for impact in (compare(forecasts[0], result) for result in forecasts[1:]):
        figures = {("highest", series): impact.highest[series] for series in BEDS}
        figures |= {("bed_days", series): impact.bed_days[series] for series in BEDS}
        for (figure, series), contrast in (figures | {("total", "deaths"): impact.deaths}).items():
            row: dict[str, object] = {"scenario": impact.scenario.scenario.name, "figure": figure, "series": series}
            for name, interval in contrast._asdict().items():
                row |= _spread(name, interval)
            rows.append(row)
    return pd.DataFrame(rows)


def plan_figures(project: Project, confidence: float, start_in_days: int, ramp_days: int) -> dict[str, Any]:
    """Plain values, ready for JSON."""

    def records(table: pd.DataFrame) -> Any:
        dates = {str(name): table[name].dt.strftime("%Y-%m-%d") for name in table.select_dtypes("datetime").columns}
        return json.loads(table.assign(**dates).to_json(orient="records"))

    hospital = project.fitted
    result, forecasts = forecast(hospital, project.outlook), forecast_all(hospital, project.outlook, project.scenarios)
    beds = measured_beds(hospital)
    return {
        "site": hospital.site,
        "last_day": f"{hospital.last_day:%Y-%m-%d}",
        "headline": headline(result, project.capacity),
        "confidence": confidence,
        "capacity": records(risk_table(forecasts, project.capacity)),
        "beds_enough": {name: beds_enough(result, name, confidence) for name in beds},
        "smallest_cuts": [
            {"series": capacity.series, "level": capacity.name} | asdict(remedy)
            for capacity in project.capacity
            for pair in remedies(project, capacity, confidence, start_in_days, ramp_days)
            for remedy in pair
        ],
        "beds_to_add": [
            {"series": capacity.series, "level": capacity.name, "beds": beds_to_add(result, capacity, confidence)}
            for capacity in project.capacity
        ],
        "groups": list(filter(None, result.groups)),
        "weeks": records(needs_table(result, project, confidence)),
        "costs": records(cost_table(forecasts, project.resources)),
        "scenarios": records(change_table(forecasts)),
        "uncertainty": {
            name: records(sources_of_uncertainty(hospital, project.outlook, name).reset_index()) for name in beds
        },
    }


def workbook(project: Project, *, model_only: bool = False) -> bytes:
    hospital = project.fitted
    forecasts = forecast_all(hospital, project.outlook, project.scenarios, model_only=model_only)
    columns = ["title", "unit", "mean", *RANGE_COLUMNS, "label_text", "caveat"]
    stays = {fit.counts.group: pd.DataFrame(summary(fit)["quantities"]).T[columns] for fit in hospital.fits}
    given = {counts.group: counts for counts in hospital.given}
    ahead = forecasts[0].days_ahead()
    by_date = [
        pd.DataFrame({"series": capacity.series, "level": capacity.name, "beds": capacity.on(ahead.dates)}).assign(
            date=ahead.dates, chance_by=assess(ahead, capacity).chance_by.to_numpy()
        )
        for capacity in project.capacity
    ]
    sheets = {
        "About": _about(project, model_only),
        "Forecast": forecast_table(forecasts),
        "Capacity": risk_table(forecasts, project.capacity),
        "Chance by date": pd.concat(by_date) if by_date else pd.DataFrame(),
        "Scenarios": change_table(forecasts),
        "By group": groups_table(forecasts),
        "Each week": needs_table(forecasts[0], project, CONFIDENCE),
        "Costs": cost_table(forecasts, project.resources),
        "Stays and outcomes": _stacked(
            {name: each.rename_axis("quantity").reset_index() for name, each in stays.items()}
        ),
        "Data": _stacked({name: counts.table.reset_index() for name, counts in given.items()}),
        "Findings": _stacked(
            {name: pd.DataFrame({"finding": [each.text for each in counts.findings]}) for name, counts in given.items()}
        ),
    }
    if (record := Checked.on_show(project).record) is not None:
        sheets["Track record"] = summarise(record)
    notes = [*warnings(project), *chosen_admissions(ahead), *cautions(ahead), *([MODEL_ONLY] if model_only else [])]
    opening = partial(add_summary, project=project, forecasts=forecasts, notes=notes)
    return xlsx_bytes({name: table for name, table in sheets.items() if len(table)}, opening)


def xlsx_bytes(sheets: Mapping[str, pd.DataFrame], opening: Callable[[Any], None] | None = None) -> bytes:
    """`opening` adds a first sheet of its own to XlsxWriter's book."""
    buffer = io.BytesIO()
    options = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    with pd.ExcelWriter(buffer, "xlsxwriter", datetime_format="yyyy-mm-dd", engine_kwargs={"options": options}) as book:
        if opening:
            opening(book.book)
        for name, table in sheets.items():
            sheet = book.book.add_worksheet(name)
            # Otherwise text in braces is still taken for an array formula.
            sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell) if cell[2] else None)
            table.to_excel(book, sheet_name=name, index=False, freeze_panes=(1, 0))
            sheet.autofit(600)
    return buffer.getvalue()


def _stacked(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Groups' tables under each other, with a column for the group where there are several."""
    if len(tables) > 1:
        return pd.concat(tables, names=["group"]).reset_index("group")
    return next(iter(tables.values()), pd.DataFrame())


def _about(project: Project, model_only: bool) -> pd.DataFrame:
    hospital = project.fitted
    ahead = forecast(hospital, project.outlook, model_only=model_only)
    notes = cautions(ahead)
    if model_only:
        notes.append(MODEL_ONLY)
    if has_deaths_outside(hospital):
        notes.append(words.DEATHS_NOTE)
    assumed = [name for name in hospital.series if not hospital.measures(name)]
    rows = [
        ("Site", provenance(hospital)),
        ("Headline", headline(ahead, project.capacity)),
        ("Admissions", describe_admissions(ahead)),
        ("Fit", verdict_on(hospital).headline),
        *((each.name, describe_saved(each, hospital.last_day)) for each in project.scenarios),
        *(("Caution", note) for note in notes),
        *(("Not in the data", f"{name} rests mostly on assumptions.") for name in assumed),
        ("Quantiles", "q0.05 is the value that 5% of outcomes do not exceed; q0.5 is the middle estimate."),
        ("Capacity", f"{capacity_note(hospital)} {DEMAND_NOTE}"),
        ("Each week", weeks_note(project.resources, CONFIDENCE)),
        ("Scenarios", f"{CAUSE_NOTE} {MONEY_NOTE}"),
    ]
    return pd.DataFrame(rows, columns=["about", "text"])


def _spread(name: str, values: Interval | Sequence[object]) -> dict[str, object]:
    return {f"{name}_{capacity}": value for capacity, value in zip(RANGE_COLUMNS, values, strict=True)}
