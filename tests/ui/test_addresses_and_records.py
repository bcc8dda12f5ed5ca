from dataclasses import replace

import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from aced.addresses.offered import ALLOWED
from aced.files import bundled
from aced.model.origins import FROM_RECORDS
from aced.ui.work import open_work
from aced.workflow import Store
from tests.local_server import socrata
from tests.records import as_stays, moves, taken_on

WEEKS = pd.DataFrame(
    {
        "weekendingdate": pd.date_range("2024-11-09", periods=16, freq="7D").strftime("%Y-%m-%dT00:00:00.000"),
        "jurisdiction": "MA",
        "totalconfflunewadm": range(700, 860, 10),
        "totalconffluhosppats": range(500, 612, 7),
    }
)


@pytest.fixture
def page(host):
    return AppTest.from_file(str(bundled("app.py")), default_timeout=120).switch_page("pages/data.py").run()


def work(page):
    assert not page.exception
    return open_work(page.session_state["work_id"])


def labelled(widgets, label):
    return next(widget for widget in widgets if widget.label.startswith(label))


def press(page, label):
    next(button for button in page.button if button.label == label).click().run()


def said(page):
    return " ".join(each.value for each in (*page.error, *page.markdown, *page.header)).replace("\\", "")


def test_a_state_is_fetched_when_asked_and_next_week_is_one_press(page, host, monkeypatch):
    monkeypatch.setattr("aced.ui.data.newer.fit_and_show", lambda: None)
    host.files["/resource/ua7e-t2fy.csv"] = socrata(WEEKS[:-1])
    labelled(page.selectbox, "State").set_value("MA")
    assert host.received == []
    press(page, "Fetch from the CDC")
    assert not page.error, said(page)
    before, requests = work(page).project.counts, len(host.received)
    assert (before.site, before.addresses) == ("Massachusetts", ("cdc:MA",))
    assert Store.of_user().uploads(work(page).id)[0].address == "cdc:MA"
    assert (work(page.run()).project.counts, len(host.received)) == (before, requests)

    press(page, "Fetch newer data")
    assert work(page).project.counts == before
    host.files["/resource/ua7e-t2fy.csv"] = socrata(WEEKS)
    press(page, "Fetch newer data")
    assert (work(page).project.counts.last_day - before.last_day).days == 7


def test_a_visitor_cannot_make_the_dashboard_call_another_machine(page, other_host, monkeypatch):
    address = f"{other_host.base}/weeks.csv"
    other_host.files["/weeks.csv"] = WEEKS.to_csv(index=False).encode()
    for typed in (address, str(bundled("sample_data") / "synthetic_hospital.csv")):
        labelled(page.text_input, "Or the address").set_value(typed)
        press(page, "Fetch")
        assert page.error
        assert work(page).project.counts.synthetic
    work(page).update(counts=replace(work(page).project.groups[0].counts, addresses=(address,)))  # as a project may
    press(page.run(), "Fetch newer data")
    assert "may not fetch" in said(page)
    assert other_host.received == []

    monkeypatch.setenv(ALLOWED, other_host.base)
    labelled(page.text_input, "Or the address").set_value(address)
    press(page, "Fetch")
    assert work(page).project.counts.addresses == (address,)


def test_uploaded_records_become_counts_and_are_not_stored(page):
    stays = as_stays(taken_on(moves([12] * 60), 60))
    content = stays.assign(hospital=["North", "South"] * (len(stays) // 2) + ["North"] * (len(stays) % 2)).to_csv()
    labelled(page.file_uploader, "Counts as you").upload("stays.csv", content.encode()).run()
    labelled(page.selectbox, "Site").set_value(1).run()
    counts = work(page).project.counts
    assert counts.records.patients == content.count(counts.site)
    assert Store.of_user().uploads(work(page).id) == ()


def test_records_with_shifted_dates_show_their_stays_and_can_be_the_assumptions(page):
    stays = as_stays(moves([5] * 40))
    shifts = pd.to_timedelta(pd.RangeIndex(len(stays)) * 100 + 30_000, "D")
    shifted = stays.assign(admitted=stays["admitted"] + shifts, discharged=stays["discharged"] + shifts)
    labelled(page.file_uploader, "Counts as you").upload("stays.csv", shifted.to_csv().encode()).run()
    assert f"Measured on {len(stays)} stays" in said(page)
    press(page, "Use the records as assumptions")
    assert work(page).project.prior.name == FROM_RECORDS
