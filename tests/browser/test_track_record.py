import pandas as pd
from playwright.sync_api import expect

from aced.files import bundled
from aced.workflow import FitSettings, Project, save_project
from aced.workflow.reading import read_data
from tests.browser.driving import Dashboard, Server


def test_a_record_is_made_kept_and_set_beside_another_forecast(browser, tmp_path):
    table = pd.read_csv(bundled("sample_data") / "synthetic_region.csv").iloc[60:116]
    save_project(
        Project.start(read_data(table), settings=FitSettings(populations=2, particles=24)), tmp_path / "start.aced"
    )
    later = table.iloc[-10:]
    perfect = pd.DataFrame({"date": later["date"], "icu_mean": later["icu"]})
    perfect.to_csv(tmp_path / "_ministry_.csv", index=False)

    with Server(tmp_path / "work", tmp_path / "start.aced") as server, Dashboard(browser, server.url) as dashboard:
        dashboard.open("track_record")
        dashboard.press("Check past forecasts")
        expect(dashboard.answer).to_contain_text("forecasts of ICU beds two weeks ahead were usually within")
        dashboard.open(dashboard.page.url)
        expect(dashboard.main).to_contain_text("Over 3 past forecasts")
        assert "What happened" in set(pd.read_csv(dashboard.download("CSV").path())["what"])

        dashboard.main.get_by_text("Tell ACED the admissions that followed").click()
        expect(dashboard.main).to_contain_text("known in advance")
        dashboard.main.get_by_role("radio", name="Admissions").click()
        expect(dashboard.main).to_contain_text("On average admissions were off by")

        dashboard.settle()
        dashboard.main.get_by_text("Add a forecast").click()
        dashboard.settle()
        dashboard.main.locator("input[type=file]").set_input_files(tmp_path / "_ministry_.csv")
        dashboard.main.get_by_role("button", name="Add", exact=True).click()
        expect(dashboard.main).to_contain_text("Over the same 10 days of ICU beds, _ministry_ did 100% better")
        dashboard.press("Remove")
        expect(dashboard.main).to_contain_text("Lay another forecast over")
