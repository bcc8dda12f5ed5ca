"""The pages agree with each other, and apply what the user chose to nothing else."""

import time
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from aced.model.clinical_prior import edited
from aced.model.origins import FROM_RECORDS
from aced.ui.navigation import page_file
from aced.ui.work import open_work
from aced.workflow import Answer, Capacity, DatedBeds
from tests.page_runs import answer, html_of, labelled, open_project, ran, show, text_of, tiles_in


def test_a_step_of_capacity_has_one_risk_on_the_overview_and_on_what_if(whole):
    stepped = Capacity(series="hospital", beds=900, steps=(DatedBeds(start=date(2024, 12, 28), beds=1280),))
    overview, what_if = (
        tiles_in(html_of(show(page, replace(whole, capacity=(stepped,))))) for page in ("overview", "what_if")
    )
    assert overview["Days over"] == what_if["Days over"]
    assert overview["Days over"][0] == "13 of 28"  # every day until the 28th


def test_a_growth_set_for_one_virus_leaves_the_others_and_each_can_have_a_table(whole):
    page = show("forecast", replace(whole, view={"patients": "rsv"}))
    box = labelled(page.selectbox, "Future admissions of RSV")
    assert "My own table" in box.options
    page = ran(labelled(ran(box.select("growth")).slider, "Change each week").set_value(60))
    before, after = (Answer.to(each).paths for each in (whole, open_project(page)))
    assert after.of("admissions", "rsv")[-1].mean() > 2 * before.of("admissions", "rsv")[-1].mean()
    assert all(
        (after.demand.of("hospital", group) == before.demand.of("hospital", group)).all() for group in ("flu", "covid")
    )
    page = ran(labelled(page.selectbox, "Patients").select("all"))
    assert "This does not change RSV" in text_of(page)
    assert open_project(page).outlook.own("rsv").weekly_percent == 60


def test_a_viruss_own_choice_stands_even_where_it_is_the_shared_one_and_can_be_given_up(whole):
    flat = whole.outlook.with_admissions(kind="flat")
    page = show("forecast", replace(whole, outlook=flat, view={"patients": "flu"}))
    assert open_project(page).outlook == flat
    page = ran(labelled(page.selectbox, "Future admissions of influenza").select("flat"))
    assert open_project(page).outlook.own("flu").kind == "flat"
    page = ran(labelled(page.selectbox, "Future admissions of influenza").select("shared"))
    assert open_project(page).outlook == flat


def test_a_table_that_was_outrun_is_told_for_its_own_group_alone(whole):
    table = {"name": "old", "dates": [date(2024, 1, 1)], "values": [[5]]}
    project = replace(whole, outlook=whole.outlook.with_admissions("rsv", kind="table", table=table))
    everyone, covid = (
        text_of(show("overview", replace(project, view={"patients": each}))) for each in ("all", "covid")
    )
    assert "RSV. The admissions that you chose do not cover" in everyone
    assert "do not cover" not in covid


@pytest.fixture(scope="module")
def rsv_spoiled(whole):
    """Its stays are ten days too long."""
    fits = [
        replace(fit, posterior=replace(fit.posterior, stays=np.roll(fit.posterior.stays, 10, axis=-1), values=None))
        if fit.group == "rsv"
        else fit
        for fit in whole.fitted.fits
    ]
    return replace(whole, site_fit=replace(whole.fitted, fits=tuple(fits)))


def test_every_page_gives_one_verdict_and_see_why_opens_on_its_group(rsv_spoiled):
    fit_page = answer(show("fit", rsv_spoiled))
    assert fit_page.startswith("The fit is fair, so use it with care: for RSV")
    assert "do not plan on the figures for RSV alone" in fit_page
    for name, focus in (("overview", None), ("winter", None), ("stays", "flu"), ("stays", "rsv")):
        page = show(name, replace(rsv_spoiled, focus=focus))
        assert fit_page in text_of(page)
    page = show("overview", rsv_spoiled)
    (link,) = (each.proto for each in page.get("page_link") if each.proto.label == "See why")
    page.switch_page(page_file("fit"))
    page.query_params.update(pair.split("=") for pair in link.query_string.split("&"))
    assert open_project(ran(page)).counts.group == "rsv"
    assert "Poor." in text_of(page)


def pasted(page, table):
    labelled(page.text_area, "Copy the cells").set_value(table.to_csv())
    return ran(labelled(page.button, "Read this table").click())


@pytest.mark.parametrize(
    ("name", "is_kept"), [("flu, edited", True), (FROM_RECORDS, False), (f"{FROM_RECORDS}, edited", False)]
)
def test_new_data_keep_a_groups_own_assumptions_for_that_group_alone_and_never_records(whole, name, is_kept):
    own = edited(whole.prior, longest_stay=33, name=name)
    tables = {each.counts.group: each.counts.table[["admissions", "hospital"]][-70:] for each in whole.groups[:2]}
    page = pasted(show("data", whole.changed(prior=own)), pd.concat(tables, names=["group"]))
    priors = {each.counts.group: each.prior.name for each in open_project(page).groups}
    assert priors == {"flu": name if is_kept else "flu", "covid": "covid"}
    assert ("Your own assumptions are used for influenza" in text_of(page)) == is_kept


def sites_page(page):
    page = ran(page.switch_page(page_file("sites")))
    while any(job.is_active for job in open_work(page.session_state["work_id"]).jobs.values()):
        time.sleep(0.05)
    return ran(page)


def card_of(page, site):
    """Its button, and the text of its figures."""
    buttons = [each for each in page.button if each.key and each.key.startswith("site-open-")]
    figures = [each.proto.body for each in page.get("html") if 'class="aced-site' in each.proto.body]
    return next(pair for pair in zip(buttons, figures, strict=True) if site in pair[0].label)


def test_a_card_says_what_its_site_says_when_opened(whole):
    weeks, rng = pd.date_range("2024-05-04", periods=30, freq="7D", name="week_ending"), np.random.default_rng(1)
    falling = np.where(np.arange(30) < 26, 900, 700)  # synthetic, and at first over 85% of its beds
    tables = {
        site: pd.DataFrame({"group": "all", "hospital": rng.normal(falling, 5).round(), "beds_open": 1000}, weeks)
        for site in ("North", "South")
    }
    page = pasted(show("data", whole), pd.concat(tables, names=["site"]))
    page = ran(labelled(page.selectbox, "Site").select(1))
    page = ran(labelled(page.date_input, "Fit to").set_value(weeks[24].date()))
    page = sites_page(ran(page.switch_page(page_file("overview"))))
    page = ran(labelled(page.button_group, "Count as full at").set_value(85))
    for site in ("North", "South"):  # the one that is open, and another
        button, figures = card_of(page, site)
        assert "Already over" in figures
        tiles = tiles_in(html_of(ran(button.click())))
        assert (open_project(page).counts.site, tiles["Days over"][0]) == (site, "28 of 28")
        assert f"safe: {tiles['To be 90% safe'][0]}" in figures
        page = sites_page(page)

    open_work(page.session_state["work_id"]).update(capacity=(Capacity(series="hospital", beds=1234),))
    page = ran(card_of(ran(page), "North")[0].click())
    button, figures = card_of(sites_page(page), "South")
    assert "1,234 hospital beds (as you set it)" in figures
    assert "1,234" in tiles_in(html_of(ran(button.click())))["Risk"][1]
