"""How far ahead to look, and with which admissions for each group."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from aced.admissions.choice import MOST_DAYS_AHEAD, FutureAdmissions
from aced.stored import Stored

DEFAULT_DAYS_AHEAD = 28  # and as far ahead as forecasts were tested


class Outlook(Stored):
    days: Annotated[int, Field(ge=1)] = DEFAULT_DAYS_AHEAD
    admissions: FutureAdmissions = FutureAdmissions()  # of every wave that has none of its own
    by_group: tuple[tuple[str, FutureAdmissions], ...] = ()
    # The percent of a wave's patients who add to a whole hospital's. The rest would have been in hospital anyway.
    wave_share: Annotated[float, Field(ge=0, le=100)] = 50

    @model_validator(mode="after")
    def _is_within_reach(self) -> Self:
        if self.days > MOST_DAYS_AHEAD:
            raise ValueError(f"days must be {MOST_DAYS_AHEAD} at most. For months ahead, use the winter plan")
        return self

    def own(self, group: str | None) -> FutureAdmissions | None:
        return next((choice for name, choice in self.by_group if group and name.casefold() == group.casefold()), None)

    def with_admissions(self, group: str | None = None, **changes: object) -> "Outlook":
        """For one group, or for all that have none of their own."""
        choice = FutureAdmissions.model_validate(dict(self.own(group) or self.admissions) | changes)
        if not group:
            return self.model_copy(update={"admissions": choice})
        return self.model_copy(update={"by_group": (*self.without(group).by_group, (group, choice))})

    def without(self, group: str) -> "Outlook":
        """The group has no admissions of its own any more."""
        others = tuple(each for each in self.by_group if each[0].casefold() != group.casefold())
        return self.model_copy(update={"by_group": others})


DEFAULT_OUTLOOK = Outlook()
