"""Every choice that the user made about reading. It is stored in project files, so fields are only ever added."""

from collections.abc import Iterable
from datetime import date
from typing import Any, Literal

from pydantic import Field, field_validator, model_validator

from aced.counts.places import country_named
from aced.errors import validating
from aced.series import COLUMNS, OPEN_COLUMNS, Disease, Role, Season
from aced.stored import Stored

DateOrder = Literal["day_first", "month_first"]
Dates = Literal["day", "week_ending", "week_beginning"]
CensusDay = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday", "mean"]
OptionalMend = Literal["lumps", "false_zeros", "last_day", "stray_dates", "late", "late_start", "unreliable"]


def _require_known(names: Iterable[str], known: tuple[str, ...] = COLUMNS) -> None:
    for name in names:
        if name not in known:
            raise ValueError(f'"{name}" is not a series. Use one of {", ".join(known)}')


class Correction(Stored):
    """One cell set by hand. No value means that the count is not known."""

    day: date
    series: str
    value: float | None = Field(default=None, ge=0, le=1e8, allow_inf_nan=False)

    @field_validator("series")
    @classmethod
    def _known(cls, series: str) -> str:
        _require_known([series])
        return series


class LeftOutRange(Stored):
    series: str
    first: date
    last: date

    @model_validator(mode="after")
    def _sound(self) -> "LeftOutRange":
        _require_known([self.series])
        if self.last < self.first:
            raise ValueError("the last day to leave out comes before the first")
        return self


class Reading(Stored):
    """What is not given here is worked out from the file."""

    sites: tuple[str, ...] = ()  # several, or "all", are added up
    columns: dict[str, str] = {}  # series, one of OPEN_COLUMNS, "date", "site" or "group" -> header
    where: dict[str, str | tuple[str, ...]] = {}  # header -> the value whose rows are kept; several are added up
    cumulative: dict[str, bool] = {}  # series -> whether its column is a running total
    previous_day: dict[str, bool] = {}  # series -> whether its figures are of the day before their date
    date_order: DateOrder | None = None
    decimal_mark: Literal[".", ","] | None = None
    absent_rows: Literal["zero", "missing"] | None = None
    deaths_outside_hospital: bool = False
    left_out_series: tuple[str, ...] = ()
    left_out_days: tuple[date, ...] = ()
    corrections: tuple[Correction, ...] = ()
    as_given: tuple[OptionalMend, ...] = ()  # kinds of finding that are reported but not mended
    incomplete_days: int | None = Field(default=None, ge=0, le=60)  # at the end; None lets ACED judge
    left_out_ranges: tuple[LeftOutRange, ...] = ()
    groups: tuple[str, ...] = ()
    disease: Disease | Literal["all"] | None = None  # "all" says that the patients do not come in waves
    roles: dict[str, Role] = {}  # by group; the only group of a file need not be named
    season: Season | None = None
    country: str | None = None  # an ISO 3166 code; empty if the user would rather not say
    dates: Dates | None = None  # what the date of a weekly row is
    week_numbers: Literal["iso", "cdc"] | None = None
    census_day: CensusDay | None = None  # of weekly rows
    weekly: dict[str, bool] = {}  # series -> whether its figures are totals of seven days
    records: dict[str, str] = {}  # in patient records: what a column says -> its header
    time_zone: str | None = None  # whose days a time such as 23:00Z falls on

    @field_validator("columns")
    @classmethod
    def _known_columns(cls, columns: dict[str, str]) -> dict[str, str]:
        _require_known(columns, ("date", "site", "group", *COLUMNS, *OPEN_COLUMNS))
        return columns

    @field_validator("cumulative", "previous_day", "weekly", "left_out_series")
    @classmethod
    def _known_series(cls, names: Any) -> Any:
        _require_known(names)
        return names

    @field_validator("country")
    @classmethod
    def _country_code(cls, country: str | None) -> str | None:
        return country and country_named(country.strip())

    def changed(self, **changes: Any) -> "Reading":
        """A checked copy with some fields replaced."""
        with validating("How the data are read"):
            return Reading.model_validate(self.model_dump() | changes)

    def answered(self, answer: dict[str, Any]) -> "Reading":
        """Like `changed`, but a mapping is added to and not replaced."""
        now = self.model_dump()
        return self.changed(**{key: now[key] | new if isinstance(new, dict) else new for key, new in answer.items()})
