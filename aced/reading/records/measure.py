"""From stays to their lengths and outcomes: in each unit, and in each of the model's six states.

A real stay may go up and down several times. Time in a stage before first going higher counts as getting worse, and
time there afterwards as recovering, unless the patient died. So each stage keeps its bed-days.
"""

from dataclasses import dataclass

import numpy as np

from aced.counts.measured import FEWEST_PATIENTS, MeasuredStay, MeasuredStays
from aced.intervals import Interval
from aced.reading.records.stays import UNITS, Stays
from aced.reading.records.survival import BETTER, DIED, NOT_ENDED, WORSE, Lengths, Spells
from aced.series import STAGES

DRAWS = 600
LONGEST_CURVE = 120


@dataclass(frozen=True, eq=False)
class _Courses:
    """Arrays of (unit, stay), for the units that the records time."""

    entered: np.ndarray  # NaN if never
    days: np.ndarray
    is_inside: np.ndarray  # still, when the extract was taken
    died: np.ndarray  # (stay,)

    @classmethod
    def of(cls, stays: Stays, now: float) -> "_Courses":
        table, by_unit = stays.table, []
        for spans in stays.spans.values():
            spans = spans[spans["start"] <= now]
            spans = spans.assign(days=spans["end"].clip(upper=now) - spans["start"], is_inside=spans["end"] > now)
            each = spans.groupby("stay").agg({"start": "min", "days": "sum", "is_inside": "max"})
            by_unit.append(each.reindex(table.index).to_numpy(float).T)
        entered, days, is_inside = np.array(by_unit).transpose(1, 0, 2)
        died = table["died"].to_numpy(bool) if "died" in table else np.zeros(len(table), bool)
        return cls(entered, np.nan_to_num(days), is_inside == 1, died & (is_inside[0] != 1))

    def in_unit(self, unit: int) -> Spells:
        ending = np.where(self.is_inside[unit], NOT_ENDED, np.where(self.died, DIED, BETTER))
        reached = ~np.isnan(self.entered[unit])
        return Spells(self.days[unit, reached], ending[reached])

    def in_stage(self, stage: int) -> tuple[Spells, Spells]:
        """On first entering it, and on coming down to it."""
        if stage + 1 == len(self.days):
            return self.in_unit(stage), Spells(np.zeros(0), np.zeros(0, int))
        reached, went_up = ~np.isnan(self.entered[stage : stage + 2])
        own = (self.days[stage] - self.days[stage + 1]).clip(0)
        before = np.where(went_up & ~self.died, (self.entered[stage + 1] - self.entered[stage]).clip(0, own), own)
        ending = np.where(self.is_inside[stage], NOT_ENDED, np.where(self.died, DIED, BETTER))
        came_down = went_up & ~self.died & ~self.is_inside[stage + 1]
        first = Spells(before[reached], np.where(went_up, WORSE, ending)[reached])
        return first, Spells((own - before)[came_down], ending[came_down])


def measure(stays: Stays, now: float) -> MeasuredStays:
    """The same records always give the same figures."""
    stays = stays.take(stays.table["start"] <= now)
    patients, not_ended = len(stays.table), int((stays.table["end"] > now).sum())
    if patients - not_ended < FEWEST_PATIENTS:
        return MeasuredStays(patients=patients, not_ended=not_ended * stays.has_ends)
    courses, rng, has_outcomes = _Courses.of(stays, now), np.random.default_rng(0), "died" in stays.table
    lengths, shares = {}, {}

    def share_of(name: str, draws: np.ndarray, seen: int) -> None:
        # Half a patient each way, as in Jeffreys' interval, so that none seen is not taken for none at all.
        yes, no = rng.gamma(0.5, size=(2, len(draws)))
        low, _, high = Interval.of((seen * draws + yes) / (seen + yes + no))
        shares[name] = tuple(np.clip([min(low, draws[0]), draws[0], max(high, draws[0])], 0, 1).round(4))

    for number, unit in enumerate(stays.spans):
        spells = courses.in_unit(number)
        if (seen := spells.count(BETTER, DIED)) >= FEWEST_PATIENTS:
            whole = spells.estimate(DRAWS, rng)
            lengths[unit] = _summary(whole, len(spells.days))
            if has_outcomes and unit != "icu":
                share_of("death_share" if unit == "hospital" else f"{unit}_death_share", whole.ended(DIED).share, seen)

    reach = np.ones(DRAWS + 1)
    # The highest unit that the records time holds several stages, unless it is the ventilator.
    for stage in range(len(stays.spans) - (len(stays.spans) < len(UNITS) or not has_outcomes)):
        first, down = courses.in_stage(stage)
        if first.count(BETTER, WORSE, DIED) < FEWEST_PATIENTS:
            break
        on_entry = first.estimate(DRAWS, rng)
        recovering, went_up = on_entry.ended(BETTER), on_entry.ended(WORSE).share
        if down.count(BETTER):
            survive = 1 - courses.in_unit(stage + 1).estimate().ended(DIED).share[0]
            recovering = recovering.joined(down.estimate(DRAWS, rng).ended(BETTER, times=went_up * survive))
        for course, part, seen in (
            ("declining", on_entry.ended(WORSE, DIED), first.count(WORSE, DIED)),
            ("recovering", recovering, first.count(BETTER) + down.count(BETTER)),
        ):
            if seen >= FEWEST_PATIENTS:
                lengths[f"{STAGES[stage]}_{course}"] = _summary(part, seen)
        if stage + 1 < len(UNITS):
            reach = reach * went_up
            share_of(f"{UNITS[stage + 1]}_share", reach, patients - not_ended)

    for unit in UNITS[1:]:
        if unit not in stays.spans and f"reached_{unit}" in stays.table:
            # The flag is known for sure only once the stay has ended.
            whole_stays = courses.in_unit(0)
            ending = np.where(courses.is_inside[0], NOT_ENDED, stays.table[f"reached_{unit}"].to_numpy(int) * WORSE)
            reached = Spells(whole_stays.days, ending).estimate(DRAWS, rng).ended(WORSE).share
            share_of(f"{unit}_share", reached, patients - not_ended)
    if stays.is_of_icu:  # which says nothing of the rest of a hospital
        lengths = {name: stay for name, stay in lengths.items() if not name.startswith(("hospital", "ward"))}
        shares = {name: share for name, share in shares.items() if name == "ventilator_death_share"}
    return MeasuredStays.model_validate(
        {"patients": patients, "not_ended": not_ended, "stays": lengths, "shares": shares}
    )


def _summary(lengths: Lengths, patients: int) -> MeasuredStay:
    in_bed = lengths.still_in_bed(LONGEST_CURVE).clip(0, 1)
    shown = max(2, int((in_bed * patients >= 3).sum()))  # the few longest stays could be told apart
    fields = {
        "mean": np.clip(lengths.mean, 0, 10_000).round(3),
        "quartiles": lengths.quantiles((0.25, 0.5, 0.75)).clip(0, 10_000).round(2),
        "still_in_bed": in_bed[:shown].round(4),
    }
    return MeasuredStay(patients=patients, **{name: tuple(values.tolist()) for name, values in fields.items()})
