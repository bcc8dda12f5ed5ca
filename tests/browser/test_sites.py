import numpy as np
import pandas as pd
from playwright.sync_api import expect

ODD = "<b>*Over*</b> :red[x]"


def test_sites_are_ranked_filtered_and_opened(dashboard, tmp_path):
    weeks, rng = pd.date_range("2024-05-04", periods=24, freq="7D").strftime("%Y-%m-%d"), np.random.default_rng(1)
    table = pd.concat(
        pd.DataFrame({"week_ending": weeks, "site": site, "group": "all", "beds_open": beds}).assign(
            hospital=rng.normal(900, 8, len(weeks)).round()
        )
        for site, beds in {"Roomy": 1500, ODD: 800, "Snug": 1020, "Spoiled": 1000}.items()
    )
    table.iloc[-3, 0] = "2024-13-45"
    table.to_csv(tmp_path / "synthetic.csv", index=False)
    page, cards = dashboard.page, dashboard.page.locator('[class*="st-key-site-card"] button:visible')
    dashboard.open("data")
    page.locator("input[type=file]").first.set_input_files(tmp_path / "synthetic.csv")
    page.get_by_role("combobox", name="Site").click()
    page.get_by_role("option", name="Roomy").click()
    expect(page.locator(".st-key-masthead")).to_contain_text("Roomy")

    dashboard.go("Sites")
    expect(dashboard.answer).to_contain_text("Of 3 sites, 1 is already above capacity")
    assert [text.replace("\u2060", "") for text in cards.all_inner_texts()] == [f"1. {ODD}", "2. Snug", "3. Roomy"]
    expect(dashboard.main).to_contain_text("2024-13-45")
    page.get_by_text("85%", exact=True).click()
    expect(dashboard.answer).to_contain_text("2 are already above 85% of the beds open")
    page.get_by_placeholder("Find a site").fill("snu")
    page.get_by_placeholder("Find a site").press("Enter")
    expect(cards).to_have_text(["2. Snug"])

    cards.click()
    expect(page.locator(".st-key-masthead")).to_contain_text("Snug")
    expect(page.locator(".aced-tiles")).to_contain_text("867 beds")
    dashboard.go("Sites")
    expect(dashboard.answer).to_contain_text("2 are already above 85% of the beds open")
