"""Whose assumption stands behind a figure: ACED's, the user's, or their records'."""

from typing import Literal

from aced.model.outcomes import UNITS
from aced.model.parameters import STAGE_OF_STATE, STATES
from aced.model.prior import PRESETS, Prior

Origin = Literal["default", "study", "records", "user"]
FROM_RECORDS = "from patient records"  # the name of such a prior
STUDY = "cdc-2020"
ASSUMED_TEXT: dict[Origin, str] = {
    "default": "Mostly ACED's default",
    "study": "Mostly the study's assumption",
    "records": "Mostly from your records",
    "user": "Mostly your assumption",
}


def origin(prior: Prior, figure: str) -> Origin:
    """`figure` is a name in FIGURES. It is a preset's for as long as nothing that it follows from was changed."""
    own = _behind(prior, figure)
    for name, preset in PRESETS.items():
        if own == _behind(preset, figure):
            return "study" if name == STUDY else "default"
    return "records" if prior.name == FROM_RECORDS else "user"


def _behind(prior: Prior, figure: str) -> list[object]:
    if figure.endswith("_share"):
        return list(prior.chances)
    if (state := figure.removesuffix("_stay_mean")) in STATES:
        return [prior.stays[state]]
    lowest = next((stage for stage, unit in enumerate(UNITS) if figure.startswith(unit)), 0)
    stages = (0,) if figure.startswith("ward") else range(lowest, len(UNITS))
    return [prior.stays[state] for state, stage in zip(STATES, STAGE_OF_STATE, strict=True) if stage in stages]
