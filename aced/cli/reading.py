"""The flags of every command that reads DATA."""

from datetime import date, timedelta
from typing import TYPE_CHECKING, Annotated

import typer

from aced.cli.terminal import flag, sharing
from aced.errors import InputError
from aced.series import COLUMNS

if TYPE_CHECKING:
    from aced.counts.choices import Reading

DataFiles = Annotated[
    list[str], typer.Argument(metavar="DATA...", help="Files or addresses, of counts or patient records.")
]
Sites = Annotated[
    list[str] | None, typer.Option("--site", metavar="NAME", help="The site to read. Repeat it, or say all, to add up.")
]
Columns = Annotated[
    list[str] | None,
    typer.Option("--column", metavar="SERIES=HEADER", help="Which column holds a series, the date, site or group."),
]
_Texts = list[str] | None
_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


def reading_from(
    site: Sites = None,
    group: Annotated[_Texts, flag("NAME", "A group of patients to keep, such as flu or all. Repeat it.")] = None,
    disease: Annotated[str | None, flag("flu|covid|rsv|all|other", "What a table of one group counts.")] = None,
    role: Annotated[
        _Texts, flag("GROUP=wave|steady|total", "How a group's patients come.", "by its name or counts")
    ] = None,
    season: Annotated[str | None, flag("north|south|none", "When winter is.", "as in the country")] = None,
    country: Annotated[
        str | None, flag("NAME", "Where the site is, such as Chile or CL.", "by the publisher or the site's name")
    ] = None,
    column: Columns = None,
    where: Annotated[_Texts, flag("HEADER=VALUE", "Keep only these rows. Repeat it, or say all, to add up.")] = None,
    records: Annotated[_Texts, flag("ROLE=HEADER", "In patient records, the column of start, end, place...")] = None,
    date_order: Annotated[str | None, flag("day-first|month-first", "For dates such as 01/02/2021.")] = None,
    dates: Annotated[str | None, flag("week-ending|week-beginning|day", "What the date of a weekly row is.")] = None,
    week_numbers: Annotated[str | None, flag("iso|cdc", "For weeks such as 2025-W10.")] = None,
    census_day: Annotated[str | None, flag("mean|WEEKDAY", "When weekly rows count the patients in bed.")] = None,
    time_zone: Annotated[str | None, flag("ZONE", "Whose days times in UTC fall on, such as Europe/Oslo.")] = None,
    decimal_mark: Annotated[str | None, flag(".|,", "For numbers such as 1.234.")] = None,
    cumulative: Annotated[_Texts, flag("SERIES", "Its column is a running total.")] = None,
    daily: Annotated[_Texts, flag("SERIES", "Its figures are a day's: no running or weekly total.")] = None,
    per_week: Annotated[_Texts, flag("SERIES", "Its figures are totals of seven days.")] = None,
    previous_day: Annotated[_Texts, flag("SERIES", "Its figures are of the day before their date.")] = None,
    same_day: Annotated[_Texts, flag("SERIES", "Its figures are of their own date.")] = None,
    absent_rows: Annotated[str | None, flag("zero|missing", "What a day without a row means.")] = None,
    deaths_outside_hospital: Annotated[
        bool, typer.Option("--deaths-outside-hospital", help="The deaths include people who died elsewhere.")
    ] = False,
    leave_out: Annotated[_Texts, flag("SERIES|[SERIES:]DATE[..DATE]", "Do not use this series, or these days.")] = None,
    incomplete_days: Annotated[int | None, flag("N", "The last N days are incomplete.", "judged by ACED")] = None,
    correct: Annotated[_Texts, flag("SERIES:DATE=COUNT", "Set one count; no count makes it missing.")] = None,
    as_given: Annotated[
        _Texts, flag("KIND", "Do not mend lumps, false-zeros, late-start, unreliable, last-day or stray-dates.")
    ] = None,
) -> "Reading":
    from aced.counts.choices import Reading

    corrections = []
    for cell, count in _pairs("correct", correct, "SERIES:DATE=COUNT, such as icu:2021-01-05=42").items():
        series, _, day = cell.partition(":")
        corrections.append({"series": series, "day": day, "value": count or None})
    roles = [text if "=" in text else f"={text}" for text in role or ()]  # the only group need not be named
    columns = _pairs("column", column, 'SERIES=HEADER, such as icu="ICU patients"')
    return Reading().changed(
        sites=site or (),
        columns={series.lower(): header for series, header in columns.items()},
        groups=group or (),
        disease=disease and disease.lower(),
        roles={name: said.lower() for name, said in _pairs("role", roles, "GROUP=wave, steady or total").items()},
        season=season and season.lower(),
        country=country,
        where=_where(where),
        records=_pairs("records", records, 'ROLE=HEADER, such as start="Date in"'),
        dates=dates and dates.replace("-", "_"),
        week_numbers=week_numbers and week_numbers.lower().replace("mmwr", "cdc"),
        census_day=census_day and _weekday(census_day),
        time_zone=time_zone,
        weekly=dict.fromkeys(per_week or (), True) | dict.fromkeys(daily or (), False),
        incomplete_days=incomplete_days,
        date_order=date_order and date_order.replace("-", "_"),
        decimal_mark=decimal_mark,
        cumulative=dict.fromkeys(cumulative or (), True) | dict.fromkeys(daily or (), False),
        previous_day=dict.fromkeys(previous_day or (), True) | dict.fromkeys(same_day or (), False),
        absent_rows=absent_rows,
        deaths_outside_hospital=deaths_outside_hospital,
        left_out_series=[text for text in leave_out or () if text in COLUMNS],
        left_out_days=[
            day for text in leave_out or () if text not in COLUMNS and ":" not in text for day in _days(text)
        ],
        left_out_ranges=[_range(text) for text in leave_out or () if ":" in text],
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


def _where(texts: _Texts) -> dict[str, str | tuple[str, ...]]:
    values: dict[str, list[str]] = {}
    for text in texts or ():
        ((header, value),) = _pairs("where", [text], "HEADER=VALUE, such as sex=F").items()
        values.setdefault(header, []).append(value)
    return {header: kept[0] if len(set(kept)) == 1 else tuple(kept) for header, kept in values.items()}


def _weekday(text: str) -> str:
    """Its first three letters will do."""
    return next((day.lower() for day in _WEEKDAYS if len(text) > 2 and day.startswith(text.title())), text.lower())


def _range(text: str) -> dict[str, object]:
    series, _, span = text.partition(":")
    days = _days(span)
    return {"series": series, "first": days[0], "last": days[-1]}


def _days(text: str) -> list[date]:
    first, _, last = text.partition("..")
    try:
        start, end = date.fromisoformat(first), date.fromisoformat(last or first)
    except ValueError:
        raise InputError(f"--leave-out {text}: give a series, a date such as 2021-01-05, or DATE..DATE.") from None
    if not 0 <= (end - start).days <= 10_000:
        raise InputError(f"--leave-out {text}: the second date must follow the first, within 10,000 days.")
    return [start + timedelta(days) for days in range((end - start).days + 1)]
