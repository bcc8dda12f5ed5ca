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


def outlook_controls(answer: Answer) -> None:
    """The admissions are those of the group on show. With all on show, the user says whose they are."""
    saved, site = current_project().outlook, answer.site
    sharing = site.waves or site.fits
    with st.container(horizontal=True, gap="medium"):
        group = answer.group if answer.fits else None
        if answer.group is None and len(sharing) > 1:
            names = {EVERYONE: "Every virus" if site.waves else "Every group"} | {
                fit.group: group_label(fit.group) for fit in site.fits
            }
            whose = st.selectbox(
                "Whose admissions", names, format_func=names.__getitem__, key=widget_key("whose"), width=170
            )
            group = site.one_of_several(whose)
        elif len(sharing) == 1 and group == sharing[0].group:
            group = None  # the shared choice is this group's alone
        subject = answer.of(group or (sharing[0].group if len(sharing) == 1 else None))
        shared = saved.admissions if group is None or subject.fits[0] in sharing else FutureAdmissions()
        choice, changes = saved.own(group) or shared, dict[str, Any]()
        if answer.fits:  # other patients have no choice of admissions
            is_offered = {
                "actual": all(len(fit.history.followed) for fit in subject.fits),
                "table": len(subject.fits) == 1,
            }
            kinds = [kind for kind in KINDS if kind != "winter" if is_offered.get(kind, True)]
            label = "Future admissions" + (f" of {words.whose(group)}" if group else "")
            first, key = kinds.index(choice.kind) if choice.kind in kinds else 0, widget_key(f"admissions-{group}")
            changes["kind"] = st.selectbox(plain(label), kinds, first, lambda kind: KINDS[kind].title, key=key)
        days = st.slider("Days ahead", 1, MOST_DAYS_AHEAD, saved.days, key=widget_key("days-ahead"))
    if changes.get("kind") == "growth":
        changes |= _growth(subject, choice)
    elif changes.get("kind") == "table":
        changes = _table(subject, choice, days)
    outlook = saved.with_admissions(group, **(dict(choice) | changes))
    if group and (own := outlook.own(group)) and own.model == shared.model:
        outlook = outlook.without(group)
    update(outlook=outlook.model_copy(update={"days": days}))
    if answer.fits and not group and (apart := [group_label(name) for name, _ in outlook.by_group]):
        note(f"This does not change {words.listed(apart)}, for which you chose separately.")


def model_only_control() -> bool:
    help_text = (
        "The simulation alone, as in the paper: it is not tied to the latest counts, and its range is too narrow."
    )
    return remembered("model-only", False, lambda on, key: st.toggle("Model only", on, key, help_text))


def ceiling_control(answer: Answer) -> None:
    """For the group on show, or for all."""
    if answer.lead is None or (choice := answer.choice_of(answer.lead.group)).is_given:
        return
    saved, usual = current_project().outlook, round(answer.usual_ceiling or 1)
    now, why = round(choice.ceiling or usual), "Growth that goes on for weeks runs away, so no path may pass this."
    ceiling = st.number_input(
        "Most admissions a day", 1, None, max(now, 1), help=why, key=widget_key(f"ceiling-{answer.group}")
    )
    if ceiling != now:
        for group in [answer.group] if answer.group else [None, *dict(saved.by_group)]:
            kept = dict(choice) if answer.group else {}
            saved = saved.with_admissions(group, **(kept | {"ceiling": None if ceiling == usual else ceiling}))
        update(outlook=saved)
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
    if table is None:
        note("Until you give a table, the forecast keeps the earlier choice of admissions.")
    return {"kind": "table", "table": table} if table else {}
