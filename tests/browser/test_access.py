"""Every page on a phone, in the dark and by keyboard, with axe-core."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from aced.report.briefing import briefing
from aced.ui.navigation import PAGES
from aced.workflow import Answer
from tests.browser.driving import Dashboard, Server

# Labels of a chart that cover each other, or run out of it.
CROWDED_LABELS = """() => [...document.querySelectorAll('.js-plotly-plot')].flatMap(chart => {
    const frame = chart.getBoundingClientRect();
    const kinds = '.legendtext, .annotation-text, .xtick text, .ytick text, .xtitle, .ytitle';
    const labels = [...chart.querySelectorAll(kinds)]
        .map(label => [label.textContent, label.getBoundingClientRect()]).filter(([, box]) => box.width);
    const meet = (a, b) => a.left < b.right - 2 && b.left < a.right - 2 && a.top < b.bottom - 3 && b.top < a.bottom - 3;
    return labels.filter(([, box], index) => box.left < frame.left - 2 || box.right > frame.right + 2
        || box.top < frame.top - 2 || box.bottom > frame.bottom + 2
        || labels.slice(0, index).some(([, other]) => meet(box, other))).map(([text]) => text);
})"""


def serious_findings(page):
    violations = Axe().run(page).response["violations"]
    return [
        (violation["id"], node["html"][:150])
        for violation in violations
        if violation["impact"] in ("serious", "critical")
        for node in violation["nodes"]
    ]


def faults_of(dashboard):
    too_wide = dashboard.main.evaluate("main => main.scrollWidth > main.clientWidth + 1")
    return serious_findings(dashboard.page) + dashboard.page.evaluate(CROWDED_LABELS) + ["too wide"] * too_wide


@pytest.mark.parametrize("page", PAGES)
def test_a_cold_link_opens_its_page_which_is_accessible_uncrowded_and_local(browser, tmp_path, page):
    with Server(tmp_path) as server, Dashboard(browser, server.url) as dashboard:
        dashboard.open(page)
        expect(dashboard.main.get_by_role("heading", level=1)).to_have_text(PAGES[page].title)
        links = dashboard.page.get_by_test_id("stSidebar").get_by_role("link", include_hidden=True)
        expect(links).to_have_count(sum(entry.section is not None for entry in PAGES.values()))
        expect(dashboard.page.get_by_role("dialog")).to_have_count(0)
        assert faults_of(dashboard) == dashboard.outside_requests == []


def test_every_page_is_so_on_a_phone_in_the_dark(browser, server):
    faults = {}
    with Dashboard(browser, server.url, 390, dark=True) as dashboard:
        for page in PAGES:
            dashboard.open(page)
            faults[page] = faults_of(dashboard)
        assert dashboard.outside_requests == []
    assert not any(faults.values()), "\n".join(f"{page}: {fault}" for page in PAGES for fault in faults[page])


def test_the_briefing_is_accessible_and_uncrowded(dashboard, whole, tmp_path):
    (tmp_path / "briefing.html").write_text(briefing(Answer.to(whole)), encoding="utf-8")
    dashboard.page.goto((tmp_path / "briefing.html").as_uri())
    expect(dashboard.page.locator(".js-plotly-plot").last).to_be_visible()
    assert serious_findings(dashboard.page) + dashboard.page.evaluate(CROWDED_LABELS) == []


def test_on_a_phone_the_chart_stays_in_view_while_a_slider_moves(browser, server):
    with Dashboard(browser, server.url, 390, 844) as dashboard:
        dashboard.open("what_if")
        dashboard.main.get_by_role("button", name="Reset").scroll_into_view_if_needed()
        dashboard.main.evaluate("main => main.scrollBy(0, 60)")
        dashboard.slide("Extra beds", "PageUp")
        expect(dashboard.main.locator(".js-plotly-plot")).to_be_in_viewport(ratio=0.95)
        expect(dashboard.main.locator(".tile").first).to_contain_text("→")


@pytest.mark.parametrize("page", ["overview", "present"])
def test_the_answer_and_its_chart_are_whole_on_a_projector(dashboard, page):
    dashboard.open(page)
    for part in (dashboard.answer, *dashboard.main.locator(".tile, .js-plotly-plot, [role=slider]").all()):
        expect(part).to_be_in_viewport(ratio=0.99)
    expect(dashboard.page.get_by_test_id("stSidebar")).to_be_visible(visible=page == "overview")


def test_a_what_if_can_be_reached_and_tried_by_keyboard_alone(dashboard):
    def tab_to(target):
        for _ in range(60):
            dashboard.page.keyboard.press("Tab")
            if target.evaluate("element => element === document.activeElement"):
                return
        pytest.fail("the keyboard does not reach it")

    dashboard.open()
    tab_to(dashboard.page.get_by_test_id("stSidebar").get_by_role("link", name="What if"))
    dashboard.page.keyboard.press("Enter")
    dashboard.main.get_by_role("heading", level=1, name="What if").wait_for()
    dashboard.settle()
    tab_to(dashboard.page.get_by_role("slider", name="Virus admissions"))
    dashboard.page.keyboard.press("PageDown")
    expect(dashboard.answer).to_contain_text("With this change")
