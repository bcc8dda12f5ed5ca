"""Something that a reader must know, as data. Only `aced.report.notices` puts it into words."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

# A note stands beside a figure. The others are the grades of a check, and the worst of those is the verdict.
Severity = Literal["good", "note", "fair", "poor"]
SEVERITIES: tuple[Severity, ...] = ("good", "note", "fair", "poor")
ASSUMED = ("admissions_alone", "beds_alone", "nobody_admitted", "quick")  # the codes that say why stays are not learned


@dataclass(frozen=True)
class Notice:
    code: str
    severity: Severity = "note"
    group: str | None = None  # given only where the site has several
    series: str | None = None
    values: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Verdict:
    checks: tuple[Notice, ...]  # the worst first

    @classmethod
    def of(cls, checks: Iterable[Notice]) -> "Verdict":
        """Among checks of one grade, a fault comes before what is only assumed."""

        def weight(check: Notice) -> tuple[int, bool, bool]:
            return SEVERITIES.index(check.severity), "is_minor" in check.values, check.code not in ASSUMED

        return cls(tuple(sorted(checks, key=weight, reverse=True)))

    @property
    def grade(self) -> Severity:
        return self.checks[0].severity


def grade_of(value: float, limits: tuple[float, float]) -> Severity:
    """The limits are where "fair" begins, and where "poor" does."""
    return "poor" if value > limits[1] else "fair" if value > limits[0] else "good"
