"""Which sliders the What if page shows, what each is called, and how far it goes. Nothing here calls Streamlit."""

import math
from collections.abc import Sequence

from aced.report import words
from aced.report.what_if import LACKING
from aced.series import LABELS, OTHERS, group_label
from aced.workflow import ALL_STAGES, CHANGES, CUTS, Change, Lever, SiteFit

_STAY_NAMES = {"recovering": "Recovery time", "declining": "Stay of declining patients"}
_BED_NAMES = {"ward": "Extra ward beds", "icu": "Extra ICU beds", "ventilator": "Extra ventilators"}


def at_rest(site: SiteFit, series: str) -> dict[type[Change], Change]:
    """Each kind that these patients allow, as it starts out."""
    return {kind: change for kind in CHANGES.values() if (change := kind.at_rest(site, series))}


def with_usual(draft: Sequence[Change], offered: dict[type[Change], Change]) -> tuple[Change, ...]:
    """The draft, and at rest whichever of the usual sliders it lacks. Idle beds follow the kind of bed on show."""
    usual = [CHANGES[name] for name in ("admissions", "stay", f"stay of {OTHERS}", "planned", "beds")]
    kept = [offered[type(change)] if change.what == "beds" and _is_untouched(change) else change for change in draft]
    missing = [offered[kind] for kind in usual if kind in offered and kind not in map(type, kept)]
    return tuple(sorted([*kept, *missing], key=lambda change: list(CHANGES.values()).index(type(change))))


def lever_of(change: Change) -> Lever | None:
    """For a change that may need figures which the data lack."""
    return next((lever for lever in LACKING if type(change) is type(CUTS[lever])), None)


def size_range(change: Change, patients: float) -> tuple[float, float]:
    """Wide enough for the size that it has. `patients` is about how many there are in its kind of bed."""
    if change.unit == "beds":
        step = 10 ** math.floor(math.log10(max(patients / 4, 10)))
        return min(change.size, 0), max(math.ceil(patients / 3 / step) * step, change.size, 10)
    if change.unit == "per_day":
        reach = max(math.ceil(patients / 25), abs(change.size), 5.0)
        return -float(reach), float(reach)
    if change.unit == "days":
        reach = max(10.0, abs(change.size))
        return -reach, reach
    low, high = change.slider
    return min(low, round(change.size)), max(high, round(change.size))


def name_of(change: Change, site: SiteFit) -> str:
    own = dict(change)
    name = _BED_NAMES.get(own.get("series", "")) or _STAY_NAMES.get(own.get("patients", "")) or change.title
    if "group" not in own or lever_of(change) or len(site.groups) == 1:
        return name
    if own["group"] or len(site.fits) == 1:
        return f"{group_label(own['group'] or site.fits[0].group)}: {name.lower()}"
    are_viruses = all(fit.counts.disease != "other" for fit in site.fits)
    return f"{'Virus' if are_viruses else 'Named groups:'} {name.lower()}"


def unusual_about(change: Change, site: SiteFit) -> str:
    start, stages = change.first_day(site.last_day), dict(change).get("stages", ALL_STAGES)
    return ", ".join(
        [
            *(
                [words.listed([LABELS[stage] for stage in stages])]
                if stages != ALL_STAGES and not lever_of(change)
                else []
            ),
            *([f"from {words.short_day(start)}"] if (start - site.last_day).days != 1 else []),
            *([f"to {words.short_day(end)}"] if (end := change.last_day(site.last_day)) else []),
            *([f"over {change.ramp_days} days"] if change.ramp_days > 1 else []),
            *([f"reaching {change.reach:g}%"] if change.reach else []),
        ]
    )


def _is_untouched(change: Change) -> bool:
    return change == type(change).model_validate({"beds": 0, "series": dict(change)["series"]})
