"""The project of this browser tab, and how pages change it."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import streamlit as st

from aced.reading.source import Source
from aced.ui.work import Work, exists, open_work
from aced.workflow import Answer, Project, new_id

Value = TypeVar("Value")
CHANGED_ELSEWHERE = (
    "This work was changed in another tab, and the page now shows those choices. If you had just changed something "
    "here, do it again."
)
LOST = (
    "No saved work was found at this address: it was deleted, never changed, or could not be saved. This is a new "
    "project. If you downloaded yours, open it under Project."
)


def current_work() -> Work:
    """If another tab has changed it, the page starts again: its widgets would write their older values back."""
    work_id, seen = st.session_state["work_id"], st.session_state.get("stamp")
    was_lost = bool(seen) and not exists(work_id)
    work = open_work(work_id)
    if seen != work.stamp:
        st.session_state["stamp"] = work.stamp
        if was_lost or (seen is not None and work.stamp):  # work that comes back from disk has no stamp
            st.session_state["notice"] = LOST if was_lost else CHANGED_ELSEWHERE
            reset_widgets()
            st.rerun()
    return work


def take_notice() -> str:
    """What happened to this tab's work behind its back, once."""
    return st.session_state.pop("notice", "")


def _stamp(work: Work) -> None:
    work.stamp = st.session_state["stamp"] = new_id()


def current_project() -> Project:
    return current_work().project


def current_answer() -> Answer:
    return current_work().answer()


def update(**changes: Any) -> Project:
    """Replace fields of the project, and save it if any differs."""
    work = current_work()
    new = {name: to for name, to in changes.items() if (now := getattr(work.project, name)) is not to and now != to}
    if new:
        _stamp(work)
        work.update(**new)
    return work.project


def switch_to(work_id: str, project: Project | None = None) -> Work:
    """Show other work in this tab. What was open stays saved under its own address."""
    work = open_work(work_id, project)
    st.session_state["work_id"], st.session_state["stamp"] = work_id, work.stamp
    reset_widgets()
    return work


def open_copy(project: Project, uploads: Sequence[Source] | None = None) -> None:
    work = switch_to(new_id(), project)
    _stamp(work)
    work.save(uploads)


def start_with(project: Project, uploads: Sequence[Source] = ()) -> None:
    """Work that has results stays saved under its own address."""
    work = current_work()
    if (work.is_saved or work.save_error) and (work.project.site_fit or work.project.capacity or work.jobs):
        open_copy(project, uploads)
    else:
        work.cancel_jobs()
        _stamp(work)
        work.project = project
        work.save(uploads)
        reset_widgets()


def uploads() -> tuple[Source, ...]:
    """The files that the data were read from. A project that was opened from a file or a link has none."""
    return current_work().uploads()


def widget_key(name: str, group: str = "") -> str:
    """A key that changes at `reset_widgets`, after which the widget takes its value from the project again."""
    resets = st.session_state.get("resets", {})
    return f"{name}-{resets.get('', 0)}-{resets.get(group, 0) if group else 0}"


def reset_widgets(group: str = "") -> None:
    """All widgets, or those of one group."""
    resets = st.session_state.setdefault("resets", {})
    resets[group] = resets.get(group, 0) + 1


def remembered(name: str, default: Value, widget: Callable[[Value, str], Value | None], options: Any = None) -> Value:
    """Draw `widget(value, key)` for a switch that is kept with the project, such as the series on show."""
    view = current_project().view
    value = view.get(name, default)
    if type(value) is not type(default) or (options is not None and value not in options):
        value = default
    chosen = widget(value, widget_key(f"{name}-{default}"))  # an untouched widget follows a new default
    if chosen is None or chosen == value:
        return value
    update(view=view | {name: chosen})
    return chosen
