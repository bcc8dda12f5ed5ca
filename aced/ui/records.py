"""What patient records measured, and taking it as the assumptions. For the Data, Stays and Assumptions pages."""

from collections.abc import Callable

import streamlit as st

from aced.counts.measured import MeasuredStays
from aced.model.origins import FROM_RECORDS
from aced.reading.records.extract import StaysOnlyError
from aced.report.measured import describe_records, records_table
from aced.ui.navigation import go_to
from aced.ui.page import headline, note, say, show_table, showing_errors
from aced.ui.progress import start_fit
from aced.ui.state import current_project, reset_widgets, update
from aced.workflow import Project, with_records

COUNTED_ONCE = (
    "As assumptions, records settle how many reach ICU and how soon patients get worse. Bed-days and deaths are left "
    "wide for the counts to settle, so that no patient counts twice."
)


def show_records(measured: MeasuredStays) -> None:
    say(describe_records(measured))
    if measured.stays:
        show_table(records_table(measured), "What the patient records measure")


def show_stays_only(only: StaysOnlyError, dismiss: Callable[[], None]) -> None:
    """In place of an error, for records that measure stays and give no counts."""
    headline("These records measure stays, but cannot be forecast from. The earlier data are kept.")
    note(str(only))
    show_records(only.measured)
    with st.container(horizontal=True):
        if use_records_button(only.measured):
            dismiss()
            go_to("assumptions")
        st.button("Dismiss", on_click=dismiss)


def offer_own_records(project: Project) -> None:
    """Until they are the assumptions, forecasts and what-ifs know only the counts."""
    records = project.counts.records
    if records and records.stays and not project.prior.name.startswith(FROM_RECORDS):
        with st.container(horizontal=True, vertical_alignment="center"):
            note("The forecast so far rests on the counts alone, and not on what the records measure.")
            if use_records_button(records, "Use the records and fit again"):
                with showing_errors():
                    start_fit()
                    go_to("fit")


def use_records_button(measured: MeasuredStays, label: str = "Use the records as assumptions") -> bool:
    """Whether they have just been taken."""
    if st.button(label, icon=":material/clinical_notes:", help=COUNTED_ONCE):
        with showing_errors():
            update(prior=with_records(current_project().prior, measured))
            reset_widgets()
            return True
    return False
