"""The choices that a fit is made with."""

from datetime import date
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from aced.inference.window import DEFAULT_DAYS, FEWEST_DAYS, MOST_DAYS


class FitSettings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    until: date | None = None  # later days are held out
    window: Annotated[int, Field(ge=FEWEST_DAYS, le=MOST_DAYS)] = DEFAULT_DAYS
    method: Literal["smc", "mcmc"] = "smc"
    seed: Annotated[int, Field(ge=0)] = 1
    scale: Annotated[float, Field(ge=1)] | None = None  # patients to each simulated one; None chooses
    populations: Annotated[int, Field(ge=2, le=32)] = 4
    particles: Annotated[int, Field(ge=20, le=2000)] = 250
