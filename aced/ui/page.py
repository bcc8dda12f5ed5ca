"""What every page is made of. All text given here is plain, and is shown as it is."""

import runpy
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from html import escape
from typing import Literal, TypeVar

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from aced.charts import style
from aced.errors import InputError
from aced.files import bundled, file_stem
from aced.forecast.hospital import Hospital
from aced.inference.posterior import GroupFit
from aced.project.project import Project
from aced.report import outlook, words
from aced.report.exports import csv_bytes
from aced.series import LABELS, group_label
from aced.ui.navigation import IN_SHELL, PAGES, link, plain
from aced.ui.state import current_project, remembered, reset_widgets, update, widget_key

Option = TypeVar("Option", str, int)
ButtonKind = Literal["primary", "secondary", "tertiary"]
DATE_FORMAT = "YYYY-MM-DD"


def begin_page(name: str) -> Project:
    """The first line of every page: its title, and which site and last day of data it shows."""
    if not IN_SHELL.get():  # on a cold deep link, Streamlit may run the page's file without app.py
        runpy.run_path(str(bundled("app.py")), run_name="__main__")
        st.stop()
    project = current_project()
    hospital = None if name in ("data", "assumptions", "fit") else project.hospital
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title(PAGES[name].title, anchor=False, width="content")
        st.markdown(plain(outlook.provenance(hospital or project.counts)), width="content")
    return project


def require_hospital(project: Project) -> Hospital:
    """The fit, after any reason to distrust it. Without one, say so, link to the Fit page, and stop."""
    if project.hospital is None:
        answer("There is nothing to show yet: these data have not been fitted. That takes a few seconds.")
        link("fit", "Go to Fit")
        st.stop()
    if warnings := outlook.warnings(project):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning(plain(" ".join(warnings)), icon=":material/warning:")
            link("fit", "Fit again" if project.changed_since_fit() else "See why")
    return project.hospital


def choose_group(project: Project, *, with_everyone: bool = False) -> Project:
    """For a page about one group: a row of buttons where there are several. Gives the project with it in focus."""
    names = [each.counts.group for each in project.groups if with_everyone or not each.counts.is_everyone]
    if len(names) < 2:
        return update(focus=names[0]) if names and project.counts.group != names[0] else project
    now = project.counts.group if project.counts.group in names else names[0]
    key = widget_key("group-in-focus")
    chosen = st.segmented_control(
        "Group", names, default=now, required=True, format_func=lambda name: plain(group_label(name)), key=key
    )
    if chosen != project.counts.group:
        update(focus=chosen)
        reset_widgets()
        st.rerun()
    return project


def require_fit(project: Project) -> GroupFit:
    """The fit of the group that the visitor picks."""
    project = choose_group(project)
    if project.hospital is not None and project.fit is None:
        cause = project.hospital.left_out.get(project.counts.group, "Stays are learned for a group such as a virus.")
        answer(f"No stays were learned for these patients. {cause}")
        st.stop()
    return require_hospital(project.showing(project.counts.group) if project.hospital else project).pathway


def answer(sentence: str) -> None:
    """The sentence that a page opens with."""
    st.header(plain(sentence), anchor=False)


def say(sentence: str) -> None:
    st.markdown(plain(sentence))


def note(sentence: str) -> None:
    # Not st.caption, whose grey is too faint for a projector.
    st.markdown(f":small[{plain(sentence)}]", width="stretch")


def show_error(message: str) -> None:
    st.error(plain(message).replace("\n", "  \n"), icon=":material/error:")


@contextmanager
def showing_errors() -> Iterator[None]:
    """Bad input ends the block with an error box, and the page goes on."""
    try:
        yield
    except InputError as error:
        show_error(str(error))


def show_chart(
    figure: go.Figure, sentence: str, name: str, table: pd.DataFrame | None = None, *, said: bool = False
) -> None:
    """A chart, its sentence (unless `said` above it), and its numbers to download. `name` is unique on the page."""
    with st.container(gap="xsmall"):
        st.plotly_chart(figure, config=style.CONFIG, key=f"chart-{name}", alt=sentence)
        with st.container(horizontal=True, wrap=False, horizontal_alignment="right", vertical_alignment="center"):
            if not said:
                note(sentence)
            numbers = (lambda: style.numbers(figure)) if table is None else (lambda: table)
            download("CSV", lambda: csv_bytes(numbers()), f"{name}.csv", "tertiary")


def show_table(table: pd.DataFrame, about: str) -> None:
    """A small table of text. Not st.table, which reads Markdown, and which a keyboard cannot scroll on a phone."""
    head = "".join(f'<th scope="col">{escape(str(name))}</th>' for name in table.columns)
    rows = "".join(
        "<tr>" + "".join(f"<td>{escape(words.unbroken(cell))}</td>" for cell in row) + "</tr>"
        for row in table.itertuples(index=False)
    )
    st.html(
        f'<div class="aced-table" tabindex="0" role="region" aria-label="{escape(about)}">'
        f"<table><thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table></div>"
    )


def download(label: str, make: Callable[[], bytes | str], file_name: str, kind: ButtonKind = "secondary") -> None:
    """`make` runs when the button is pressed, and cannot read the session. The file's name begins with the site's."""
    stem, _, suffix = file_name.rpartition(".")
    name = f"{file_stem(current_project().counts.site)}-{file_stem(stem)}.{suffix}"
    mime = {"csv": "text/csv", "html": "text/html"}.get(suffix, "application/octet-stream")
    key = f"download-{label}-{file_name}"
    st.download_button(label, make, name, mime, key, on_click="ignore", type=kind, icon=":material/download:")


def choose(name: str, label: str, options: Mapping[Option, str], default: Option | None = None) -> Option:
    """A row of buttons, one for each option's text. The choice is kept with the project."""

    def buttons(value: Option, key: str) -> Option | None:
        return st.segmented_control(
            label,
            list(options),
            default=value,
            required=True,
            format_func=options.__getitem__,
            key=key,
            label_visibility="collapsed",
        )

    first = default if default is not None and default in options else next(iter(options))
    return remembered(name, first, buttons, options)


def choose_series(name: str, options: Sequence[str], default: str) -> str:
    return choose(name, "Show", {series: LABELS[series] for series in options}, default)
