"""Data from an address. Every fetch that the dashboard makes for a visitor goes through `_fetch`, which guards it."""

import os
from collections.abc import Sequence

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from aced.addresses.offered import ALLOWED, allowed_on_dashboard
from aced.counts.counts import Counts
from aced.errors import InputError
from aced.reading.publishers import named_sites
from aced.reading.source import Source, fetched
from aced.ui.page import note, showing_errors
from aced.ui.state import widget_key

MOST_ADDRESSES = 10


def address_form() -> list[Source]:
    """What was fetched on this run of the page, if anything."""
    states = {"all": "Every state"} | named_sites("us_states").names
    with st.form("from-the-cdc", border=False):
        note("The CDC's weekly counts for US states: influenza, COVID-19, RSV, all patients and beds open.")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            state = st.selectbox("State", states, None, states.__getitem__, placeholder="Choose a state", width=260)
            of_state = st.form_submit_button("Fetch from the CDC", type="primary", icon=":material/cloud_download:")
        preliminary = st.checkbox("Preliminary figures, which come sooner and are revised more")
    with st.form("from-an-address", border=False):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            typed = st.text_input("Or the address of a file", placeholder="https://", key=widget_key("address")).split()
            of_address = st.form_submit_button("Fetch")
        only = (
            "" if os.environ.get(ALLOWED) else " Whoever starts ACED must first allow addresses other than the CDC's."
        )
        note(f"Nothing of yours is sent. The project remembers the address, for next week.{only}")
    with showing_errors():
        if of_state and not state:
            raise InputError("Choose a state first.")
        if of_state:
            return _fetch([f"cdc{'-preliminary' if preliminary else ''}:{state}"])
        if of_address:
            return _fetch(typed)
    return []


def fetch_newer_button(counts: Counts, errors: DeltaGenerator) -> list[Source]:
    """For data that came from an address. What was fetched on this run of the page, if anything."""
    if counts.addresses and st.button("Fetch newer data", icon=":material/cloud_sync:"):
        with errors, showing_errors():
            return _fetch(counts.addresses)
    return []


def _fetch(addresses: Sequence[str]) -> list[Source]:
    if not 0 < len(addresses) <= MOST_ADDRESSES:
        raise InputError(f"Give an address, or up to {MOST_ADDRESSES} with spaces between them.")
    with st.spinner("Fetching…"):
        return [fetched(address, allowed_on_dashboard()) for address in addresses]
