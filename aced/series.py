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
OPEN_COLUMNS = ("beds_open", "icu_beds_open", "reporting")  # further columns, which count no patients

# "all" is ordinary patients, who come steadily; "other" is any disease without a calendar of its own.
Disease = Literal["flu", "covid", "rsv", "all", "other"]
Season = Literal["north", "south", "none"]
EVERYONE = "all"  # the group that includes every other
OTHERS = "others"  # everyone, less the named groups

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


GROUP_LABELS = {
    "flu": "Influenza",
    "covid": "COVID-19",
    "rsv": "RSV",
    EVERYONE: "All patients",
    OTHERS: "Other patients",
}


DISEASE_LABELS: dict[Disease, str] = {
    "flu": "Influenza",
    "covid": "COVID-19",
    "rsv": "RSV",
    "all": "Patients of every kind",
    "other": "Another disease, or not known",
}


def group_label(group: str) -> str:
    virus, _, part = group.partition("_")
    if part and virus in GROUP_LABELS:
        return f"{GROUP_LABELS[virus]}, {part}"
    return GROUP_LABELS.get(group, group[:1].upper() + group[1:] or "Patients")


def unit(series: str) -> str:
    return "patients" if series in CENSUS else "per day"


def sum_of_outputs(outputs: "np.ndarray", series: str) -> "np.ndarray":
    """A series from an array with the model's outputs on its first axis."""
    first = OUTPUTS.index(PARTS[series][0])
    return outputs[first : first + len(PARTS[series])].sum(axis=0)
