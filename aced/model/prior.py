"""What is assumed about the parameters before any data are seen."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from aced.model.parameters import STATES
from aced.series import STAGES
from aced.stored import Stored

LONGEST_STAY_LIMIT = 120


class ChancePrior(Stored):
    """Beta(yes, no): as if this many patients had been seen to go each way."""

    yes: Annotated[float, Field(ge=0.01, le=1e7)]
    no: Annotated[float, Field(ge=0.01, le=1e7)]

    @property
    def mean(self) -> float:
        return self.yes / (self.yes + self.no)


class StayPrior(Stored):
    """Normal priors on a stay's mode (held between `mode_lowest` and the longest stay) and on log10 of its spread."""

    mode_mean: Annotated[float, Field(ge=0)]
    mode_sd: Annotated[float, Field(ge=0.001, le=1000)]
    mode_lowest: Annotated[float, Field(ge=0)] = 0
    log10_spread_mean: Annotated[float, Field(ge=-3, le=3)]
    log10_spread_sd: Annotated[float, Field(ge=0.001, le=3)]


class Prior(Stored):
    format: Literal[1] = 1
    name: Annotated[str, Field(min_length=1, max_length=200)]
    longest_stay: Annotated[int, Field(ge=2, le=LONGEST_STAY_LIMIT)] = 44
    poisson: bool = False  # hold every spread at 1
    recovery_chance: dict[str, ChancePrior]
    death_chance: dict[str, ChancePrior]
    stays: dict[str, StayPrior]

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        for field, keys in (("recovery_chance", STAGES), ("death_chance", STAGES[:2]), ("stays", STATES)):
            if set(getattr(self, field)) != set(keys):
                raise ValueError(f"{field} needs exactly these entries: {', '.join(keys)}")
        for state, stay in self.stays.items():
            if not stay.mode_lowest <= stay.mode_mean <= self.longest_stay or stay.mode_lowest == self.longest_stay:
                raise ValueError(
                    f"stays {state}: mode_mean ({stay.mode_mean:g}) must lie between mode_lowest "
                    f"({stay.mode_lowest:g}) and the longest stay ({self.longest_stay})"
                )
        return self

    @property
    def chances(self) -> list[ChancePrior]:
        """In the order of PARAMETER_NAMES."""
        return [self.recovery_chance[stage] for stage in STAGES] + [self.death_chance[stage] for stage in STAGES[:2]]


def _preset(
    name: str, recovery: list[tuple[float, float]], death: list[tuple[float, float]], stay: StayPrior, **own: StayPrior
) -> Prior:
    def by_stage(pairs: list[tuple[float, float]]) -> dict[str, ChancePrior]:
        return {stage: ChancePrior(yes=yes, no=no) for stage, (yes, no) in zip(STAGES, pairs, strict=False)}

    return Prior(
        name=name,
        recovery_chance=by_stage(recovery),
        death_chance=by_stage(death),
        stays=dict.fromkeys(STATES, stay) | own,
    )


def _present_day(name: str, ward_recovery: tuple[float, float], ward_mode_sd: float, ward_spread: float) -> Prior:
    """The sources are in docs/method.md. Stays differ about twofold between countries, so these are wide."""
    return _preset(
        name,
        [ward_recovery, (5, 3), (5, 2)],
        [(0.5, 9), (0.6, 9)],
        StayPrior(mode_mean=1, mode_sd=3, log10_spread_mean=0.4, log10_spread_sd=0.45),
        ward_declining=StayPrior(mode_mean=0.5, mode_sd=1.3, log10_spread_mean=0.1, log10_spread_sd=0.4),
        icu_off_vent_declining=StayPrior(mode_mean=0.5, mode_sd=1.5, log10_spread_mean=0.2, log10_spread_sd=0.4),
        ward_recovering=StayPrior(
            mode_mean=0, mode_sd=ward_mode_sd, log10_spread_mean=ward_spread, log10_spread_sd=0.45
        ),
    )


PRESETS = {
    "broad": _preset(
        "broad",
        [(6, 2), (3, 3), (3, 3)],
        [(1.2, 6), (1.2, 8)],
        StayPrior(mode_mean=5, mode_sd=5, log10_spread_mean=0.7, log10_spread_sd=0.5),
        # Those who get worse mostly do so within days. Daily counts can hardly teach that, and with longer stays
        # here the forecast of ICU lags admissions by a week too much.
        ward_declining=StayPrior(mode_mean=0.5, mode_sd=1.3, log10_spread_mean=0.1, log10_spread_sd=0.4),
        icu_off_vent_declining=StayPrior(mode_mean=1, mode_sd=2, log10_spread_mean=0.3, log10_spread_sd=0.5),
    ),
    "cdc-2020": _preset(
        "cdc-2020",
        [(66, 34), (13.6, 20.4), (2.448, 17.952)],
        [(2, 198), (4, 196)],
        StayPrior(mode_mean=8, mode_sd=3, mode_lowest=1, log10_spread_mean=0.5, log10_spread_sd=0.5),
    ),
    "flu": _present_day("flu", (10, 2), 4, 0.4),
    "covid": _present_day("covid", (10, 2), 4.5, 0.5),
    "rsv": _present_day("rsv", (10, 2), 4.5, 0.4),
    "ordinary": _present_day("ordinary", (14, 1), 3.5, 0.3),
}
DEFAULT_PRIOR = PRESETS["broad"]
