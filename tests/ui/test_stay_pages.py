from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

from aced.files import bundled
from aced.inference.fitting import fit
from aced.model.clinical_prior import edited, shares_of, stays_of
from aced.model.prior import DEFAULT_PRIOR, PRESETS
from aced.model.quoted_stays import quartiles_of
from aced.storage.prior_file import prior_toml
from aced.ui.work import open_work
from aced.workflow import FitSettings, new_id, project_of
from aced.workflow.examples import example_project
from aced.workflow.reading import read_data
from tests.records import moves, taken_on


def open_page(name):
    page = AppTest.from_file(str(bundled("app.py")), default_timeout=120)
    page.session_state["work_id"] = open_work(new_id(), example_project("region")).id
    return page.switch_page(f"pages/{name}.py").run()


def work(page):
    assert not page.exception
    return open_work(page.session_state["work_id"])


def unfolded(page, *names):
    for name in names:
        page.session_state[f"fold-{name}"] = True
    assert not page.run().exception
    return page


def labelled(widgets, label):
    return next(widget for widget in widgets if widget.label.startswith(label))


def text(elements):
    return " ".join(element.value for element in elements).replace("\\", "")


def test_looking_at_the_assumptions_changes_nothing(example):
    page = open_page("assumptions").run()
    assert work(page).project.prior == example.prior
    assert not page.warning


def test_typed_assumptions_are_used_and_reset_undoes_them():
    page = open_page("assumptions")
    labelled(page.number_input, "Reach ICU: typical").set_value(30).run()
    labelled(page.number_input, "Ward, recovering: typical").set_value(6).run()
    prior = work(page).project.prior
    assert shares_of(prior)["icu_share"].typical == pytest.approx(0.3, abs=1e-4)
    assert stays_of(prior)["ward_recovering"].typical == pytest.approx(6, abs=0.1)
    assert work(page.run()).project.prior == prior
    labelled(page.button, "Reset").click().run()
    assert work(page).project.prior == DEFAULT_PRIOR
    assert labelled(page.number_input, "Reach ICU: typical").value != 30


def test_shares_that_cannot_hold_together_are_explained_and_not_used(example):
    page = open_page("assumptions")
    labelled(page.number_input, "Reach ICU: typical").set_value(6).run()
    assert "but only 6 reach ICU" in text(page.error)
    assert work(page).project.prior == example.prior


def test_a_preset_that_rules_the_counts_out_brings_a_warning():
    page = open_page("assumptions")
    labelled(page.button, "Use “cdc").click().run()
    assert work(page).project.prior == PRESETS["cdc-2020"]
    assert "the ICU counts are lower" in text(page.warning)


def test_an_uploaded_prior_is_used_and_a_bad_one_is_not():
    page, mine = open_page("assumptions"), edited(DEFAULT_PRIOR, name="mine", poisson=True, longest_stay=20)
    labelled(page.file_uploader, "Assumptions").set_value(("a.toml", prior_toml(mine).encode(), "text/plain")).run()
    assert work(page).project.prior == mine
    labelled(page.file_uploader, "Assumptions").set_value(("a.csv", b"a,b", "text/csv")).run()
    assert "cannot be read as a prior" in text(page.error)
    assert work(page).project.prior == mine


def test_a_kept_fit_stands_beside_the_next_even_if_that_was_imported(example):
    page = open_page("stays")
    labelled(unfolded(page, "two-fits").button, "Keep this fit").click()
    unfolded(page, "two-fits")
    assert "This fit is kept" in text(page.markdown)
    imported = replace(example.fit.posterior, values=None)
    work(page).update(site_fit=project_of(replace(example.fit, posterior=imported, prior=PRESETS["cdc-2020"])).site_fit)
    unfolded(page, "two-fits", "stay-details", "stay-figures", "whole-stays")
    assert "no clear difference" in text(page.markdown)
    assert "imported as stay distributions" in text([*page.markdown, *page.caption])


def test_a_median_and_quartiles_can_be_typed():
    page = open_page("assumptions")
    labelled(page.number_input, "Hospital stay: median").set_value(6)
    labelled(page.button, "Use these").click().run()
    assert "both quartiles" in text(page.error)
    for part, days in (("median", 6), ("lower", 3), ("upper", 11)):
        labelled(page.number_input, f"Hospital stay: {part}").set_value(days)
    labelled(page.button, "Use these").click().run()
    assert quartiles_of(work(page).project.prior, "hospital") == pytest.approx((3, 6, 11), rel=0.15)


def test_records_are_drawn_over_the_learned_stays_and_can_become_the_assumptions():
    page, counts = open_page("stays"), read_data(taken_on(moves([10] * 70), 70))
    work(page).project = project_of(fit(counts, None, FitSettings(quick=True)))
    charts = [chart.proto.spec for chart in page.run().get("plotly_chart")]
    assert all('"Records"' in chart for chart in charts[:2])
    assert "rests on the counts alone" in text(page.markdown)
    labelled(page.switch_page("pages/assumptions.py").run().button, "Use the records").click().run()
    assert shares_of(work(page).project.prior)["icu_share"].typical == pytest.approx(
        counts.records.shares["icu_share"][1], abs=1e-3
    )
