from dataclasses import replace
from datetime import date

import pandas as pd
import pytest

from aced.inference.fitting import fit
from aced.model.prior import PRESETS
from aced.report.briefing import briefing
from aced.report.workbook import workbook
from aced.ui.capacity_controls import with_level
from aced.ui.export_menu import is_this_machine, qr_code
from aced.ui.jobs import QUEUE
from aced.ui.navigation import PAGES
from aced.ui.what_if.views import VIEWS
from aced.ui.work import open_work
from aced.workflow import (
    Answer,
    Capacity,
    DatedBeds,
    FitSettings,
    Project,
    Resources,
    Scenario,
    Store,
    fit_project,
    project_of,
)
from aced.workflow.hub import hub_table
from aced.workflow.reading import read_data
from tests.asking import change
from tests.page_runs import answer, labelled, open_project, ran, show, text_of

NEED_A_FIT = ("overview", "stays", "forecast", "what_if")
FOLDS = ("weeks", "workings", "chance", "uncertainty", "details", "figures", "difference")


@pytest.fixture(scope="module")
def beds_only(example):
    """One series, and twelve days held out."""
    table = example.fit.observed[["admissions", "hospital"]]
    return project_of(fit(read_data(table), settings=FitSettings(until="2024-12-25", populations=2, particles=30)))


@pytest.mark.parametrize("page", PAGES)
@pytest.mark.parametrize("project", ["example", "beds_only"])
def test_every_page_opens_with_its_answer_and_names_site_and_last_day(request, page, project):
    project = request.getfixturevalue(project)
    app = show(page, project)
    assert answer(app).endswith((".", "?"))
    assert not app.error
    assert any(project.counts.site in text.value and "6 January 2025" in text.value for text in app.markdown)


@pytest.fixture(scope="module")
def unusual(example, whole):
    """Quick forecasts of every kind of data that the pages must cope with."""
    table = example.fit.observed
    weeks = table[["admissions", "hospital"]].iloc[-140:].resample("7D").agg({"admissions": "sum", "hospital": "mean"})
    weekly = weeks.round().set_axis(weeks.index + pd.Timedelta(days=6)).rename_axis("week_ending").reset_index()
    groups = {
        "weekly": [read_data(weekly)],
        "beds alone": [read_data(table[["hospital"]])],
        "admissions alone": [read_data(table[["admissions"]])],
        "ICU alone": [read_data(table[["icu"]])],
        "all patients alone": [each.counts for each in whole.groups if each.counts.role == "total"],
    }
    settings = FitSettings(quick=True, populations=2, particles=30)
    projects = {name: fit_project(Project.start(*each, settings=settings)) for name, each in groups.items()}
    tight = {"weekly": ("hospital", 600), "beds alone": ("hospital", 600), "ICU alone": ("icu", 90)}
    return projects | {
        name: replace(projects[name], capacity=(Capacity(series=series, beds=beds),))
        for name, (series, beds) in tight.items()
    }


@pytest.mark.parametrize("kind", ["weekly", "beds alone", "admissions alone", "ICU alone", "all patients alone"])
def test_the_answers_cope_with_partial_data_with_every_fold_open(unusual, kind):
    project = unusual[kind]
    draft = (change(what="admissions", percent=-20) if project.fitted.fits else change(what="beds", beds=20),)
    project = replace(project, draft=draft, scenarios=(Scenario(name="saved", changes=draft),))
    shown = [show(page, project, folds=FOLDS) for page in ("overview", "forecast", "present")]
    shown += [show("what_if", replace(project, view={"what-if": view}), folds=FOLDS) for view in VIEWS]
    assert all(answer(app).endswith(".") and not app.error for app in shown)
    assert 'class="aced-tiles"' in briefing(Answer.to(project), script_file="plotly.js")
    assert workbook(Answer.to(project))
    assert len(hub_table(Answer.to(project)).table)


def test_a_what_if_on_beds_alone_says_that_it_rests_on_assumed_stays(unusual, example):
    draft = (change(what="admissions", percent=-20),)
    assert "rests on assumed stays" in text_of(show("what_if", replace(unusual["beds alone"], draft=draft)))
    assert "rests on assumed stays" not in text_of(show("what_if", replace(example, draft=draft)))


@pytest.mark.parametrize("group", ["all", "flu", "others"])
@pytest.mark.parametrize("page", ["overview", "forecast"])
def test_the_whole_hospital_and_each_group_have_their_answer(whole, page, group):
    app = show(page, replace(whole, view={"patients": group}), folds=FOLDS)
    assert not app.error
    assert any(button.label == "Set capacity" for button in app.button) == (group == "all")


def test_a_shut_fold_computes_nothing(example, monkeypatch):
    asked = []
    monkeypatch.setattr("aced.report.outlook.if_growth_continues", lambda *_: asked.append(True))
    show("overview", example)
    assert not asked
    show("overview", example, folds=FOLDS)
    assert asked


def test_every_lever_of_a_whole_hospital_can_be_moved_saved_and_loaded(whole):
    app = show(
        "what_if", replace(whole, resources=Resources(), scenarios=(), draft=(change(what="growth", percent=5),))
    )
    assert not any("Planned" in slider.label for slider in app.slider)
    labelled(app.number_input, "percent of beds").set_value(15.0)
    labelled(app.number_input, "Planned patients' mean stay").set_value(4.0)
    ran(labelled(app.button, "Use these figures").click())
    for label, size in (("Planned", -50), ("Other patients", -10), ("Virus admissions", -5)):
        ran(labelled(app.slider, label).set_value(size))
    ran(labelled(app.number_input, "Extra beds").set_value(5000))
    ran(labelled(app.selectbox, "Group").set_value("flu"))
    labelled(app.text_input, "Name of the scenario").set_value("All at once")
    labelled(app.number_input, "Its own cost").set_value(9000.0)
    ran(labelled(app.button, "Save scenario").click())

    (saved,) = open_project(app).scenarios
    sizes = [(change.what, dict(change).get("group"), change.size) for change in saved.changes]
    assert sizes == [
        ("admissions", "flu", -5),
        ("growth", None, 5),
        ("planned", None, -50),
        ("stay", "others", -10),
        ("beds", None, 5000),
    ]
    assert (saved.cost, saved.changes[2].share, saved.changes[2].stay_days) == (9000, 15, 4)
    assert labelled(app.text_input, "Name of the scenario").value == ""
    assert answer(show("what_if", replace(open_project(app), draft=saved.changes))) == answer(app)


@pytest.mark.parametrize("keep", [True, False])
def test_a_saved_scenario_keeps_its_start_or_says_that_it_moves(example, keep):
    app = show("what_if", replace(example, scenarios=(), draft=(change(what="admissions", percent=-20),)))
    labelled(app.text_input, "Name of the scenario").set_value("Fewer")
    labelled(app.checkbox, "Keep the start on 7 January").set_value(keep)
    project = open_project(ran(labelled(app.button, "Save scenario").click()))
    assert project.scenarios[0].changes[0].start == (date(2025, 1, 7) if keep else None)
    assert (
        "moves on at each update" in text_of(show("what_if", replace(project, view={"what-if": list(VIEWS)[2]})))
    ) != keep


@pytest.mark.parametrize(
    ("link", "is_local"),
    [
        ("http://localhost:8501/?share=x", True),
        ("http://127.0.0.1:8501/", True),
        ("http://[::1]:8501/", True),
        ("http://192.168.1.20:8501/", False),
        ("https://beds.example.org/aced/", False),
    ],
)
def test_a_link_is_known_to_open_on_this_machine_alone(link, is_local):
    assert is_this_machine(link) == is_local


def test_a_link_that_others_can_open_comes_with_a_qr_code(example, monkeypatch):
    monkeypatch.setattr("aced.ui.export_menu._home", lambda: "https://beds.example.org/")
    app = ran(labelled(show("overview", example).button, "Share a link").click())
    assert not app.warning
    assert any(qr_code(app.code[0].value) in each.proto.body for each in app.get("html"))


def test_new_data_get_a_provisional_forecast_that_the_full_fit_replaces(example, monkeypatch):
    submitted = []
    monkeypatch.setattr(QUEUE, "submit", submitted.append)
    app = show("overview", Project.start(example.counts, settings=FitSettings(populations=2, particles=20)))
    assert "Provisional" in app.info[0].value
    assert "patients in hospital" in answer(app)
    assert open_project(app).is_provisional
    (job,) = submitted
    job.run()
    assert not ran(app).info
    assert not open_project(app).fitted.settings.quick


@pytest.mark.parametrize("page", NEED_A_FIT)
def test_a_result_from_older_assumptions_says_so(example, page):
    assert "before the assumptions changed" in text_of(show(page, example.changed(prior=PRESETS["cdc-2020"])))


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize("project", ["example", "beds_only"])
def test_each_what_if_view_runs(request, project, view):
    assert answer(show("what_if", replace(request.getfixturevalue(project), view={"what-if": view})))


def test_a_slider_changes_the_answer_and_is_saved(example):
    app = show("what_if", example)
    ran(labelled(app.slider, "Admissions").set_value(-40))
    assert "falls from" in answer(app)
    assert labelled(app.number_input, "Admissions").value == -40
    assert Store.of_user().open(app.session_state["work_id"]).draft[0].percent == -40


def test_looking_at_a_page_changes_nothing(example):
    draft = (change(what="admissions", percent=-12.5, start_in_days=-3), change(what="stay", days=-2, stages=("ward",)))
    assert open_project(show("what_if", replace(example, draft=draft))).draft == draft


def test_the_overviews_chart_follows_a_new_headline(example):
    app = show("overview", replace(example, capacity=()))
    assert app.button_group[0].value == "hospital"
    open_work(app.session_state["work_id"]).update(capacity=(Capacity(series="ventilator", beds=50),))
    assert ran(app).button_group[0].value == "ventilator"


def test_the_first_day_to_fit_stays_when_the_last_is_typed_after_it(example):
    app = show("data", example)
    ran(labelled(app.date_input, "Fit from").set_value(date(2024, 8, 1)))
    ran(labelled(app.date_input, "Fit to").set_value(date(2024, 9, 9)))
    assert (open_project(app).settings.until, open_project(app).settings.window) == (date(2024, 9, 9), 40)


def test_plans_that_the_fit_has_outrun_get_a_message(example):
    early = Scenario(name="early", changes=(change(what="admissions", percent=-5, start="2024-01-01"),))
    project = replace(example, scenarios=(early,), draft=early.changes)
    for view in ("Try a change", "Compare scenarios"):
        assert "before the first fitted day" in show("what_if", replace(project, view={"what-if": view})).error[0].value
    assert Answer.to(project).scenarios == ()
    assert 'Left out, since a change starts before this fit allows: "early"' in text_of(show("overview", project))


def test_every_choice_of_admissions_gives_a_forecast(beds_only):
    app, answers = show("forecast", beds_only), {}
    for kind in ("continues", "flat", "growth", "actual", "table"):
        answers[kind] = answer(ran(labelled(app.selectbox, "Future admissions").set_value(kind)))
    assert len(set(answers.values())) >= 4
    assert "on 6 January" in answers["actual"]
    ran(labelled(app.button, "Use these numbers").click())
    assert open_project(app).outlook.admissions.kind == "table"
    assert answer(ran(labelled(app.toggle, "Model only").set_value(True))).startswith("Model only")


def test_a_level_is_replaced_by_name_or_changed_from_a_date():
    normal, surge = Capacity(series="icu", beds=10), Capacity(series="icu", name="surge", beds=15)
    step = DatedBeds(start="2025-02-01", beds=12)
    stepped = with_level((normal, surge), Capacity(series="icu", beds=12), step)
    assert stepped == (Capacity(series="icu", beds=10, steps=(step,)), surge)
    assert with_level(stepped, Capacity(series="icu", beds=9), None)[0] == Capacity(series="icu", beds=9, steps=(step,))
