"""The paper's first day: the beds are empty five days earlier, and the census is admitted over those days."""

import numpy as np

from aced.inference.window import Window
from aced.model import flow
from aced.model.inflow import Inflow
from aced.model.prior import Prior
from aced.model.prior_density import sample_prior

WARM_UP_DAYS = 5
PERCENT_ADMITTED = np.array([103, 100, 103])  # of each stage's census, since some leave before the first day
PRIOR_DRAWS = 200


def warmed_up_inflow(window: Window, prior: Prior, scale: float = 1.0) -> Inflow:
    """The window's inflow, with the warm-up as its lead-in and nobody's census imposed on day 0."""
    inflow = window.inflow(scale)
    patients = np.floor(_census_by_stage(inflow, prior) * PERCENT_ADMITTED / 100)
    lead_in = np.repeat(patients[:, None] // WARM_UP_DAYS, WARM_UP_DAYS, axis=1)
    lead_in[:, -1] += patients % WARM_UP_DAYS
    return inflow._replace(lead_in=lead_in, group_of_stage=np.full(3, -1, np.int64), census=np.zeros(0))


def from_empty_beds(inflow: Inflow) -> Inflow:
    """With the lead-in simulated like any other days. The counts begin earlier; their means are the same."""
    return Inflow.into_empty_beds(np.hstack([inflow.lead_in, inflow.admissions]), inflow.scale)


def _census_by_stage(inflow: Inflow, prior: Prior) -> np.ndarray:
    """Where the data do not say, half of ICU is ventilated, as in the authors' files; failing that the prior says."""
    ward, off_vent, ventilator = groups = inflow.group_of_stage
    if groups.min() < 0 or ward == ventilator:
        parameters = sample_prior(prior, PRIOR_DRAWS, np.random.default_rng(0))
        return np.rint(flow.start(parameters, inflow).counts[:3, 0].mean(axis=1))
    census = inflow.census[groups]
    if off_vent == ventilator:
        census[2] //= 2
        census[1] -= census[2]
    elif ward == off_vent:
        census[1] = min(census[2], census[0] // 2)
        census[0] -= census[1]
    return census
