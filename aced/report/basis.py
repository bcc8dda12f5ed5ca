"""What every page and the briefing must say beside a forecast: what is late, and what is assumed."""

from collections import defaultdict
from collections.abc import Sequence

import pandas as pd

from aced.counts.findings import Finding
from aced.counts.reports import WEEK
from aced.forecast.hospital import Hospital
from aced.inference.basis import assumed_in_place
from aced.inference.learning import entry_shares
from aced.inference.posterior import GroupFit
from aced.phrases import day, listed
from aced.series import OTHERS, group_label

ON_ASSUMED_STAYS = (
    "This what-if rests on assumed stays: how soon beds answer to a change was not learned from your counts."
)
MOST_DAYS_UNSAID = 3  # a wait for admissions that is no longer than this is routine


def caveats(fitted: Hospital | GroupFit) -> list[str]:
    """Plain sentences, the weightiest first. One of them may be the verdict's headline too."""
    hospital, groups_of = Hospital.of(fitted), defaultdict(list)
    for fit in hospital.fits:
        for sentence in (*_late(fit), *assumed_in_place(fit), *_partial(fit)):
            groups_of[sentence].append(group_label(fit.counts.group))
    if hospital.everyone and hospital.has_others:
        for sentence in _incomplete(hospital.everyone.findings, hospital.everyone.last_day):
            groups_of[sentence].append(group_label(OTHERS))
    if len(hospital.groups) == 1:
        return list(groups_of)
    return [f"{listed(groups)}. {sentence}" for sentence, groups in groups_of.items()]


def what_if_caveats(fitted: Hospital | GroupFit) -> list[str]:
    """To stand beside a what-if's effect."""
    return [ON_ASSUMED_STAYS] if any(map(assumed_in_place, Hospital.of(fitted).fits)) else []


def _incomplete(findings: Sequence[Finding], last_day: pd.Timestamp) -> list[str]:
    recent = [each for each in findings if each.days and (last_day.date() - each.days[-1]).days < WEEK]
    return [each.text for each in recent if each.kind in ("late", "frozen", "last_day")]


def _late(fit: GroupFit) -> list[str]:
    told = _incomplete(fit.findings, fit.last_day)
    admitted_until, counted_until = fit.history.daily.index[-1], fit.window.end
    if not told and (fit.last_day - admitted_until).days > MOST_DAYS_UNSAID and fit.window.measures("admissions"):
        told.append(f"Admissions after {day(admitted_until)} are not reported yet, so they are part of the forecast.")
    if not told and (fit.last_day - counted_until).days >= WEEK:
        told.append(f"Beds were last counted on {day(counted_until)}, so the days since are part of the forecast.")
    return told


def _partial(fit: GroupFit) -> list[str]:
    kinds, told = {finding.kind for finding in fit.findings}, []
    if "suppressed" in kinds:
        told.append("Some small counts were suppressed, and each is taken as half of what it is known to be under.")
    if not entry_shares(fit.window)[0] and not fit.window.measures("hospital"):
        told.append("Only intensive care is counted, so patients are followed from there, and the wards are unknown.")
    return told
