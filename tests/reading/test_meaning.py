import numpy as np
import pytest
from pandas.testing import assert_frame_equal

from aced import InputError
from aced.counts.choices import Reading
from aced.reading.questions import AmbiguityError
from aced.workflow.reading import read_data


@pytest.mark.parametrize(
    "headers",
    [
        "New admissions|Inpatients|ITU|Ventilated|Died|Discharged",
        "Admitted (last 24h)|Total beds occupied|Critical care patients|On ventilator|RIP|Sent home",
        "newAdmissions|hospitalCases|covidOccupiedICUBeds|covidOccupiedMVBeds|newDeathsInHospital|newDischarges",
        "Daily hospitalizations|Currently hospitalized|In intensive care|Intubated|Fatalities|Released",
        "Hospitalizations|Patients in hospital|# in ICU|# vented|# deaths|# discharges",
        "new_hosp|current_hosp|current_icu|current_vent|new_deceased|new_released",
        "Neuaufnahmen|Stationäre Patienten|Intensivstation|Beatmet|Verstorben|Entlassungen",
        "nuevos_ingresos|hospitalizados|UCI|con respirador|fallecidos|altas",
        "Nouvelles hospitalisations|Patients hospitalisés|Réanimation|Intubés|Décès|Sorties",
        "Nieuwe opnames|Ziekenhuis bezetting|IC bezetting|Beademd|Overleden|Ontslagen",
        "nuovi ricoveri|totale ospedalizzati|terapia intensiva|ventilati|decessi|dimessi",
    ],
)
def test_usual_names_are_understood_without_help(clean, as_csv, headers):
    decoys = {"ICU beds available": 40 - clean["icu"] % 7, "Admissions per 100k": clean["admissions"] / 7, "Staff": 9}
    table = clean.set_axis(headers.split("|"), axis=1).assign(**decoys, **{"ICU admissions": clean["deaths"]})
    assert_frame_equal(read_data(as_csv(table)).table, clean)


def test_unknown_names_are_asked_about_and_can_be_given(clean, as_csv):
    source = as_csv(clean[["hospital", "admissions"]].set_axis(["potilaat", "saapuneet"], axis=1).rename_axis("päivä"))
    with pytest.raises(AmbiguityError) as asked:
        read_data(source)
    assert asked.value.options[0].flag == "--column admissions=saapuneet"
    reading = Reading(columns={"admissions": "Saapuneet", "hospital": "potilaat"})
    assert_frame_equal(read_data(source, reading).table, clean[["admissions", "hospital"]])
    with pytest.raises(InputError, match='no column "beds"'):
        read_data(source, Reading(columns={"hospital": "beds"}))


@pytest.mark.parametrize(
    "names", [("Cumulative admissions", "Total deaths"), ("Hospitalized", "Died"), ("admissions", "deaths")]
)
def test_running_totals_become_daily_counts(clean, as_csv, names):
    table = clean[["hospital"]].assign(**{names[0]: clean["admissions"].cumsum(), names[1]: clean["deaths"].cumsum()})
    counts = read_data(as_csv(table))
    assert_frame_equal(counts.table.iloc[1:], clean[["admissions", "hospital", "deaths"]].iloc[1:])
    assert [note.series for note in counts.notes if note.cumulative] == ["admissions", "deaths"]


@pytest.mark.parametrize("name", ["admissions", "Admitted"])
def test_admissions_that_rise_every_day_are_no_running_total(clean, as_csv, name):
    rising = np.round(5 * 1.1 ** np.arange(30))
    table = clean.iloc[:30, :0].assign(**{name: rising, "hospital": 5 * rising})
    assert read_data(as_csv(table)).table["admissions"].tolist() == rising.tolist()


def test_the_previous_days_figures_move_to_their_day(clean, as_csv):
    table = clean[["hospital"]].assign(**{"Admitted yesterday": clean["admissions"].shift()})
    assert_frame_equal(read_data(as_csv(table)).table.iloc[:-1], clean[["admissions", "hospital"]].iloc[:-1])
    unmoved = read_data(as_csv(table), Reading(previous_day={"admissions": False}))
    assert unmoved.table["admissions"].iloc[1] == clean["admissions"].iloc[0]


def test_the_numbers_show_when_hospital_leaves_out_icu(clean, as_csv):
    ward = clean["hospital"] - clean["icu"]
    table = clean[["admissions", "icu"]].assign(
        **{"Patients hospitalised": ward, "Hospitalised, sum": clean["hospital"]}
    )
    read = read_data(as_csv(table)).table
    assert read["ward"].equals(ward)
    assert read["hospital"].equals(clean["hospital"])


def test_an_icu_smaller_than_its_ventilators_leaves_them_out_unless_it_has_the_series_name(clean, as_csv):
    table = clean[["admissions", "hospital", "ventilator"]].assign(icu=clean["icu"] // 4)
    assert "icu_off_vent" in read_data(as_csv(table.rename(columns={"icu": "Intensive care"}))).table
    named = read_data(as_csv(table))
    assert "icu" in named.table
    assert named.findings[0].text.startswith("Ventilators: more on ventilators than in ICU")


def test_confirmed_and_all_ages_are_preferred(clean, as_csv):
    admitted = clean["admissions"]
    others = {
        "admissions_suspected": admitted + 9,
        "admissions_confirmed": admitted,
        "admissions_children": admitted // 9,
    }
    assert read_data(as_csv(clean[["hospital"]].assign(**others))).table["admissions"].equals(admitted)


def test_two_equally_good_needed_columns_are_asked_about_and_optional_ones_left_out(clean, as_csv):
    halves = {
        "Admitted, men": clean["admissions"] // 3,
        "Admitted, women": clean["admissions"] - clean["admissions"] // 3,
    }
    source = as_csv(clean[["hospital"]].assign(**halves, **{"ICU east": clean["icu"], "ICU west": clean["ventilator"]}))
    with pytest.raises(AmbiguityError, match='--column "admissions=Admitted, men"') as asked:
        read_data(source)
    counts = read_data(source, Reading().answered(asked.value.options[-1].answer))
    assert_frame_equal(counts.table, clean[["admissions", "hospital"]])
    assert [note.header for note in counts.notes if note.series is None] == ["ICU east", "ICU west"]


def test_a_header_that_stands_twice_is_asked_about(clean, as_csv):
    table = clean[["admissions", "discharges", "hospital"]].set_axis(["admissions", "admissions", "hospital"], axis=1)
    with pytest.raises(AmbiguityError, match="2 columns could be"):
        read_data(as_csv(table))


def test_the_beds_there_are_do_not_pass_for_patients(clean, as_csv):
    counts = read_data(as_csv(clean[["admissions", "hospital"]].assign(**{"ICU beds": 60})))
    assert "icu" not in counts.table
    assert "number of beds" in counts.notes[-1].why


def test_the_series_follow_the_disease_of_the_admissions(ward_counts, as_csv):
    flu, covid = (ward_counts(seed)[["admissions", "hospital"]] for seed in (1, 2))
    source = as_csv(covid.add_prefix("covid_").join(flu.add_prefix("flu_")))
    assert_frame_equal(read_data(source, Reading(columns={"admissions": "flu_admissions"})).table, flu)


def test_admitted_is_patients_in_bed_when_it_carries_over(clean, as_csv):
    table = clean[["admissions", "hospital"]]
    assert_frame_equal(read_data(as_csv(table.set_axis(["New", "Admitted"], axis=1))).table, table)


def test_a_rolling_weekly_total_is_not_taken_for_a_days_count(clean, as_csv):
    table = clean[["hospital"]].assign(weekly_hosp_admissions=clean["admissions"].rolling(7).sum())
    difference = read_data(as_csv(table)).table["admissions"] - clean["admissions"].rolling(7).mean()
    assert difference.abs().max() <= 1
