"""Assumptions from patient records, to be fitted to counts that may be of the very same patients.

So that no patient counts twice, each source gives only what the other cannot. The records give how many reach ICU and a
ventilator, how soon they get worse, and how much stays differ. Counts measure bed-days and deaths by themselves, so the
stays of recovery and the chances of dying are only centred on the records, and are left wide for the fit to settle.
"""

import numpy as np

from aced.counts.measured import MeasuredStay, MeasuredStays
from aced.errors import InputError
from aced.model.clinical_prior import Belief, edited, shares_of, with_shares
from aced.model.origins import FROM_RECORDS
from aced.model.parameters import STATES
from aced.model.prior import LONGEST_STAY_LIMIT, Prior
from aced.model.quoted_stays import STEPS_OF_UNIT, Quartiles, shaped

LEFT_WIDE = 2.0  # times higher or lower, at the least
LEAST_DOUBT = 1.1  # the model's steps are not quite the records'
_LEAST_SHARE, _MOST_SHARE = 0.002, 0.95


def with_records(prior: Prior, measured: MeasuredStays) -> Prior:
    """What the records do not measure stays as it was."""
    if not measured.stays:
        raise InputError("These records hold too few stays that have ended to set assumptions. Give a longer extract.")
    upper_quartile = max(stay.quartiles[2] for stay in measured.stays.values())
    longest = int(np.clip(2 * upper_quartile, prior.longest_stay, LONGEST_STAY_LIMIT))
    prior = edited(prior, longest_stay=longest)
    if measured.shares:
        prior = with_shares(prior, _shares(prior, measured))
    settled: set[str] = set()
    for name in (name for name in (*STATES, *STEPS_OF_UNIT) if name in measured.stays):
        stay = measured.stays[name]
        if steps := [step for step in STEPS_OF_UNIT.get(name, (name,)) if step not in settled]:
            prior = shaped(prior, name, steps, Quartiles(*stay.quartiles), stay.mean[1], _doubt(name, stay))
            settled.update(steps)
    return edited(prior, name=FROM_RECORDS)


def _doubt(name: str, stay: MeasuredStay) -> float:
    own = float(np.sqrt(max(stay.mean[2], 1) / max(stay.mean[0], 1)))
    return max(own, LEAST_DOUBT) if name.endswith("_declining") else float(np.clip(own**3, LEFT_WIDE, 4))


def _shares(prior: Prior, measured: MeasuredStays) -> dict[str, Belief]:
    """Those that are not measured give way, so that the four agree."""
    before = shares_of(prior)

    def typical(name: str, otherwise: float, least: float = 0, most: float = 1) -> float:
        value = measured.shares[name][1] if name in measured.shares else otherwise
        return float(np.clip(value, max(least, _LEAST_SHARE * min(most, 1)), min(most, _MOST_SHARE)))

    known_dead = measured.shares.get("death_share", (1, 1, 1))[1]
    of_ventilated = typical("ventilator_death_share", before["ventilator_death_share"].typical)
    known_ventilated = measured.shares.get("ventilator_share", (0, 0, 0))[1]
    icu = typical("icu_share", max(before["icu_share"].typical, 1.5 * known_ventilated))
    usual = icu * before["ventilator_share"].typical / before["icu_share"].typical
    ventilated = typical("ventilator_share", min(usual, max(known_dead, 0.01) / of_ventilated), most=0.95 * icu)
    dead = typical("death_share", max(before["death_share"].typical, 1.3 * ventilated * of_ventilated))
    of_ventilated = float(np.clip(of_ventilated, 1 - 0.9 * (1 - dead) / ventilated, 0.9 * dead / ventilated))
    beliefs = {}
    for name, value in zip(before, (icu, ventilated, dead, of_ventilated), strict=True):
        low, _, high = measured.shares.get(name, before[name])
        own = np.sqrt(_odds(high) / _odds(low))
        doubt = max(own, LEFT_WIDE if "death" in name else LEAST_DOUBT)
        beliefs[name] = Belief(1 / (1 + doubt / _odds(value)), value, 1 / (1 + 1 / (doubt * _odds(value))))
    return beliefs


def _odds(share: float) -> float:
    share = float(np.clip(share, 1e-7, 0.999))
    return share / (1 - share)
