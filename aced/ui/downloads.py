"""Buttons that give a file."""

from collections.abc import Callable
from typing import Any, Literal

import streamlit as st

from aced.files import file_stem
from aced.ui.state import current_project

ButtonKind = Literal["primary", "secondary", "tertiary"]


def download(
    label: str, make: Callable[[], bytes | str], file_name: str, kind: ButtonKind = "secondary", **looks: Any
) -> None:
    """`make` runs when the button is pressed, and cannot read the session."""
    stem, _, suffix = file_name.rpartition(".")
    mime = {"csv": "text/csv", "html": "text/html"}.get(suffix, "application/octet-stream")
    name, key = f"{named_for_site(stem)}.{suffix}", f"download-{label}-{file_name}"
    looks = {"icon": ":material/download:"} | looks
    st.download_button(label, make, name, mime, key, on_click="ignore", type=kind, **looks)


def named_for_site(stem: str) -> str:
    return f"{file_stem(current_project().counts.site)}-{file_stem(stem)}"
