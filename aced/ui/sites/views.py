"""The ranking on the screen."""

from typing import NamedTuple

import pandas as pd
import streamlit as st

from aced.batch.ranking import MOST_DAYS_BEHIND, RISE, Done, Ranking, ranking_table
from aced.batch.survey import FULL_AT, Card, Survey
from aced.reading.meaning.sites import Site
from aced.reading.spelling import key
from aced.report import words
from aced.report.csv_file import csv_bytes
from aced.report.tiles import LOW, status_of
from aced.ui.navigation import link
from aced.ui.page import choose, fold, headline, note, say, show_table, showing_errors
from aced.ui.sites.cards import STYLE, show_card
from aced.ui.sites.survey import FULL_AT_CHOICE, cards_of, open_site

CARDS_AT_A_TIME = 24
_MORE = "sites-more"


class Choices(NamedTuple):
    text: str
    only_at_risk: bool
    full_at: int


def what_it_is_for() -> None:
    headline("With a file of many hospitals or regions, this page ranks them all by the risk of running out of beds.")
    say(
        "The data now open are of one site, or came without their file. Upload a file that has a column of sites, such "
        "as the CDC's weekly file of the states, and pick any one site. Then come back here."
    )
    link("data", "Go to Data")


def controls(survey: Survey) -> Choices:
    has_beds = not survey.found or any(card.capacity for card in cards_of(survey, FULL_AT[0]).values())
    with st.container(horizontal=True, vertical_alignment="center"):
        text = st.text_input(
            "Find a site", placeholder="Find a site", icon=":material/search:", label_visibility="collapsed", width=220
        )
        if not has_beds:
            return Choices(text, False, FULL_AT[0])
        only_at_risk = st.toggle("Only those at risk")
        st.space("stretch")
        with st.container(horizontal=True, vertical_alignment="center", width="content", wrap=False):
            st.markdown("Full at", width="content")
            full_at = choose(FULL_AT_CHOICE, "Count as full at", {percent: f"{percent}%" for percent in FULL_AT})
    return Choices(text, only_at_risk, full_at)


def ranked(survey: Survey, choices: Choices) -> None:
    cards = cards_of(survey, choices.full_at)
    ranking = survey.ranking(cards)
    st.html(STYLE)
    sections = (
        (ranking.with_capacity, ""),
        (ranking.without_capacity, f"The file gives no beds open for these, so they go by the chance of {RISE}."),
        (ranking.behind, f"Out of date: these sites' data end more than {MOST_DAYS_BEHIND} days before the newest."),
    )
    shown = [
        _cards(survey, cards, ranking, done, about, choices, number) for number, (done, about) in enumerate(sections)
    ]
    if not any(shown) and not ranking.waiting and ranking.current:
        say("No site matches." if choices.text else "No site has more than a low risk.")


def footnotes(ranking: Ranking) -> None:
    if ranking.failed:
        st.subheader(f"{words.plural(len(ranking.failed), 'site')} could not be forecast", anchor=False)
        failures = pd.DataFrame({"Site": entry.site.label, "Why": entry.failure} for entry in ranking.failed)
        show_table(failures, "The sites that could not be forecast")
    if not ranking.current:
        return
    capacity = " The red line is capacity." if ranking.with_capacity else ""
    note(f"Dots are counts; the bands hold 50% and 90% of outcomes.{capacity} Each chart has a scale of its own.")
    if box := fold("What to bear in mind, site by site", "sites-cautions"):
        with box:
            everywhere = ranking.shared_cautions
            rows = [("Every site", " ".join([*ranking.capacity_notes, *everywhere]))]
            for entry, standing in ranking.current + ranking.behind:
                rows.append((entry.site.label, " ".join(each for each in standing.cautions if each not in everywhere)))
            show_table(pd.DataFrame([row for row in rows if row[1]], columns=["Site", "Cautions"]), "Cautions by site")
    st.download_button(
        "The ranking as CSV",
        lambda: csv_bytes(ranking_table(ranking).drop(columns="briefing")),
        "sites.csv",
        "text/csv",
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
    )


def _cards(
    survey: Survey, cards: dict[Site, Card], ranking: Ranking, done: Done, about: str, choices: Choices, section: int
) -> bool:
    """Whether any was drawn. A site keeps its rank whatever the filter."""
    kept = [
        (rank, entry.site)
        for rank, (entry, standing) in enumerate(done, 1)
        if key(choices.text) in key(entry.site.label)
        if not (choices.only_at_risk and standing.has_capacity and status_of(standing.highest_chance) == LOW)
    ]
    if not kept:
        return False
    if about:
        say(about)
    most, numbers = st.session_state.get(_MORE, CARDS_AT_A_TIME), {site: n for n, site in enumerate(survey.sites)}
    pressed = None
    with st.container(key=f"site-grid-{section}"):
        for rank, site in kept[:most]:
            title = site.label if done is ranking.behind else f"{rank}. {site.label}"
            if show_card(title, str(numbers[site]), cards[site]):
                pressed = site
    if pressed:
        with showing_errors():
            open_site(survey, pressed, cards[pressed], choices.full_at)
    if len(kept) > most and st.button(f"Show more of the {len(kept):,}", key=f"{_MORE}-{section}"):
        st.session_state[_MORE] = 2 * most
        st.rerun()
    return True
