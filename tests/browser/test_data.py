import re

from playwright.sync_api import expect


def upload(dashboard, *files):
    dashboard.page.locator('input[type="file"][multiple]').last.set_input_files(files)


def test_a_new_user_gets_from_the_nhs_workbook_to_a_fit_of_one_trust(dashboard, real_data):
    dashboard.open()
    dashboard.press("Use your own data")
    expect(dashboard.answer).to_contain_text("your own counts")
    upload(dashboard, real_data / "as_published" / "nhs_england_weekly.xlsx")
    expect(dashboard.answer).to_contain_text("Which site")
    dashboard.settle()
    box = dashboard.main.get_by_role("combobox", name="Site")
    box.click()
    box.fill("tees hosp")
    dashboard.page.get_by_role("option", name="SOUTH TEES").click()
    expect(dashboard.answer).to_contain_text("ready to fit")
    expect(dashboard.main).to_contain_text("All beds 42, Ventilators 7")
    dashboard.press("Fit and see the forecast")
    expect(dashboard.main.get_by_role("heading", level=1)).to_contain_text("Overview")
    expect(dashboard.main).to_contain_text(re.compile("SOUTH TEES.*23 March 2021"))


def test_a_policymaker_uploads_the_cdcs_file_picks_a_state_and_presses_fit(dashboard, real_data):
    dashboard.open("data")
    upload(dashboard, real_data / "as_published" / "us_nhsn_weekly.csv")
    expect(dashboard.answer).to_contain_text("Which site")
    dashboard.settle()
    box = dashboard.main.get_by_role("combobox", name="Site")
    box.click()
    box.fill("Massa")
    dashboard.page.get_by_role("option", name="Massachusetts").click()
    expect(dashboard.answer).to_contain_text("influenza, COVID-19, RSV and all patients")
    dashboard.press("Fit and see the forecast")
    expect(dashboard.main.get_by_role("heading", level=1)).to_contain_text("Overview")
    expect(dashboard.main).to_contain_text("Massachusetts · week ending 26 July 2025")
