"""What the Data page asks and tells about the counts, each with a button for its usual cure."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from typing import get_args

import streamlit as st

from aced.counts.checking import read_as
from aced.counts.choices import OptionalMend
from aced.counts.counts import Counts
from aced.counts.findings import Finding
from aced.counts.late_start import LATE_START, UNRELIABLE
from aced.model.prior import PRESETS
from aced.phrases import listed, quote
from aced.reading.meaning.choice import COUNTS
from aced.reading.meaning.remarks import what_is_assumed
from aced.reading.vocabulary import understand
from aced.report import words
from aced.series import group_label
from aced.ui import state
from aced.ui.data.choosing import set_role
from aced.ui.data.current import adopt, edit, every_group, read_one_again
from aced.ui.data.dates import Windows, fit_days
from aced.ui.navigation import plain
from aced.ui.page import note, showing_errors
from aced.workflow import FEWEST_DAYS
from aced.workflow.reading import OpenData

_IN_SIGHT = 4
_STEADY_REPORTING = 0.05
_DEATHS_ANSWERED = "deaths-answered"
Cures = dict[str, Callable[[], None]]  # by the label of their button


@dataclass(frozen=True)
class Remark:
    mark: str  # Markdown
    text: str
    cures: Cures
    is_doubt: bool = False
    bears_on_fit: bool = True


def remarks(windows: Windows, opened: OpenData | None) -> list[Remark]:
    """About every group, the doubts first."""
    groups = every_group()
    shared: dict[Finding, list[Counts]] = {}
    for counts in groups:
        for finding in counts.findings:
            shared.setdefault(finding, []).append(counts)
    found = [*_about_deaths(groups, opened), *(guess for counts in groups for guess in _guesses(counts, opened))]
    for finding, owners in shared.items():
        start, end = span = windows.span(owners[0])
        is_doubt = finding.needs_a_look(span)
        mark = ":material/build: Mended." if finding.changed else ":material/info: Noted."
        is_general = len(owners) == len(groups) or finding.kind.startswith("group")
        about = "" if is_general else f"{listed([group_label(counts.group) for counts in owners])} · "
        found.append(
            Remark(
                ":material/warning: **Worth a look.**" if is_doubt else mark,
                about + finding.text,
                _cures(finding, owners, windows, opened),
                is_doubt,
                not finding.days
                or finding.kind in (LATE_START, UNRELIABLE)
                or any(start <= day <= end for day in finding.days),
            )
        )
    for counts in groups:
        if assumed := what_is_assumed(counts):
            about = f"{group_label(counts.group)} · " if len(groups) > 1 else ""
            found.append(Remark(":material/info: Noted.", about + assumed, {}))
    found += _about_reporting(groups)
    if own := [each.counts for each in state.current_project().groups if each.prior.name not in PRESETS]:
        whose = f" for {listed([words.whose(counts.group) for counts in own])}" if len(groups) > 1 else ""
        found.insert(0, Remark(":material/info: Noted.", f"Your own assumptions are used{whose}, and not ACED's.", {}))
    return sorted(found, key=lambda remark: (not remark.is_doubt, not remark.bears_on_fit))


def show_doubts(found: list[Remark]) -> None:
    if doubts := [remark for remark in found if remark.is_doubt]:
        with st.container(border=True):
            for number, remark in enumerate(doubts):
                _show(remark, f"doubt-{number}")


def show_the_rest(found: list[Remark]) -> None:
    rest = [remark for remark in found if not remark.is_doubt]
    if not rest and found:
        return
    st.subheader("What else was found" if len(rest) < len(found) else "What was found", anchor=False)
    in_sight = min(_IN_SIGHT, sum(remark.bears_on_fit for remark in rest))
    if not in_sight:
        note("Nothing on the days to fit." if rest else "Nothing unusual: no gaps, steps or counts that disagree.")
    for number, remark in enumerate(rest[:in_sight]):
        _show(remark, f"near-{number}")
    if far := rest[in_sight:]:
        with st.expander(f"{len(far)} more" if in_sight else f"{len(far)} on other days"):
            for number, remark in enumerate(far):
                _show(remark, f"far-{number}")


def _show(remark: Remark, key: str) -> None:
    text, buttons = st.columns([7, 1 + len(remark.cures)], vertical_alignment="center")
    text.markdown(f"{remark.mark} {plain(remark.text)}")
    with buttons.container(horizontal=True, horizontal_alignment="right", gap="xsmall"):
        pressed = [cure for label, cure in remark.cures.items() if st.button(label, f"data-cure-{key}-{label}")]
    with showing_errors():
        for cure in pressed:
            cure()


def _about_deaths(groups: list[Counts], opened: OpenData | None) -> list[Remark]:
    """Many files count every death in an area, which makes hospitals look far deadlier than they are."""
    view = state.current_project().view
    unsure = [
        counts
        for counts in groups
        for each in counts.notes
        if not counts.records  # which say who died in hospital
        if each.series == "deaths" and "deaths" in counts.table and not counts.reading.deaths_outside_hospital
        if not understand(each.header).ideas & {"hospital", "hospitalised", "icu"}
        if not any(finding.kind == "deaths_outside" and finding.serious for finding in counts.findings)
    ]
    if not unsure or opened is None or opened.is_published or view.get(_DEATHS_ANSWERED):
        return []

    def answer(outside: bool) -> None:
        state.update(view=view | {_DEATHS_ANSWERED: True})
        _edit_each(unsure if outside else [], lambda _: {"deaths_outside_hospital": True})

    cures: Cures = {"Yes, in hospital": partial(answer, False), "No, all deaths": partial(answer, True)}
    text = "Are the deaths only those of patients in hospital? Until you say, ACED takes it that they are."
    return [Remark(":material/help: **A question.**", text, cures, is_doubt=True)]


def _about_reporting(groups: list[Counts]) -> list[Remark]:
    """It explains the dips in the charts."""
    shares = [counts.open_beds["reporting"].dropna() for counts in groups if "reporting" in counts.open_beds]
    if not shares or shares[-1].max() - shares[-1].min() < _STEADY_REPORTING:
        return []
    text = (
        f"Between {shares[-1].min():.0%} and {shares[-1].max():.0%} of hospitals reported each time. "
        "The charts above show the counts as reported, so a dip may only mean that fewer did."
    )
    return [Remark(":material/info: Noted.", text, {})]


def _guesses(counts: Counts, opened: OpenData | None) -> list[Remark]:
    guesses = {each.header: each for each in reversed(counts.notes) if each.guess}
    found = []
    for guess in reversed(guesses.values()):
        if guess.series and guess.series not in counts.reading.left_out_series:
            cures: Cures = {"That is right": partial(_use_column, counts, guess.series, guess.header)} if opened else {}
            left_out = [*counts.reading.left_out_series, guess.series]
            cures["Leave out"] = partial(edit, counts, left_out_series=left_out)
            text = f"{quote([guess.header])} was read as {COUNTS[guess.series]}, from a part of its name."
            found.append(Remark(":material/help: **A guess.**", text, cures, is_doubt=True))
    return found


def _use_column(counts: Counts, series: str, header: str) -> None:
    read_one_again(counts, counts.reading.answered({"columns": {series: header}}))


def _edit_each(owners: list[Counts], changes: Callable[[Counts], dict[str, object]]) -> None:
    mine = set(map(id, owners))
    adopt(
        [read_as(each, each.reading.changed(**changes(each))) if id(each) in mine else each for each in every_group()]
    )


def _cures(finding: Finding, owners: list[Counts], windows: Windows, opened: OpenData | None) -> Cures:
    counts, kind = owners[0], finding.kind
    start, end = windows.span(counts)

    def editing(label: str, changes: Callable[[Counts], dict[str, object]]) -> Cures:
        return {label: partial(_edit_each, owners, changes)}

    def fit_since() -> None:
        fit_days(finding.days[-1], end)
        st.rerun()

    if kind == "late" and counts.reading.incomplete_days:
        return editing("Use them after all", lambda _: {"incomplete_days": None})
    if kind in ("late", "frozen") and finding.days and finding.days[-1] > end - timedelta(7):
        return editing("They are complete", lambda _: {"incomplete_days": 0})
    if kind in counts.reading.as_given:
        return editing("Mend them", lambda each: {"as_given": [k for k in each.reading.as_given if k != kind]})
    if kind in get_args(OptionalMend):
        return editing("Keep as given", lambda each: {"as_given": [*each.reading.as_given, kind]})
    if kind in ("spike", "last_day_low"):
        blanks = [{"day": day, "series": finding.series} for day in finding.days]
        return editing("Leave out", lambda each: {"corrections": [*each.reading.corrections, *blanks]})
    if kind == "all_zero":
        return editing("Leave out", lambda each: {"left_out_series": [*each.reading.left_out_series, finding.series]})
    if kind == "deaths_outside" and not counts.reading.deaths_outside_hospital:
        return editing("Mark them so", lambda _: {"deaths_outside_hospital": True})
    if kind == "all_patients":
        return {"They are all patients": partial(set_role, counts, "total")}
    for column in counts.notes if kind == "likely_column" and opened else ():
        if column.could_be and quote([column.header]) in finding.found:
            return {"Use it": partial(_use_column, counts, column.could_be, column.header)}
    if (
        kind == "step"
        and counts.group in windows.found
        and start < finding.days[-1] <= end - timedelta(FEWEST_DAYS - 1)
    ):
        return {"Fit since then": fit_since}
    return {}
