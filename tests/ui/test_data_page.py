from dataclasses import replace
from datetime import date

import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from aced.decisions.capacity import Capacity
from aced.files import bundled
from aced.ui.work import open_work


@pytest.fixture
def page(tmp_path, monkeypatch):
    monkeypatch.setenv("ACED_DATA_DIR", str(tmp_path))
    return AppTest.from_file(str(bundled("app.py")), default_timeout=120).run().switch_page("pages/data.py").run()


def work(page):
    assert not page.exception
    return open_work(page.session_state["work_id"])


def labelled(widgets, label):
    return next(widget for widget in widgets if widget.label.startswith(label))


def upload(page, source, label="Daily counts"):
    labelled(page.file_uploader, label).upload(source.name, source.content).run()


def test_a_bad_file_shows_its_fault_and_keeps_the_earlier_data(page, clean, as_csv):
    upload(page, as_csv(clean))
    upload(page, as_csv(clean.iloc[:5], "short.csv"))
    assert "only 5 days" in page.error[0].value
    assert work(page).project.counts.table.equals(clean)
    upload(page, as_csv(clean.iloc[:30], "better.csv"))
    assert work(page).project.counts.site == "better"


def test_a_pasted_table_with_unknown_names_is_asked_about(page, clean):
    text = clean[["admissions", "hospital"]].set_axis(["saapuneet", "potilaat"], axis=1).to_csv(sep="\t")
    page.text_area[0].set_value(text)
    labelled(page.button, "Read this table").click().run()
    for _ in range(2):
        page.radio[0].set_value(0).run()
    assert work(page).project.counts.table.equals(clean[["admissions", "hospital"]])


def test_sites_dates_and_columns_can_be_changed(page, clean, as_csv):
    upload(page, as_csv(pd.concat({"A": clean, "B": 2 * clean}, names=["site"])))
    labelled(page.selectbox, "Site").set_value(1).run()
    labelled(page.multiselect, "Site").select("B").run()
    assert work(page).project.counts.table.equals(3 * clean)

    labelled(page.date_input, "Fit to").set_value(date(2020, 12, 31)).run()
    labelled(page.date_input, "Fit from").set_value(date(2020, 12, 1)).run()
    settings = work(page).project.settings
    assert (settings.until, settings.window) == (date(2020, 12, 31), 31)

    labelled(page.selectbox, "All beds").set_value("")
    labelled(page.selectbox, "Ward").set_value("hospital")
    labelled(page.button, "Read this way").click().run()
    assert work(page).project.counts.table.equals(3 * clean.rename(columns={"hospital": "ward"}))


def test_a_doubtful_count_is_left_out_with_one_press_and_can_be_put_back(page, clean, as_csv):
    clean.loc["2021-01-01", "hospital"] *= 10
    upload(page, as_csv(clean))
    assert "worth a look" in page.header[0].value
    labelled(page.button, "Leave out").click().run()
    assert pd.isna(work(page).project.counts.table.loc["2021-01-01", "hospital"])
    labelled(page.multiselect, "Series to leave out").select("deaths")
    labelled(page.button, "Apply").click().run()
    counts = work(page).project.counts
    assert "deaths" not in counts.table
    assert len(counts.reading.corrections) == 1
    labelled(page.button, "Undo all edits").click().run()
    assert work(page).project.counts.table.equals(clean)


def test_a_newer_file_is_fitted_and_the_capacity_is_kept(page, clean, as_csv):
    upload(page, as_csv(clean.iloc[:63]))
    capacity, mine = (Capacity(series="icu", beds=40),), work(page)
    quick = mine.project.settings.model_copy(update={"populations": 2, "particles": 20, "window": 14})
    mine.project = replace(mine.project, capacity=capacity, settings=quick)
    upload(page, as_csv(clean), "It is read as")
    assert any("7 new days" in text.value for text in page.markdown)
    labelled(page.button, "Use it and fit again").click().run()
    assert work(page).project.counts.table.equals(clean)
    assert work(page).project.capacity == capacity
    assert "fit" in work(page).jobs
    work(page).cancel_jobs()
