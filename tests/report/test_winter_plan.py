import io
import shutil
import subprocess

import openpyxl
import pandas as pd
import pytest

import aced as package
from aced.reading.source import Source
from aced.report import winter, winter_tables
from aced.report.briefing import winter_page
from aced.report.workbook import winter_workbook
from aced.workflow import Answer, WinterChoices, WinterPlan, project_bytes, read_project
from aced.workflow.asking import ask, ask_of_winter, scenarios_from, winter_like
from tests.winters import counts, fitted

HOSTILE = "=1+1 <b>ward</b>"
SCHEMES = [
    {
        "name": HOSTILE,
        "cost": 5000,
        "change": [{"what": "beds", "beds": 12, "start": "2024-12-01", "end": "2025-02-10"}],
    },
    {"name": "ICU", "staff": 2, "change": [{"what": "beds", "beds": 3, "series": "icu", "start": "2025-01-01"}]},
    {"name": "gap", "likelihood": 60, "cost_per_day": 800, "change": [{"what": "admissions", "percent": -30}]},
]


@pytest.fixture(scope="module")
def fit():
    return fitted("2024-10-12")


def plan_of(fit, schemes=SCHEMES, target=90, weeks=None, **asked):
    return WinterPlan(ask_of_winter(ask(fit._saved, scenarios=schemes, **asked), target=target), weeks)


def test_the_bridge_adds_up_and_agrees_with_the_paths_and_the_peaks(fit):
    plan = fit.winter(scenarios=SCHEMES, capacity={"hospital": "90%", "icu": 50})
    table = plan.bridge().pivot_table("beds", ["winter", "series", "month"], "item")
    assert (table["needed"] - table["open"]).equals(table["gap"])
    assert (table["gap"] - table[[HOSTILE, "ICU", "gap (scheme)"]].sum(axis=1)).equals(table["left"])
    january = table.loc["severe", "hospital", "2025-01"]
    assert january["needed"] == pytest.approx(plan.paths(winter="severe").loc["2025-01"].max().median() / 0.9, abs=1.6)
    assert (january["open"], january[HOSTILE], january["ICU"]) == (470, 12, 3)
    assert table.loc[("severe", "icu", "2025-01"), [HOSTILE, "ICU"]].tolist() == [0, 3]
    peak = plan.table().set_index(["scenario", "winter", "series"]).loc["baseline", "A severe winter", "hospital"]
    assert [peak["beds_enough"], peak["beds_to_add"]] == table.loc["severe", "hospital"][
        ["needed", "gap"]
    ].max().tolist()
    assert plan.costs().query("scheme == 'ICU'")["cost"].sum() == 3 * 90 * 720


def test_every_headline_names_its_span_and_whether_schemes_are_in_it(fit):
    plans = [plan_of(fit), plan_of(fit, [], 100, capacity=[("hospital", 900)]), plan_of(fit, [], capacity=[])]
    first, roomy, unjudged = (winter.headline(each, "hospital") for each in plans)
    assert all(each.startswith("From 13 October 2024 to 31 March 2025, ") for each in (first, roomy, unjudged))
    assert "before any scheme. With the 3 schemes" in first
    assert roomy.endswith("the 900 beds are enough even for a severe winter, with no scheme counted.")
    in_spring = winter.headline(plan_of(fitted("2024-04-13"), [], weeks=12), "hospital")
    assert in_spring.endswith("The winter begins after these weeks.")
    with pytest.raises(package.InputError, match="Give a capacity"):
        winter_tables.bridge_figures(plans[2])


def cells(content, **how):
    book = openpyxl.load_workbook(content, **how)
    return {(sheet.title, cell.coordinate): cell.value for sheet in book for row in sheet.rows for cell in row}


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_libreoffice_recalculates_the_workbook_to_the_same_figures_also_after_a_change(fit, tmp_path):
    written = winter_workbook(plan_of(fit))
    book = openpyxl.load_workbook(io.BytesIO(written))  # it saves the formulas without their values
    book.save(tmp_path / "same.xlsx")
    inputs = {row[0].value: row[1] for sheet in book for row in sheet.rows}
    inputs["Likely to be delivered: gap"].value, inputs["Daily cost of a ward bed alone"].value = 25, 400
    book.save(tmp_path / "changed.xlsx")
    command = [
        "soffice",
        f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}",
        "--headless",
        "--convert-to",
        "xlsx",
    ]
    subprocess.run(
        [*command, "--outdir", "out", "same.xlsx", "changed.xlsx"], cwd=tmp_path, check=True, capture_output=True
    )

    changed = plan_of(fit, [*SCHEMES[:2], SCHEMES[2] | {"likelihood": 25}], assume={"ward_bed_day_cost": 400})
    formulas = [
        place for place, value in cells(io.BytesIO(written)).items() if str(value)[:1] == "=" and value != HOSTILE
    ]
    results = {}
    for name, content in (("same", written), ("changed", winter_workbook(changed))):
        expected, found = (cells(each, data_only=True) for each in (io.BytesIO(content), tmp_path / f"out/{name}.xlsx"))
        results[name] = [found[place] for place in formulas]
        assert results[name] == pytest.approx([expected[place] for place in formulas])
    assert len(formulas) > 400
    assert results["same"] != results["changed"]
    assert book["Winter plan"]._charts


def test_a_schemes_name_stays_text(fit):
    plan = plan_of(fit)
    sheet = openpyxl.load_workbook(io.BytesIO(winter_workbook(plan)))["Winter costs"]
    assert [cell.data_type for (cell, *_) in sheet.rows if cell.value == HOSTILE] == ["s"]
    assert "<b>ward" not in winter_page(plan)


def test_the_choices_and_a_fixed_plan_are_kept_with_the_project(fit):
    plan = plan_of(fit)
    choices = plan.choices.model_copy(update={"left_out": ("ICU",), "winter": "2022", "fixed": plan.to_fix()})
    scenarios, winters = plan.answer.request.scenarios, (winter_like(2022),)
    project = fit._project.changed(scenarios=scenarios, winters=winters, winter_plan=choices)
    again = WinterPlan(Answer.to(read_project(Source("p.aced", project_bytes(project)))))
    assert (again.choices, again.planned_for) == (choices, winters[0])
    assert [(each.name, each.likelihood) for each in again.schemes] == [(HOSTILE, 100), ("gap", 60)]


def test_a_scheme_that_misses_an_early_winter_does_not_hide_it(fit):
    ward = {"name": "Ward", "change": [{"what": "beds", "beds": 90, "start": "2025-01-01"}]}
    plan = plan_of(fit, [ward], 100, capacity=[("hospital", 440)])
    assert any(each.startswith("With the schemes, an early winter is") for each in winter.cautions(plan, "hospital"))


def test_a_running_scheme_closes_nothing_more_and_is_still_paid_for(fit):
    def ward(name, start):
        return {"name": name, "change": [{"what": "beds", "beds": 10, "start": start}]}

    saved = scenarios_from([ward("Old", "2023-10-01"), ward("New", "2024-10-01"), ward("Far", "2025-06-01")])
    for running, closed in (((), 10), (("New",), 0)):
        plan = WinterPlan(Answer.to(fit._project.changed(scenarios=saved, winter_plan=WinterChoices(running=running))))
        assert plan.bridge("hospital", plan.planned_for)[1].closed == {"Old": 0, "New": closed, "Far": 0}
        assert [plan.costs[name][1].money for name in ("Old", "New")] == [10 * 30 * 345] * 2
        said = " ".join(winter.cautions(plan, "hospital"))
        assert ("counted twice" in said, "No day of “Far”" in said) == (bool(closed), True)


def test_the_gap_widens_when_a_running_scheme_ends(fit):
    dates = {"start": "2024-10-01", "end": "2024-12-31"}
    changes = {
        "Ward": {"what": "beds", "beds": 10},
        "Homes": {"what": "free", "beds": 7},
        "Jabs": {"what": "admissions", "percent": -20},
    }
    saved = scenarios_from(
        [{"name": name, "likelihood": 50, "change": [each | dates]} for name, each in changes.items()]
    )
    plan = WinterPlan(
        Answer.to(fit._project.changed(scenarios=saved, winter_plan=WinterChoices(running=list(changes))))
    )
    *_, december, _, february, _ = plan.bridge("hospital", plan.planned_for)
    assert set(december.closed.values()) == {0}
    assert (february.closed["Ward"], february.closed["Homes"]) == (-10, -7)
    assert february.closed["Jabs"] < 0


def test_the_command_fixes_a_plan_and_an_update_says_which_winter_the_counts_follow(aced, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flu = counts(["flu"])
    for name, last in (("autumn.csv", "2024-10-12"), ("november.csv", "2024-11-02"), ("january.csv", "2025-01-25")):
        flu[flu["week_ending"] <= last].to_csv(name, index=False)
    aced("fit", "autumn.csv", "--quick", "--out", "fit.aced")
    files = ("--out", "peaks.csv", "--bridge", "bridge.csv", "--page", "plan.html")
    status, output, _ = aced(
        "winter", "fit.aced", "--capacity", "hospital=100", "--like", "2022,+1,-20%", *files, "--fix"
    )
    assert (status, pd.read_csv("peaks.csv")["winter"].iloc[-1]) == (
        0,
        "A winter like 2022/23, 1 week later and 20% smaller",
    )
    assert list(pd.read_csv("bridge.csv")) == ["winter", "series", "month", "item", "beds"]
    assert "has not risen far enough" in output
    assert "too soon to tell" in aced("update", "fit.aced", "november.csv")[1]
    assert "follow the severe winter of the plan of 12 October 2024" in aced("update", "fit.aced", "january.csv")[1]
    status, _, error = aced("winter", "fit.aced", "--like", "2019")
    assert (status, "They hold 2022/23 and 2023/24" in error) == (2, True)
