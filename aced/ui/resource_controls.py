"""Setting the ratios of nurses, the costs, and any other item that patients use."""

from typing import Any

import pandas as pd
import streamlit as st

from aced.counts.places import currency_of
from aced.errors import validating
from aced.series import BEDS, LABELS
from aced.ui.page import note, showing_errors
from aced.ui.state import current_project, update
from aced.workflow import SOURCES, Resources, starting_resources

_ROWS = (
    ("ward_patients_per_nurse", "icu_patients_per_nurse", "shifts_a_day"),
    ("hours_a_week", "leave_percent"),
    ("currency", "ward_bed_day_cost", "icu_bed_day_cost"),
)


def resources_button() -> None:
    if st.button("Set nurses and costs", icon=":material/payments:"):
        _resources_dialog()


@st.dialog("Nurses and costs", width="medium")
def _resources_dialog() -> None:
    saved, fields = current_project().resources, dict[str, Any]()
    with st.form("resources", border=False):
        for row in _ROWS:
            with st.container(horizontal=True, vertical_alignment="bottom"):
                fields |= {name: field_control(saved, name) for name in row}
        note("Anything else that patients use, such as gowns or oxygen: add a row for it.")
        items = _items_control(saved)
        note(SOURCES)
        with st.container(horizontal=True):
            save = st.form_submit_button("Save", type="primary")
            reset = st.form_submit_button("Back to the starting values", type="tertiary")
    if reset:
        starting = starting_resources(currency_of(current_project().counts.country))
        fields = {name: getattr(starting, name) for name in fields}
    if save or reset:
        save_resources(fields | {"items": items})


def field_control(saved: Resources, name: str, key: str | None = None) -> Any:
    title, value = Resources.model_fields[name].title or name, getattr(saved, name)
    if isinstance(value, str):
        return st.text_input(title, value, max_chars=8, key=key).strip()
    if name == "shifts_a_day":
        return st.number_input(title, 1, 6, value, key=key)
    return st.number_input(title, 0.0, None, value if value is None else float(value), 1.0, "%g", key)


def save_resources(fields: dict[str, Any]) -> None:
    with showing_errors():
        with validating("Nurses and costs"):
            resources = Resources.model_validate(dict(current_project().resources) | fields)
        follows = current_project().currency_follows_country and "currency" not in fields
        update(resources=resources, currency_follows_country=follows)
        st.rerun()


def _items_control(saved: Resources) -> list[dict[str, Any]]:
    rows = [(item.name, item.per_patient_day, LABELS[item.series]) for item in saved.items]
    table = pd.DataFrame(rows, columns=["name", "amount", "beds"]).astype({"name": str, "amount": float, "beds": str})
    kinds = {LABELS[series]: series for series in BEDS}
    columns = {
        "name": st.column_config.TextColumn("Item", max_chars=60, required=True),
        "amount": st.column_config.NumberColumn("For each patient-day", min_value=0, required=True),
        "beds": st.column_config.SelectboxColumn("In", options=list(kinds), default=LABELS["hospital"]),
    }
    edited = st.data_editor(table, column_config=columns, num_rows="dynamic", hide_index=True, alt="Other items")
    return [
        {"name": name, "per_patient_day": amount, "series": kinds.get(beds, "hospital")}
        for name, amount, beds in edited.dropna(subset="name").itertuples(index=False)
    ]
