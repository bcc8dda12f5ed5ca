"""Changing how the data are read: the columns, single cells and days, and next week's file."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from aced.counts.choices import Reading
from aced.counts.counts import Counts, tidy_csv
from aced.errors import InputError
from aced.phrases import quote
from aced.reading.questions import AmbiguityError
from aced.reading.read import OpenData, open_data
from aced.reading.update import read_newer
from aced.report import words
from aced.series import CENSUS, COLUMNS, LABELS, SERIES
from aced.ui import state
from aced.ui.data.loading import forget_opened, keep_opened, offer, uploaded
from aced.ui.navigation import go_to
from aced.ui.page import download, note, say, show_table, showing_errors
from aced.ui.progress import start_fit

_GROUP = "data-reading"
_LEAVE_OUT = "Leave out"
_MOST_REVISIONS_SHOWN = 12
_FILE_CHOICES: dict[str, tuple[str, dict[str | None, str]]] = {
    "date_order": (
        "01/02/2021 is",
        {None: "As the column shows", "day_first": "1 February", "month_first": "2 January"},
    ),
    "decimal_mark": ("1.234 is", {None: "As the column shows", ".": "A little over one", ",": "Over a thousand"}),
    "absent_rows": ("A day without a row is", {None: "As the file suggests", "zero": "Zero", "missing": "Missing"}),
}


def change_reading(reading: Reading) -> None:
    """For changes that do not need the files."""
    _adopt(state.current_project().counts.edited(reading))


def _adopt(counts: Counts) -> None:
    state.update(counts=counts)
    state.reset_widgets(_GROUP)
    st.rerun()


def column_notes(counts: Counts, opened: OpenData | None) -> None:
    st.subheader("How the columns were understood", anchor=False)
    rows = [
        (
            note.header,
            "Not used"
            if note.series in (None, *counts.reading.left_out_series)
            else LABELS.get(note.series or "", str(note.series).title()),
            note.why,
        )
        for note in counts.notes
    ]
    show_table(pd.DataFrame(rows, columns=["In the file", "Read as", "Why"]), "How each column was understood")
    if opened and (unused := counts.unused(opened.headers)):
        note(f"Not used: {quote(unused)}.")
    if counts.credit:
        note(f"Data: {counts.credit}")
    if "deaths" in counts.table:
        outside = st.checkbox(
            "The deaths include people who died outside hospital",
            counts.reading.deaths_outside_hospital,
            state.widget_key("data-outside", _GROUP),
            "Then the share of patients who die comes out too high, and every figure about deaths says so.",
        )
        if outside != counts.reading.deaths_outside_hospital:
            change_reading(counts.reading.changed(deaths_outside_hospital=outside))


def column_form(counts: Counts, opened: OpenData | None) -> None:
    if opened is None:
        note("The files that these data came from are not here. Upload them to read their columns another way.")
        return
    reading, notes = counts.reading, {note.series: note for note in counts.notes}
    with st.form(state.widget_key("data-columns", _GROUP), border=False):
        changes: dict[str, Any] = {
            name: dict(getattr(reading, name)) for name in ("columns", "cumulative", "previous_day")
        }
        left_out, headers = set(reading.left_out_series), []
        for series in (series for series in COLUMNS if series in SERIES or series in notes):
            known = notes.get(series) if series not in left_out else None
            with st.container(horizontal=True, vertical_alignment="bottom"):
                header = _header_box(LABELS[series], known.header if known else None, opened.headers)
                for name, label in (("cumulative", "A running total"), ("previous_day", "Of the day before its date")):
                    was = bool(known and getattr(known, name))
                    if name == "previous_day" or series not in CENSUS:
                        if st.checkbox(label, was, state.widget_key(f"data-{name}-{series}", _GROUP)) != was:
                            changes[name][series] = not was
                        elif known and header != known.header:
                            changes[name].pop(series, None)
            headers.append(header)
            if header is None and known:
                left_out.add(series)
                changes["columns"].pop(series, None)
            elif header is not None and (known is None or header != known.header):
                left_out.discard(series)
                changes["columns"][series] = header
        with st.container(horizontal=True):
            for role in ("date", "site"):
                was_header = notes[role].header if role in notes else None
                if (header := _header_box(role.title(), was_header, opened.all_headers, 200)) not in (was_header, None):
                    changes["columns"][role] = header
                    changes |= {"sites": ()} if role == "site" else {}
            for name, (label, choices) in _FILE_CHOICES.items():
                now = list(choices).index(getattr(reading, name))
                changes[name] = st.selectbox(
                    label, list(choices), now, choices.__getitem__, state.widget_key(name, _GROUP), width=200
                )
        with st.container(horizontal=True):
            apply, afresh = (
                st.form_submit_button("Read this way", type="primary"),
                st.form_submit_button("Forget my choices"),
            )
    with showing_errors():
        if apply and (twice := [header for header in headers if header and headers.count(header) > 1]):
            raise InputError(f"{quote(twice[:1])} is chosen for two series. Clear one of them.")
        if apply or afresh:
            _read_again(
                counts,
                Reading(sites=reading.sites)
                if afresh
                else reading.changed(left_out_series=sorted(left_out), **changes),
            )


def _header_box(label: str, header: str | None, headers: tuple[str, ...], width: int = 380) -> str | None:
    options = list(dict.fromkeys(["", *headers, header or ""]))
    key = state.widget_key(f"data-header-{label}", _GROUP)
    return (
        st.selectbox(label, options, options.index(header or ""), lambda text: text or "None", key, width=width) or None
    )


def _read_again(counts: Counts, reading: Reading) -> None:
    sources = state.uploads()
    try:
        opened = open_data(sources, reading)
        again = opened.counts()
    except AmbiguityError:
        offer(sources, reading)
        st.rerun()
    state.update(counts=replace(again, site=counts.site, credit=counts.credit))
    keep_opened(opened)
    _adopt(state.current_project().counts)


def cell_form(counts: Counts) -> None:
    reading, original = counts.reading, counts.original
    cells = original.copy()
    for correction in reading.corrections:
        if correction.series in cells and pd.Timestamp(correction.day) in cells.index:
            cells.loc[pd.Timestamp(correction.day), correction.series] = correction.value
    cells.insert(0, _LEAVE_OUT, cells.index.isin(pd.DatetimeIndex(reading.left_out_days)))
    config: dict[str, Any] = {
        series: st.column_config.NumberColumn(LABELS[series], min_value=0) for series in original.columns
    }
    config["_index"] = st.column_config.DateColumn("Date", format="ddd D MMM YYYY", disabled=True)
    with st.form(state.widget_key("data-cells", _GROUP), border=False):
        note("The file's counts, newest first. Type over one to correct it, or clear it. The original is kept.")
        edited = st.data_editor(
            cells.iloc[::-1],
            column_config=config,
            height=300,
            placeholder="",
            key=state.widget_key("data-table", _GROUP),
        ).iloc[::-1]
        optional = [series for series in original.columns if series != "admissions"]
        with st.container(horizontal=True):
            before = [series for series in reading.left_out_series if series in optional]
            left_out = st.multiselect(
                "Series to leave out",
                optional,
                before,
                LABELS.__getitem__,
                state.widget_key("data-left-out", _GROUP),
                placeholder="None",
            )
            name = st.text_input(
                "Name on the pages and the briefing", counts.site, 120, state.widget_key("data-name", _GROUP)
            )
        with st.container(horizontal=True):
            apply, undo = st.form_submit_button("Apply", type="primary"), st.form_submit_button("Undo all edits")
    with showing_errors():
        if undo:
            change_reading(reading.changed(corrections=(), left_out_days=(), left_out_series=(), as_given=()))
        if apply:
            old, new = original.to_numpy(), edited[original.columns].to_numpy(float, na_value=np.nan)
            corrections = [
                {
                    "day": original.index[row].date(),
                    "series": original.columns[column],
                    "value": None if np.isnan(new[row, column]) else float(new[row, column]),
                }
                for row, column in np.argwhere((old != new) & ~(np.isnan(old) & np.isnan(new))).tolist()
            ]
            days = [day.date() for day in original.index[edited[_LEAVE_OUT].to_numpy(bool)]]
            elsewhere = [series for series in reading.left_out_series if series not in optional]
            changed = reading.changed(
                corrections=corrections, left_out_days=days, left_out_series=[*elsewhere, *left_out]
            )
            _adopt(replace(counts, site=name.strip() or counts.site).edited(changed))
    download("The checked table", lambda: tidy_csv(counts.table), "checked.csv", "tertiary")


def newer_file(counts: Counts) -> None:
    key = state.widget_key("data-newer", _GROUP)
    st.file_uploader(
        "It is read as the last one was. Capacity, assumptions and scenarios are kept.",
        accept_multiple_files=True,
        key=key,
    )
    if not (sources := uploaded(key)):
        return
    with showing_errors():
        update = read_newer(counts, sources)
        say(update.text)
        if revisions := update.revisions[::-1][:_MOST_REVISIONS_SHOWN]:
            rows = [
                (
                    words.full_day(each.day),
                    LABELS[each.series],
                    *("none" if np.isnan(n) else words.count(n) for n in (each.old, each.new)),
                )
                for each in revisions
            ]
            show_table(pd.DataFrame(rows, columns=["Revised", "Series", "Was", "Now"]), "The latest revised counts")
            if len(update.revisions) > len(revisions):
                note(f"These are the latest {len(revisions)} of {len(update.revisions):,} revised counts.")
        if (update.new_days or update.revisions) and st.button(
            "Use it and fit again", type="primary", icon=":material/play_arrow:"
        ):
            state.update(
                counts=update.counts, settings=state.current_project().settings.model_copy(update={"until": None})
            )
            # Files that lack the earlier days could not give these data again.
            state.current_work().save(sources if update.is_whole else ())
            forget_opened()
            state.reset_widgets()
            start_fit()
            go_to("fit")
