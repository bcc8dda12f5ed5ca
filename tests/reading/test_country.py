import pandas as pd
import pytest

from aced.counts.choices import Reading
from aced.counts.places import FIPS_CODES
from aced.reading.read import open_data
from aced.reading.source import Source
from aced.reading.update import read_newer


def file_of(sites, name="counts.csv", weeks=8, **beside):
    rows = [
        {"week_ending": day, "site": site, **{column: values[n] for column, values in beside.items()}}
        | {"flu_admissions": 20 + 7 * n % 31 + week}
        for n, site in enumerate(sites)
        for week, day in enumerate(pd.date_range("2024-03-02", periods=weeks, freq="7D"))
    ]
    table = pd.DataFrame(rows).drop(columns=[] if any(sites) else "site")
    return Source(name, table.to_csv(index=False).encode())


def countries_of(source, reading=None):
    return {site: counts.country for site, counts in open_data(source, reading).admissions_by_site().items()}


@pytest.mark.parametrize(
    ("sites", "country"),
    [
        (["New South Wales"], "AU"),
        (["Massachusetts"], "US"),
        (["Bavaria"], "DE"),
        (["Ontario"], "CA"),
        (["Chile"], "CL"),
        (["Scotland"], "GB-SCT"),
        (["Barnsley Hospital NHS Foundation Trust"], "GB"),
        (["Victoria", "Queensland"], "AU"),
        (["WA", "NSW", "VIC"], "AU"),
        (["WA", "OR", "CA"], "US"),
        (["Georgia", "Alabama", "Puerto Rico", "Texas"], "US"),
        (["Georgia", "Alabama", "Washington"], "US"),
        (sorted(set(FIPS_CODES.values()) - {"US"}), "US"),
        (["Georgia"], ""),
        (["Victoria"], ""),
        (["WA"], ""),
        (["North", "South"], ""),
        (["Ontario", "Riverside", "St Mary", "General"], ""),
        (["AR", "BR", "CO", "CL", "PA"], ""),
        ([str(number) for number in range(1, 30)], ""),
        (["10", "20", "30"], ""),
    ],
)
def test_names_tell_the_country_only_where_it_is_plain(sites, country):
    assert set(countries_of(file_of(sites)).values()) == {country}


def test_each_country_in_a_file_has_its_own_calendar_and_their_sum_has_none():
    source = file_of(["Australia", "Germany", "Singapore"])
    seasons = {site: counts.season for site, counts in open_data(source).admissions_by_site().items()}
    assert seasons == {"Australia": "south", "Germany": "north", "Singapore": "none"}
    assert open_data(source).counts("all").country == ""


def test_a_column_of_regions_or_the_name_of_the_file_tells_too():
    hospitals = file_of(["Alfred", "Westmead", "Liverpool"], state=["Victoria", "New South Wales", "New South Wales"])
    assert open_data(hospitals, Reading(columns={"site": "site"})).counts("Alfred").country == "AU"
    assert open_data(file_of([""], "new_zealand.csv")).counts().country == "NZ"


@pytest.mark.parametrize(("said", "season"), [("KE", "none"), ("", "north")])
def test_the_users_word_beats_the_name_and_outlasts_an_update(said, season):
    counts = open_data(file_of(["Tasmania"]), Reading(country=said)).counts()
    newer = read_newer(counts, file_of(["Tasmania"], weeks=9)).counts
    assert (newer.country, newer.reading.country, newer.season, newer.country_is_judged) == (said, said, season, False)


def test_a_southern_autumn_is_forecast_as_if_the_season_were_given(aced, real_data):
    file = real_data / "faults" / "reading" / "southern_autumn.csv"
    _, table, notes = aced("admissions", file, "--weekly")
    assert table == aced("admissions", file, "--weekly", "--country", "Australia", "--season", "south")[1]
    assert table != aced("admissions", file, "--weekly", "--season", "north")[1]
    assert "Calendar: Australia (southern winter)" in notes


def test_commands_say_each_calendar_once_and_how_to_change_an_assumed_one(aced, tmp_path):
    (file := tmp_path / "counts.csv").write_bytes(file_of(["Chile", "Norway", "Atlantis"]).content)
    notes = aced("admissions", file)[2].splitlines()
    assert notes[1:] == [
        'Note: Calendar of "Chile": Chile (southern winter), judged by the site\'s name.',
        'Note: Calendar of "Norway": Norway (northern winter), judged by the site\'s name.',
    ]
    assert "is assumed" in notes[0]
    assert "--country" in notes[0]
    assert aced("check", file, "--site", "Atlantis", "--country", "Kenya")[1].count("Kenya (no winter season)") == 1


def test_a_code_under_a_heading_of_countries_is_a_countrys():
    source = file_of(["North", "South", "East"], country=["CL", "CA", "DE"])
    assert sorted(countries_of(source).values()) == ["CA", "CL", "DE"]
