import re

import pytest
from playwright.sync_api import expect

from aced.files import bundled
from aced.report.briefing import briefing
from aced.workflow import project_bytes, ready_scenarios, save_project
from tests.asking import answer_to
from tests.browser.driving import Dashboard, Server
from tests.hostile import NAMES, named

REGION = bundled("sample_data") / "synthetic_region.aced"


def set_capacity(dashboard, beds, name=""):
    dashboard.press("Set capacity")
    dashboard.page.get_by_role("combobox", name="Kind of bed").click()
    dashboard.page.get_by_role("option", name="All beds").click()
    dashboard.page.get_by_role("spinbutton", name="Number of beds").fill(str(beds))
    dashboard.page.get_by_role("textbox", name="Name").fill(name)
    dashboard.page.get_by_role("button", name="Save", exact=True).click()
    expect(dashboard.page.get_by_role("dialog")).to_have_count(0)
    dashboard.settle()


def open_project(dashboard, name, content):
    dashboard.page.get_by_role("dialog").locator("input[type=file]").set_input_files(
        {"name": name, "mimeType": "application/zip", "buffer": content}
    )


def test_upload_fit_forecast_and_move_a_slider(dashboard):
    dashboard.open()
    dashboard.press("Use your own data")
    dashboard.main.locator("input[type=file]").first.set_input_files(bundled("sample_data") / "synthetic_hospital.csv")
    expect(dashboard.main).to_contain_text("synthetic_hospital · data to")
    dashboard.go("Overview")
    expect(dashboard.answer).to_contain_text("patients in hospital by 3 February")
    dashboard.go("Fit")
    expect(dashboard.answer).to_contain_text("The fit is good")
    dashboard.go("Forecast")
    expect(dashboard.answer).to_contain_text("patients in hospital on 3 February")
    dashboard.go("What if")
    medians = "chart => chart.data.filter(line => /change/.test(line.name)).map(line => line.y.at(-1))"
    (before,) = dashboard.main.locator(".js-plotly-plot").first.evaluate(medians)
    dashboard.slide("Admissions", "Home")
    expect(dashboard.answer).to_contain_text("With this change")
    dashboard.settle()
    changed, baseline = dashboard.main.locator(".js-plotly-plot").first.evaluate(medians)
    assert changed < baseline == before
    expect(dashboard.page.get_by_role("spinbutton", name="Admissions")).to_have_value("-100")


def test_a_chart_is_saved_as_a_picture_with_its_headline(dashboard):
    dashboard.open()
    assert dashboard.download("PNG").path().read_bytes().startswith(b"\x89PNG")
    drawing = dashboard.download("SVG").path().read_text(encoding="utf-8")
    assert all(words in drawing for words in (dashboard.answer.inner_text(), "synthetic", "Influenza"))


def test_a_fit_goes_on_under_other_pages_and_can_be_cancelled(dashboard):
    dashboard.open("fit")
    dashboard.main.get_by_text("Details: method and settings").click()
    dashboard.main.get_by_text("As published").click()
    dashboard.press("Fit again")
    expect(dashboard.main.get_by_role("progressbar")).to_be_visible()
    dashboard.go("Overview")
    dashboard.page.get_by_test_id("stSidebar").get_by_role("button", name="Cancel").click()
    expect(dashboard.page.get_by_role("progressbar")).to_have_count(0)
    dashboard.go("Fit")
    expect(dashboard.main).to_contain_text("The fit was cancelled. The earlier one is kept.")


def test_capacity_and_scenarios_outlive_a_reload_and_a_restart(browser, tmp_path):
    with Server(tmp_path, REGION) as server, Dashboard(browser, server.url) as dashboard:
        dashboard.open()
        set_capacity(dashboard, 500, "winter")
        expect(dashboard.main).to_contain_text("500 beds (“winter”)")
        dashboard.go("What if")
        dashboard.slide("Recovery time", "PageDown")
        dashboard.press("Save")
        dashboard.page.get_by_role("textbox", name="Name of the scenario").fill("Quicker home")
        dashboard.press("Save scenario")
        expect(dashboard.page.get_by_text("Saved “Quicker home”")).to_be_visible()
        said, address = dashboard.answer.inner_text(), dashboard.page.url
        dashboard.open(address)
        expect(dashboard.answer).to_have_text(said)

        server.__exit__()
        with Server(tmp_path, REGION, port=server.port):
            dashboard.open(address)
            expect(dashboard.answer).to_have_text(said)
            dashboard.open()
            expect(dashboard.main).not_to_contain_text("“winter”")
            dashboard.page.get_by_test_id("stSidebar").get_by_role("button", name="Example region").click()
            expect(dashboard.main).to_contain_text("500 beds (“winter”)")
            page = dashboard.export("Briefing").path().read_text(encoding="utf-8")
    assert "500 beds (“winter”)" in page
    assert "Quicker home" in page


def test_a_share_link_gives_a_private_copy_and_deleting_removes_the_work(dashboard, browser, server):
    dashboard.open()
    set_capacity(dashboard, 610, "owner")
    owner = re.search("work=([0-9a-f]{32})", dashboard.page.url)[1]
    dashboard.press("Export")
    dashboard.press("Share a link")
    expect(dashboard.page.get_by_role("dialog")).to_contain_text("Only this machine can open this link")
    link = dashboard.page.get_by_role("dialog").locator("code").inner_text()
    with Dashboard(browser, server.url) as guest:
        guest.open()
        expect(guest.main).not_to_contain_text("owner")
        guest.open(link)
        expect(guest.main).to_contain_text("owner")
        assert owner not in link + guest.page.url
        set_capacity(guest, 100, "guest")
    dashboard.open(dashboard.page.url)
    expect(dashboard.main).not_to_contain_text("guest")
    dashboard.press("Project")
    dashboard.page.get_by_text("Delete this work").click()
    dashboard.press("Delete for good")
    expect(dashboard.main).not_to_contain_text("owner")
    assert not list(server.data_folder.rglob(f"{owner}*"))


def test_a_server_started_on_a_project_gives_each_visitor_a_copy(browser, tmp_path, example):
    save_project(named(example, "Our trust"), tmp_path / "ours.aced")
    with Server(tmp_path, tmp_path / "ours.aced") as server:
        for name in ("first", "second"):
            with Dashboard(browser, server.url) as visitor:
                visitor.open()
                expect(visitor.main).to_contain_text("Our trust")
                expect(visitor.main).not_to_contain_text("“first”")
                set_capacity(visitor, 600, name)


def test_a_bad_project_is_refused_and_names_in_a_good_one_stay_text(dashboard, example):
    dashboard.page.on("dialog", lambda _: pytest.fail("a name was run as a script"))
    content = project_bytes(named(example, NAMES[0]))
    dashboard.open()
    dashboard.press("Project")
    open_project(dashboard, "cut.aced", content[:5000])
    expect(dashboard.page.get_by_role("alert")).to_contain_text("cut short")
    expect(dashboard.main).to_contain_text("Example hospital group")
    open_project(dashboard, "whole.aced", content)
    expect(dashboard.main).to_contain_text(NAMES[0])
    dashboard.go("What if")
    dashboard.main.get_by_text("Compare scenarios").first.click()
    dashboard.settle()
    cells = [text.replace("\u2060", "").strip() for text in dashboard.main.locator("td:first-child").all_inner_texts()]
    assert cells[1:] == NAMES
    labels = "".join(dashboard.main.locator(".annotation-text").all_text_contents()).replace(" ", "")
    assert all(name.replace(" ", "")[:25] in labels for name in NAMES)
    assert dashboard.download("CSV").suggested_filename == "script-alert-1-script-scenarios-icu.csv"


@pytest.mark.parametrize("project", ["example", "whole"])
def test_the_briefing_draws_offline_and_its_answers_fit_the_first_page(dashboard, request, project, tmp_path):
    six = [each for each in ready_scenarios().values() if all(change.group is None for change in each.changes)]
    six = [each for each in six if all(change.what != "planned" for change in each.changes)][:6]
    page = briefing(answer_to(request.getfixturevalue(project), scenarios=six))
    (tmp_path / "briefing.html").write_text(page, encoding="utf-8")
    dashboard.context.set_offline(True)
    dashboard.page.goto((tmp_path / "briefing.html").as_uri())
    expect(dashboard.page.locator(".js-plotly-plot")).to_have_count(page.count('class="chart"'))
    dashboard.page.emulate_media(media="print")
    dashboard.page.set_viewport_size({"width": 680, "height": 1000})
    printable_pixels = (297 - 2 * 13) / 25.4 * 96
    assert dashboard.page.locator(".next-page").first.bounding_box()["y"] < printable_pixels


def test_a_scheme_is_added_to_the_winter_plan_and_the_plan_prints_on_one_sheet(dashboard, tmp_path):
    dashboard.open("winter")
    dashboard.press("Add a scheme")
    form = dashboard.page.get_by_role("dialog")
    form.get_by_label("Name").fill("Winter ward")
    dashboard.press("Save this scheme")
    expect(form).to_contain_text("Give the scheme its size.")
    form.get_by_role("spinbutton", name="Beds opened").fill("28")
    dashboard.press("Save this scheme")
    expect(dashboard.answer).to_contain_text("With the 3 schemes")
    dashboard.download("Plan to print").save_as(tmp_path / "plan.html")
    dashboard.page.goto((tmp_path / "plan.html").as_uri())
    expect(dashboard.page.locator(".js-plotly-plot")).to_have_count(2)
    expect(dashboard.page.get_by_role("row", name="Winter ward").first).to_contain_text("−28")
    assert len(re.findall(rb"/Type /Page\b", dashboard.page.pdf(prefer_css_page_size=True))) == 1
