import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from aced import InputError
from aced.counts.choices import Reading
from aced.reading.questions import AmbiguityError
from aced.reading.source import Source
from aced.reading.tidy import tidy_file
from aced.workflow.reading import open_data, read_data, read_groups


@pytest.fixture
def parts(ward_counts):
    return [ward_counts(seed, level)[["admissions", "hospital", "icu"]] for seed, level in enumerate((30, 20, 9, 200))]


@pytest.fixture
def grouped(parts, as_csv):
    def write(*names, header="group", **more):
        return as_csv(pd.concat(dict(zip(names, parts, strict=False)) | more, names=[header]))

    return write


def named(groups):
    """A wave's disease, and any other group's role."""
    return {counts.group: counts.disease if counts.role == "wave" else counts.role for counts in groups}


@pytest.mark.parametrize("header", ["group", "Pathogen", "Erkrankung"])
def test_a_column_of_viruses_gives_a_group_for_each(parts, grouped, header):
    groups = read_groups(grouped("Influenza", "SARS-CoV-2", "RSV", "All patients", header=header))
    assert named(groups) == {"flu": "flu", "covid": "covid", "rsv": "rsv", "all": "total"}
    for counts, part in zip(groups, parts, strict=True):
        assert_frame_equal(counts.original, part)


def test_each_groups_own_reading_gives_it_again(grouped):
    source = grouped("flu", "planned", "maternity", "all")
    groups = read_groups(source)
    assert named(groups) == {"flu": "flu", "planned": "steady", "maternity": "steady", "all": "total"}
    assert [read_data(source, counts.reading) for counts in groups] == list(groups)
    again = read_groups(Source("counts.csv", tidy_file(groups, as_reported=True)))
    assert all(one.original.equals(other.original) for one, other in zip(groups, again, strict=True))


def test_one_group_is_asked_for_where_only_one_will_do(parts, grouped):
    with pytest.raises(AmbiguityError, match="--group rsv"):
        read_data(grouped("flu", "rsv"))
    with pytest.raises(AmbiguityError, match=r'(?s)no group "flue".*--group flu'):
        read_groups(grouped("flu", "rsv"), Reading(groups=("flue",)))
    for reading in (Reading(groups=("RSV",)), Reading(disease="rsv"), Reading(where={"group": "rsv"})):
        counts = read_data(grouped("flu", "rsv"), reading)
        assert (counts.disease, counts.original.equals(parts[1])) == ("rsv", True)


@pytest.mark.parametrize(
    ("names", "kept", "clash"),
    [
        (("flu", "covid", "children", "all"), ["flu", "covid", "all"], ("flu", "children")),
        (("flu", "emergency", "elective"), ["flu", "planned"], ("flu", "emergency")),
        (("0-64", "65+", "85+"), ["0-64", "65+"], ("65+", "85+")),
        (("Influenza", "Influenza A", "RSV"), ["flu", "rsv"], ("flu", "Influenza A")),
    ],
)
def test_groups_that_overlap_are_never_read_together(grouped, names, kept, clash):
    groups = read_groups(grouped(*names))
    assert [counts.group for counts in groups] == kept
    assert "groups_overlap" in {finding.kind for finding in groups[0].findings}
    with pytest.raises(InputError, match="overlap"):
        read_groups(grouped(*names), Reading(groups=clash))


def test_a_sum_of_groups_is_known_by_its_numbers_and_is_not_everyone(parts, grouped):
    source = grouped("flu", "rsv", **{"Winter bugs": parts[0] + parts[1]})
    assert list(named(read_groups(source))) == ["flu", "rsv"]
    assert list(named(read_groups(grouped("flu", "rsv", Total=parts[0] + parts[1])))) == ["flu", "rsv"]
    with pytest.raises(InputError, match="overlap"):
        read_groups(source, Reading(groups=("flu", "Winter bugs")))


def test_ages_are_ordinary_patients_beside_everyone_unless_a_disease_is_named(parts, grouped):
    source = grouped("adults", "children", all=parts[0] + parts[1])
    assert named(read_groups(source)) == {"adults": "steady", "children": "steady", "all": "total"}
    assert named(read_groups(source, Reading(disease="flu"))) == {"adults": "flu", "children": "flu"}
    assert_frame_equal(read_data(source).original, parts[0] + parts[1])


def test_a_column_of_ages_is_added_up_unless_its_groups_are_asked_for(parts, grouped):
    opened = open_data(grouped("0-17", "18-64", "65+", header="age band"))
    assert_frame_equal(opened.counts().original, sum(parts[:3]))
    assert list(opened.offered) == ["0-17", "18-64", "65+"]
    young, old = opened.reread(Reading(groups=("0-17", "65+"))).groups()
    assert young.original.equals(parts[0])
    assert old.original.equals(parts[2])


def test_adults_and_children_in_headers_are_offered(parts, as_csv):
    opened = open_data(as_csv(parts[0].add_prefix("adult ").join(parts[1].add_prefix("paediatric "))))
    adults, children = opened.reread(Reading(groups=("adults", "children"))).groups()
    assert adults.original.equals(parts[0])
    assert children.original.equals(parts[1])


def test_a_mistyped_group_is_named_and_loses_nothing(parts, grouped):
    source = grouped("influenza", "maternity")
    _, counts = read_groups(Source("a.csv", source.content.replace(b"maternity,2020-12-01", b"matrenity,2020-12-01")))
    assert counts.original.equals(parts[1])
    assert any('"matrenity"' in finding.text for finding in counts.findings)


def test_headers_may_name_the_groups_and_the_beds_open_are_everyones(parts, as_csv):
    everyone = parts[3][["hospital"]].assign(beds_open=2000.0, **{"% of hospitals reporting": 95})
    table = pd.concat([parts[0].add_prefix("flu_"), parts[1].add_prefix("covid_"), everyone], axis=1)
    flu, covid, whole = read_groups(as_csv(table))
    assert flu.original.equals(parts[0])
    assert covid.original.equals(parts[1])
    assert whole.role == "total"
    assert whole.open_beds.iloc[0].to_dict() == {"beds_open": 2000, "reporting": 0.95}
    assert "beds_open" not in flu.open_beds


def test_a_file_of_covid_counts_is_still_read_so_and_offers_all_patients(parts, as_csv):
    opened = open_data(as_csv(parts[0].add_prefix("covid_").assign(**{"Beds occupied": parts[3]["hospital"]})))
    (counts,) = opened.groups()
    assert (counts.group, counts.disease, counts.original.equals(parts[0])) == ("", "covid", True)
    assert named(opened.reread(Reading(groups=("covid", "all"))).groups()) == {"covid": "covid", "all": "total"}


def test_free_beds_do_not_pass_for_the_beds_open(parts, as_csv):
    free = parts[0].assign(**{"Open beds": 300 - parts[0]["hospital"].clip(upper=290)}).iloc[20:35]
    assert read_data(as_csv(free)).open_beds.empty


def test_a_group_that_a_site_lacks_is_left_out_and_named(parts, as_csv):
    rows = {("A", "flu"): parts[0], ("A", "rsv"): parts[1], ("B", "flu"): parts[2]}
    opened = open_data(as_csv(pd.concat(rows, names=["site", "group"])))
    (flu,) = opened.groups("B")
    assert flu.findings[0].text.startswith("RSV could not be used")
    with pytest.raises(InputError, match='site "B", group "rsv"'):
        opened.reread(Reading(groups=("flu", "rsv"))).groups("B")


def test_the_country_sets_the_season_unless_the_user_does(clean, as_csv):
    assert read_data(as_csv(clean), Reading(country="au")).season == "south"
    assert read_data(as_csv(clean), Reading(country="au", season="none")).season == "none"
    with pytest.raises(InputError, match="is not a country"):
        read_data(as_csv(clean), Reading().changed(country="XX"))
