"""The pages, and the way to them."""

import re
from contextvars import ContextVar
from typing import NamedTuple

import streamlit as st

IN_SHELL = ContextVar("in_shell", default=False)


class Entry(NamedTuple):
    title: str
    icon: str
    section: str | None  # None for a page that a button leads to


# A key is both the stem of the page's file and its path in the address, which is public.
PAGES = {
    "overview": Entry("Overview", "home", "Decide"),
    "what_if": Entry("What if", "alt_route", "Decide"),
    "winter": Entry("Winter plan", "ac_unit", "Decide"),
    "sites": Entry("Sites", "domain", "Decide"),
    "forecast": Entry("Forecast", "trending_up", "Understand"),
    "stays": Entry("Stays and outcomes", "bed", "Understand"),
    "track_record": Entry("Track record", "fact_check", "Understand"),
    "data": Entry("Data", "table", "Set up"),
    "assumptions": Entry("Assumptions", "tune", "Set up"),
    "fit": Entry("Fit", "play_circle", "Set up"),
    "present": Entry("Present", "present_to_all", None),
}
SECTIONS = ("Decide", "Understand", "Set up")


def page_file(name: str) -> str:
    return f"pages/{name}.py"


def link(name: str, label: str, group: str | None = None) -> None:
    """`group` is the one that the page is to open on."""
    work = {"work": st.session_state["work_id"]} | ({"group": group} if group else {})
    st.page_link(page_file(name), label=label, icon=":material/arrow_forward:", query_params=work)


def go_to(name: str) -> None:
    st.switch_page(page_file(name), query_params={"work": st.session_state["work_id"]})


def plain(text: str) -> str:
    """Text for anything that reads Markdown. An unseen joiner keeps links, emoji and icons from being recognised."""
    parted = re.sub(r"(?<=[:@])(?=\S)|(?<=www)(?=\.)|(?<=[-<>~])(?=[->=])", "\u2060", text, flags=re.IGNORECASE)
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", parted)
