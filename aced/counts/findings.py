"""What the reader tells the user: how it understood each column, and what it found in the numbers."""

from datetime import date

from pydantic import BaseModel, ConfigDict

from aced.phrases import name_days
from aced.series import LABELS


class ColumnNote(BaseModel):
    """How one column was understood. `series` is a series, "date" or "site", or None for a column left out."""

    model_config = ConfigDict(frozen=True)

    series: str | None
    header: str
    why: str
    cumulative: bool = False
    previous_day: bool = False
    guess: bool = False  # whether only a part of its name was understood
    could_be: str | None = None  # for a column left out, a series that the data lack and its numbers would suit


class Unreliable(BaseModel):
    """Days whose counts do not hold, as their publisher says."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    first: date = date.min
    last: date
    why: str


class Finding(BaseModel):
    """Something found in the data, and what was done about it."""

    model_config = ConfigDict(frozen=True)

    kind: str
    series: str | None = None
    days: tuple[date, ...] = ()
    found: str
    done: str
    changed: bool = False  # whether the table now differs from the file
    serious: bool = False  # whether results should be doubted until someone has looked
    under: float | None = None  # for suppressed counts such as "<5", what they are under
    from_file: bool = False  # seen while reading, so that it cannot be found again from the tidy table

    def needs_a_look(self, span: tuple[date, date] | None) -> bool:
        """Whether it casts doubt on a fit of the days from the first of `span` to the last."""
        if span is None or not self.days or self.kind in ("stray_dates", "after_admissions"):
            return self.serious
        return self.serious and any(span[0] <= day <= span[1] for day in self.days)

    @property
    def text(self) -> str:
        subject = f"{LABELS[self.series]}: {self.found[0].lower()}{self.found[1:]}" if self.series else self.found
        return f"{subject}{f' ({name_days(self.days)})' if self.days else ''}. {self.done}"
