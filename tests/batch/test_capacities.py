from datetime import date

import pytest

from aced import InputError
from aced.batch.capacities import read_capacities
from aced.batch.names import file_stems, site_finder
from aced.reading.meaning.sites import Site
from aced.workflow import Capacity, DatedBeds

NORTH, SOUTH = SITES = (Site("01", "Northern General Hospital (01)"), Site("RS2", "St Mary's (RS2)"))


@pytest.fixture
def read(tmp_path):
    def run(text, sites=SITES):
        (tmp_path / "beds.csv").write_text(text, encoding="utf-8")
        return read_capacities(tmp_path / "beds.csv", sites)

    return run


@pytest.mark.parametrize(
    "text",
    [
        "site,icu,hospital\n01,20,1200\nRS2,8,\n",
        'Hospital,ICU beds,Total beds\nnorthern general hospital,20,"1,200"\nst marys,8,n/a\n',
        "Code;Name;Region;ICU capacity;Bed capacity;Population\n1;North;A;20;1200;90000\nRS2;South;B;8;;70000\n",
        "icu_capacity,hospital_capacity,trust\n20,1200,01\n8,,rs2\n",
        "site,type,icu,beds\n01,General,20,1200\nRS2,General,8,\n",
        "site,series,beds\n01,icu,20\n01,hospital,1200\nRS2,icu,8\n",
        "site,name,type,capacity\n01,North,Intensive care,20\n01,North,All beds,1200\nRS2,South,ICU,8\n",
        "Beds,Northern General Hospital,St Mary's\nICU,20,8\nAll beds,1200,\n",
        "Winter plan\n\nsite,critical care,all beds\n01,20,1200\nRS2,8,\nTotal,28,1200\n",
        "site,icu,hospital,ICU beds occupied,free ICU beds,paediatric ICU\n01,20,1200,15,5,2\nRS2,8,,7,1,0\n",
    ],
)
def test_every_natural_layout_gives_the_same_levels(read, text):
    assert read(text).capacities == {
        NORTH: (Capacity(series="icu", beds=20), Capacity(series="hospital", beds=1200)),
        SOUTH: (Capacity(series="icu", beds=8),),
    }


@pytest.mark.parametrize(
    "text",
    [
        "site,ICU normal,ICU surge capacity\n01,20,30\n",
        "site,series,level,beds\n01,icu,normal,20\n01,icu,surge,30\n",
        "site,series,name,beds\n01,icu,normal,20\n01,icu,surge,30\n",
        "site,level,icu\n01,normal,20\n01,surge,30\n",
        "site,series,normal,surge\n01,icu,20,30\n",
    ],
)
def test_a_site_may_have_named_levels(read, text):
    assert [(each.series, each.name, each.beds) for each in read(text).capacities[NORTH]] == [
        ("icu", "normal", 20),
        ("icu", "surge", 30),
    ]


def test_a_later_figure_is_a_step(read):
    capacities = read("site,from,icu\n01,2025-02-01,30\n01,,20\n").capacities[NORTH]
    assert capacities == (Capacity(series="icu", beds=20, steps=(DatedBeds(start=date(2025, 2, 1), beds=30),)),)


def test_what_is_guessed_or_not_used_is_said(read):
    notes = " ".join(read("site,capacity,population\n01,200,90000\nElsewhere,5,1\n").notes)
    assert "“capacity” as All beds" in notes
    assert '"population"' in notes
    assert '"Elsewhere"' in notes


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("site,icu\nElsewhere,20\n", "names none of the data's sites"),
        ("site,icu\n01,20\nRS2,many\n", "row 3"),
        ("site,icu,ward\n01,20 beds,100\n", "row 2"),
        ("site,icu\n01,-4\n", "row 2"),
        ("site,icu\n01,2.5\n", "whole number"),
        ("site,icu\n01,99999999999\n", "Northern General"),
        ("site,icu\n01,20\n01,30\n", "row 3.*second figure"),
        ("site,nurses\n01,20\n", "no number of beds"),
        ("site,icu\n", "no rows"),
    ],
)
def test_a_bad_table_is_refused_with_its_place(read, text, cause):
    with pytest.raises(InputError, match=f"beds.csv.*{cause}"):
        read(text)


def test_a_loose_spelling_of_two_sites_finds_neither():
    one, other = Site("St. Mary", "St. Mary"), Site("St Mary", "St Mary")
    find = site_finder([one, other])
    assert (find("St. Mary"), find("St Mary"), find("stmary")) == (one, other, None)


def test_file_names_are_harmless_apart_and_free_of_order():
    names = ["../x", "x", "X", "CON", "<>", "?", "é", "e\u0301", "𠮷" * 90 + "a", "𠮷" * 90 + "b", "MA"]
    sites = [Site(name, name) for name in names]
    stems = file_stems(sites)
    assert stems == file_stems(sites[::-1])
    assert len({stem.casefold() for stem in stems.values()}) == len(names)
    assert all(stem.replace("-", "").replace("_", "").isalnum() for stem in stems.values())
    assert max(len(f"{stem}.forecast.csv".encode()) for stem in stems.values()) <= 255
    assert stems[sites[-1]] == "ma"


def test_a_cell_without_a_figure_is_never_dropped_without_a_word(read):
    said = read("site,icu,hospital\n01,tbc,1200\nRS2,8,300\n").notes
    assert 'beds.csv, row 2: "01" has no figure for "icu".' in said
    for text in ("site,icu,hospital\n01,twenty,1200\nRS2,~8,300\n", "beds,01,RS2\nicu,twenty,8\nward,many,90\n"):
        with pytest.raises(InputError, match=r'row 2.*"twenty" is not a number'):
            read(text)
