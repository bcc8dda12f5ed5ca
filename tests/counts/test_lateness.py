import numpy as np
import pandas as pd
import pytest

from aced.counts.checking import up_to
from aced.counts.choices import Reading
from aced.reading.update import NotTheSameSite, learn_completeness, read_newer
from aced.workflow.reading import read_data
from benchmarks.lateness import is_called_late, real_cases, synthetic_shares
from tests.reported import by_week, counted, rising, ward

TABLE = ward(rising())[["admissions", "hospital", "icu"]]
SHARES = [0.9, 0.8, 0.6, 0.4]


def late(table, shares=SHARES, series=("admissions",)):
    table = table.copy()
    days, series = table.index[-len(shares) :], list(series)
    table.loc[days, series] = table.loc[days, series].mul(shares, axis=0).round()
    return table


def best(counts, series="admissions"):
    return counts.reports.with_estimates().values[series]


def test_most_late_sites_are_noticed_and_few_others():
    shares = synthetic_shares(60, sites=40, seed=7)
    assert min(shares["Admissions late"], shares["Every series late"]) >= 0.8
    assert shares["Complete"] + shares["A real turn"] <= 0.1


def test_few_real_peaks_are_called_late(real_data):
    peaks = [table for name, table in real_cases(real_data / "panel") if name == "At real peaks"]
    assert np.mean(list(map(is_called_late, peaks))) < 0.05


def test_late_admissions_are_completed_from_the_beds_but_never_shown_as_counts():
    counts = counted(late(TABLE))
    assert counts.reported["admissions"][-2:].isna().all()
    assert best(counts)[-4:].sum() == pytest.approx(TABLE["admissions"][-4:].sum(), rel=0.15)
    assert counts.table.equals(late(TABLE))


@pytest.mark.parametrize("spoil", ["late", "frozen"])
def test_where_every_series_is_late_or_frozen_the_days_are_set_aside_and_the_last_date_stays(spoil):
    table = late(TABLE, [0.8, 0.7, 0.5], TABLE.columns)
    if spoil == "frozen":
        table.iloc[-3:] = table.iloc[-4]
    counts = counted(table)
    assert counts.reported.dropna(how="all").equals(TABLE[:-3])
    assert (counts.last_day, counts.findings[0].kind, counts.findings[0].serious) == (TABLE.index[-1], spoil, True)


def test_the_users_word_wins_either_way_and_holds_only_at_the_end_of_the_file():
    assert counted(late(TABLE), reading=Reading(incomplete_days=0)).reported.equals(late(TABLE))
    counts = counted(TABLE, reading=Reading(incomplete_days=3))
    assert counts.reported.dropna(how="all").equals(TABLE[:-3])
    assert up_to(counts, TABLE.index[-2]).reported.dropna(how="all").equals(TABLE[:-3])
    assert up_to(counts, TABLE.index[-9]).reported.equals(TABLE[:-8])


def test_a_late_week_is_noticed_and_a_real_turn_is_followed():
    true = TABLE["admissions"][-7:].sum()
    assert best(by_week(late(TABLE, [0.5] * 7))).iloc[-1] == pytest.approx(true, rel=0.2)
    turned = ward(np.r_[rising(102), 60 * 0.88 ** np.arange(10)])[list(TABLE)]
    assert by_week(turned).findings == counted(turned).findings == ()


def test_a_week_with_fewer_hospitals_is_scaled_to_the_usual():
    reporting = pd.DataFrame({"reporting": [0.95] * 5 + [0.57]}, TABLE.index[::-7][:6][::-1])
    counts = by_week(late(TABLE, [0.6] * 7, TABLE.columns), open_beds=reporting)
    assert best(counts, "hospital").iloc[-1] == pytest.approx(TABLE["hospital"][-7:].mean(), rel=0.01)


def test_an_update_teaches_how_late_the_site_is_even_where_the_counts_would_not_show_it():
    mild = [0.95, 0.9, 0.8]
    counts = read_newer(read_data(late(TABLE[:-7], mild)), late(TABLE, mild)).counts
    assert counts.completeness["admissions"] == pytest.approx(mild[::-1], abs=0.02)
    assert best(counts)[-3:].sum() == pytest.approx(TABLE["admissions"][-3:].sum(), rel=0.04)
    assert up_to(counts, TABLE.index[-10]).reported.equals(TABLE[:-9])
    assert not read_newer(read_data(TABLE[:-7]), TABLE).counts.completeness


def test_a_site_that_was_late_once_is_not_raised_beyond_its_trend():
    counts = read_newer(read_data(late(TABLE[:-7], [0.5, 0.45])), TABLE).counts
    assert best(counts)[-2:].sum() < 1.35 * TABLE["admissions"][-2:].sum()


def test_daily_updates_chain_their_revisions():
    final, known = pd.Series(1000.0, TABLE.index).to_frame("admissions"), ()
    for stop in range(60, 80):
        old, new = (late(final[:end], [0.9, 0.7, 0.5])["admissions"] for end in (stop, stop + 1))
        known = learn_completeness(old, new, known)
    assert known == pytest.approx((0.5, 0.7, 0.9), abs=0.01)


def test_another_sites_file_is_questioned_and_a_small_revision_of_every_day_is_not():
    counts, other = read_data(TABLE[:-7]), ward(rising(last=90), seed=1)[list(TABLE)]
    with pytest.raises(NotTheSameSite, match="Is it the same site"):
        read_newer(counts, other)
    confirmed = read_newer(counts, other, same_site=True).counts
    assert confirmed.reported.equals(other)
    assert not read_newer(counts, (TABLE * 1.08).round()).counts.completeness
