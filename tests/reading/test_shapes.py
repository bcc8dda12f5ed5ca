import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from aced import InputError
from aced.counts.choices import Reading
from aced.reading.questions import AmbiguityError
from aced.reading.source import Source
from aced.workflow.reading import open_data, read_data

ALL = Reading(sites=("all",))


@pytest.fixture
def sites(ward_counts):
    return {
        "North": ward_counts(1, 30),
        "South": ward_counts(2, 20),
        "Île": ward_counts(3, 8),
        "West": ward_counts(4, 12),
    }


def down(frames, *names):
    return pd.concat(frames, names=list(names)).sample(frac=1, random_state=0)


def test_one_value_a_row_gives_the_same_table(clean, as_csv):
    long = clean.melt(ignore_index=False, var_name="what", value_name="n")
    assert_frame_equal(read_data(as_csv(long)).table, clean)


def test_dates_across_give_the_same_table(clean, as_csv, as_workbook):
    assert_frame_equal(read_data(as_csv(clean.T.assign(Total=1))).table, clean)
    assert_frame_equal(read_data(as_workbook({"Sheet1": clean.T}, startrow=2)).table, clean)


def test_sheets_may_be_measures_sites_or_months(sites, as_workbook):
    south, pick = sites["South"], Reading(sites=("south",))
    by_measure = {series: pd.DataFrame({name: site[series] for name, site in sites.items()}) for series in south}
    assert_frame_equal(read_data(as_workbook(by_measure), pick).table, south)
    assert_frame_equal(read_data(as_workbook({name: sheet.T for name, sheet in by_measure.items()}), pick).table, south)
    assert_frame_equal(read_data(as_workbook({"Notes": pd.DataFrame(["Read me"]), **sites}), pick).table, south)
    by_month = dict(list(south.groupby(south.index.strftime("%B"))))
    assert_frame_equal(read_data(as_workbook(by_month)).table, south)


def test_blocks_under_each_other_are_measures(sites):
    blocks = [
        f"{title}\n" + pd.DataFrame({name: site[series] for name, site in sites.items()}).T.to_csv(index_label="Name")
        for title, series in (("1. Admissions", "admissions"), ("2. Beds occupied", "hospital"))
    ]
    counts = read_data(Source("blocks.csv", "\n".join(blocks).encode()), Reading(sites=("West",)))
    assert_frame_equal(counts.table, sites["West"][["admissions", "hospital"]])


def test_merged_cells_and_two_header_rows_are_read(sites, clean, as_workbook):
    merged = pd.concat({name: site.T for name, site in sites.items()}, names=["Hospital", "Measure"])
    assert_frame_equal(read_data(as_workbook({"All": merged}), Reading(sites=("South",))).table, sites["South"])
    by_date = pd.concat(sites, names=["Hospital"]).swaplevel().sort_index()
    assert_frame_equal(read_data(as_workbook({"All": by_date}), Reading(sites=("South",))).table, sites["South"])
    rows = [f"{day:%d/%m/%Y},{row.admissions},{row.hospital},2,{row.icu}" for day, row in clean.iterrows()]
    text = "\n".join(["Date,Hospital,,ICU,", ",New,Current,New,Current", *rows])
    assert_frame_equal(read_data(Source("a.csv", text.encode())).table, clean[["admissions", "hospital", "icu"]])


def test_many_sites_need_a_choice_and_say_the_flag(sites, as_csv):
    source = as_csv(down(sites, "område"))
    with pytest.raises(AmbiguityError, match="--site North") as asked:
        read_data(source)
    assert_frame_equal(read_data(source, Reading().answered(asked.value.options[0].answer)).table, sum(sites.values()))
    assert_frame_equal(read_data(source, Reading(sites=("ile", "North", "NORTH"))).table, sites["Île"] + sites["North"])
    with pytest.raises(AmbiguityError, match=r'(?s)no site "Nort".*--site North'):
        read_data(source, Reading(sites=("Nort",)))


def test_sites_may_be_bare_numbers(sites, as_csv):
    numbered = down(dict(zip(("01", "02", "07", "12"), sites.values(), strict=True)), "kod")
    assert_frame_equal(read_data(as_csv(numbered), Reading(sites=("7",))).table, sites["Île"])


@pytest.mark.parametrize(("name", "excess"), [("Total", 0), ("Ruritania", 0), ("Ruritania", 0.02)])
def test_a_total_row_is_not_counted_twice(sites, as_csv, name, excess):
    total = (sum(sites.values()) * (1 + excess)).round()
    opened = open_data(as_csv(down({**sites, name: total}, "place")))
    assert [site.key for site in opened.sites if site.is_total] == [name]
    assert_frame_equal(opened.counts("all").table, total)
    assert_frame_equal(opened.counts(name, "North").table, total)


def test_regions_among_their_hospitals_are_not_counted_twice(sites, as_csv):
    region = {"North": "Upland", "South": "Upland", "Île": "Coast", "West": "Coast"}
    rows = {(name, region[name]): site for name, site in sites.items()}
    rows |= {("Upland", ""): sites["North"] + sites["South"], ("Coast", ""): sites["Île"] + sites["West"]}
    assert_frame_equal(read_data(as_csv(down(rows, "name", "region")), ALL).table, sum(sites.values()))
    by_kind = {(name, "trust" if parent else "area"): site for (name, parent), site in rows.items()}
    assert_frame_equal(read_data(as_csv(down(by_kind, "name", "level")), ALL).table, sum(sites.values()))


def test_a_site_about_as_large_as_the_rest_is_no_total(ward_counts, as_csv):
    sites = {"A": ward_counts(1, 51), "B": ward_counts(2, 30), "C": ward_counts(3, 20)}
    assert_frame_equal(read_data(as_csv(down(sites, "site")), ALL).table, sum(sites.values()))


@pytest.mark.parametrize(
    ("header", "groups"),
    [("sex", ["M", "F"]), ("grupa", ["0-17", "18-64", "65+"]), ("kjønn", ["K", "M", "Alle"]), ("x", ["1", "2", "0"])],
)
def test_breakdowns_give_everyone_once(sites, as_csv, header, groups):
    parts = list(sites.values())[: len(groups)]
    if groups[-1] in ("Alle", "0"):
        parts[-1] = parts[0] + parts[1]
    everyone = parts[-1] if groups[-1] in ("Alle", "0") else sum(parts)
    rows = {
        (site, group): part * k for k, site in enumerate("ABCD", 1) for group, part in zip(groups, parts, strict=True)
    }
    assert_frame_equal(read_data(as_csv(down(rows, "region", header)), Reading(sites=("B",))).table, 2 * everyone)


@pytest.mark.parametrize(("header", "groups"), [("status", ["Seen", "Known", "New"]), ("age", ["0-64", "65+", "85+"])])
def test_a_breakdown_that_may_not_add_up_is_asked_about(sites, as_csv, header, groups):
    source = as_csv(down(dict(zip(groups, sites.values(), strict=False)), header))
    with pytest.raises(AmbiguityError, match="--where") as asked:
        read_data(source)
    answer = next(option.answer for option in asked.value.options if option.label == groups[1])
    assert_frame_equal(read_data(source, Reading().answered(answer)).table, sites["South"])


def test_files_are_joined_on_date_and_site(sites, as_csv):
    table = down(sites, "site")
    files = [
        as_csv(table[["admissions"]], "new.csv"),
        as_csv(table.iloc[::-1, 1:].rename_axis(["Unit", "Tag"]), sep=";"),
    ]
    assert_frame_equal(read_data(files, Reading(sites=("West",))).table, sites["West"])


def test_a_later_file_revises_an_earlier_one(clean, as_csv):
    early = clean.iloc[:50].copy()
    early.iloc[-1, 0] -= 5
    assert_frame_equal(read_data([as_csv(early, "week 1.csv"), as_csv(clean.iloc[20:], "week 2.csv")]).table, clean)


def test_a_sum_that_lacks_a_large_site_is_missing_and_not_small(sites, as_csv):
    table = down(sites, "site").drop(("North", pd.Timestamp("2020-12-01")))
    counts = read_data(as_csv(table), ALL)
    assert pd.isna(counts.table.loc["2020-12-01", "hospital"])
    assert "part_missing" in {finding.kind for finding in counts.findings}


def test_one_bad_site_does_not_spoil_the_others(sites, as_csv):
    sites["North"] = sites["North"].iloc[:5]
    opened = open_data(as_csv(down(sites, "site")))
    with pytest.raises(InputError, match="North: has only 5 days"):
        opened.counts("North")
    assert_frame_equal(opened.counts("West").table, sites["West"])


def test_absent_rows_are_zeros_only_among_small_counts(ward_counts, as_csv):
    table = ward_counts(level=1.5)[["admissions", "hospital", "icu"]] + [0, 40, 0]
    long = table.melt(ignore_index=False).query("value > 0")
    long = long[(long.index != "2020-12-01") | (long["variable"] != "hospital")]
    table.loc["2020-12-01", "hospital"] = None
    assert_frame_equal(read_data(as_csv(long)).original, table)


def test_tables_side_by_side_keep_their_own_dates(clean, as_csv):
    beside = pd.concat([clean[["admissions"]].reset_index(), clean[["hospital"]].iloc[::-1].reset_index()], axis=1)
    assert_frame_equal(read_data(as_csv(beside, index=False)).table, clean[["admissions", "hospital"]])


def test_tables_under_each_other_keep_their_own_headers_and_titles(clean, sites):
    months = clean.iloc[:30].to_csv() + clean.iloc[30:, ::-1].to_csv()
    assert_frame_equal(read_data(Source("a.csv", months.encode())).table, clean)
    titled = "".join(f"{name}\n{site.to_csv()}\n" for name, site in sites.items())
    assert_frame_equal(read_data(Source("a.csv", titled.encode()), Reading(sites=("South",))).table, sites["South"])


def test_sites_may_be_named_in_the_headers(sites, as_csv):
    across = pd.concat([site.add_prefix(f"{name} ") for name, site in sites.items()], axis=1)
    assert_frame_equal(read_data(as_csv(across), Reading(sites=("South",))).table, sites["South"])


def test_confirmed_rows_go_before_suspected_ones(sites, as_csv):
    rows = down({"Suspected": sites["North"], "Confirmed": sites["South"]}, "status")
    assert_frame_equal(read_data(as_csv(rows)).table, sites["South"])
