import csv
import io
import random
import zipfile
from datetime import date

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
import xlwt
from pandas.testing import assert_frame_equal

from aced import InputError
from aced.counts.choices import Reading
from aced.files import bundled
from aced.reading.plain import parse_dates, parse_numbers, read_table
from aced.reading.questions import AmbiguityError
from aced.reading.source import Source
from aced.reading.template import template_workbook as template
from aced.series import COLUMNS
from aced.workflow.reading import read_data

MONTHS_IN_FRENCH = "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc."
DATE_FORMS = (
    "%Y-%m-%d|%Y/%m/%d|%d/%m/%Y|%m/%d/%Y|%d.%m.%Y|%d-%m-%y|%m/%d/%y|%Y%m%d|%d %B %Y|%b %d, %Y|%d-%b-%y|%d%b%Y|"
    "%A %d %B %Y|%a %d/%m/%Y|%Y-%m-%dT08:00:00Z|%Y-%m-%d 23:59:59+01:00|%m/%d/%Y 12:00:00 AM|%d.%m.%Y, 08:00"
)
DATE_WRITERS = [
    *(lambda day, form=form: day.strftime(form) for form in DATE_FORMS.split("|")),
    lambda day: str((day.date() - date(1899, 12, 30)).days),
    lambda day: f"{day.day}. {day.month}. {day.year}",
    lambda day: f"{day.day} {MONTHS_IN_FRENCH.split()[day.month - 1]} {day.year}",
]
NUMBER_WRITERS = [
    "{:.0f}".format,
    "{:.1f}".format,
    "{:,.0f}".format,
    "{:,.2f}".format,
    lambda count: f"{count:,.0f}".replace(",", "."),
    lambda count: f"{count:,.0f}".replace(",", "\xa0"),
    lambda count: f"{count:,.0f}".replace(",", "'"),
    lambda count: f"{count:.1f}".replace(".", ","),
]


def in_random_dialect(table, rng):
    write_date, write_number = rng.choice(DATE_WRITERS), rng.choice(NUMBER_WRITERS)
    missing = rng.choice(["", "NA", "-", "*", "<5", "-999999", "n/a"])
    style = rng.choice([str, str.upper, str.title, " {} ".format])
    rows = [
        [write_date(day), *(missing if pd.isna(count) else write_number(count) for count in counts)]
        for day, counts in zip(table.index, table.to_numpy(), strict=True)
    ]
    rng.choice([rng.shuffle, list.reverse, len])(rows)
    rows.insert(0, [style(name) for name in ("date", *table.columns)])
    if rng.random() < 0.3:
        rows.append(["Total", *(write_number(total) for total in table.sum())])
    order = rng.sample(range(len(rows[0])), len(rows[0]))
    rows = [[row[index] for index in order] for row in rows]
    if rng.random() < 0.3:
        rows = [["", *row, ""] for row in rows]
    if rng.random() < 0.3:
        rows.insert(rng.randrange(1, len(rows)), [])
    if rng.random() < 0.5:
        rows = [["Hôpital Général, daily report"], ["Published:", "25/03/2021"], [], *rows, [], ["* provisional"]]
    text = io.StringIO()
    options = {"delimiter": rng.choice(",;\t|"), "lineterminator": rng.choice(["\n", "\r\n", "\r"])}
    csv.writer(text, quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]), **options).writerows(rows)
    return Source(
        "counts.csv", text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]))
    )


def as_xls(table):
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("counts")
    for row, cells in enumerate([["date", *table.columns], *table.reset_index().to_numpy().tolist()]):
        for column, cell in enumerate(cells):
            if not pd.isna(cell):
                sheet.write(row, column, cell, xlwt.easyxf(num_format_str="DD/MM/YYYY" if column == 0 else "0"))
    book.save(content)
    return Source("counts.xls", content.getvalue())


def in_every_form(table, as_workbook):
    return [
        as_workbook({"counts": table}, startrow=3, startcol=1),
        as_workbook({"counts": table}, "counts.ods"),
        as_xls(table),
        Source("counts.parquet", table.to_parquet()),
        Source("Pasted", table.to_csv(sep="\t").encode("utf-8")),
    ]


@pytest.mark.parametrize("seed", range(3))
def test_a_table_in_a_random_dialect_reads_back_exactly(seed, ward_counts):
    rng = random.Random(seed)
    for _ in range(40):
        start = pd.Timestamp("2020-01-01") + pd.Timedelta(days=rng.randrange(1000))
        table = ward_counts(rng.randrange(100), rng.choice([3, 30, 900]), rng.randrange(15, 50), start)
        table.iloc[rng.randrange(1, 10), rng.randrange(6)] = None
        source = in_random_dialect(table, rng)
        assert_frame_equal(read_data(source).original, table, obj=repr(source.content[:300]))


def _is_daily_counts(path):
    return set(pd.read_csv(path, nrows=0)) <= {"date", *COLUMNS}


def test_the_synthetic_samples_saved_in_any_way_give_the_clean_table(as_workbook):
    samples = [path for path in sorted(bundled("sample_data").glob("*.csv")) if _is_daily_counts(path)]
    assert len(samples) >= 3
    rng = random.Random(1)
    for path in samples:
        plain = pd.read_csv(path, index_col="date", parse_dates=True).astype(float)
        expected = read_data(path)
        assert_frame_equal(expected.original, plain, check_like=True, check_freq=False, check_index_type=False)
        for source in [*in_every_form(plain, as_workbook), *(in_random_dialect(plain, rng) for _ in range(4))]:
            assert_frame_equal(read_data(source).original, expected.original, obj=source.name)


def test_a_damaged_file_is_read_or_refused_but_never_crashes(ward_counts, as_workbook):
    rng, table = random.Random(0), ward_counts(days=20)
    sources = in_every_form(table, as_workbook) + [in_random_dialect(table, rng) for _ in range(15)]
    refused = 0
    for source in sources * 12:
        content = bytearray(source.content)
        for _ in range(rng.choice([1, 3, 20])):
            at, size = rng.randrange(len(content) + 1), rng.choice([0, 1, 10, 5000])
            content[at : at + size] = rng.choice([b"", b'"', b",", b"\n", b"-", b"99999", rng.randbytes(3)])
        try:
            assert read_data(Source(source.name, bytes(content))).table["admissions"].notna().all()
        except InputError:
            refused += 1
    assert 30 < refused < 240


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: "", "is empty"),
        (lambda text: "\x00\x01\x02\x03" * 50, "binary"),
        (lambda text: "<html><table></table></html>", "web page"),
        (lambda text: text.splitlines()[0], "no rows"),
        (lambda text: text.split("\n", 1)[1], "no header"),
        (lambda text: "\n".join(text.splitlines()[:10]), "only 9 days"),
        (lambda text: text.replace("2020-11-01", "yesterday"), 'row 2: "yesterday" cannot be read as a date'),
        (lambda text: text.replace("2020-11-05", "2020-11-31"), 'row 6: "2020-11-31" cannot be read as a date'),
        (lambda text: text.replace("2021-01-09", "2021-13-09"), "row 71.*cannot be read as a date"),
        (lambda text: text.replace("2020-11-05", ""), "row 6: has counts but no date"),
        (lambda text: text.replace("2020-11-05", "2020-11-04"), "row 6: the date 4 Nov 2020 is repeated from row 5"),
        (lambda text: text.replace("2020-11-05,", "2020-11-05,1,"), "row 6: has 8 cells"),
        (lambda text: text.replace("2020-11-05,", '2020-11-05,"'), "row 6: a quotation mark"),
        (lambda text: text.replace("admissions", "xyz"), "no column of admissions"),
        (lambda text: "\n".join(line.partition(",")[2] for line in text.splitlines()), "no column of dates"),
    ],
)
def test_bad_input_is_refused_with_its_place_and_cause(clean, as_csv, spoil, message):
    with pytest.raises(InputError, match=f"(?s)^counts.*{message}"):
        read_data(Source("counts.csv", spoil(as_csv(clean).content.decode()).encode()))


def test_day_or_month_first_is_asked_only_when_it_stays_open():
    assert parse_dates(pd.Series(["01/02/2021", "02/02/2021", "03/02/2021"]), "x").dt.month.tolist() == [2, 2, 2]
    assert parse_dates(pd.Series(["02/01/2021", "02/02/2021", "02/03/2021"]), "x").dt.month.tolist() == [2, 2, 2]
    with pytest.raises(AmbiguityError, match="--date-order day-first") as asked:
        parse_dates(pd.Series(["01/02/2021", "05/06/2021"]), "x")
    order = Reading().answered(asked.value.options[1].answer).date_order
    assert parse_dates(pd.Series(["01/02/2021"]), "x", order)[0] == pd.Timestamp("2021-01-02")


def test_dates_that_a_spreadsheet_half_swapped_are_swapped_back(clean, as_csv):
    written = [day.strftime("%Y-%d-%m" if day.day <= 12 else "%d/%m/%Y") for day in clean.index]
    counts = read_data(as_csv(clean.set_axis(pd.Index(written, name="date"))))
    assert_frame_equal(counts.table, clean)
    assert "swapped" in counts.findings[0].text


def test_a_date_may_be_in_three_columns(clean, as_csv):
    parts = clean.assign(Year=clean.index.year, Month=clean.index.month, Day=clean.index.day)
    assert_frame_equal(read_data(as_csv(parts, index=False)).table, clean)


@pytest.mark.parametrize(
    ("texts", "numbers"),
    [
        (["1.234", "980"], [1234, 980]),
        (["1.234", "0.5"], [1.234, 0.5]),
        (["1,234", "2,5"], [1.234, 2.5]),
        (["82.143", "85", "86.286", "80.571"], [82.143, 85, 86.286, 80.571]),
        (["1.234,5", "1 234", "1,23,456", "12*", "(3)", "−4"], [1234.5, 1234, 123456, 12, -3, -4]),
    ],
)
def test_the_marks_in_a_number_are_settled_from_its_column(texts, numbers):
    assert parse_numbers(pd.Series(texts), "x").tolist() == numbers


@pytest.mark.parametrize(
    ("name", "code_page"), [("Liège", "cp1252"), ("Łódź", "cp1250"), ("Московская область", "cp1251")]
)
def test_names_survive_a_windows_code_page(clean, name, code_page):
    assert read_data(Source("a.csv", clean.assign(site=name).to_csv().encode(code_page))).site == name


def test_any_table_can_be_read_as_text_with_its_row_numbers():
    cells = read_table(Source("beds.csv", b"Capacity\n\nsite;icu\nA;12\nB;many\n"))
    assert cells.to_dict() == {"site": {4: "A", 5: "B"}, "icu": {4: "12", 5: "many"}}
    with pytest.raises(InputError, match='row 5, column "icu": "many" is not a number'):
        parse_numbers(cells["icu"], "beds.csv")


def test_the_template_reads_once_it_is_filled_in(clean):
    with pytest.raises(InputError, match="holds no counts"):
        read_data(Source("template.xlsx", template()))
    book, content = openpyxl.load_workbook(io.BytesIO(template(clean.index[61].date()))), io.BytesIO()
    for row, (admissions, hospital) in enumerate(clean.iloc[:40, :2].to_numpy(), 2):
        book.active.cell(row, 2, admissions)
        book.active.cell(row, 3, hospital)
    book.save(content)
    assert_frame_equal(read_data(Source("template.xlsx", content.getvalue())).table, clean.iloc[:40, :2])


def test_files_past_a_limit_are_refused_by_its_name(clean, as_workbook):
    with pytest.raises(InputError, match="limit of 100 MB"):
        read_data(Source("big.csv", bytes(100_000_001)))
    with pytest.raises(InputError, match="limit of 2 million"):
        read_data(Source("long.csv", b"date,admissions\n" + b"1,1\n" * 2_001_000))
    swollen = io.BytesIO(as_workbook({"counts": clean}).content)
    with zipfile.ZipFile(swollen, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 30_000_000)
    with pytest.raises(InputError, match="unpacks to 30 MB"):
        read_data(Source("swollen.xlsx", swollen.getvalue()))


def test_one_far_off_cell_does_not_fill_the_memory():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "date")
        sheet.write(1_000_000, 16_000, 1)
    with pytest.raises(InputError, match="limit of 20 million"):
        read_data(Source("sparse.xlsx", content.getvalue()))
