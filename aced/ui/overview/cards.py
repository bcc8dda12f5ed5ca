"""The Overview's cards, and the briefing's button."""

from collections.abc import Sequence

import streamlit as st

from aced.decisions.capacity import Capacity, assess, highest
from aced.forecast.prediction import Prediction
from aced.report import outlook, words
from aced.series import LABELS
from aced.ui.navigation import plain
from aced.ui.page import download
from aced.ui.state import current_work


def bed_cards(result: Prediction, capacities: Sequence[Capacity]) -> None:
    """For the kinds of bed that the data count. The sum gives way where its three parts are all there."""
    measured, given = outlook.measured_beds(result.hospital), [capacity.series for capacity in capacities]
    kinds = [kind for kind in measured if kind != "hospital" or len(measured) < 4 or kind in given]
    for series in kinds:
        latest, most = result.latest.get(series), highest(result, series)
        lines = [f"Highest ahead: **{plain(words.about(most.median))}** {plain(f'({words.span(most)})')}"]
        if latest:
            lines.insert(0, f"**{LABELS[series]}: {words.count(latest[1])}** on {words.short_day(latest[0])}")
        for risk in (assess(result, capacity) for capacity in capacities if capacity.series == series):
            name = plain(outlook.capacity_name(risk.capacity))
            lines.append(
                f"**Already above** {name}"
                if risk.already_above
                else f"Passing {name}: **{words.chance(risk.chance)}**"
            )
        st.container(border=True).markdown("  \n".join(lines if latest else [f"**{LABELS[series]}**", *lines]))


def briefing_button() -> None:
    work = current_work()

    def write() -> str:
        from aced.report.briefing import briefing

        return briefing(work.project.usable())

    download("Download briefing", write, "briefing.html")
