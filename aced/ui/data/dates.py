"""The days to fit."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import streamlit as st

from aced.counts.checking import up_to
from aced.counts.counts import Counts
from aced.errors import InputError
from aced.ui import state
from aced.ui.page import DATE_FORMAT
from aced.workflow import DEFAULT_DAYS, FEWEST_DAYS, MOST_DAYS, Project, Window, groups_to_fit, window_of

_LOOKED_AT_DAYS = 84  # of all patients, who have no window


@dataclass(frozen=True)
class Windows:
    """By group. That of everyone has neither a window nor a fault."""

    found: dict[str, Window]
    faults: dict[str, str]
    last_day: date  # of the data in use
    can_forecast: bool

    @property
    def first(self) -> Window | None:
        return next(iter(self.found.values()), None)

    def span(self, counts: Counts) -> tuple[date, date]:
        """The days that bear on this group's forecast."""
        window = self.found.get(counts.group)
        return window.start.date() if window else self.last_day - timedelta(_LOOKED_AT_DAYS), self.last_day


def windows_of(project: Project) -> Windows:
    found, faults, ends = {}, {}, []
    for group in project.groups:
        try:
            counts = up_to(group.counts, project.settings.until)
            if counts.role != "total":
                found[counts.group] = window_of(counts, project.settings, group.prior)
            ends.append(counts.last_day.date())
        except InputError as error:
            faults[group.counts.group] = str(error)
    with suppress(InputError):  # told above, group by group
        faults |= groups_to_fit(project)[1]
    return Windows(found, faults, max(ends, default=_last_day(project)), bool(ends))


def _last_day(project: Project) -> date:
    return max(group.counts.last_day for group in project.groups).date()


def date_controls(project: Project, windows: Windows) -> None:
    first, last = min(group.counts.reported.index[0] for group in project.groups).date(), _last_day(project)
    start, end = windows.first.start.date() if windows.first else first, windows.last_day
    keys = {name: state.widget_key(f"data-{name}-{start}-{end}", "data-dates") for name in ("from", "to")}
    # The window ends with the last count of beds, which may come before the data's last day.
    lag = timedelta(min((end - windows.first.end.date()).days, 6) if windows.first else 0)

    def can_be_fitted(since: date, until: date) -> bool:
        return FEWEST_DAYS <= (until - since).days + 1 <= MOST_DAYS

    # Either date may be typed first. The other follows it only if it must, or if the user never chose it.
    def move_start() -> None:
        new = st.session_state["data-chosen-start"] = st.session_state[keys["from"]] or start
        fit_days(new + lag, end if can_be_fitted(new, end) else min(new + timedelta(DEFAULT_DAYS - 1), last))

    def move_end() -> None:
        new = st.session_state[keys["to"]] or end
        keep = st.session_state.get("data-chosen-start") == start and can_be_fitted(start, new)
        fit_days(start + lag if keep else None, new)

    latest_start, earliest_end = last - timedelta(FEWEST_DAYS - 1), first + timedelta(FEWEST_DAYS - 1)
    shown: dict[str, Any] = {"format": DATE_FORMAT, "width": 130}
    if not all(group.counts.role == "total" for group in project.groups):
        usual = (
            f"Stays change over time, so two months suit daily counts, and four weekly. At most {MOST_DAYS} days. "
            "Out of season, stays are learned from the last wave, unless you choose this day."
        )
        st.date_input(
            "Fit from", start, min(start, first), max(start, latest_start), keys["from"], usual, move_start, **shown
        )
    held_out = "The forecast starts the day after. Choose an earlier day to see what ACED would have said then."
    st.date_input("Fit to", end, min(end, earliest_end), last, keys["to"], held_out, move_end, **shown)


def fit_days(start: date | None, end: date) -> None:
    """Without a start, the window keeps its length."""
    project = state.current_project()
    changes: dict[str, object] = {"until": None if end >= _last_day(project) else end}
    if start:
        changes["window"] = min(max((end - start).days + 1, FEWEST_DAYS), MOST_DAYS)
    state.update(settings=project.settings.model_copy(update=changes))
    state.reset_widgets("data-dates")
