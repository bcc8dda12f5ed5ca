"""What a user chooses and keeps of a winter plan."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from aced.forecast.winter.past import Likeness
from aced.forecast.winter.span import Span
from aced.phrases import listed, plural
from aced.series import BedSeries
from aced.stored import Stored

# For each planning winter: the share of all winters that peak lower, and the share of such winters that peak earlier.
POINTS = {"mild": (0.1, 0.5), "typical": (0.5, 0.5), "severe": (0.9, 0.5), "early": (0.5, 0.1), "late": (0.5, 0.9)}
HEIGHTS = ("mild", "typical", "severe")


class Winter(Stored):
    """Shift and size apply to a winter like a past one."""

    kind: Literal["mild", "typical", "severe", "early", "late", "like"] = "typical"
    year: Annotated[int, Field(ge=1900, le=2200)] | None = None  # in which that past winter began
    shift_weeks: Annotated[int, Field(ge=-12, le=12)] = 0  # later
    size: Annotated[float, Field(ge=0.1, le=10)] = 1

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.kind == "like" and self.year is None:
            raise ValueError("a winter like a past one needs the year in which that began")
        if self.kind != "like" and (self.year is not None or self.shift_weeks or self.size != 1):
            raise ValueError("a year, a shift and a size go only with a winter like a past one")
        return self

    @property
    def like(self) -> Likeness | None:
        return None if self.year is None else Likeness(self.year, self.shift_weeks, self.size)

    @property
    def key(self) -> str:
        """As in tables, and as `--like` takes it."""
        if self.year is None:
            return self.kind
        is_changed = self.shift_weeks or self.size != 1
        return f"{self.year},{self.shift_weeks:+},{self.size - 1:+.0%}" if is_changed else str(self.year)

    def title(self, span: Span) -> str:
        if self.year is None:
            return f"{'An' if self.kind == 'early' else 'A'} {self.kind} winter"
        shift = f"{plural(abs(self.shift_weeks), 'week')} {'later' if self.shift_weeks > 0 else 'earlier'}"
        size = f"{abs(self.size - 1):.0%} {'larger' if self.size > 1 else 'smaller'}"
        changes = [words for words, applies in ((shift, self.shift_weeks), (size, self.size != 1)) if applies]
        return f"A winter like {span.name_of(self.year)}" + (f", {listed(changes)}" if changes else "")


PLANNING_WINTERS = tuple(Winter.model_validate({"kind": kind}) for kind in POINTS)
_Weeks = Annotated[tuple[float, ...], Field(min_length=1, max_length=52)]


class FixedPlan(Stored):
    """The three winters as they stood on one day, so that later counts can be set against them."""

    last_day: date  # of the data that it was made from
    since: date  # the first and the last day that it planned for
    until: date
    group: str | None = None
    # By kind of bed: the mean patients of each seven days after `last_day`, in each winter of HEIGHTS.
    weeks: Annotated[dict[BedSeries, tuple[_Weeks, _Weeks, _Weeks]], Field(min_length=1)]

    def of(self, series: str) -> tuple[tuple[float, ...], ...]:
        return next(weeks for kind, weeks in self.weeks.items() if kind == series)

    def __hash__(self) -> int:
        return hash((self.last_day, self.group, *self.weeks.items()))


class WinterChoices(Stored):
    growth: Annotated[float, Field(ge=-50, le=50)] = 2  # of patients without a virus, in percent a year
    # By kind of bed, the percent that are meant to be full. Without one, the capacity's own percent stands.
    targets: tuple[tuple[BedSeries, Annotated[float, Field(ge=10, le=100)]], ...] = ()
    winter: Annotated[str, Field(max_length=40)] = "typical"  # the key of the one whose bridge is drawn
    left_out: tuple[str, ...] = ()  # the names of saved scenarios that are not among the schemes
    running: tuple[str, ...] = ()  # and of those whose effect is in the counts already
    fixed: FixedPlan | None = None
