"""Files that invite a wrong reading."""

import io
import json
import zipfile

import pandas as pd
import pytest
import xlsxwriter
from pandas.testing import assert_frame_equal

from aced import InputError
from aced.counts.choices import Reading
from aced.reading.cells.forms import read_grids
from aced.reading.questions import AmbiguityError
from aced.reading.source import Source
from aced.reading.update import read_newer
from aced.workflow.reading import open_data, read_data

ALL = Reading(sites=("all",))


def told(counts):
    return " ".join(finding.text for finding in counts.findings)


@pytest.mark.parametrize("series", ["admissions", "hospital", "icu"])
def test_one_series_is_enough_and_nothing_else_is_taken_for_another(clean, as_csv, series):
    like = clean["admissions"]
    decoys = {
        "New cases": like,
        "Swabs": 2 * like,
        "Positives": like + 1,
        "Admitting sites": like,
        "Capacity": 8 * like,
    }
    assert_frame_equal(read_data(as_csv(clean[[series]].assign(**decoys))).original, clean[[series]])


def test_a_column_that_could_be_the_admissions_is_asked_about_and_can_be_declined(clean, as_csv):
    source = as_csv(clean[["hospital"]].assign(saapuneet=clean["admissions"], tests=clean["admissions"] + 2))
    with pytest.raises(AmbiguityError) as asked:
        read_data(source)
    taken, declined = (read_data(source, Reading().answered(option.answer)) for option in asked.value.options)
    assert_frame_equal(taken.original, clean[["admissions", "hospital"]])
    assert_frame_equal(declined.original, clean[["hospital"]])


def test_check_names_a_likely_column_of_beds_and_its_guesses(aced, clean, tmp_path):
    clean[["admissions", "deaths"]].assign(positive=clean["hospital"]).to_csv(tmp_path / "a.csv")
    assert "--column hospital=positive" in aced("check", tmp_path / "a.csv")[1]
    clean[["admissions"]].assign(hosp_xq=clean["hospital"]).to_csv(tmp_path / "b.csv")
    said = aced("check", tmp_path / "b.csv")[1]
    assert '"hosp_xq" was guessed' in said
    assert "Nothing unusual" not in said


def test_check_says_what_is_assumed_and_what_cannot_be_fitted(aced, clean, tmp_path):
    clean[["hospital"]].to_csv(tmp_path / "beds.csv")
    assert "no admissions" in aced("check", tmp_path / "beds.csv")[1]
    status, said, errors = aced("check", tmp_path / "beds.csv", "--leave-out", "hospital:2020-11-06..2021-01-09")
    assert status or "cannot be fitted" in said
    assert "14" in said + errors


def test_a_table_of_icu_alone_starts_in_icu(clean, as_csv):
    table = clean[["admissions", "hospital"]].set_axis(["Ingresos UCI", "Pacientes en UCI"], axis=1)
    read = read_data(as_csv(table)).original
    assert list(read) == ["admissions", "icu", "admissions_icu"]
    assert read["admissions_icu"].equals(clean["admissions"])


def test_a_register_of_icu_is_asked_about_and_other_patients_are_not_the_viruss(clean, ward_counts, as_csv):
    everyone = ward_counts(5, 600)["icu"]
    table = clean[["admissions", "hospital"]].set_axis(["flu new admissions", "flu patients now"], axis=1)
    table = table.assign(**{"ICU occupied": everyone, "ventilator problems": clean["deaths"].sample(70).to_numpy()})
    with pytest.raises(AmbiguityError, match="in which beds") as asked:
        read_data(as_csv(table))
    counts = read_data(as_csv(table), Reading().answered(asked.value.options[0].answer))
    assert list(counts.original) == ["admissions", "icu", "admissions_icu"]
    assert counts.original["icu"].equals(clean["hospital"])
    in_hospital = table.rename(columns={"flu patients now": "flu inpatients"})
    assert list(read_data(as_csv(in_hospital)).original) == ["admissions", "hospital"]


@pytest.mark.parametrize(
    "names",
    [
        "unit|General ward|Critical care with ventilator|Critical care without ventilator|occupied|admitted",
        "Bereich|Normalstation|Intensiv mit Beatmung|Intensiv ohne Beatmung|belegt|Aufnahmen",
        "Unidad|Hospitalización convencional|UCI con respirador|UCI sin respirador|ocupadas|ingresos",
        "service|Conventionnel|Réanimation avec ventilation|Réanimation sans ventilation|patients|entrées",
        "afdeling|Verpleegafdeling|IC met beademing|IC zonder beademing|bezet|opnames",
    ],
)
def test_rows_for_each_kind_of_bed_become_series(clean, as_csv, names):
    header, *kinds, occupied, admitted = names.split("|")
    ward, few = clean["hospital"] - clean["icu"], clean["deaths"] // 2
    beds = (ward, clean["ventilator"], clean["icu"] - clean["ventilator"])
    flows = (clean["admissions"] - 2 * few, few, few)
    rows = {kind: pd.DataFrame({occupied: n, admitted: m}) for kind, n, m in zip(kinds, beds, flows, strict=True)}
    expected = clean.assign(ward=ward)[["admissions", "ward", "icu", "ventilator"]]
    source = as_csv(pd.concat(rows, names=[header]))
    assert_frame_equal(read_data(source).original, expected)
    assert read_newer(read_data(source), source).lost_series == ()


def test_where_adds_several_values_but_never_versions_of_one_count(aced, clean, ward_counts, as_csv, tmp_path):
    kinds = {name: ward_counts(seed) for seed, name in enumerate(("public", "private", "military"))}
    pd.concat(kinds, names=["type"]).to_csv(tmp_path / "a.csv")
    aced("check", tmp_path / "a.csv", "--where", "type=public", "--where", "type=private", "--out", tmp_path / "b.csv")
    assert_frame_equal(read_data(tmp_path / "b.csv").table, kinds["public"] + kinds["private"])

    beds = clean[["hospital"]]
    files = [
        as_csv(pd.concat({"first": beds, "second": beds.mask(beds % 9 == 0, beds + 1)}, names=["type"])),
        as_csv(clean[["admissions"]].assign(type=None), "new.csv"),
    ]
    with pytest.raises(AmbiguityError) as asked:
        read_data(files)
    assert [option.label for option in asked.value.options] == ["first", "second"]
    assert_frame_equal(read_data(files, Reading(where={"type": "first"})).original, clean[["admissions", "hospital"]])
    with pytest.raises(InputError, match="same patients"):
        read_data(files, Reading(where={"type": "all"}))


@pytest.mark.parametrize("name", ["Total Health", "All Care", "SumCare"])
def test_a_total_is_known_by_its_numbers(ward_counts, as_csv, name):
    sites = {"North": ward_counts(1, 20), "South": ward_counts(2, 20), "West": ward_counts(3, 9)}
    own = {**sites, name: ward_counts(4, 52)}
    assert_frame_equal(read_data(as_csv(pd.concat(own, names=["site"])), ALL).table, sum(own.values()))
    counts = read_data(as_csv(pd.concat({**sites, name: sites["South"] + sites["West"]}, names=["site"])), ALL)
    assert_frame_equal(counts.table, sum(sites.values()))
    assert name in told(counts)


@pytest.mark.parametrize(("slip", "days_lost"), [("Northfeild", 0), ("x", 1)])
def test_a_mistyped_site_is_named_and_costs_a_day_at_most(ward_counts, as_csv, slip, days_lost):
    sites = {"Northfield": ward_counts(1), "Southfield": ward_counts(2)}
    rows = pd.concat(sites, names=["site"]).reset_index()
    rows.loc[40, "site"] = slip
    counts = read_data(as_csv(rows, index=False), ALL)
    assert f'"{slip}"' in told(counts)
    assert (counts.original["hospital"] != sum(sites.values())["hospital"]).sum() <= days_lost


@pytest.mark.parametrize(
    ("zone", "start", "needs_zone"),
    [
        ("Europe/London", "2025-03-01", False),
        ("Europe/Berlin", "2024-10-01", False),
        ("America/Chicago", "2025-02-20", False),
        ("Australia/Sydney", "2025-03-01", True),
    ],
)
def test_local_midnights_keep_their_day_across_a_change_of_clocks(ward_counts, as_csv, zone, start, needs_zone):
    days = ward_counts(start=start)
    local = days.tz_localize(zone)
    assert_frame_equal(read_data(as_csv(local)).table, days)
    in_utc = as_csv(local.tz_convert("UTC"), date_format="%Y-%m-%dT%H:%M:%SZ")
    assert_frame_equal(read_data(in_utc, Reading(time_zone=zone)).table, days)
    if needs_zone:
        with_a_word = open_data(as_csv(local.tz_convert("UTC").iloc[:30])).unchecked()
        assert "give your time zone" in told(with_a_word)
    else:
        assert_frame_equal(read_data(in_utc).table, days)


def test_the_last_second_of_a_utc_day_is_that_day(clean, as_csv):
    assert_frame_equal(read_data(as_csv(clean, date_format="%Y-%m-%dT23:59:59Z")).table, clean)


def test_a_day_of_the_month_may_be_called_date(clean, as_csv):
    days = clean.index
    assert_frame_equal(
        read_data(as_csv(clean.assign(Year=days.year, Month=days.month, Date=days.day), index=False)).table, clean
    )


def workbook(clean, options=None, stray=None, day_0="1899-12-30"):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, **(options or {})}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["date", *clean])
        for row, (day, counts) in enumerate(clean.iterrows(), 1):
            sheet.write_row(row, 0, [(day - pd.Timestamp(day_0)).days, *counts])
        if stray:
            sheet.write(*stray, "x")
    return Source("counts.xlsx", content.getvalue())


def test_bare_numbers_are_dates_from_1904_where_the_workbook_says_so(clean):
    assert_frame_equal(read_data(workbook(clean, {"date_1904": True}, day_0="1904-01-01")).table, clean)
    assert_frame_equal(read_data(workbook(clean)).table, clean)


@pytest.mark.parametrize("stray", [(900_000, 20), (1000, 16_000)])
def test_a_stray_cell_takes_no_room(clean, stray):
    assert read_grids(workbook(clean, stray=stray))[0].cells.size < 10_000
    assert_frame_equal(read_data(workbook(clean, stray=stray)).table, clean)


def test_a_stray_cell_takes_no_room_in_an_open_document(clean, as_workbook):
    stray = (
        b'<table:table-row table:number-rows-repeated="900000"><table:table-cell/></table:table-row><table:table-row>'
        b'<table:table-cell office:value-type="string"><text:p>x</text:p></table:table-cell></table:table-row>'
    )
    content = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(as_workbook({"a": clean}, "a.ods").content)) as old,
        zipfile.ZipFile(content, "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</table:table>", stray + b"</table:table>"))
    source = Source("a.ods", content.getvalue())
    assert read_grids(source)[0].cells.size < 10_000
    assert_frame_equal(read_data(source).table, clean)


def test_a_sheet_of_settings_is_skipped_and_named(clean, as_workbook):
    settings = pd.DataFrame({"from": pd.Timestamp("2020-12-01"), "hosp_share": [1, 2, 3]}, ["low", "mid", "high"])
    counts = read_data(as_workbook({"Inputs": settings, "Counts": clean}))
    assert_frame_equal(counts.table, clean)
    assert '"Inputs"' in told(counts)


def test_a_list_of_records_is_a_table(clean):
    records = json.loads(clean.reset_index().to_json(orient="records", date_format="iso"))
    as_text = [{name: str(value) for name, value in record.items()} | {"geo": {"x": 1}} for record in records]
    for text in (json.dumps(records), json.dumps({"n": 1, "data": as_text}), "\n".join(map(json.dumps, records))):
        assert_frame_equal(read_data(Source("a.json", text.encode())).table, clean)
    for text, message in (
        (json.dumps(records)[:-20], "damaged"),
        ('{"a": 1}', "not a table"),
        ("[" * 10**5, "not a table"),
    ):
        with pytest.raises(InputError, match=message):
            read_data(Source("a.json", text.encode()))
