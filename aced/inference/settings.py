"""The choices that a fit is made with."""

from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from aced.inference.window import FEWEST_DAYS, MOST_DAYS
from aced.stored import Stored

MethodName = Literal["smc", "mcmc"]
_Rise = Annotated[float, Field(ge=0, le=1)]


class ChainSettings(Stored):
    """The procedure of Visani et al. 2021, whose choices are the defaults. A sweep proposes each parameter once."""

    chains: Annotated[int, Field(ge=2, le=32)] = 10
    draws: Annotated[int, Field(ge=20, le=2000)] = 200  # from each chain, evenly spread over its sampling sweeps
    burn_in_sweeps: Annotated[int, Field(ge=20, le=10_000_000)] = 24_000
    sampling_sweeps: Annotated[int, Field(ge=20, le=10_000_000)] = 8_000
    first_tolerance: Annotated[float, Field(gt=0, le=100)] = 0.7
    # For each proposal. None lets the tolerance fall as far as the paper's, however long the burn-in.
    decay: Annotated[float, Field(gt=0, le=1)] | None = None
    reheats: Annotated[int, Field(ge=0, le=19)] = 3  # evenly spread over the burn-in
    reheat_rise: _Rise = 0.05
    sampling_rise: _Rise = 0.015
    drop_above: Annotated[float, Field(ge=1)] = 1.25  # times the lowest tolerance that any chain ended at
    distance: Literal["relative", "noise"] = "relative"  # divide errors by the larger count, or as the default does
    weighted: bool = True  # later days and later stages count for more
    series_weights: tuple[tuple[str, Annotated[float, Field(gt=0, le=1000)]], ...] = ()  # in place of the paper's
    first_day: Literal["warm-up", "census"] = "warm-up"  # the census enters over five days, or as in the default


class FitSettings(Stored):
    until: date | None = None  # later days are held out
    window: Annotated[int, Field(ge=FEWEST_DAYS, le=MOST_DAYS)] | None = None  # None is longer for weekly counts
    method: MethodName = "smc"
    quick: bool = False  # the assumptions and anchoring, without the sampler
    seed: Annotated[int, Field(ge=0)] = 1
    scale: Annotated[float, Field(ge=1)] | None = None  # patients to each simulated one; None chooses
    populations: Annotated[int, Field(ge=2, le=32)] = 4
    particles: Annotated[int, Field(ge=20, le=2000)] = 250
    mcmc: ChainSettings = ChainSettings()  # for that method alone, as populations and particles are for smc

    @property
    def warms_up(self) -> bool:
        return self.method == "mcmc" and self.mcmc.first_day == "warm-up"


DEFAULT_SETTINGS = FitSettings()
