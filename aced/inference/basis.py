"""What a fit rests on in place of what was not counted, or not fitted."""

from aced.inference.posterior import GroupFit
from aced.series import CENSUS

QUICK = "This is a quick forecast: stays and outcomes are the assumptions, tied to the latest counts but not fitted."
BEDS_ALONE = "Admissions are not counted, so they are worked out from the beds. They and the stays are assumptions."
ADMISSIONS_ALONE = "Beds are not counted, so they are worked out from admissions and assumed stays, and may be far off."
NOBODY = "Nobody was admitted in the fitted days, so stays and outcomes are the assumptions."


def assumed_in_place(fit: GroupFit) -> list[str]:
    """The weightiest first."""
    window = fit.window
    applies = {
        ADMISSIONS_ALONE: not any(series in CENSUS for series in window.series),
        BEDS_ALONE: not window.measures("admissions"),
        NOBODY: window.measures("admissions") and not window.has_admitted,
        QUICK: fit.settings.quick,
    }
    return [sentence for sentence, holds in applies.items() if holds]
