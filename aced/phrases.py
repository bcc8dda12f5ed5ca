"""Days, lists, chances and users' text inside a sentence, for the messages of every package."""

from collections.abc import Iterable, Sequence
from datetime import date


def name_day(day: date) -> str:
    return f"{day.day} {day:%b %Y}"


def name_days(days: tuple[date, ...]) -> str:
    if len(days) <= 2:
        return listed([name_day(day) for day in days])
    first, last = name_day(days[0]), name_day(days[-1])
    unbroken = (days[-1] - days[0]).days + 1 == len(days)
    return f"{first} to {last}" if unbroken else f"{len(days):,} days between {first} and {last}"


def quote(names: Iterable[object], most: int = 6) -> str:
    """Users' text, for a message: quoted, on one line, and not too much of it."""
    texts = [" ".join("".join(c if c.isprintable() else " " for c in str(name)[:200]).split()) for name in names]
    shown = [f'"{text if len(text) <= 90 else text[:87] + "..."}"' for text in texts[:most]]
    return ", ".join(shown) + (f" and {len(texts) - most:,} more" if len(texts) > most else "")


def listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def plural(number: float, noun: str) -> str:
    return f"{number:,g} {noun}{'' if number == 1 else 's'}"


def chance(probability: float) -> str:
    """Never 0% or 100%: a thousand draws of a model cannot show either."""
    return "under 1%" if probability < 0.01 else "over 99%" if probability > 0.99 else f"{probability:.0%}"


def about(value: float) -> str:
    """An estimate: whole, and to three figures at most."""
    whole = round(value)
    return f"{round(whole, min(0, 3 - len(str(abs(whole))))):,}".replace("-", "−")


def day(when: date) -> str:
    return f"{when.day} {when:%B}"


def amount(value: float, unit: str = "patients") -> str:
    """An average as it is written for people, without its unit: days, patients, or a share as patients of 100."""
    value = 100 * value if unit == "share" else value
    if 0 < value < 0.05:
        return "under 0.1"
    is_whole = value >= {"share": 2, "patients": 10, "days": 20}[unit]
    return f"{float(f'{round(value):.3g}'):,.0f}" if is_whole else f"{round(value, 1):g}"
