"""A card for each site: its risk, a sketch of its forecast, and a press to open it."""

from base64 import b64encode
from datetime import timedelta
from html import escape

import streamlit as st

from aced.batch.standing import Standing
from aced.batch.survey import Card
from aced.charts.sketch import HEIGHT, WIDTH, sketch_svg
from aced.report import words
from aced.report.tiles import status_of
from aced.ui.navigation import plain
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
