"""Admissions where a file gives none as such: they may follow from other series, or be blanks written as zeros."""

import numpy as np

from aced.counts import evidence
from aced.counts.draft import Draft
from aced.counts.findings import Finding
from aced.series import CENSUS

# ICU days for each admission. A hospital's admissions give at most about 4, and ICU's own about 9.
MOST_ICU_DAYS_OF_A_HOSPITAL = 6
FULL_WARD = 3  # patients, who would not stay for weeks with nobody coming


def drop_zero_admissions(draft: Draft) -> None:
    admitted = draft.counts.get("admissions")
    if admitted is None or (admitted > 0).any():
        return
    later = [values[len(draft) // 2 :] for series, values in draft.counts.items() if series in CENSUS]
    if np.isnan(admitted).all():
        del draft.counts["admissions"]
    elif any((values >= FULL_WARD).any() for values in later):
        del draft.counts["admissions"]
        found, done = "Zero throughout, beside beds in use", "They are taken as not reported."
        draft.findings.append(Finding(kind="false_zeros", series="admissions", found=found, done=done, changed=True))


def admit_to_icu_alone(draft: Draft, periods: dict[str, int]) -> None:
    """Where only ICU is counted and the admissions are its own, everyone's pathway starts there."""
    counts = draft.counts
    if draft.beds() is not None:
        return
    if "admissions" not in counts and "admissions_icu" in counts:
        source, copy = "admissions_icu", "admissions"
    elif "admissions_icu" not in counts and {"admissions", "icu"} <= set(counts):
        source, copy = "admissions", "admissions_icu"
        per_day = counts["admissions"] / periods.get("admissions", 1)
        if not evidence.ratio(counts["icu"], per_day) > MOST_ICU_DAYS_OF_A_HOSPITAL:
            return
    else:
        return
    draft.add(copy, counts[source].copy())
    periods |= {copy: periods[source]} if source in periods else {}
    found, done = "The counts are of ICU alone", "Every admission is taken to go straight to ICU."
    draft.findings.append(Finding(kind="icu_alone", found=found, done=done))


def admit_from_balance(draft: Draft, deaths_outside_hospital: bool) -> None:
    beds, counts = draft.beds(), draft.counts
    if "admissions" in counts or beds is None or deaths_outside_hospital or not {"discharges", "deaths"} <= set(counts):
        return
    admitted = np.diff(beds, prepend=np.nan) + counts["discharges"] + counts["deaths"]
    exact = ~np.isnan(admitted)
    # Many negative days mean that the three do not count the same patients on the same days.
    if exact.mean() > 0.6 and (admitted[exact] < 0).mean() < 0.1 and not draft.lumps:
        draft.add("admissions", admitted.clip(0))
        found, done = "Not in the data", "They follow from the rise in beds, plus discharges and deaths."
        draft.findings.append(Finding(kind="follows", series="admissions", found=found, done=done, changed=True))
