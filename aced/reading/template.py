"""A workbook to fill in."""

import io
from datetime import date, timedelta

TEMPLATE_DAYS = 62
_COLUMNS = {
    "date": "One row a day. Change the dates as you need; at least 14 days, and two months is best.",
    "admissions": "Patients admitted that day, not a running total.",
    "hospital": "Patients in any bed that day, ICU included.",
    "icu": "Patients in ICU that day, the ventilated included.",
    "ventilator": "Patients on a ventilator that day.",
    "deaths": "Deaths in hospital that day.",
    "discharges": "Patients discharged alive that day.",
}
_ADVICE = (
    "Admissions or patients in bed will do, and both are best. Leave the other columns empty.",
    'For weekly counts, call the first column "week_ending". For several diseases, add a column "group".',
    "Leave a cell empty if you do not know the count. Write 0 only when it was truly zero.",
    "Count the same patients in every column, for example confirmed adult cases.",
)


def template_workbook(last_day: date | None = None) -> bytes:
    """An XLSX file with the dates up to `last_day` (by default yesterday) filled in."""
    import xlsxwriter

    last_day = last_day or date.today() - timedelta(1)
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        bold, as_date = book.add_format({"bold": True}), book.add_format({"num_format": "yyyy-mm-dd", "align": "left"})
        counts = book.add_worksheet("Daily counts")
        counts.write_row(0, 0, list(_COLUMNS), bold)
        counts.set_column(0, len(_COLUMNS) - 1, 13)
        counts.freeze_panes(1, 1)
        for row in range(1, TEMPLATE_DAYS + 1):
            counts.write_datetime(row, 0, last_day - timedelta(TEMPLATE_DAYS - row), as_date)
        for column, meaning in enumerate(list(_COLUMNS.values())[1:], 1):
            rule = {"validate": "integer", "criteria": ">=", "value": 0, "input_message": meaning}
            counts.data_validation(1, column, 1000, column, rule)
        notes = book.add_worksheet("How to fill in")
        notes.set_column(0, 0, 13)
        notes.write_column(0, 0, list(_COLUMNS), bold)
        notes.write_column(0, 1, list(_COLUMNS.values()))
        notes.write_column(len(_COLUMNS) + 1, 0, _ADVICE)
    return content.getvalue()
