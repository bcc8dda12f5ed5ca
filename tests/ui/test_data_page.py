from dataclasses import replace
from datetime import date

import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from aced.files import bundled
from aced.reading.source import Source
from aced.reading.update import read_newer
from aced.storage.project_file import project_bytes
from aced.ui.work import open_work
from aced.workflow import Capacity
from aced.workflow.reading import with_updates


@pytest.fixture
def page(tmp_path, monkeypatch):
    monkeypatch.setenv("ACED_DATA_DIR", str(tmp_path))
    return AppTest.from_file(str(bundled("app.py")), default_timeout=120).run().switch_page("pages/data.py").run()


def work(page):
    assert not page.exception
    return open_work(page.session_state["work_id"])


def labelled(widgets, label):
    return next(widget for widget in widgets if widget.label.startswith(label))


def upload(page, source, label="Counts as you"):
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
    labelled(page.button, "Yes, in hospital").click().run()
    assert "One thing is worth a look" in page.header[0].value
    next(button for button in page.button if button.label == "Leave out").click().run()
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


@pytest.fixture
def winter(ward_counts, as_csv):
    """Two sites by week, with two viruses, children and everyone."""
    levels = {"flu": 30, "rsv": 9, "children": 40, "all": 300}
    rows = {
        (site, group): ward_counts(seed, level, 112, "2024-10-21")
        .resample("W")
        .agg({"admissions": "sum", "hospital": "mean"})
        .round()
        for seed, site in enumerate("AB")
        for group, level in levels.items()
    }
    return as_csv(pd.concat(rows, names=["site", "group"]))


def groups(page):
    return {group.counts.group: group.counts for group in work(page).project.groups}


def test_groups_can_be_changed_but_not_to_ones_that_overlap(page, winter):
    upload(page, winter)
    labelled(page.selectbox, "Site").set_value(1).run()
    assert "weekly counts of influenza, RSV and all patients" in page.header[0].value.replace("\\", "")
    labelled(page.multiselect, "Groups").select("children").run()
    assert "overlap" in page.error[0].value
    assert list(groups(page)) == ["flu", "rsv", "all"]
    labelled(page.multiselect, "Groups").set_value(["children", "all"]).run()
    labelled(page.multiselect, "Site").set_value(["B"]).run()
    assert {name: counts.site for name, counts in groups(page).items()} == {"children": "B", "all": "B"}


def test_the_calendar_and_incomplete_days_hold_for_every_group_and_a_stretch_for_one(page, winter):
    upload(page, winter)
    labelled(page.selectbox, "Site").set_value(1).run()
    labelled(page.selectbox, "A week's patients").set_value("friday")
    next(box for box in page.selectbox if box.label == "Country").set_value("AU")
    labelled(page.button, "Use this calendar").click().run()
    labelled(page.number_input, "Last days").set_value(7)
    labelled(page.button, "Set").click().run()
    for counts in groups(page).values():
        assert (counts.country, counts.season) == ("AU", "south")
        assert counts.reported["hospital"].last_valid_index() == pd.Timestamp("2025-01-31")

    labelled(page.date_input, "From").set_value(date(2024, 12, 1))
    labelled(page.date_input, "To").set_value(date(2024, 12, 15))
    labelled(page.button, "Leave these days out").click().run()
    assert [groups(page)[name].reported["admissions"].count() for name in ("flu", "rsv")] == [12, 15]
    labelled(page.button, "Put back admissions").click().run()
    assert groups(page)["flu"].reported["admissions"].count() == 15


def test_the_disease_picks_the_assumptions(page, clean, as_csv):
    upload(page, as_csv(clean.shift(1500, freq="D")))
    labelled(page.selectbox, "Their disease").set_value("rsv").run()
    assert (work(page).project.counts.disease, work(page).project.prior.name) == ("rsv", "rsv")


def test_an_upload_asks_whose_deaths_they_are_and_shows_its_guesses(page, clean, as_csv):
    upload(page, as_csv(clean.rename(columns={"icu": "icu_xq"})))
    assert "2 things are worth a look" in page.header[0].value
    labelled(page.button, "No, all deaths").click().run()
    labelled(page.button, "That is right").click().run()
    counts = work(page).project.counts
    assert counts.reading.deaths_outside_hospital
    assert counts.reading.columns == {"icu": "icu_xq"}
    assert "worth a look" not in page.header[0].value


def asks_for_the_country(page):
    return any("Which country" in each.value for each in page.markdown)


def test_an_unknown_country_is_asked_for_once_and_sets_the_winter_and_the_currency(page, clean, as_csv):
    assert not asks_for_the_country(page)
    upload(page, as_csv(clean))
    assert asks_for_the_country(page)
    labelled(page.selectbox, "Country of this site").set_value("NZ").run()
    project = work(page).project
    assert (project.counts.season, project.resources.currency, asks_for_the_country(page)) == ("south", "NZ$", False)


def test_rather_not_saying_is_remembered_through_an_update(page, clean, as_csv):
    upload(page, as_csv(clean.iloc[:-7]))
    labelled(page.button, "I would rather not say").click().run()
    assert not asks_for_the_country(page)
    project = work(page).project
    updated = with_updates(project, [read_newer(project.counts, as_csv(clean))])
    upload(page, Source("saved.aced", project_bytes(updated)))
    page.switch_page("pages/data.py").run()
    assert (len(work(page).project.counts.table), asks_for_the_country(page)) == (len(clean), False)
