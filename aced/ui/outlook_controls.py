"""Choosing the future admissions, and how far ahead to look."""

from datetime import timedelta
from typing import Any

import pandas as pd
import streamlit as st

from aced.admissions.choice import KINDS, MOST_DAYS_AHEAD, FutureAdmissions, days_covered
from aced.admissions.trend import default_ceiling, weekly_growth
from aced.forecast.ahead import admissions_ahead
from aced.forecast.hospital import Hospital
from aced.forecast.prediction import Outlook, usable_outlook
from aced.reading.source import Source
from aced.reading.supplied import read_admissions
from aced.report import words
from aced.ui.page import DATE_FORMAT, note, showing_errors
from aced.ui.state import current_project, remembered, update, widget_key


def outlook_controls(hospital: Hospital) -> None:
    saved = current_project().outlook
    fits = [fit for fit in hospital.fits if fit.counts.disease != "all"] or hospital.fits
    is_offered = {"actual": all(len(fit.history.followed) for fit in hospital.fits), "table": len(fits) == 1}
    kinds = [kind for kind in KINDS if kind != "winter" if is_offered.get(kind, True)]
    with st.container(horizontal=True, gap="medium"):
        first, kind = kinds.index(saved.admissions.kind) if saved.admissions.kind in kinds else 0, "projected"
        if fits:  # other patients have no choice of admissions
            kind = st.selectbox(
                "Future admissions", kinds, first, lambda kind: KINDS[kind].title, key=widget_key("admissions")
            )
        days = st.slider("Days ahead", 1, MOST_DAYS_AHEAD, saved.days, key=widget_key("days-ahead"))
    changes: dict[str, Any] = {"kind": kind}
    if kind == "growth":
        changes |= _growth(hospital, saved.admissions)
    elif kind == "table":
        changes = _table(hospital, saved.admissions, days)
    update(outlook=saved.with_admissions(**changes).model_copy(update={"days": days}))


def model_only_control() -> bool:
    help_text = (
        "The simulation alone, as in the paper: it is not tied to the latest counts, and its range is too narrow."
    )
    return remembered("model-only", False, lambda on, key: st.toggle("Model only", on, key, help_text))


def ceiling_control(hospital: Hospital) -> None:
    if hospital.lead is None:
        return
    saved, usual = current_project().outlook, round(default_ceiling(hospital.pathway.history))
    if not saved.admissions.is_given:
        now = round(saved.admissions.ceiling or usual)
        help_text = "Growth that goes on for weeks runs away, so no path may pass this."
        ceiling = st.number_input(
            "Most admissions a day", 1, None, max(now, 1), help=help_text, key=widget_key("ceiling")
        )
        if ceiling != now:
            update(outlook=saved.with_admissions(ceiling=None if ceiling == usual else ceiling))
            st.rerun()


def _growth(hospital: Hospital, saved: FutureAdmissions) -> dict[str, Any]:
    end = hospital.last_day.date()
    present = min(max(round(100 * weekly_growth(hospital.pathway.history)), -50), 100)

    def percent(label: str, value: float, name: str) -> int:
        return st.slider(
            label, min(-50, round(value)), max(100, round(value)), round(value), format="%+d%%", key=widget_key(name)
        )

    with st.container(horizontal=True, gap="medium"):
        weekly = percent("Change each week", saved.weekly_percent if saved.kind == "growth" else present, "growth")
        earliest, latest = min(end, saved.turn or end), max(end + timedelta(MOST_DAYS_AHEAD), saved.turn or end)
        turn = st.date_input(
            "Turning date (optional)", saved.turn, earliest, latest, format=DATE_FORMAT, key=widget_key("turn")
        )
        after = percent("Change each week after it", saved.weekly_percent_after_turn, "after-turn") if turn else None
    return {"weekly_percent": weekly, "turn": turn} | ({} if after is None else {"weekly_percent_after_turn": after})


def _table(hospital: Hospital, saved: FutureAdmissions, days: int) -> dict[str, Any]:
    """The earlier choice stands until there is a table that can be used."""
    table = saved.table
    uploading, typing = st.columns(2)
    with uploading:
        file = st.file_uploader(
            "Upload date and admissions, or a forecast hub's file", key=widget_key("admissions-file", "admissions")
        )
        location = st.text_input("Location, if the file has several", key=widget_key("location")) if file else ""
    with typing, st.form("typed-admissions", border=False):
        dates = pd.date_range(hospital.last_day, periods=days + 1)[1:]
        shown = usable_outlook(hospital, current_project().outlook)
        usual = (
            pd.Series(admissions_ahead(hospital.pathway, shown.admissions, shown.days).mean(axis=1).round())
            .reindex(range(days))
            .ffill()
            .to_numpy()
        )
        typed = st.data_editor(
            pd.DataFrame({"date": dates.strftime("%Y-%m-%d"), "admissions": usual}),
            height=150,
            hide_index=True,
            disabled=["date"],
            alt="Future admissions to type or paste",
        )
        use_typed = st.form_submit_button("Use these numbers")
    with showing_errors():
        new = None
        if use_typed:
            new = read_admissions(typed).model_copy(update={"name": "typed numbers"})
        elif file is not None and st.session_state.get("admissions-read") != (file.file_id, location):
            new = read_admissions(Source(file.name, file.getvalue()), location or None)
        if new is not None:
            choice = FutureAdmissions(kind="table", table=new)
            admissions_ahead(
                hospital.pathway, choice, max(min(days, days_covered(hospital.pathway.history, choice)), 1)
            )
            table, st.session_state["admissions-read"] = new, file and (file.file_id, location)
    if table is None:
        note("Until you give a table, the forecast keeps the earlier choice of admissions.")
    return {"kind": "table", "table": table} if table else {}


def current_outlook(hospital: Hospital) -> Outlook:
    """The project's outlook, with a word on any way in which it had to give."""
    saved = current_project().outlook
    outlook = usable_outlook(hospital, saved)
    if outlook.admissions.kind != saved.admissions.kind:
        st.info("The chosen admissions do not cover the days after this fit, so projected ones are used.")
    elif outlook.days < saved.days:
        last = hospital.last_day + timedelta(outlook.days)
        st.info(f"The chosen admissions end on {words.day(last)}, so the forecast does too.")
    return outlook
