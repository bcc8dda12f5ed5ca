import io
import re
from dataclasses import replace
from html import unescape

import openpyxl
import pandas as pd
import plotly.graph_objects as go
import pytest

from aced.charts import style
from aced.charts.fit import fit_chart, trace_chart
from aced.charts.forecast import chance_chart, forecast_chart, uncertainty_chart
from aced.charts.what_if import difference_chart, scenario_chart, scenarios_chart
from aced.counts.checking import checked
from aced.files import file_stem
from aced.model.prior import PRESETS
from aced.report import words
from aced.report.briefing import briefing
from aced.report.csv_file import csv_bytes
from aced.report.exports import forecast_table, risk_table
from aced.report.workbook import workbook, xlsx_bytes
from aced.workflow import Answer, Capacity, Outlook, Scenario
from tests.asking import answer_to, change
from tests.hostile import NAMES, named


def text_of(project):
    return briefing(Answer.to(project), script_file="plotly.js")


def test_the_briefing_has_its_parts_in_order_and_stands_alone(example):
    page = briefing(Answer.to(example))
    body = page[: page.index("<script>")]
    parts = ["(synthetic data) · data to 6 January 2025", "ICU beds will", "of passing 120 ICU beds", "data-figure"]
    parts += [
        ">What to do<",
        "shifts a week",
        ">What if<",
        "data-figure",
        'class="next-page"',
        "Recovery 25% shorter",
    ]
    parts += [">Assumptions<", ">The data<", "The fit is", "ast forecasts", ">Limits<"]
    assert re.search(".*".join(map(re.escape, parts)), body, re.DOTALL)
    assert "plotly.js v" in page
    assert not re.search(r'(src|href)="(?!data:)', body)
    assert "today" not in body.lower()


def test_the_briefing_of_a_whole_hospital_plans_the_winter_after_its_first_page(whole):
    first_page, _, rest = briefing(answer_to(whole, capacity=(), scenarios=())).partition('class="next-page"')
    assert "wait or are put off" in first_page
    assert re.search(">Limits<.*Winter plan: Example.*severe.*data-figure.*Beds needed", rest, re.DOTALL)


def test_the_briefing_says_when_its_fit_is_out_of_date(example):
    assert "before the assumptions changed" in text_of(example.changed(prior=PRESETS["cdc-2020"]))
    assert "before the assumptions changed" not in text_of(example)


def test_names_stay_text_in_the_briefing(example):
    page = text_of(named(example, NAMES[0]))
    assert "<script>alert" not in page
    assert "<a href" not in page
    assert all(name in unescape(page) for name in NAMES)


def test_names_stay_text_in_the_workbook(example):
    project = named(example, "=1+1")
    book = openpyxl.load_workbook(io.BytesIO(workbook(Answer.to(project))))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {"About", "Forecast", "Capacity", "Scenarios", "Stays and outcomes", "Data"} <= set(book.sheetnames)
    assert not [cell for cell in cells if cell.data_type == "f"]
    assert set(NAMES) <= {cell.value for cell in cells}


def test_a_sheet_holds_what_pandas_would_write():
    table = pd.DataFrame(
        {
            "date": pd.to_datetime(["2025-01-01", None, "2025-01-03"]),
            "gap": [0.5, None, 2],
            "whole": pd.array([1, None, 3], "Int64"),
            "endless": [1, float("inf"), -float("inf")],
            "yes": [True, False, True],
            "text": ["a", None, "c"],
        }
    ).set_axis([7, 7, 2])
    by_pandas = io.BytesIO()
    table.to_excel(by_pandas, index=False, engine="xlsxwriter")
    ours, theirs = (openpyxl.load_workbook(each).active for each in (io.BytesIO(xlsx_bytes({"A": table})), by_pandas))
    assert list(ours.values) == list(theirs.values)


def test_the_workbook_opens_on_a_rounded_summary_with_a_chart(whole):
    sheet = openpyxl.load_workbook(io.BytesIO(workbook(Answer.to(whole)))).worksheets[0]
    values = [cell.value for row in sheet.iter_rows() for cell in row if cell.value is not None]
    assert sheet.title == "Summary"
    assert {"Risk", "Busiest day", "What to do", "Nurses a shift", 1200} <= set(values)
    assert not [value for value in values if isinstance(value, float)]
    assert len(sheet._charts) == 1


def test_formulas_are_defused_in_csv_and_numbers_are_not():
    table = pd.DataFrame({"=name": ["=1+1", " @x", "-a", "**x**"], "value": [-1, 2, 3, 4]})
    assert csv_bytes(table).decode() == "'=name,value\n'=1+1,-1\n' @x,2\n'-a,3\n**x**,4\n"


@pytest.mark.parametrize("name", [*NAMES, "CON", "", "a" * 300, "C:\\x"])
def test_names_are_harmless_in_file_names(name):
    assert re.fullmatch(r"[a-z0-9][a-z0-9-]{0,64}", file_stem(name))
    assert file_stem(name) != "con"


def test_the_forecast_table_has_the_hubs_levels_in_order(example):
    table = forecast_table(Answer.to(example))
    assert list(table.columns[:7]) == ["scenario", "series", "date", "mean", "q0.01", "q0.025", "q0.05"]
    assert table.shape == (3 * 8 * 28, 27)
    assert (table.iloc[:, 4:].diff(axis=1).iloc[:, 1:] >= 0).all(axis=None)


def test_every_chart_is_valid_keeps_names_as_text_and_gives_its_numbers(example):
    answer = Answer.to(named(example, "x"))
    charts = [
        forecast_chart(answer, "icu"),
        chance_chart(answer),
        uncertainty_chart(answer.uncertainty("icu")),
        scenario_chart(answer.scenarios[0], "icu"),
        difference_chart(answer.scenarios[0], "icu"),
        scenarios_chart(answer, "icu"),
        fit_chart(answer.stays(), "ward"),
        trace_chart(answer.stays().fit, "tolerance"),
    ]
    for chart in charts:
        valid = go.Figure(chart.to_dict())
        labels = [trace.name for trace in valid.data] + [label.text for label in valid.layout.annotations]
        assert not re.search("[<$]", "".join(labels).replace("<br>", ""))
        assert len(style.numbers(chart)) > 20
    medians = style.numbers(charts[0]).query("what == 'Middle estimate'")["value"]
    assert list(medians[1:]) == list(answer.paths.quantiles("icu", [0.5])[0.5])


def test_admissions_that_were_filled_in_are_not_drawn_as_counted(example):
    original = example.counts.original.copy()
    original.loc["2025-01-02", "admissions"] = None
    fit = replace(example.fit, counts=checked(replace(example.counts, original=original)))
    dots = style.numbers(forecast_chart(answer_to(fit), "admissions")).query("what == 'Counted'")["date"]
    assert {"2025-01-01", "2025-01-02"} & set(dots) == {"2025-01-01"}


def test_the_axis_keeps_counts_and_capacity_readable_under_a_runaway_band(example):
    result = answer_to(example.fit, Outlook(days=90))
    median, widest = result.paths.quantiles("icu", [0.5, 0.975]).max()
    top = forecast_chart(
        result.asking(capacity=[Capacity(series="icu", beds=round(1.2 * median))]), "icu"
    ).layout.yaxis.range[1]
    assert 1.2 * median < top < min(2.1 * median, widest)


@pytest.mark.parametrize(("value", "said"), [(0.4, "0"), (999.4, "999"), (1234, "1,230"), (-18_765, "−18,800")])
def test_estimates_are_whole_and_not_falsely_precise(value, said):
    assert words.about(value) == said


def test_a_scenario_in_the_past_leaves_the_baselines_risk_as_it_is(example):
    past = Scenario(name="past", changes=(change(what="admissions", percent=-9, start_in_days=-40),))
    capacities = [Capacity(series="icu", beds=60)]
    alone, beside = (risk_table(answer_to(example.fit, scenarios=each, capacity=capacities)) for each in ([], [past]))
    assert alone.loc[0, "already_above"]
    assert beside.iloc[0].to_dict() == alone.iloc[0].to_dict()
