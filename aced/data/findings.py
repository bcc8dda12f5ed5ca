"""What the reader tells the user: how it understood each column, and what it found in the numbers."""

from collections.abc import Iterable
from datetime import date

from pydantic import BaseModel, ConfigDict

from aced.series import LABELS


class ColumnNote(BaseModel):
    """How one column was understood. `series` is a series, "date" or "site", or None for a column left out."""

    model_config = ConfigDict(frozen=True)

    series: str | None
    header: str
    why: str
    cumulative: bool = False
    previous_day: bool = False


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

    @property
    def text(self) -> str:
        subject = f"{LABELS[self.series]}: {self.found[0].lower()}{self.found[1:]}" if self.series else self.found
        return f"{subject}{f' ({name_days(self.days)})' if self.days else ''}. {self.done}"


def name_day(day: date) -> str:
    return f"{day.day} {day:%b %Y}"


def name_days(days: tuple[date, ...]) -> str:
    if len(days) <= 2:
        return " and ".join(map(name_day, days))
    first, last = name_day(days[0]), name_day(days[-1])
    unbroken = (days[-1] - days[0]).days + 1 == len(days)
    return f"{first} to {last}" if unbroken else f"{len(days):,} days between {first} and {last}"


def quote(names: Iterable[object], most: int = 6) -> str:
    """Users' text, for a message: quoted, on one line, and not too much of it."""
    texts = [" ".join("".join(c if c.isprintable() else " " for c in str(name)[:200]).split()) for name in names]
    shown = [f'"{text if len(text) <= 90 else text[:87] + "..."}"' for text in texts[:most]]
    return ", ".join(shown) + (f" and {len(texts) - most:,} more" if len(texts) > most else "")
