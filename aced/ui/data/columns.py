"""How the columns were understood, and the form that changes it."""

from typing import Any

import pandas as pd
import streamlit as st

from aced.counts.choices import Reading
from aced.counts.counts import Counts
from aced.counts.findings import ColumnNote
from aced.errors import InputError
from aced.phrases import quote
from aced.reading.questions import AmbiguityError
from aced.reading.tidy import unused_by
from aced.reading.vocabulary import understand
from aced.series import CENSUS, COLUMNS, LABELS, SERIES
from aced.ui import state
from aced.ui.data.current import WIDGETS, edit, every_group, read_again
from aced.ui.data.loading import offer
from aced.ui.page import note, show_table, showing_errors
from aced.workflow.reading import OpenData

_OPEN_LABELS = {
    "beds_open": "Beds open",
    "icu_beds_open": "ICU beds open",
    "escalation_beds_open": "Escalation beds open",
    "beds_closed": "Beds closed",
    "ready_to_leave": "Ready to leave",
    "reporting": "Share reporting",
}
_FILE_CHOICES: dict[str, tuple[str, dict[str | None, str]]] = {
    "date_order": (
        "01/02/2021 is",
        {None: "As the column shows", "day_first": "1 February", "month_first": "2 January"},
    ),
    "decimal_mark": ("1.234 is", {None: "As the column shows", ".": "A little over one", ",": "Over a thousand"}),
    "absent_rows": ("A day without a row is", {None: "As the file suggests", "zero": "Zero", "missing": "Missing"}),
}


def _read_as(column: ColumnNote, counts: Counts) -> str:
    if column.series is None or column.series in counts.reading.left_out_series:
        return "Not used"
    return (LABELS | _OPEN_LABELS).get(column.series, column.series.title()) + (" (a guess)" if column.guess else "")


def column_notes(counts: Counts, opened: OpenData | None) -> None:
    st.subheader("How the columns were understood", anchor=False)
    rows = [(each.header, _read_as(each, counts), each.why) for each in counts.notes]
    show_table(pd.DataFrame(rows, columns=["In the file", "Read as", "Why"]), "How each column was understood")
    if opened and (unused := unused_by(every_group(), opened.headers)):
        note(f"Not used: {quote(unused, 4)}.")
    if counts.credit:
        note(f"Data: {counts.credit}")
    if "deaths" in counts.table:
        outside = st.checkbox(
            "The deaths include people who died outside hospital",
            counts.reading.deaths_outside_hospital,
            state.widget_key("data-outside", WIDGETS),
            "Then the share of patients who die comes out too high, and every figure about deaths says so.",
        )
        if outside != counts.reading.deaths_outside_hospital:
            edit(counts, deaths_outside_hospital=outside)


def column_form(counts: Counts, opened: OpenData | None) -> None:
    if opened is None:
        note("The files that these data came from are not here. Upload them to read their columns another way.")
        return
    reading, notes = counts.reading, {note.series: note for note in counts.notes}
    with st.form(state.widget_key("data-columns", WIDGETS), border=False):
        changes: dict[str, Any] = {
            name: dict(getattr(reading, name)) for name in ("columns", "cumulative", "previous_day", "weekly")
        }
        left_out, headers = set(reading.left_out_series), []
        for series in (series for series in COLUMNS if series in SERIES or series in notes):
            known = notes.get(series) if series not in left_out else None
            with st.container(horizontal=True, vertical_alignment="bottom"):
                header = _header_box(LABELS[series], known.header if known else None, opened.headers)
                for name, label in (("cumulative", "A running total"), ("previous_day", "Of the day before its date")):
                    was = bool(known and getattr(known, name))
                    if name == "previous_day" or series not in CENSUS:
                        if st.checkbox(label, was, state.widget_key(f"data-{name}-{series}", WIDGETS)) != was:
                            changes[name][series] = not was
                        elif known and header != known.header:
                            changes[name].pop(series, None)
                if (
                    known
                    and series not in CENSUS
                    and not counts.is_weekly
                    and "weekly" in understand(known.header).ideas
                ):
                    was = reading.weekly.get(series, True)
                    if st.checkbox("A total of seven days", was, state.widget_key(f"data-7-{series}", WIDGETS)) != was:
                        changes["weekly"][series] = not was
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
            for name in ("beds_open", "icu_beds_open"):
                was_header = notes[name].header if name in notes else None
                if (header := _header_box(_OPEN_LABELS[name], was_header, opened.headers, 200)) not in (
                    was_header,
                    None,
                ):
                    changes["columns"][name] = header
        with st.container(horizontal=True):
            zone = st.text_input(
                "Time zone, for times in UTC",
                reading.time_zone or "",
                60,
                state.widget_key("data-zone", WIDGETS),
                placeholder="Europe/London",
                width=200,
            )
            changes["time_zone"] = zone.strip() or None
            for name, (label, choices) in _FILE_CHOICES.items():
                now = list(choices).index(getattr(reading, name))
                changes[name] = st.selectbox(
                    label, list(choices), now, choices.__getitem__, state.widget_key(name, WIDGETS), width=200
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
                Reading(sites=reading.sites, groups=reading.groups)
                if afresh
                else reading.changed(left_out_series=sorted(left_out), **changes),
            )


def _header_box(label: str, header: str | None, headers: tuple[str, ...], width: int = 380) -> str | None:
    options = list(dict.fromkeys(["", *headers, header or ""]))
    key = state.widget_key(f"data-header-{label}", WIDGETS)
    return (
        st.selectbox(label, options, options.index(header or ""), lambda text: text or "None", key, width=width) or None
    )


def _read_again(counts: Counts, reading: Reading) -> None:
    """What is said of the files as a whole holds for every group."""
    shared = {name: getattr(reading, name) for name in (*_FILE_CHOICES, "time_zone", "sites")}
    keys = {role: header for role, header in reading.columns.items() if role in ("date", "site")}
    others = (each.reading.changed(**shared).answered({"columns": keys}) for each in every_group())
    try:
        read_again([reading if each is counts else other for each, other in zip(every_group(), others, strict=True)])
    except AmbiguityError:
        offer(state.uploads(), reading.changed(groups=()) if len(every_group()) > 1 else reading)
        st.rerun()
