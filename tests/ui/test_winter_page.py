from dataclasses import replace

from aced.workflow import Scenario
from tests.asking import change
from tests.page_runs import answer, html_of, labelled, open_project, ran, show, text_of, tiles_in

WARD = Scenario(name="Ward 9", cost=1000, changes=(change(what="beds", beds=20),))


def beds_short(page):
    return int(tiles_in(html_of(page))["A severe winter"][0].split()[0])


def test_a_scheme_is_ticked_out_removed_and_put_back(whole):
    page = show("winter", replace(whole, scenarios=(WARD,)))
    assert answer(page).endswith(f" and {beds_short(page) - 20} short.")
    page = ran(labelled(page.checkbox, "Ward 9").uncheck())
    assert answer(page).endswith("with no scheme counted.")
    page = ran(labelled(page.button, "Remove").click())
    assert open_project(page).scenarios == ()
    page = ran(labelled(page.button, "Put Ward 9 back").click())
    assert open_project(page).scenarios == (WARD,)
    assert not labelled(page.checkbox, "Ward 9").value


def test_a_target_raises_the_beds_needed_and_leaves_the_capacity_and_a_plan_can_be_fixed(whole):
    page = show("winter", replace(whole, scenarios=()))
    patients = 1200 + beds_short(page)
    page = ran(labelled(page.number_input, "Target occupancy").set_value(80.0))
    assert 1200 + beds_short(page) == -(-patients * 5 // 4)
    assert open_project(page).capacity == whole.capacity
    page = ran(labelled(page.button, "Fix this plan").click())
    assert "The plan was fixed on the data to 14 December 2024" in text_of(page)


def test_a_scheme_that_cannot_be_run_is_named_and_does_not_stop_the_rest(whole):
    odd = Scenario(name="Measles", changes=(change(what="admissions", percent=-50, group="measles"),))
    page = show("winter", replace(whole, scenarios=(odd, WARD)))
    assert "has no group" in page.error[0].value
    assert "With the scheme" in answer(page)
