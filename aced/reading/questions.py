"""What only the user can settle."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from aced.errors import InputError

_MOST_OPTIONS_PRINTED = 12


@dataclass(frozen=True)
class Option:
    label: str
    flag: str  # what settles it on the command line
    answer: dict[str, Any]  # for Reading.answered


class AmbiguityError(InputError):
    """The data can be read in several ways. A page offers the options; the message gives the flag for each."""

    def __init__(self, question: str, options: Sequence[Option], about: str = "") -> None:
        self.question, self.options, self.about = question, tuple(options), about
        lines = [
            f"  {option.flag}" + ("" if option.label in option.flag else f"   {option.label}")
            for option in self.options[:_MOST_OPTIONS_PRINTED]
        ]
        if len(self.options) > len(lines):
            lines.append(f"  and {len(self.options) - len(lines):,} more")
        super().__init__("\n".join([f"{question} Say which:", *lines]))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.question, self.options, self.about)


class LacksSeriesError(InputError):
    """A needed series is not there. Another file may hold it."""


class WhichColumnError(AmbiguityError, LacksSeriesError):
    """No name says which column holds a needed series, if any does."""


def column_option(series: str, header: str, label: str = "") -> Option:
    return Option(label or header, flag("column", f"{series}={header}"), {"columns": {series: header}})


def flag(name: str, value: str) -> str:
    """A flag as it can be typed. Double quotes work in every shell."""
    if re.fullmatch(r"[\w.=/+:-]+", value):
        return f"--{name} {value}"
    return f"--{name} '{value}'" if re.search(r'["$`!]', value) and "'" not in value else f'--{name} "{value}"'
