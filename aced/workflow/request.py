"""What is asked of a fit. Flags, widgets and Python arguments each become one of these."""

from typing import Annotated

from pydantic import Field

from aced.decisions.capacity import Capacity
from aced.decisions.escalation import Escalation
from aced.decisions.resources import USUAL_RESOURCES, Resources
from aced.errors import validating
from aced.forecast.outlook import DEFAULT_OUTLOOK, Outlook
from aced.forecast.scenario import Scenario, check_names
from aced.forecast.winter.choices import Winter, WinterChoices
from aced.stored import Stored

CONFIDENCE = 0.9


class Request(Stored):
    outlook: Outlook = DEFAULT_OUTLOOK
    scenarios: tuple[Scenario, ...] = ()
    capacity: tuple[Capacity, ...] = ()
    escalation: Escalation = Escalation()
    resources: Resources = USUAL_RESOURCES
    winters: tuple[Winter, ...] = ()  # to plan for, beside the five planning winters
    winter_plan: WinterChoices = WinterChoices()
    group: str | None = None  # one of several; None for all of the site's patients
    confidence: Annotated[float, Field(gt=0, lt=1)] = CONFIDENCE  # with which beds are to be enough
    model_only: bool = False  # the simulation alone, not anchored to the latest counts

    def changed(self, **changes: object) -> "Request":
        """A checked copy."""
        with validating("The forecast"):
            request = Request.model_validate(dict(self) | changes)
        if "scenarios" in changes:
            check_names(request.scenarios)
        return request
