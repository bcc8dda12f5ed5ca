"""Choosing the future admissions, and how far ahead to look."""

from datetime import timedelta
from typing import Any

import pandas as pd
import streamlit as st

from aced.reading.source import Source
from aced.reading.supplied import read_admissions
from aced.report import words
from aced.series import EVERYONE, group_label
from aced.ui.navigation import plain
from aced.ui.page import DATE_FORMAT, note, showing_errors
from aced.ui.state import current_project, remembered, update, widget_key
from aced.workflow import KINDS, MOST_DAYS_AHEAD, Answer, FutureAdmissions

_AS_THE_REST = "shared"  # in place of a kind of admissions


def outlook_controls(answer: Answer) -> None:
    saved = current_project().outlook
    with st.container(horizontal=True, gap="medium"):
        group, subject = _whose(answer)
        kind = _kind(group, subject) if answer.fits else None  # other patients have no choice of admissions
        days = st.slider("Days ahead", 1, MOST_DAYS_AHEAD, saved.days, key=widget_key("days-ahead"))
    outlook, choice = saved, saved.own(group) or saved.admissions
    if kind == _AS_THE_REST:
        outlook = saved.without(group or "")
    elif changes := _table(subject, choice, days) if kind == "table" else {"kind": kind} if kind else {}:
        outlook = saved.with_admissions(group, **changes, **(_growth(subject, choice) if kind == "growth" else {}))
    update(outlook=outlook.model_copy(update={"days": days}))
    if answer.fits and not group and (apart := [group_label(name) for name, _ in outlook.by_group]):
        note(f"This does not change {words.listed(apart)}, for which you chose separately.")


def _whose(answer: Answer) -> tuple[str | None, Answer]:
    """The group whose own admissions are being chosen, or None for the shared ones; and the patients whom they move."""
    site, sharing = answer.site, answer.site.waves or answer.site.fits
    if len(sharing) == 1 and answer.group in (None, sharing[0].group):
        is_apart = current_project().outlook.own(sharing[0].group) is not None
        return sharing[0].group if is_apart else None, answer.of(sharing[0].group)
    if answer.group or not sharing:
        return answer.group if answer.fits else None, answer
    names = {EVERYONE: "Every virus" if site.waves else "Every group"} | {
        fit.group: group_label(fit.group) for fit in site.fits
    }
    whose = st.selectbox("Whose admissions", names, format_func=names.__getitem__, key=widget_key("whose"), width=170)
    return site.one_of_several(whose), answer.of(whose)


def _kind(group: str | None, subject: Answer) -> str:
    saved = current_project().outlook
    is_offered = {"actual": all(len(fit.history.followed) for fit in subject.fits), "table": len(subject.fits) == 1}
    titles = {kind: each.title for kind, each in KINDS.items() if is_offered.get(kind, True)}
    now = saved.admissions.kind
    if group:
        titles = {
            _AS_THE_REST: "As for every virus" if subject.fits[0].is_wave else "As for the whole hospital"
        } | titles
        now = own.kind if (own := saved.own(group)) else _AS_THE_REST
    label = plain("Future admissions" + (f" of {words.whose(group)}" if group else ""))
    first = list(titles).index(now) if now in titles else 0
    return st.selectbox(label, list(titles), first, titles.__getitem__, key=widget_key(f"admissions-{group}"))


def model_only_control() -> bool:
    help_text = (
        "The simulation alone, as in the paper: it is not tied to the latest counts, and its range is too narrow."
    )
    return remembered("model-only", False, lambda on, key: st.toggle("Model only", on, key, help_text))


def ceiling_control(answer: Answer) -> None:
    """It goes with the admissions chosen: those of the group on show if it has its own, or else the shared ones."""
    if answer.lead is None or answer.choice_of(answer.lead.group).is_given:
        return
    saved, usual = current_project().outlook, round(answer.usual_ceiling or 1)
    group = answer.group if saved.own(answer.group) else None
    now = round((saved.own(group) or saved.admissions).ceiling or usual)
    whose = "" if len(answer.site.fits) == 1 else f", of {words.whose(group) if group else 'any one virus'}"
    why, key = (
        "Growth that goes on for weeks runs away, so no path may pass this.",
        widget_key(f"ceiling-{answer.group}"),
    )
    if (
        ceiling := st.number_input(plain(f"Most admissions a day{whose}"), 1, None, max(now, 1), help=why, key=key)
    ) != now:
        update(outlook=saved.with_admissions(group, ceiling=None if ceiling == usual else ceiling))
        st.rerun()


def _growth(answer: Answer, saved: FutureAdmissions) -> dict[str, Any]:
    end = answer.last_day.date()
    present = min(max(round(100 * answer.present_growth), -50), 100)

    def key(name: str) -> str:
        return widget_key(f"{name}-{answer.group}")

    def percent(label: str, value: float, name: str) -> int:
        return st.slider(
            label, min(-50, round(value)), max(100, round(value)), round(value), format="%+d%%", key=key(name)
        )

    with st.container(horizontal=True, gap="medium"):
        weekly = percent("Change each week", saved.weekly_percent if saved.kind == "growth" else present, "growth")
        earliest, latest = min(end, saved.turn or end), max(end + timedelta(MOST_DAYS_AHEAD), saved.turn or end)
        turn = st.date_input(
            "Turning date (optional)", saved.turn, earliest, latest, format=DATE_FORMAT, key=key("turn")
        )
        after = percent("Change each week after it", saved.weekly_percent_after_turn, "after-turn") if turn else None
    return {"weekly_percent": weekly, "turn": turn} | ({} if after is None else {"weekly_percent_after_turn": after})


def _table(answer: Answer, saved: FutureAdmissions, days: int) -> dict[str, Any]:
    """The earlier choice stands until there is a table that can be used."""
    table = saved.table
    uploading, typing = st.columns(2)
    with uploading:
        file = st.file_uploader(
            "Upload date and admissions, or a forecast hub's file",
            key=widget_key(f"admissions-file-{answer.group}", "admissions"),
        )
        location = st.text_input("Location, if the file has several", key=widget_key("location")) if file else ""
    with typing, st.form(f"typed-admissions-{answer.group}", border=False):
        dates = pd.date_range(answer.last_day, periods=days + 1)[1:]
        usual = pd.Series(answer.paths.of("admissions").mean(axis=1).round()).reindex(range(days)).ffill().to_numpy()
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
            answer.require_usable(new, days)
            table, st.session_state["admissions-read"] = new, file and (file.file_id, location)
    note(
        f"In use: “{table.name}”."
        if table
        else "Until you give a table, the forecast keeps the earlier choice of admissions."
    )
    return {"kind": "table", "table": table} if table else {}


def wave_share_control(answer: Answer) -> None:
    if not (answer.site.total and answer.site.waves):
        return
    saved = current_project().outlook
    help_text = "The rest would have been in hospital anyway. In US states with free beds it was about half."
    label, key = "Percent of virus patients who add to the total", widget_key("wave-share")
    share = st.number_input(label, 0.0, 100.0, float(saved.wave_share), 5.0, "%g", key, help_text, width=320)
    if share != saved.wave_share:
        update(outlook=saved.model_copy(update={"wave_share": share}))
        st.rerun()
