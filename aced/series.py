"""The daily series that ACED knows, and what each one counts."""

from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    import numpy as np

# The model's five outputs. No patient is in two of them, and every other series is a sum of them.
STAGES = ("ward", "icu_off_vent", "ventilator")
EXITS = ("deaths", "discharges")
OUTPUTS = STAGES + EXITS

PARTS: dict[str, tuple[str, ...]] = {
    "hospital": STAGES,
    "ward": ("ward",),
    "icu": ("icu_off_vent", "ventilator"),
    "icu_off_vent": ("icu_off_vent",),
    "ventilator": ("ventilator",),
    "deaths": ("deaths",),
    "discharges": ("discharges",),
}
CENSUS = ("hospital", "ward", "icu", "icu_off_vent", "ventilator")
SUMS = {"hospital": ("ward", "icu"), "icu": ("icu_off_vent", "ventilator")}  # censuses that are two others added
BEDS = ("hospital", "ward", "icu", "ventilator")  # the censuses that can have a capacity
BedSeries = Literal["hospital", "ward", "icu", "ventilator"]
SERIES = ("admissions", *PARTS)
DIRECT_ADMISSIONS = ("admissions_icu", "admissions_ventilator")
COLUMNS = SERIES + DIRECT_ADMISSIONS  # of a tidy table, beside its date
BEDS_OPEN = {"hospital": "beds_open", "icu": "icu_beds_open"}
PARTS_OF_BEDS = ("escalation_beds_open", "beds_closed", "ready_to_leave")  # of the beds open; the last, of those in use
OPEN_COLUMNS = (*BEDS_OPEN.values(), *PARTS_OF_BEDS, "reporting")  # further columns, which are never forecast

# A wave is a virus or the like. Steady patients come at much the same rate all year. The total includes both.
Role = Literal["wave", "steady", "total"]
Disease = Literal["flu", "covid", "rsv", "other"]  # the last has no calendar of its own
Season = Literal["north", "south", "none"]
EVERYONE = "all"  # the usual name of the total, and what users type for all groups together
OTHERS = "others"  # the total, less the named groups
PLANNED = "planned"  # the group whose admissions can be put off

LABELS = {
    "admissions": "Admissions",
    "hospital": "All beds",
    "ward": "Ward",
    "icu": "ICU",
    "icu_off_vent": "ICU, not ventilated",
    "ventilator": "Ventilators",
    "deaths": "Deaths",
    "discharges": "Discharges",
    "admissions_icu": "Admitted straight to ICU",
    "admissions_ventilator": "Admitted straight to a ventilator",
}


BED_NAMES = {"hospital": "hospital beds", "ward": "ward beds", "icu": "ICU beds", "ventilator": "ventilators"}
GROUP_LABELS = {
    "flu": "Influenza",
    "covid": "COVID-19",
    "rsv": "RSV",
    EVERYONE: "All patients",
    OTHERS: "Other patients",
}


ROLE_LABELS: dict[Role, str] = {
    "wave": "A disease that comes in waves",
    "steady": "Steady, such as planned or medical",
    "total": "All patients",
}
DISEASE_LABELS: dict[Disease, str] = {
    "flu": "Influenza",
    "covid": "COVID-19",
    "rsv": "RSV",
    "other": "Another disease, or not known",
}


def group_label(group: str) -> str:
    virus, _, part = group.partition("_")
    if part and virus in GROUP_LABELS:
        return f"{GROUP_LABELS[virus]}{' in' if part in ('adults', 'children') else ','} {part}"
    return GROUP_LABELS.get(group, group[:1].upper() + group[1:] or "Patients")


def unit(series: str) -> str:
    return "patients" if series in CENSUS else "per day"


def sum_of_outputs(outputs: "np.ndarray", series: str) -> "np.ndarray":
    """A series from an array with the model's outputs on its first axis."""
    first = OUTPUTS.index(PARTS[series][0])
    return outputs[first : first + len(PARTS[series])].sum(axis=0)


def beds_that_include(series: str) -> list[str]:
    """A bed of one kind is also one of each kind that includes it. One that is of no kind is on a ward."""
    parts = set(PARTS["ward" if series == "hospital" else series])
    return [each for each in BEDS if parts <= set(PARTS[each])]
