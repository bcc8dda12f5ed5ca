"""Rows of stays or of moves, as each stay's spans of time in hospital, in ICU and on a ventilator."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from aced.counts.choices import Reading
from aced.counts.findings import Finding
from aced.errors import InputError
from aced.phrases import plural
from aced.reading.cells.numerals import is_missing
from aced.reading.records import cells
from aced.reading.records.columns import TIMES, Sheet
from aced.reading.records.times import moments

UNITS = ("hospital", "icu", "ventilator")  # each lies within the one before
LONGEST_STAY = 1000
SAME_STAY_DAYS, LONGEST_LEAVE = 0.5, 7  # the longest gap within a stay, if it has no number and if it has one
FEWEST_MOVES = 0.02  # of the rows
MOST_UNUSABLE = 0.2  # of the rows
_STILL_IN = re.compile(r"\D*$|(\d\d?\W\w+\W)?(9999|2999|4000|1899|1900|0000)")  # words, or a database's "no date"


@dataclass(frozen=True, eq=False)
class Stays:
    """No name or number of a patient is among these. An end that has not come is infinite."""

    # A row a stay: start, end, site, diagnosis, age; and where the records say, died and reached_icu or _ventilator.
    table: pd.DataFrame
    spans: dict[str, pd.DataFrame]  # by unit: stay, start, end. One stay's spans do not overlap.
    has_ends: bool = True
    is_of_icu: bool = False  # the records know of no ward
    findings: list[Finding] = field(default_factory=list)

    def take(self, kept: Any) -> "Stays":
        table = self.table[kept]
        spans = {unit: each[each["stay"].isin(table.index)] for unit, each in self.spans.items()}
        return replace(self, table=table, spans=spans)


def finding(found: str, done: str, serious: bool = False) -> Finding:
    return Finding(kind="records", found=found, done=done, serious=serious, from_file=True)


def read_stays(sheet: Sheet, reading: Reading) -> Stays:
    findings: list[Finding] = []
    rows = _usable(_rows(sheet, reading, findings), sheet, findings)
    rows = rows[rows["stage"] != cells.NO_BED].sort_values(["who", "start", "end"])
    if rows.empty:
        raise InputError(f"{sheet.grid.place}: no row is of a patient in a bed. Give the records of inpatients.")
    rows = _numbered_by_stay(rows, by_stay="stay" in sheet.roles, are_moves="place" in sheet.roles)
    spans = {"hospital": _merged(rows)}
    for stage, unit in enumerate(UNITS[1:], 1):
        if f"{unit}_start" in rows and f"{unit}_end" in rows:
            inside = rows.dropna(subset=f"{unit}_start")
            start = inside[f"{unit}_start"].clip(inside["start"], inside["end"])
            spans[unit] = _merged(inside.assign(start=start, end=inside[f"{unit}_end"].clip(start, inside["end"])))
        elif (rows["stage"] >= stage).any():
            spans[unit] = _merged(rows[rows["stage"] >= stage])
    if "ventilator" in spans and "icu" in spans:  # as everywhere in ACED, whoever is ventilated is in ICU
        spans["icu"] = _merged(pd.concat([spans["icu"], spans["ventilator"]]))
    elif spans.pop("ventilator", None) is not None:
        findings.append(finding("The records time ventilation but not ICU", "Ventilation is not used."))
    how = {"start": "min", "end": "max", "site": "first", "diagnosis": "first", "age": "first"}
    how |= {name: "max" for name in ("died", "reached_icu", "reached_ventilator") if name in rows}
    is_of_icu = "icu" in spans and spans["icu"].equals(spans["hospital"])
    return Stays(rows.groupby("stay").agg(how), spans, bool({"end", "days"} & sheet.roles.keys()), is_of_icu, findings)


def _meanings(sheet: Sheet, role: str, meaning: Callable[[str], Any], kind: type = object) -> np.ndarray:
    texts, codes = sheet.texts(role)
    return np.array([meaning(text) for text in texts], kind)[codes]


def _rows(sheet: Sheet, reading: Reading, findings: list[Finding]) -> pd.DataFrame:
    roles, rows = sheet.roles, _times(sheet, reading)
    for role in ("site", "diagnosis", "age"):
        rows[role] = _meanings(sheet, role, lambda text: None if is_missing(text) else text) if role in roles else None
    numbers = {role: _numbers(rows, sheet, role) for role in ("stay", "patient") if role in roles}
    linking = next((role for role, who in numbers.items() if "place" in roles and _follow_on(rows, who)), None)
    rows["who"] = numbers[linking] if linking else next(iter(numbers.values()), np.arange(len(rows)))
    are_moves = linking is not None
    if linking == "patient":
        roles.pop("stay", None)  # it numbers the moves
    if "place" in roles and not numbers:
        found = f"The records name a ward in {sheet.header('place')}, and no stay or patient"
        done = 'Each row was taken for a whole stay. If rows are moves, add a column "stay id" that links them.'
        findings.append(finding(found, done, serious=True))
    # With a row a stay, the place is only the first or the last, and an admission through the ED is still one.
    rows["stage"] = _meanings(sheet, "place", cells.stage_of, int) if are_moves else cells.WARD
    if not are_moves:
        roles.pop("place", None)
    for stage, unit in enumerate(UNITS[1:], 1):
        if unit in roles:
            flags = _meanings(sheet, unit, cells.is_yes, bool)
            rows[f"reached_{unit}"] = flags
            if are_moves and unit == "ventilator" and (rows["stage"][flags] >= cells.IN_ICU).all():
                rows.loc[flags, "stage"] = stage
    if not reading.time_zone and any(re.search(r"\d(Z|\+00:?00)$", text) for text in sheet.texts("start")[0][:100]):
        findings.append(finding("The records' times are in UTC", "So are their days, unless you give your time zone."))
    if "outcome" in roles:
        _add_outcomes(rows, sheet, findings)
    return rows


def _numbers(rows: pd.DataFrame, sheet: Sheet, role: str) -> np.ndarray:
    """The same for the rows of one stay or patient at one site. A row that names none stands alone."""
    known = rows.assign(code=sheet.texts(role)[1]).groupby(["site", "code"], dropna=False).ngroup()
    return np.where(_meanings(sheet, role, is_missing, bool), np.arange(len(rows)), len(rows) + known)


def _follow_on(rows: pd.DataFrame, who: np.ndarray) -> bool:
    """Whether rows are moves: many begin as another of the same person ends. Readmissions come later."""
    rows = rows[["start", "end"]].assign(who=who).drop_duplicates().sort_values(["who", "start", "end"])
    before = rows.groupby("who")["end"].shift()
    return bool((rows["start"] - before <= SAME_STAY_DAYS).mean() > FEWEST_MOVES)


def _times(sheet: Sheet, reading: Reading) -> pd.DataFrame:
    columns = {role: sheet.texts(role) for role in TIMES if role in sheet.roles}
    every = [text for texts, _ in columns.values() for text in texts]
    read = moments(every, reading.date_order, sheet.grid.place, reading.time_zone)
    rows = pd.DataFrame({"end": np.inf}, index=sheet.rows + 1)
    for role, (texts, codes) in columns.items():
        own, read = read[: len(texts)], read[len(texts) :]
        is_blank = np.array([bool(_STILL_IN.match(text)) for text in texts])
        rows[role] = np.where(is_blank, np.inf if role.endswith("end") else np.nan, own)[codes]
    if "end" not in columns and "days" in sheet.roles:
        rows["end"] = rows["start"] + _meanings(sheet, "days", _days, float)
    for role in [role for role in columns if role.endswith("end")]:
        # A bare date ends a stay that began at a time of that very day.
        start = rows.get(role.replace("end", "start"), rows["start"])
        rows[role] = rows[role].mask(rows[role] == np.floor(start), start)
    return rows


def _days(text: str) -> float:
    if is_missing(text):
        return np.inf
    return float(text.replace(",", ".")) if re.fullmatch(r"[0-9]{1,4}([.,][0-9]+)?", text) else np.nan


def _add_outcomes(rows: pd.DataFrame, sheet: Sheet, findings: list[Finding]) -> None:
    header = sheet.headers[sheet.roles["outcome"]]
    died = _meanings(sheet, "outcome", lambda text: cells.has_died(text, header), float)
    if not (died == 1).any():
        found = f"No death could be recognised in the column {sheet.header('outcome')}"
        findings.append(finding(found, 'Deaths are not counted. To count them, write "died" there.'))
        del sheet.roles["outcome"]
        return
    texts, codes = sheet.texts("outcome")
    died_at = moments(texts, "day_first" if _is_day_first(texts) else "month_first", sheet.grid.place)[codes]
    # A date of death may lie long after the stay, or end a later one.
    rows["died"] = (died == 1) & ~(np.floor(died_at) > np.floor(rows["end"]))
    rows["end"] = rows["end"].mask(
        np.isinf(rows["end"]) & (died_at >= np.floor(rows["start"])), np.fmax(died_at, rows["start"])
    )


def _is_day_first(texts: list[str]) -> bool:
    return any(re.match(r"(1[3-9]|[23]\d)\D", text) for text in texts)


def _usable(rows: pd.DataFrame, sheet: Sheet, findings: list[Finding]) -> pd.DataFrame:
    length = rows["end"] - rows["start"]
    faults = {
        "a date that is missing or cannot be read": length.isna(),
        "an end before its start": length < 0,
        f"a stay of over {LONGEST_STAY:,} days": np.isfinite(length) & (length > LONGEST_STAY),
    }
    for fault, marks in faults.items():
        if marks.any():
            found = f"{plural(marks.sum(), 'row')} of the records, from row {marks.idxmax()} on, with {fault}"
            if marks.mean() > MOST_UNUSABLE and marks.sum() > 2:
                raise InputError(
                    f"{sheet.grid.place}: there are {found}. Write dates as 2020-11-30, in the right columns."
                )
            findings.append(finding(found, "They were left out.", serious=bool(marks.mean() > 0.02)))
    return rows[~np.logical_or.reduce(list(faults.values()))]


def _numbered_by_stay(rows: pd.DataFrame, by_stay: bool, are_moves: bool) -> pd.DataFrame:
    """Without a number for each stay, a patient's rows are one stay for as long as they follow on."""
    rows = rows[~(rows.duplicated(["who", "start", "stage"]) & np.isinf(rows["end"]))]  # as an earlier extract had it
    following = rows.groupby("who")["start"].shift(-1)
    if are_moves:
        rows = rows.assign(end=rows["end"].mask(np.isinf(rows["end"]) & following.notna(), following))
    gap = rows["start"] - rows.groupby("who")["end"].cummax().groupby(rows["who"]).shift()
    is_new = gap.isna() | (gap > (LONGEST_LEAVE if by_stay else SAME_STAY_DAYS))
    return rows.assign(stay=is_new.cumsum())


def _merged(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows[["stay", "start", "end"]].dropna().sort_values(["stay", "start"]).reset_index(drop=True)
    reached = rows.groupby("stay")["end"].cummax().groupby(rows["stay"]).shift()
    return rows.groupby((~(rows["start"] <= reached)).cumsum()).agg({"stay": "first", "start": "min", "end": "max"})
