"""The flags of every command that reads DATA."""

from datetime import date, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from aced.cli.terminal import flag, sharing
from aced.errors import InputError
from aced.series import COLUMNS

if TYPE_CHECKING:
    from aced.counts.choices import Reading

DataFiles = Annotated[list[Path], typer.Argument(metavar="DATA...", help="Files of daily counts.")]
Sites = Annotated[
    list[str] | None, typer.Option("--site", metavar="NAME", help="The site to read. Repeat it, or say all, to add up.")
]
Columns = Annotated[
    list[str] | None,
    typer.Option("--column", metavar="SERIES=HEADER", help="Which column holds a series, the date or the site."),
]
_Texts = list[str] | None


def reading_from(
    site: Sites = None,
    column: Columns = None,
    where: Annotated[_Texts, flag("HEADER=VALUE", "Keep only these rows of a breakdown; all adds them up.")] = None,
    date_order: Annotated[str | None, flag("day-first|month-first", "For dates such as 01/02/2021.")] = None,
    decimal_mark: Annotated[str | None, flag(".|,", "For numbers such as 1.234.")] = None,
    cumulative: Annotated[_Texts, flag("SERIES", "Its column is a running total.")] = None,
    daily: Annotated[_Texts, flag("SERIES", "Its column is not a running total.")] = None,
    previous_day: Annotated[_Texts, flag("SERIES", "Its figures are of the day before their date.")] = None,
    same_day: Annotated[_Texts, flag("SERIES", "Its figures are of their own date.")] = None,
    absent_rows: Annotated[str | None, flag("zero|missing", "What a day without a row means.")] = None,
    deaths_outside_hospital: Annotated[
        bool, typer.Option("--deaths-outside-hospital", help="The deaths include people who died elsewhere.")
    ] = False,
    leave_out: Annotated[_Texts, flag("SERIES|DATE[..DATE]", "Do not use this series, or these days.")] = None,
    correct: Annotated[_Texts, flag("SERIES:DATE=COUNT", "Set one count; no count makes it missing.")] = None,
    as_given: Annotated[_Texts, flag("KIND", "Do not mend lumps, false-zeros, last-day or stray-dates.")] = None,
) -> "Reading":
    from aced.counts.choices import Reading

    corrections = []
    for cell, count in _pairs("correct", correct, "SERIES:DATE=COUNT, such as icu:2021-01-05=42").items():
        series, _, day = cell.partition(":")
        corrections.append({"series": series, "day": day, "value": count or None})
    columns = _pairs("column", column, 'SERIES=HEADER, such as icu="ICU patients"')
    return Reading().changed(
        sites=site or (),
        columns={series.lower(): header for series, header in columns.items()},
        where=_pairs("where", where, "HEADER=VALUE, such as sex=F"),
        date_order=date_order and date_order.replace("-", "_"),
        decimal_mark=decimal_mark,
        cumulative=dict.fromkeys(cumulative or (), True) | dict.fromkeys(daily or (), False),
        previous_day=dict.fromkeys(previous_day or (), True) | dict.fromkeys(same_day or (), False),
        absent_rows=absent_rows,
        deaths_outside_hospital=deaths_outside_hospital,
        left_out_series=[text for text in leave_out or () if text in COLUMNS],
        left_out_days=[day for text in leave_out or () if text not in COLUMNS for day in _days(text)],
        corrections=corrections,
        as_given=[kind.replace("-", "_") for kind in as_given or ()],
    )


reads_data = sharing("reading", reading_from)


def _pairs(option: str, texts: _Texts, form: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts or ():
        name, equals, value = (part.strip() for part in text.partition("="))
        if not equals:
            raise InputError(f"--{option} {text}: write it as {form}.")
        if pairs.setdefault(name, value) != value:
            raise InputError(f"--{option} is given twice for {name}. Keep one.")
    return pairs


def _days(text: str) -> list[date]:
    first, _, last = text.partition("..")
    try:
        start, end = date.fromisoformat(first), date.fromisoformat(last or first)
    except ValueError:
        raise InputError(f"--leave-out {text}: give a series, a date such as 2021-01-05, or DATE..DATE.") from None
    if not 0 <= (end - start).days <= 10_000:
        raise InputError(f"--leave-out {text}: the second date must follow the first, within 10,000 days.")
    return [start + timedelta(days) for days in range((end - start).days + 1)]
