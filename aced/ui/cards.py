"""The Overview's cards, and the briefing's button."""

from collections.abc import Sequence

import streamlit as st

from aced.forecast.capacity import Level, assess, highest
from aced.forecast.paths import Forecast
from aced.inference.posterior import Fit
from aced.report import outlook, words
from aced.series import LABELS
from aced.ui.navigation import plain
from aced.ui.page import download
from aced.ui.state import current_work


def bed_cards(result: Forecast, levels: Sequence[Level]) -> None:
    """For the kinds of bed that the data count. The sum gives way where its three parts are all there."""
    measured, given = outlook.measured_beds(result.fit), [level.series for level in levels]
    kinds = [kind for kind in measured if kind != "hospital" or len(measured) < 4 or kind in given]
    for series in kinds:
        latest, most = result.latest(series), highest(result, series)
        lines = [f"Highest ahead: **{plain(words.about(most.median))}** {plain(f'({words.span(most)})')}"]
        if latest:
            lines.insert(0, f"**{LABELS[series]}: {words.count(latest[1])}** on {words.short_day(latest[0])}")
        for risk in (assess(result, level) for level in levels if level.series == series):
            name = plain(outlook.level_name(risk.level))
            lines.append(
                f"**Already above** {name}"
                if risk.already_above
                else f"Passing {name}: **{words.chance(risk.chance)}**"
            )
        st.container(border=True).markdown("  \n".join(lines if latest else [f"**{LABELS[series]}**", *lines]))


def briefing_button(fit: Fit) -> None:
    work = current_work()

    def write() -> str:
        from aced.report.briefing import briefing

        return briefing(work.project.usable(), fit)

    download("Download briefing", write, "briefing.html")
