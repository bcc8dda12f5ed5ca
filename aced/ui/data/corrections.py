"""Edits to one group's counts: single cells, days and series to leave out, and last days that are incomplete."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from aced.counts.checking import read_as
from aced.counts.counts import Counts
from aced.errors import InputError
from aced.phrases import name_day
from aced.reading.tidy import corrected, tidy_file
from aced.series import LABELS
from aced.ui import state
from aced.ui.data.current import NO_EDITS, WIDGETS, adopt, edit, every_group
from aced.ui.page import DATE_FORMAT, download, note, showing_errors

_LEAVE_OUT = "Leave out"
_MOST_INCOMPLETE_DAYS = 60


def _key(name: str, counts: Counts) -> str:
    return state.widget_key(f"data-{name}-{counts.group}", WIDGETS)


def incomplete_form(counts: Counts) -> None:
    with st.form(_key("incomplete", counts), border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        days = st.number_input(
            "Last days that are incomplete",
            0,
            _MOST_INCOMPLETE_DAYS,
            counts.reading.incomplete_days,
            key=_key("incomplete-days", counts),
            help="In every group, they are forecast and not fitted. A week is 7 days. Left empty, ACED judges.",
            placeholder="ACED judges",
            width=280,
        )
        pressed = st.form_submit_button("Set")
    if pressed:
        with showing_errors():
            adopt([read_as(each, each.reading.changed(incomplete_days=days)) for each in every_group()])


def range_form(counts: Counts) -> None:
    ranges, (first, last) = counts.reading.left_out_ranges, (day.date() for day in counts.original.index[[0, -1]])
    shown: dict[str, Any] = {"min_value": first, "max_value": last, "format": DATE_FORMAT, "width": 140}
    with st.form(_key("range", counts), border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        options = list(counts.original.columns)
        series = st.selectbox("Leave out a stretch of", options, 0, LABELS.__getitem__, _key("of", counts), width=280)
        start = st.date_input("From", None, key=_key("first", counts), **shown)
        end = st.date_input("To", None, key=_key("last", counts), **shown)
        pressed = st.form_submit_button("Leave these days out")
    with showing_errors():
        if pressed and not (start and end):
            raise InputError("Give the first and the last day to leave out.")
        if pressed:
            edit(counts, left_out_ranges=[*ranges, {"series": series, "first": start, "last": end}])
        for number, each in enumerate(ranges):
            label = f"Put back {LABELS[each.series].lower()}, {name_day(each.first)} to {name_day(each.last)}"
            if st.button(label, _key(f"put-back-{number}", counts), type="tertiary", icon=":material/undo:"):
                edit(counts, left_out_ranges=[other for other in ranges if other is not each])


def cell_form(counts: Counts) -> None:
    reading, series = counts.reading, list(counts.original.columns)
    original = counts.original.dropna(how="all") if counts.week_ends_on is not None else counts.original
    cells = corrected(counts).loc[original.index]
    cells.insert(0, _LEAVE_OUT, cells.index.isin(pd.DatetimeIndex(reading.left_out_days)))
    config: dict[str, Any] = {name: st.column_config.NumberColumn(LABELS[name], min_value=0) for name in series}
    config["_index"] = st.column_config.DateColumn("Date", format="ddd D MMM YYYY", disabled=True)
    with st.form(_key("cells", counts), border=False):
        note("The file's counts, newest first. Type over one to correct it, or clear it. The original is kept.")
        edited = st.data_editor(
            cells.iloc[::-1], column_config=config, height=300, placeholder="", key=_key("table", counts)
        ).iloc[::-1]
        with st.container(horizontal=True):
            before = [name for name in reading.left_out_series if name in series]
            left_out = st.multiselect(
                "Series to leave out", series, before, LABELS.__getitem__, _key("left-out", counts), placeholder="None"
            )
            name = st.text_input("Name on the pages and the briefing", counts.site, 120, _key("name", counts))
        with st.container(horizontal=True):
            apply, undo = st.form_submit_button("Apply", type="primary"), st.form_submit_button("Undo all edits")
    with showing_errors():
        if undo:
            edit(counts, **NO_EDITS, as_given=(), incomplete_days=None)
        if apply:
            changed = reading.changed(
                corrections=_corrections(original, edited[series]),
                left_out_days=[day.date() for day in original.index[edited[_LEAVE_OUT].to_numpy(bool)]],
                left_out_series=[*(name for name in reading.left_out_series if name not in series), *left_out],
            )
            groups = [read_as(each, changed) if each is counts else each for each in every_group()]
            adopt([replace(each, site=name.strip() or each.site) for each in groups])
    groups = every_group()
    with st.container(horizontal=True):
        download("The counts as reported", lambda: tidy_file(groups, as_reported=True), "reported.csv", "tertiary")
        download("The checked table", lambda: tidy_file(groups), "checked.csv", "tertiary")


def _corrections(original: pd.DataFrame, edited: pd.DataFrame) -> list[dict[str, object]]:
    old, new = original.to_numpy(), edited.to_numpy(float, na_value=np.nan)
    return [
        {
            "day": original.index[row].date(),
            "series": original.columns[column],
            "value": None if np.isnan(new[row, column]) else float(new[row, column]),
        }
        for row, column in np.argwhere((old != new) & ~(np.isnan(old) & np.isnan(new))).tolist()
    ]
