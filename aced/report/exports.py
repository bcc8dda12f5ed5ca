"""Results as numbers: the forecast table, JSON, CSV and the Excel workbook."""

import io
import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from aced.decisions.capacity import Capacity, assess, beds_enough
from aced.decisions.impact import compare
from aced.decisions.remedy import LARGEST_CUT
from aced.evaluation.summary import summarise
from aced.forecast.prediction import Prediction, forecast, forecast_all
from aced.forecast.uncertainty import sources_of_uncertainty
from aced.inference.posterior import GroupFit
from aced.inference.verdict import judge
from aced.intervals import HUB_COLUMNS, HUB_QUANTILES, RANGE_COLUMNS, Interval, quantiles_of
from aced.project.project import Project
from aced.report import words
from aced.report.outlook import (
    CAPACITY_NOTE,
    DEMAND_NOTE,
    cautions,
    describe_admissions,
    headline,
    measured_beds,
    provenance,
)
from aced.report.stays import summary
from aced.report.what_if import CAUSE_NOTE, describe_scenario, now_or_later
from aced.series import BEDS, SERIES


def forecast_table(forecasts: Sequence[Prediction]) -> pd.DataFrame:
    """A row for each scenario, series and date: the mean, and the forecast hubs' 23 quantiles."""
    tables = []
    for result in forecasts:
        paths = np.concatenate([result.of(series) for series in SERIES])
        keys = {
            "scenario": result.scenario.name,
            "series": np.repeat(SERIES, len(result.dates)),
            "date": np.tile(result.dates, len(SERIES)),
            "mean": paths.mean(axis=1).round(3),
        }
        quantiles = quantiles_of(paths, HUB_QUANTILES).astype(np.int64).T
        tables.append(pd.DataFrame(keys | dict(zip(HUB_COLUMNS, quantiles, strict=True))))
    return pd.concat(tables, ignore_index=True)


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


def plan_figures(
    project: Project, fit: GroupFit, confidence: float, start_in_days: int, ramp_days: int
) -> dict[str, Any]:
    """Plain values, ready for JSON."""

    def records(table: pd.DataFrame) -> Any:
        dates = {str(name): table[name].dt.strftime("%Y-%m-%d") for name in table.select_dtypes("datetime").columns}
        return json.loads(table.assign(**dates).to_json(orient="records"))

    result, forecasts = forecast(fit, project.outlook), forecast_all(fit, project.outlook, project.scenarios)
    beds = measured_beds(fit)
    return {
        "site": fit.counts.site,
        "last_day": f"{fit.window.end:%Y-%m-%d}",
        "headline": headline(result, project.capacity),
        "confidence": confidence,
        "capacity": records(risk_table(forecasts, project.capacity)),
        "beds_enough": {name: beds_enough(result, name, confidence) for name in beds},
        "smallest_cuts": [
            {"series": capacity.series, "level": capacity.name} | asdict(remedy)
            for capacity in project.capacity
            for lever in LARGEST_CUT
            for remedy in now_or_later(fit, project.outlook, capacity, confidence, lever, start_in_days, ramp_days)
        ],
        "scenarios": records(change_table(forecasts)),
        "uncertainty": {
            name: records(sources_of_uncertainty(fit, project.outlook, name).reset_index()) for name in beds
        },
    }


def csv_bytes(table: pd.DataFrame, header: bool = True) -> bytes:
    """Text that a spreadsheet would run as a formula gets an apostrophe before it."""
    safe = table.rename(columns=_as_text)
    for position, dtype in enumerate(table.dtypes):
        if dtype.kind not in "biufM":
            safe.isetitem(position, table.iloc[:, position].map(_as_text).to_numpy())
    return safe.to_csv(index=False, header=header, lineterminator="\n").encode("utf-8")


def workbook(project: Project, fit: GroupFit, *, model_only: bool = False) -> bytes:
    forecasts = forecast_all(fit, project.outlook, project.scenarios, model_only=model_only)
    stays = pd.DataFrame(summary(fit)["quantities"]).T[
        ["title", "unit", "mean", *RANGE_COLUMNS, "label_text", "caveat"]
    ]
    ahead = forecasts[0].days_ahead()
    by_date = [
        pd.DataFrame({"series": capacity.series, "level": capacity.name, "beds": capacity.on(ahead.dates)}).assign(
            date=ahead.dates, chance_by=assess(ahead, capacity).chance_by.to_numpy()
        )
        for capacity in project.capacity
    ]
    sheets = {
        "About": _about(project, forecasts, model_only),
        "Forecast": forecast_table(forecasts),
        "Capacity": risk_table(forecasts, project.capacity),
        "Chance by date": pd.concat(by_date) if by_date else pd.DataFrame(),
        "Scenarios": change_table(forecasts),
        "Stays and outcomes": stays.rename_axis("quantity").reset_index(),
        "Data": fit.counts.table.reset_index(),
        "Findings": pd.DataFrame({"finding": [finding.text for finding in fit.counts.findings]}),
    }
    if project.track_record is not None:
        sheets["Track record"] = summarise(project.track_record)
    return xlsx_bytes({name: table for name, table in sheets.items() if len(table)})


def xlsx_bytes(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    buffer = io.BytesIO()
    options = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    with pd.ExcelWriter(buffer, "xlsxwriter", datetime_format="yyyy-mm-dd", engine_kwargs={"options": options}) as book:
        for name, table in sheets.items():
            sheet = book.book.add_worksheet(name)
            # Otherwise text in braces is still taken for an array formula.
            sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell) if cell[2] else None)
            table.to_excel(book, sheet_name=name, index=False, freeze_panes=(1, 0))
            sheet.autofit(600)
    return buffer.getvalue()


def _about(project: Project, forecasts: Sequence[Prediction], model_only: bool) -> pd.DataFrame:
    fit = forecasts[0].fit
    ahead = forecast_all(fit, project.outlook, (), model_only=model_only)[0]
    rows = [
        ("Site", provenance(fit.counts, fit)),
        ("Headline", headline(ahead, project.capacity)),
        ("Admissions", describe_admissions(ahead)),
        ("Fit", judge(fit).headline),
        *((each.name, describe_scenario(each, fit.window.end)) for each in project.scenarios),
        *(("Caution", note) for note in cautions(ahead)),
        *(
            [("Caution", "Model only: not anchored to the latest counts, and the bands are too narrow.")]
            if model_only
            else []
        ),
        *([("Caution", words.DEATHS_NOTE)] if fit.counts.reading.deaths_outside_hospital else []),
        *(
            ("Not in the data", f"{name} rests mostly on assumptions.")
            for name in SERIES
            if not fit.window.measures(name)
        ),
        ("Quantiles", "q0.05 is the value that 5% of outcomes do not exceed; q0.5 is the middle estimate."),
        ("Capacity", f"{CAPACITY_NOTE} {DEMAND_NOTE}"),
        ("Scenarios", CAUSE_NOTE),
    ]
    return pd.DataFrame(rows, columns=["about", "text"])


def _spread(name: str, values: Interval | Sequence[object]) -> dict[str, object]:
    return {f"{name}_{capacity}": value for capacity, value in zip(RANGE_COLUMNS, values, strict=True)}


def _as_text(cell: object) -> object:
    runs = isinstance(cell, str) and cell.lstrip(" \t\r\n").startswith(("=", "+", "-", "@"))
    return f"'{cell}" if runs else cell
