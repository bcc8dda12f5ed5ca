"""The ranking on the screen: a card for each site, with its risk, a sketch of its forecast, and a press to open it."""

from base64 import b64encode
from datetime import timedelta
from html import escape
from typing import NamedTuple

import pandas as pd
import streamlit as st

from aced.batch.ranking import MOST_DAYS_BEHIND, RISE, Done, Ranking, ranking_table
from aced.batch.standing import Standing
from aced.batch.survey import FULL_AT, Card, Survey
from aced.charts.sketch import HEIGHT, WIDTH, sketch_svg
from aced.reading.meaning.sites import Site
from aced.reading.spelling import key
from aced.report import words
from aced.report.csv_file import csv_bytes
from aced.report.tiles import LOW, status_of
from aced.ui.navigation import link, plain
from aced.ui.page import choose, fold, headline, note, say, show_table, showing_errors
from aced.ui.sites.survey import FULL_AT_CHOICE, cards_of, open_site
from aced.workflow import CONFIDENCE

STYLE = """<style>
[class*="st-key-site-grid"] {
  display: grid; grid-template-columns: repeat(auto-fill, minmax(14.5rem, 1fr)); gap: 0.75rem; align-items: stretch;
}
[class*="st-key-site-card"] {
  position: relative; padding: 0.3rem 0.85rem 0.5rem; border-radius: 0.45rem; background: #8891a014;
  border-top: 3px solid #8891a055;
}
[class*="st-key-site-card"]:is(:hover, :focus-within) { outline: 2px solid #2b86c5; }
[class*="st-key-site-card"]:has(.high) { --ink: light-dark(#b3261e, #ff9d94); border-color: #d6453d; }
[class*="st-key-site-card"]:has(.raised) { --ink: light-dark(#8a4b00, #ffbd66); border-color: #d97a00; }
[class*="st-key-site-card"]:has(.low) { --ink: light-dark(#006b57, #62d9bf); border-color: #00967a; }
/* The whole card is its button. */
[class*="st-key-site-card"] :is([data-testid="stElementContainer"], button) { position: static; }
[class*="st-key-site-card"] button { min-height: 1.9rem; text-align: left; }
[class*="st-key-site-card"] button p { font-weight: 700; font-size: 1.05rem; overflow-wrap: anywhere; }
[class*="st-key-site-card"] button::after { content: ""; position: absolute; inset: 0; z-index: 1; }
.aced-site p { margin: 0; font-size: 0.9rem; line-height: 1.35; }
.aced-site :is(.risk, .days) { display: flex; justify-content: space-between; align-items: baseline; }
.aced-site .risk { color: var(--ink, inherit); font-weight: 700; }
.aced-site .risk b { font-size: 1.5rem; line-height: 1.2; }
.aced-site img { display: block; width: 100%; height: auto; margin-top: 0.35rem; }
.aced-site .days { font-size: 0.75rem; margin-bottom: 0.25rem; }
.aced-site .caution { font-size: 0.8rem; margin-top: 0.2rem; }
</style>"""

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


def show_card(title: str, key: str, card: Card) -> bool:
    """Whether it was pressed."""
    with st.container(key=f"site-card-{key}", gap=None):
        pressed = st.button(plain(title), key=f"site-open-{key}", type="tertiary")
        st.html(_figures(card))
    return pressed


def _figures(card: Card) -> str:
    standing, sketch = card.standing, card.sketch
    status = status_of(standing.highest_chance) if standing.has_capacity else None
    badge = f'<span><span aria-hidden="true">{status.shape}</span> {status.word}</span>' if status else ""
    chance = "Already over" if standing.already_above else words.capitalised(words.chance(standing.chance))
    picture = b64encode(sketch_svg(sketch, standing.beds if standing.has_capacity else None).encode()).decode()
    days = (standing.last_day - timedelta(days=sketch.days), standing.last_day, standing.until)
    return (
        f'<div class="aced-site {status.word if status else ""}"><p class="risk"><b>{chance}</b>{badge}</p>'
        f"<p>{escape(_of_what(standing))}{' (as you set it)' if card.is_own and standing.has_capacity else ''}</p>"
        f'<img src="data:image/svg+xml;base64,{picture}" width="{WIDTH}" height="{HEIGHT}" '
        f'alt="{escape(standing.headline)}">'
        f'<p class="days">{"".join(f"<span>{words.short_day(day)}</span>" for day in days)}</p>'
        f"<p>{escape(_what_follows(standing))}</p>"
        + ('<p class="caution">Doubtful: open it to see why.</p>' if standing.grade == "poor" else "")
        + ('<p class="caution">With the admissions that you chose.</p>' if card.is_chosen else "")
        + "</div>"
    )


def _of_what(standing: Standing) -> str:
    if not standing.has_capacity:
        return f"of over {words.count(standing.beds)} {words.COUNTED[standing.series]}"
    if standing.percent not in (None, 100):  # that many beds are not all there are
        share = f"{standing.percent:g}% of {words.BED_NAMES[standing.series]}"
        return share if standing.already_above else f"of passing {share}"
    beds = f"{words.count(standing.beds)} {words.BED_NAMES[standing.series]}"
    if standing.already_above and standing.latest is not None:
        return f"{words.count(standing.latest)} patients for {beds}"
    return f"of passing {beds}"


def _what_follows(standing: Standing) -> str:
    if not standing.has_capacity:
        now = "" if standing.latest is None else f"Latest: {words.count(standing.latest)}. "
        return f"{now}On {words.short_day(standing.until)}: {standing.expected_text}."
    if standing.beds_to_add:
        return f"To be {CONFIDENCE:.0%} safe: +{words.plural(standing.beds_to_add, 'bed')}"
    return f"Busiest day: about {standing.fullest * (standing.percent or 100):.0f}% full"
