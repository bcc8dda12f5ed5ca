import io
import zipfile

import numpy as np
import pandas as pd
import pytest

from aced import InputError
from aced.counts.choices import Reading
from aced.reading.cells.forms import read_grids
from aced.reading.records.extract import StaysOnlyError, stays_in
from aced.reading.records.survival import BETTER, NOT_ENDED, Spells
from aced.reading.source import Source
from aced.ui.work import open_work
from aced.workflow import Project, Store, new_id, project_bytes
from aced.workflow.reading import open_data, read_data, read_groups
from tests.records import PLACES, TRUTH, as_stays, day, in_bed, moves, taken_on


@pytest.fixture(scope="module")
def hospital():
    return moves(np.full(160, 15))


def csv(table, **options):
    return Source("extract.csv", table.to_csv(**{"index": False} | options).encode())


def true_census(hospital, dates, places=PLACES):
    return np.array([in_bed(hospital, date, places) for date in dates])


def test_moves_become_the_counts_that_the_wards_would_have_made(hospital):
    table = read_data(csv(taken_on(hospital, 100).sample(frac=1, random_state=0))).original
    assert (table.index[0], table.index[-1]) == (day(0), day(99))
    table = table.dropna()
    for series, places in (("hospital", PLACES), ("icu", PLACES[1:]), ("ventilator", PLACES[2:])):
        assert table[series].tolist() == true_census(hospital, table.index, places).tolist()
    stays = as_stays(hospital)
    assert table["admissions"].tolist() == [(stays["admitted"] == date).sum() for date in table.index]
    assert table["deaths"].sum() == (stays["discharged"].isin(table.index) & (stays["outcome"] == "Died")).sum()
    flow = table["admissions"] - table["deaths"] - table["discharges"]
    assert table["hospital"].diff()[1:].equals(flow[1:])


@pytest.mark.parametrize(
    ("kind", "first", "last"),
    [("admitted", range(72, 95), [139]), ("in bed", [60], [139]), ("left", [60], range(105, 128))],
)
def test_no_census_is_given_for_days_that_the_extract_does_not_cover(hospital, kind, first, last):
    stays = as_stays(taken_on(hospital, 140))
    kept = {
        "admitted": stays["admitted"] >= day(60),
        "in bed": ~(stays["discharged"] < day(60)),
        "left": stays["discharged"] >= day(60),
    }
    counts = read_data(csv(stays[kept[kind]]))
    census = counts.original["hospital"].dropna()
    assert census.index[0] in map(day, first)
    assert census.index[-1] in map(day, last)
    assert census.to_numpy() == pytest.approx(true_census(hospital, census.index), rel=0.08)
    assert counts.original["admissions"][:7].mean() > 10
    mean = counts.records.figures()["hospital_stay_all_mean"]
    assert abs(mean.median - TRUTH["hospital_stay_all_mean"]) < mean.high - mean.low


def test_with_a_third_of_the_stays_open_the_true_figures_lie_in_the_ranges():
    held, naive = [], []
    for seed in range(8):
        extract = taken_on(moves(np.full(27, 40), seed), 27)
        measured = stays_in(read_grids(extract))
        assert 0.29 < measured.not_ended / measured.patients < 0.38
        held += [each.low <= TRUTH[name] <= each.high for name, each in measured.figures().items()]
        stays = as_stays(extract)
        naive.append((stays["discharged"] - stays["admitted"]).dt.days.mean())
    assert len(held) == 8 * len(TRUTH)
    assert np.mean(held) > 0.78  # 0.9, less three standard errors of some 55 independent figures
    assert max(naive) < 0.85 * TRUTH["hospital_stay_all_mean"]


def test_the_curve_is_kaplan_and_meiers():
    from scipy.stats import CensoredData, ecdf

    rng = np.random.default_rng(0)
    days, is_open = rng.integers(0, 15, 200).astype(float), rng.random(200) < 0.3
    ours = Spells(days, np.where(is_open, NOT_ENDED, BETTER)).estimate().still_in_bed(14)
    assert ours == pytest.approx(ecdf(CensoredData.right_censored(days, is_open)).sf.evaluate(np.arange(14)))


@pytest.mark.parametrize(
    ("headers", "dates", "no_end"),
    [
        (("Date of admission", "Date of discharge"), "%d/%m/%Y", "still in"),
        (("ADMIT_DT", "DISCH_DT"), "%m/%d/%Y 02:30 PM", "12/31/9999"),
        (("Aufnahmedatum", "Entlassungsdatum"), "%d.%m.%Y", "NULL"),
        (("start", "end"), "%Y-%m-%dT12:00:00+0000", ""),
        (("admission_date", "dischtime"), "%Y%m%d", "99991231"),
    ],
)
def test_other_spellings_give_the_same_counts(hospital, headers, dates, no_end):
    stays = as_stays(taken_on(hospital, 60))[["admitted", "discharged"]]
    source = csv(stays.set_axis(headers, axis=1), date_format=dates, na_rep=no_end)
    assert read_data(source).original[:58].equals(read_data(csv(stays)).original[:58])


def test_columns_can_be_named_and_a_length_of_stay_will_do(hospital):
    stays = as_stays(taken_on(hospital, 60))
    expected = read_data(csv(stays)).original
    odd = csv(stays.set_axis(["a", "b", "c"], axis=1))
    assert read_data(odd, Reading(records={"start": "a", "end": "b", "outcome": "c"})).original.equals(expected)
    lengths = stays.assign(LOS=(stays.pop("discharged") - stays["admitted"]).dt.days).drop(
        columns="discharged", errors="ignore"
    )
    assert read_data(csv(lengths)).original.equals(expected)


def test_icu_dates_in_a_row_a_stay_give_its_census(hospital):
    icu = (
        hospital[hospital["Ward"] != PLACES[0]]
        .groupby("Encounter ID")
        .agg(icu_in=("In", "min"), icu_out=("Out", "max"))
    )
    stays = hospital.groupby("Encounter ID").agg(admitted=("In", "min"), discharged=("Out", "max")).join(icu)
    census = read_data(csv(stays)).original["icu"].dropna()
    assert census.tolist() == true_census(hospital, census.index, PLACES[1:]).tolist()


def test_counts_with_a_first_and_a_last_day_are_not_records():
    weeks = pd.date_range("2025-01-06", periods=20, freq="7D")
    table = pd.DataFrame(
        {"start_date": weeks, "end_date": weeks + pd.Timedelta(days=6), "admissions": 70, "hospital": 50}
    )
    assert stays_in(read_grids(table)) is None
    daily = table.drop(columns="end_date").rename(columns={"start_date": "admission_date"}).assign(los=5.5)
    assert stays_in(read_grids(daily)) is None


def test_groups_come_from_diagnoses_and_ages_and_sites_are_kept_apart(hospital):
    stays = as_stays(taken_on(hospital, 90))
    is_long = (stays["discharged"].fillna(day(90)) - stays["admitted"]).dt.days > 8
    stays["Hospital"] = np.where(is_long, "North", "South")
    stays["Primary diagnosis"] = np.resize(["J10.1", "U07.1", "Influenza A", "Parainfluenza", "I21"], len(stays))
    stays["Age"] = np.resize([3, 40, 17.5, 18, 90, 71, 55], len(stays))
    groups = {each.group: each for each in read_groups(csv(stays), Reading(sites=("all",)))}
    assert {name: each.original["admissions"].sum() for name, each in groups.items()} == {
        "flu": stays["Primary diagnosis"].isin(["J10.1", "Influenza A"]).sum(),
        "covid": (stays["Primary diagnosis"] == "U07.1").sum(),
        "all": len(stays),
    }
    assert all(each.records.patients == each.original["admissions"].sum() for each in groups.values())
    children = read_data(csv(stays.drop(columns="Primary diagnosis")), Reading(sites=("South",), groups=("children",)))
    assert children.records.patients == children.original["admissions"].sum() == ((stays["Age"] < 18) & ~is_long).sum()


def test_slips_are_left_out_and_said(hospital):
    stays = as_stays(taken_on(hospital, 90)).reset_index(drop=True)
    clean = read_data(csv(stays)).original
    slips = pd.DataFrame(
        [(day(-300), day(-295)), (day(-200), None), (day(50), day(40)), (day(400), day(404)), (None, day(3))],
        columns=["admitted", "discharged"],
    )
    counts = read_data(csv(pd.concat([stays, slips])))
    assert counts.original.equals(clean)
    said = " ".join(finding.text for finding in counts.findings)
    assert all(words in said for words in ("never ended", "an end before its start", "missing or cannot be read"))


def test_nothing_of_a_patient_reaches_a_project_the_saved_work_or_a_message(hospital, aced, tmp_path, caplog):
    rows = taken_on(hospital, 60).astype(str).assign(Name="ZQ Smith", Diagnosis="flu")
    rows.loc[5, ["In", "Diagnosis", "Ward", "Outcome"]] = "ZQ 1"
    source = csv(rows)
    work = open_work(new_id(), Project.start(*open_data(source).groups()))
    work.save([source])
    stored = [project_bytes(work.project), *(path.read_bytes() for path in Store.of_user().folder.iterdir())]
    archives = [zipfile.ZipFile(io.BytesIO(content)) for content in stored]
    texts = [archive.read(name).decode("latin-1") for archive in archives for name in archive.namelist()]
    broken = [rows, rows.assign(Out="ZQ 2"), rows.drop(columns=["In", "Out"]), rows.assign(In="ZQ 3"), rows[:12]]
    for table in broken:
        table.to_csv(tmp_path / "extract.csv", index=False)
        texts += aced("check", tmp_path / "extract.csv")[1:]
    assert "patient records" in "".join(texts)
    assert "zq" not in "".join([*texts, caplog.text]).replace(str(tmp_path), "").lower()
    assert Store.of_user().uploads(work.id) == ()


def test_a_row_that_stands_for_many_patients_is_refused(hospital):
    with pytest.raises(InputError, match="several patients"):
        read_data(csv(as_stays(hospital).assign(count=2)))


def test_the_line_list(real_data):
    counts = read_data(real_data / "faults" / "line_list.csv")
    assert (counts.records.patients, counts.records.not_ended) == (127, 24)
    assert counts.table.loc["2025-03-01", ["admissions", "hospital"]].tolist() == [3, 26]


def test_shifted_dates_give_stays_and_no_counts(real_data, aced):
    path = real_data / "as_published" / "clif_patient_moves.parquet"
    with pytest.raises(StaysOnlyError) as only:
        read_data(path)
    stays = only.value.measured.stays
    found = [(stays[unit].patients, round(stays[unit].mean[1], 1)) for unit in ("hospital", "icu")]
    assert found == [(278, 7.3), (133, 4.0)]
    status, printed, _ = aced("check", path)
    assert (status, "7.3 days" in printed, "cannot be fitted" in printed) == (0, True, True)


def test_times_in_utc_fall_on_the_hospitals_own_days(hospital):
    rows = taken_on(hospital, 100)  # across a change of clocks
    zone = {"tz": "America/Denver", "nonexistent": "shift_forward"}
    in_utc = rows.assign(**{edge: rows[edge].dt.tz_localize(**zone).dt.tz_convert("UTC") for edge in ("In", "Out")})
    assert read_data(in_utc, Reading(time_zone="America/Denver")).original.equals(read_data(rows).original)
    assert any("in UTC" in finding.text for finding in read_data(in_utc).findings)


@pytest.mark.parametrize(
    "reshape",
    [
        lambda rows: rows.rename(columns={"Encounter ID": "Hospital Provider Spell Number", "In": "Ward Start Date"}),
        lambda rows: rows.rename(columns={"Encounter ID": "patient_id"}).assign(episode_id=range(len(rows))),
        lambda rows: as_stays(rows)[["admitted", "discharged"]].merge(rows, on="Encounter ID"),
    ],
    ids=["another name for the stay", "a number for each move", "the stay's own dates on each move"],
)
def test_moves_are_never_taken_for_stays(hospital, reshape):
    rows = taken_on(hospital, 60)
    titled = Source("extract.csv", b"Extract run,2025-04-06\n\n" + csv(reshape(rows)).content)
    assert read_data(titled).original.equals(read_data(csv(rows)).original)


def test_rows_that_could_be_moves_but_cannot_be_linked_are_doubted(hospital):
    findings = read_data(csv(taken_on(hospital, 60).drop(columns="Encounter ID"))).findings
    assert any(finding.serious and "If rows are moves" in finding.text for finding in findings)


def test_a_list_of_those_now_in_bed_gives_no_counts(hospital):
    stays = as_stays(taken_on(hospital, 60)).reset_index()
    with pytest.raises(InputError, match="only 0 days"):
        read_data(csv(stays[stays["discharged"].isna()]))
