"""The project's data as the Data page changes them: one group or all, with the files or without."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import streamlit as st

from aced.counts.checking import read_as
from aced.counts.choices import Reading
from aced.counts.counts import Counts
from aced.errors import InputError
from aced.ui import state
from aced.workflow.reading import OpenData, open_data

WIDGETS = "data-reading"  # those that take their values from the counts
NO_EDITS: dict[str, Any] = {"corrections": (), "left_out_days": (), "left_out_series": (), "left_out_ranges": ()}
_OPENED = "data-opened"


def every_group() -> list[Counts]:
    return [group.counts for group in state.current_project().groups]


def adopt(groups: Sequence[Counts]) -> None:
    """Make these the project's groups, and draw the page again."""
    project = state.current_project().with_counts(*groups)
    state.update(groups=project.groups, resources=project.resources)
    state.reset_widgets(WIDGETS)
    st.rerun()


def adopt_one(old: Counts, new: Counts) -> None:
    adopt([new if counts is old else counts for counts in every_group()])


def edit(counts: Counts, **changes: Any) -> None:
    """For changes to one group's reading that do not need the files."""
    adopt_one(counts, read_as(counts, counts.reading.changed(**changes)))


def read_again(readings: Sequence[Reading]) -> None:
    """From the files, with a reading for each group."""
    opened, groups = open_data(state.uploads(), readings[0]), []
    for counts, reading in zip(every_group(), readings, strict=True):
        if reading != counts.reading:
            again = opened.reread(reading).counts()
            counts = replace(again, site=counts.site, credit=counts.credit, completeness=counts.completeness)
        groups.append(counts)
    forget_opened()
    adopt(groups)


def read_one_again(counts: Counts, reading: Reading) -> None:
    read_again([reading if each is counts else each.reading for each in every_group()])


def shared_reading(opened: OpenData) -> Reading:
    """What gives all of the project's groups, without the edits, which are about this site's counts."""
    groups = every_group()
    reading = groups[0].reading.changed(**NO_EDITS, incomplete_days=None)
    if len(groups) == 1:
        return reading
    names = tuple(counts.group for counts in groups)
    diseases = {counts.reading.disease for counts in groups if counts.group not in ("all", counts.disease)}
    columns = dict(set.intersection(*(set(counts.reading.columns.items()) for counts in groups)))
    roles = {name: role for counts in groups for name, role in counts.reading.roles.items()}
    disease = diseases.pop() if len(diseases) == 1 else None
    usual = reading.changed(groups=(), columns=columns, roles=roles, disease=disease)
    try:
        return usual if opened.reread(usual).chosen == names else usual.changed(groups=names)
    except InputError:
        return usual.changed(groups=names)


def _mark() -> object:
    return state.current_work().id, every_group()[0].notes


def keep_opened(opened: OpenData | None) -> None:
    st.session_state[_OPENED] = (_mark(), opened)


def forget_opened() -> None:
    st.session_state.pop(_OPENED, None)


def opened_files() -> OpenData | None:
    """The project's files, parsed once a session. Examples and projects from elsewhere have none."""
    if st.session_state.get(_OPENED, (None,))[0] != _mark():
        try:
            sources = state.uploads()
            keep_opened(open_data(sources, every_group()[0].reading) if sources else None)
        except InputError:
            keep_opened(None)
    return st.session_state[_OPENED][1]
