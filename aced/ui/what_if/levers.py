"""Which sliders the What if page offers for these patients, and how far each goes. Nothing here calls Streamlit."""

import math
from collections.abc import Sequence
from typing import Any

from aced.admissions.trend import weekly_growth
from aced.decisions.remedy import cut
from aced.decisions.resources import Resources
from aced.forecast.hospital import Hospital
from aced.forecast.prediction import PLANNED
from aced.forecast.scenario import ALL_STAGES, Change
from aced.report import words
from aced.report.what_if import levers_of
from aced.series import LABELS, OTHERS, group_label

# In the order of the page.
NAMES = {
    "admissions": "Admissions",
    "growth": "Growth each week",
    "stay": "Length of stay",
    "deterioration": "Chance of getting worse",
    "planned": "Planned admissions",
    "discharge": "Other patients' stays",
    "beds": "Extra beds",
}
STAY_NAMES = {"recovering": "Recovery time", "declining": "Stay of declining patients", "all": "Length of stay"}
FIGURES_NEEDED = {"planned": ("planned_share", "planned_stay_days"), "discharge": ("other_stay_days",)}
_PERCENT_RANGES = {"growth": (-50, 100), "planned": (-100, 50), "discharge": (-50, 50)}
_BED_NAMES = {"hospital": "Extra beds", "ward": "Extra ward beds", "icu": "Extra ICU beds"}


def kind_of(change: Change) -> str:
    return "discharge" if change.what == "stay" and change.group == OTHERS else change.what


def at_rest(hospital: Hospital, resources: Resources, series: str) -> dict[str, Change]:
    """Each kind that these patients allow, as it starts out. A growth starts at the present one."""
    kinds, usable = {}, levers_of(hospital, resources)
    if hospital.lead is not None:
        present = min(max(round(100 * weekly_growth(hospital.lead.history)), -50), 100)
        whose = hospital.lead.counts.group if len(hospital.fits) > 1 else None
        kinds = {
            "admissions": Change(what="admissions", percent=0),
            "growth": Change(what="growth", percent=present, group=whose or None),
            "stay": Change(what="stay", patients="recovering", percent=0),
            "deterioration": Change(what="deterioration", percent=0),
        }
    kinds |= {lever: cut(lever, 0) for lever in usable if lever in FIGURES_NEEDED}
    return kinds | {"beds": Change.model_validate({"what": "beds", "beds": 0, "series": series})}


def with_usual(draft: Sequence[Change], offered: dict[str, Change]) -> tuple[Change, ...]:
    """The draft, and at rest whichever of the usual sliders it lacks. Idle beds follow the kind of bed on show."""
    usual = ("admissions", "planned", "discharge") if "discharge" in offered else ("admissions", "stay", "planned")
    kept = [offered["beds"] if change.what == "beds" and _is_untouched(change) else change for change in draft]
    missing = [offered[kind] for kind in (*usual, "beds") if kind in offered and kind not in map(kind_of, kept)]
    order = {kind: place for place, kind in enumerate(NAMES)}
    return tuple(sorted([*kept, *missing], key=lambda change: order.get(kind_of(change), -1)))


def with_figures(change: Change, hospital: Hospital, resources: Resources) -> Change:
    """With the share and stay that the user gave, where the data and the change itself lack them."""
    given: dict[str, Any] = {}
    if change.what == "planned" and PLANNED not in hospital.groups:
        given = {"share": resources.planned_share, "stay_days": resources.planned_stay_days}
    elif change.group == OTHERS:
        given = {"stay_days": resources.other_stay_days}
    return change.model_copy(update={name: getattr(change, name) or value for name, value in given.items()})


def size_range(change: Change, patients: float) -> tuple[float, float]:
    """Wide enough for the size that it has. `patients` is about how many there are in its kind of bed."""
    if change.beds is not None:
        step = 10 ** math.floor(math.log10(max(patients / 4, 10)))
        return min(change.beds, 0), max(math.ceil(patients / 3 / step) * step, change.beds, 10)
    if change.days is not None:
        reach = max(10.0, abs(change.days))
        return -reach, reach
    low, high = _PERCENT_RANGES.get(kind_of(change), (-100, 100))
    return min(low, round(change.percent or 0)), max(high, round(change.percent or 0))


def name_of(change: Change, hospital: Hospital) -> str:
    if change.what == "beds":
        return _BED_NAMES.get(change.series, "Extra ventilators")
    kind = kind_of(change)
    name = STAY_NAMES[change.patients] if kind == "stay" else NAMES[kind]
    if kind in FIGURES_NEEDED or len(hospital.groups) == 1:
        return name
    if change.group or len(hospital.fits) == 1:
        return f"{group_label(change.group or hospital.fits[0].counts.group)}: {name.lower()}"
    are_viruses = all(fit.counts.disease in ("flu", "covid", "rsv") for fit in hospital.fits)
    return f"Virus {name.lower()}" if are_viruses and kind == "admissions" else name


def unusual_about(change: Change, hospital: Hospital) -> str:
    start = change.first_day(hospital.last_day)
    has_stages = change.stages != ALL_STAGES and kind_of(change) != "discharge"
    return ", ".join(
        [
            *([words.listed([LABELS[stage] for stage in change.stages])] if has_stages else []),
            *([f"from {words.short_day(start)}"] if (start - hospital.last_day).days != 1 else []),
            *([f"over {change.ramp_days} days"] if change.ramp_days > 1 else []),
        ]
    )


def _is_untouched(change: Change) -> bool:
    return not change.beds and change.start is None and change.start_in_days == 1 and not change.ramp_days
