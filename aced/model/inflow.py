"""Everyone whom a simulation starts from: the admissions, and those already in bed on the first day."""

from typing import NamedTuple

import numpy as np

LEAD_IN_DAYS = 63  # nine weeks; with the day before them, they fill whole vector registers
# A trace of admissions, so that patients in bed on the first day have a state even after a lead-in with none.
TRACE_ADMISSIONS = 1e-9


class Inflow(NamedTuple):
    """A tuple of plain arrays, so that compiled code can take it.

    Counts begin on day 0, with the patients in bed. `admissions` are those of day 1 on.
    """

    admissions: np.ndarray  # (stage, day), by the stage that they enter
    lead_in: np.ndarray  # (stage, day): the admissions up to and including day 0
    group_of_stage: np.ndarray  # (stage,): which entry of `census` counts this stage on day 0; -1 if none does
    census: np.ndarray  # (group,)
    scale: float = 1.0  # one simulated patient stands for this many

    @classmethod
    def into_empty_beds(cls, admissions: np.ndarray, scale: float = 1.0) -> "Inflow":
        return cls(np.array(admissions, float, order="C"), np.zeros((3, 1)), np.zeros(3, np.int64), np.zeros(1), scale)

    @property
    def days(self) -> int:
        return self.admissions.shape[1] + 1
