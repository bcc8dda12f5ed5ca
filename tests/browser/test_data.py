import re

from playwright.sync_api import expect


def upload(dashboard, *files):
    dashboard.page.locator('input[type="file"][multiple]').last.set_input_files(files)


def test_a_new_user_gets_from_the_nhs_workbook_to_a_fit_of_one_trust(dashboard, real_data):
    dashboard.open()
    dashboard.press("Use your own data")
    expect(dashboard.answer).to_contain_text("your own daily counts")
    upload(dashboard, real_data / "as_published" / "nhs_england_weekly.xlsx")
    expect(dashboard.answer).to_contain_text("Which site")
    dashboard.settle()
    box = dashboard.main.get_by_role("combobox", name="Site")
    box.click()
    box.fill("tees hosp")
    dashboard.page.get_by_role("option", name="SOUTH TEES").click()
    expect(dashboard.answer).to_contain_text("ready to fit")
    expect(dashboard.main).to_contain_text("All beds 42, Ventilators 7")
    dashboard.press("Fit these data")
    expect(dashboard.main.get_by_role("button", name="Fit again")).to_be_visible()
    expect(dashboard.main).to_contain_text(re.compile("SOUTH TEES.*23 March 2021"))
