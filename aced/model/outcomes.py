"""The figures that clinicians quote, computed exactly from each draw of the parameters.

`entry` is the share of admissions that enter each stage. A patient's stay in a unit is a sum of independent stays in
states, so its distribution is a sum of convolutions, one for each way through the hospital.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from aced.model.parameters import DECLINING, RECOVERING, STAGE_OF_STATE, STATES, Parameters, mean_stay
from aced.phrases import plural

ALL_TO_WARD = (1.0, 0.0, 0.0)
Entry = tuple[float, float, float]
UNITS = ("hospital", "icu", "ventilator")  # each holds its own stage and those above it
GROUPS = ("all", "survivors", "deaths")
QUARTILES = {"lower_quartile": 0.25, "median": 0.5, "upper_quartile": 0.75}
STILL_IN_BED_DAYS = (7, 14, 28)
STATE_LABELS = {
    "ward_declining": "Ward, getting worse",
    "icu_off_vent_declining": "ICU off a ventilator, getting worse",
    "ventilator_declining": "Ventilator, getting worse",
    "ventilator_recovering": "Ventilator, recovering",
    "icu_off_vent_recovering": "ICU off a ventilator, recovering",
    "ward_recovering": "Ward, recovering",
}
STAY_LABELS = {"hospital": "Hospital stay", "icu": "ICU stay", "ventilator": "Time on a ventilator"}
GROUP_LABELS = {"all": "all patients", "survivors": "survivors", "deaths": "those who die"}


@dataclass(frozen=True)
class Figure:
    title: str
    unit: Literal["days", "share"]
    counted_by: tuple[str, ...]  # the series without which the data can bear on it only indirectly

    @property
    def about_deaths(self) -> bool:
        return "deaths" in self.counted_by


def _catalogue() -> dict[str, Figure]:
    figures = {
        "ward_days_per_admission": Figure("Ward days per admission", "days", ("ward",)),
        "icu_days_per_admission": Figure("ICU days per admission", "days", ("icu",)),
        "ventilator_days_per_admission": Figure("Ventilator days per admission", "days", ("ventilator",)),
        "icu_share": Figure("Reach ICU", "share", ("icu",)),
        "ventilator_share": Figure("Are ventilated", "share", ("ventilator",)),
        "death_share": Figure("Die in hospital", "share", ("deaths",)),
        "icu_death_share": Figure("Die, of those who reach ICU", "share", ("icu", "deaths")),
        "ventilator_death_share": Figure("Die, of those ventilated", "share", ("ventilator", "deaths")),
    }
    for unit in UNITS:
        for group in GROUPS:
            for statistic in ("mean", *QUARTILES):
                title = f"{STAY_LABELS[unit]}, {GROUP_LABELS[group]}: {statistic.replace('_', ' ')}"
                series = (unit,) if group == "all" else (unit, "deaths")
                figures[f"{unit}_stay_{group}_{statistic}"] = Figure(title, "days", series)
    figures["hospital_stay_all_mean"] = Figure("Mean hospital stay", "days", ("hospital",))
    for days in STILL_IN_BED_DAYS:
        figures[f"in_hospital_after_{days}_days"] = still_in_bed_figure("hospital", days)
    for state, stage in zip(STATES, STAGE_OF_STATE, strict=True):
        counted_by = (("ward",), ("icu_off_vent",), ("ventilator",))[stage]
        figures[f"{state}_stay_mean"] = Figure(f"{STATE_LABELS[state]}: mean stay", "days", counted_by)
    return figures


def still_in_bed_figure(unit: str, days: int) -> Figure:
    place = {"hospital": "in hospital", "icu": "in ICU", "ventilator": "on a ventilator"}[unit]
    return Figure(f"Still {place} after {plural(days, 'day')}", "share", (unit,))


FIGURES = _catalogue()


class Routes(NamedTuple):
    """Shares of all admissions, (stage, draw). Those who reach a stage recover in it, die in it or go up from it."""

    reach: np.ndarray
    recover: np.ndarray
    die: np.ndarray
    go_up: np.ndarray


def routes(recovery_chance: np.ndarray, death_chance: np.ndarray, entry: Entry = ALL_TO_WARD) -> Routes:
    """From chances laid out (draw, stage)."""
    reach, recover, die, go_up = np.zeros((4, 3, len(recovery_chance)))
    for stage in range(3):
        reach[stage] = entry[stage] + (go_up[stage - 1] if stage else 0)
        recover[stage] = reach[stage] * recovery_chance[:, stage]
        declining = reach[stage] * (1 - recovery_chance[:, stage])
        die[stage] = declining * (death_chance[:, stage] if stage < 2 else 1)
        go_up[stage] = declining * (1 - death_chance[:, stage] if stage < 2 else 0)
    return Routes(reach, recover, die, go_up)


def middle_routes(drawn: Routes, entry: Entry = ALL_TO_WARD) -> Routes:
    """One draw that adds up, and whose shares in ICU, ventilated and dead are the medians that the tables give."""
    reach, dead = np.median(drawn.reach, axis=1), np.median(drawn.die.sum(axis=0))
    go_up = np.append(reach[1:] - entry[1:], 0)
    die = np.minimum(drawn.die.mean(axis=1) * _ratio(dead, drawn.die.mean(axis=1).sum()), (reach - go_up).clip(0))
    return Routes(*(each.clip(0)[:, None] for each in (reach, reach - go_up - die, die, go_up)))


def headline_figures(parameters: Parameters, entry: Entry = ALL_TO_WARD) -> dict[str, np.ndarray]:
    """The shares and means that need no convolution: a (draw,) array for each of some of FIGURES."""
    reach, recover, die, go_up = routes(parameters.recovery_chance, parameters.death_chance, entry)
    means = parameters.mean_stays.T
    # Whoever recovers passes through every stage below on the way home.
    days = (die + go_up) * means[DECLINING] + recover[::-1].cumsum(axis=0)[::-1] * means[RECOVERING]
    in_icu = reach[1] + entry[2]
    return {
        "ward_days_per_admission": days[0],
        "icu_days_per_admission": days[1] + days[2],
        "ventilator_days_per_admission": days[2],
        "icu_share": in_icu,
        "ventilator_share": reach[2],
        "death_share": die.sum(axis=0),
        "icu_death_share": _ratio(die[1] + die[2], in_icu),
        "ventilator_death_share": 1 - parameters.recovery_chance[:, 2],
        "hospital_stay_all_mean": days.sum(axis=0),
        **{f"{state}_stay_mean": mean for state, mean in zip(STATES, means, strict=True)},
    }


def unit_stays(parameters: Parameters, entry: Entry = ALL_TO_WARD) -> dict[tuple[str, str], np.ndarray]:
    """For each unit and group, the chances (draw, days - 1) of each total stay there, among those who reach it."""
    longest = 5 * parameters.longest_stay
    size = 1 << longest.bit_length()
    # On Fourier transforms, one stay after another is a product.
    stay = np.fft.rfft(np.pad(parameters.stays, ((0, 0), (0, 0), (1, 0))), size).transpose(1, 0, 2)
    recovers = parameters.recovery_chance.T[..., None]
    dies = np.vstack([parameters.death_chance.T, np.ones(parameters.draws)])[..., None]
    reach = routes(parameters.recovery_chance, parameters.death_chance, entry).reach[..., None]

    stays = {}
    for lowest, unit in enumerate(UNITS):
        surviving, dying = np.zeros_like(stay[:2])
        rising, falling = np.zeros_like(stay[0]), np.ones_like(stay[0])
        for stage in range(lowest, 3):
            rising += reach[stage] if stage == lowest else entry[stage]
            falling *= stay[RECOVERING[stage]]
            surviving += rising * recovers[stage] * falling
            rising *= (1 - recovers[stage]) * stay[stage]
            dying += rising * dies[stage]
            rising *= 1 - dies[stage]
        lived, died = np.fft.irfft([surviving, dying], size)[..., 1 : longest + 1].clip(0)
        for group, chances in zip(GROUPS, (lived + died, lived, died), strict=True):
            stays[unit, group] = _ratio(chances, chances.sum(axis=1, keepdims=True))
    return stays


def still_in_bed(stays: np.ndarray, days: int) -> np.ndarray:
    """The chance, for each draw, of a stay of more than `days`."""
    return stays[:, days:].sum(axis=1)


def clinical_figures(parameters: Parameters, entry: Entry = ALL_TO_WARD) -> dict[str, np.ndarray]:
    """A (draw,) array for each of FIGURES. Medians and quartiles are whole days."""
    values = headline_figures(parameters, entry)
    stays = unit_stays(parameters, entry)
    for (unit, group), chances in stays.items():
        values.setdefault(f"{unit}_stay_{group}_mean", mean_stay(chances))
        gone = chances.cumsum(axis=1)
        for statistic, quantile_level in QUARTILES.items():
            values[f"{unit}_stay_{group}_{statistic}"] = 1.0 + (gone < quantile_level - 1e-12).sum(axis=1)
    for days in STILL_IN_BED_DAYS:
        values[f"in_hospital_after_{days}_days"] = still_in_bed(stays["hospital", "all"], days)
    return {name: values[name] for name in FIGURES}


def _ratio(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return part / np.maximum(whole, 1e-300)
