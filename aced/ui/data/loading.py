"""Getting data in: uploads, pasted tables and examples, and the questions that they may raise."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import streamlit as st

from aced.counts.choices import Reading
from aced.counts.counts import Counts
from aced.errors import InputError
from aced.reading.questions import AmbiguityError, LacksSeriesError
from aced.reading.real_examples import REAL_EXAMPLES, fetch_example, read_example
from aced.reading.records.extract import StaysOnlyError
from aced.reading.source import Source
from aced.reading.template import template_workbook
from aced.ui import state
from aced.ui.addresses import address_form
from aced.ui.data.current import keep_opened
from aced.ui.navigation import plain
from aced.ui.page import headline, note, say, show_error, showing_errors
from aced.ui.records import show_stays_only
from aced.workflow import read_project
from aced.workflow.examples import EXAMPLES, example_groups
from aced.workflow.reading import OpenData, like, open_data

_PENDING = "data-pending"
_MOST_RADIO_OPTIONS = 7


@dataclass(frozen=True)
class Pending:
    """Files that are not the project's data yet. Until they are, the earlier data stay."""

    work_id: str
    sources: tuple[Source, ...]
    reading: Reading
    opened: OpenData | None = None
    trouble: InputError | None = None


def offer(sources: Sequence[Source], reading: Reading | None = None, opened: OpenData | None = None) -> None:
    """Have these files read on the next run of the page."""
    st.session_state[_PENDING] = Pending(state.current_work().id, tuple(sources), reading or Reading(), opened)


def read_pending() -> Pending | None:
    """Make offered files the project's data. What is returned needs an answer or a cure first."""
    pending: Pending | None = st.session_state.pop(_PENDING, None)
    if pending is None or pending.work_id != state.current_work().id or not pending.sources:
        return None
    if pending.trouble is None:
        opened = None
        try:
            with st.spinner("Reading…"):
                if pending.sources[0].name.lower().endswith(".aced"):
                    state.open_copy(read_project(pending.sources[0]))
                    st.rerun()
                earlier = pending.opened
                opened = earlier.reread(pending.reading) if earlier else open_data(pending.sources, pending.reading)
                _start_with(opened.groups(), pending.sources)
            keep_opened(opened)
            st.rerun()
        except InputError as error:
            pending = replace(pending, opened=opened, trouble=error)
            if not isinstance(
                error, AmbiguityError | LacksSeriesError
            ):  # the next file replaces it, and does not join it
                state.reset_widgets("data-files")
    st.session_state[_PENDING] = pending
    return pending


def show_trouble(pending: Pending) -> None:
    trouble = pending.trouble
    if isinstance(trouble, AmbiguityError):
        _ask(pending, trouble)
        return
    if isinstance(trouble, StaysOnlyError) and trouble.measured.stays:
        show_stays_only(trouble, _dismiss)
        return
    headline("These data could not be used. The earlier data are kept.")
    show_error(str(trouble))
    with st.container(horizontal=True):
        if pending.reading != Reading():
            st.button("Choose again", type="primary", on_click=offer, args=(pending.sources, None, pending.opened))
        st.button("Dismiss", on_click=_dismiss)


def _ask(pending: Pending, question: AmbiguityError) -> None:
    options, key = question.options, f"data-question-{hash(question.question)}"
    headline("Which site do you want to plan for?" if question.about == "sites" else "One question about these data.")
    say(question.question + (" Pick one now; you can add others afterwards." if question.about == "sites" else ""))
    if question.about == "sites" or len(options) > _MOST_RADIO_OPTIONS:
        chosen = st.selectbox(
            "Site" if question.about == "sites" else "Choice",
            range(len(options)),
            None,
            lambda number: options[number].label,
            key,
            placeholder="Choose, or type to search",
            width=620,
        )
    else:
        chosen = st.radio("Choice", range(len(options)), None, lambda number: plain(options[number].label), key)
    if chosen is not None:
        del st.session_state[key]
        # The order of day and month is settled while the files are parsed.
        opened = None if question.about == "date_order" else pending.opened
        offer(pending.sources, pending.reading.answered(options[chosen].answer), opened)
        st.rerun()
    st.button("Keep the earlier data", on_click=_dismiss, type="tertiary", icon=":material/close:")


def _start_with(groups: Sequence[Counts], uploads: Sequence[Source] = ()) -> None:
    state.start_with(like(state.current_project(), groups), uploads)


def _dismiss() -> None:
    st.session_state.pop(_PENDING, None)
    state.reset_widgets("data-files")


def uploaded(key: str) -> list[Source]:
    return [Source(file.name, file.getvalue()) for file in st.session_state.get(key) or ()]


def loader() -> None:
    upload, paste, address, examples = st.tabs(["Upload files", "Paste a table", "CDC or an address", "Examples"])
    with upload:
        key = state.widget_key("data-files", "data-files")
        st.file_uploader(
            "Counts as you have them, by day or by week: CSV, Excel, ODS, JSON or Parquet. Several files are joined.",
            accept_multiple_files=True,
            key=key,
            on_change=lambda: offer(uploaded(key)),
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            note(
                "Admissions or patients in bed will do, and both are best. So will patient records, of which only "
                "counts and summaries are kept. Files stay on the machine that runs ACED."
            )
            st.download_button(
                "Template to fill in",
                template_workbook,
                "aced-template.xlsx",
                on_click="ignore",
                type="tertiary",
                icon=":material/download:",
            )
    with paste, st.form("data-paste", border=False):
        text = st.text_area(
            "Copy the cells from your spreadsheet, with their header row, and paste them here.",
            height=150,
            key=state.widget_key("data-pasted"),
        )
        if st.form_submit_button("Read this table", type="primary"):
            offer([Source("Pasted table", text.encode("utf-8", errors="replace"))])
            st.rerun()
    with address:
        if sources := address_form():
            offer(sources)
            st.rerun()
    with examples:
        _examples()


def _examples() -> None:
    note("Synthetic: made by ACED's own model, so the true stays are known.")
    with st.container(horizontal=True):
        for key, name in EXAMPLES.items():
            if st.button(name):
                _start_with(example_groups(key))
                _dismiss()
                st.rerun()
    note("Real: the five sites of Visani et al. 2021, downloaded from the authors' GitHub when you press one.")
    with st.container(horizontal=True):
        pressed = [
            example for example in REAL_EXAMPLES.values() if st.button(example.name, icon=":material/cloud_download:")
        ]
    for example in pressed:
        with showing_errors(), st.spinner("Downloading…"):
            sources = fetch_example(example)
            _start_with([read_example(example, sources)], sources)
            _dismiss()
            st.rerun()
