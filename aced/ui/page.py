"""What every page is made of. All text given here is plain, and is shown as it is."""

import runpy
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from html import escape
from typing import Any, TypeVar

import pandas as pd
import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from aced.charts import style
from aced.errors import InputError
from aced.files import bundled
from aced.report import notices, outlook, words
from aced.report.csv_file import csv_bytes
from aced.report.tiles import Tile, tiles_html
from aced.series import EVERYONE, LABELS, group_label
from aced.ui.downloads import download as download
from aced.ui.downloads import named_for_site
from aced.ui.export_menu import export_menu, patients_to_choose
from aced.ui.navigation import IN_SHELL, PAGES, go_to, link, plain
from aced.ui.progress import current_job, forecast_at_once, start_fit
from aced.ui.state import current_answer, current_project, remembered, reset_widgets, update, widget_key
from aced.workflow import Answer, Project, Stays

Option = TypeVar("Option", str, int)
DATE_FORMAT = "YYYY-MM-DD"


def begin_page(name: str) -> Project:
    """The first line of every page: its title, and which site and last day of data it shows."""
    if not IN_SHELL.get():  # on a cold deep link, Streamlit may run the page's file without app.py
        runpy.run_path(str(bundled("app.py")), run_name="__main__")
        st.stop()
    project = current_project()
    with st.container(horizontal=True, vertical_alignment="center", key="masthead", gap="small"):
        st.title(PAGES[name].title, anchor=False, width="content")
        about = outlook.provenance(project.counts) if name in ("data", "assumptions", "fit") else _provenance()
        st.markdown(plain(f"Open now: {about}" if name == "sites" else about), width="stretch")
        if name == "present":
            if st.button("Leave", icon=":material/close_fullscreen:"):
                go_to("overview")
            return project
        can_present = name in ("overview", "what_if") and project.site_fit
        if can_present and st.button("Present", "present", icon=":material/present_to_all:"):
            go_to("present")
        export_menu()
    return project


def _provenance() -> str:
    return outlook.provenance(current_answer() if current_project().site_fit else current_project().counts)


def require_answer(project: Project) -> Answer:
    """The answer, after any reason to distrust it. Data without a fit get the quick one, and then the full one."""
    if project.site_fit is None or (project.is_provisional and current_job("fit") is None):
        try:
            with st.spinner("Making a first forecast…"):
                forecast_at_once() if project.site_fit is None else start_fit()
        except InputError as error:
            headline("No forecast can be made from these data yet.")
            show_error(str(error))
            link("data", "Go to Data")
            st.stop()
        st.rerun()
    warnings, job = notices.warnings(current_answer()), current_job("fit")
    if project.is_provisional and job and job.is_active:
        st.info("**Provisional.** These figures rest on assumed stays. The full fit will replace them by itself.")
    elif warnings:
        with st.container(horizontal=True, vertical_alignment="center", key="doubts"):
            st.markdown(f":material/warning: {plain(' '.join(warnings))}", width="stretch")
            link(
                "fit",
                "Fit again" if project.changed_since_fit() else "See why",
                current_answer().verdict.checks[0].group,
            )
    return current_answer()


def choose_patients() -> str | None:
    """For a page about the whole hospital or one group of it."""
    site = current_project().fitted
    if len(site.groups) == 1:
        return None
    names = patients_to_choose(site)
    groups = list(names)

    def box(group: str, key: str) -> str:
        return st.selectbox(
            "Patients", groups, groups.index(group), names.__getitem__, key, label_visibility="collapsed", width=170
        )

    return site.one_of_several(remembered("patients", EVERYONE, box, groups))


def choose_group(project: Project, *, with_everyone: bool = False) -> Project:
    """For a page about one group: a row of buttons where there are several. Gives the project with it in focus."""
    names = [each.counts.group for each in project.groups if with_everyone or each.counts.role != "total"]
    if len(names) < 2:
        return update(focus=names[0]) if names and project.counts.group != names[0] else project
    if (asked := st.query_params.pop("group", None)) in names:
        project = update(focus=asked)
        reset_widgets()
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


def require_stays(project: Project) -> Stays:
    """What was learned of the group that the visitor picks."""
    project = choose_group(project)
    if project.site_fit is not None and project.fit is None:
        cause = project.site_fit.left_out.get(project.counts.group, "Stays are learned for a group such as a virus.")
        headline(f"No stays were learned for these patients. {cause}")
        st.stop()
    return require_answer(project).stays(project.fit)


def headline(sentence: str) -> None:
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


def show_tiles(tiles: Sequence[Tile]) -> None:
    st.html(tiles_html(tiles))


def fold(label: str, name: str) -> DeltaGenerator | None:
    """An expander to fill, or None while it is shut, so that nothing is worked out for it."""
    box = st.expander(label, key=f"fold-{name}", on_change="rerun")
    return box if box.open else None


def show_chart(
    figure: go.Figure,
    sentence: str,
    name: str,
    table: pd.DataFrame | Callable[[], pd.DataFrame] | None = None,
    *,
    said: bool = False,
    caption: str = "",
    downloads: bool = True,
) -> None:
    """A chart, a `caption` or its sentence (unless `said` above), and its downloads. `name` is unique on the page."""
    facts = {
        "name": named_for_site(name),
        "title": style.text(sentence),
        "source": style.text(f"ACED · {_provenance()}"),
    }
    data = " ".join(f'data-{fact}="{escape(text)}"' for fact, text in facts.items())
    with st.container(gap=None, key=f"figure-{name}"):
        st.plotly_chart(figure, config=style.CONFIG, key=f"chart-{name}", alt=sentence)
        if not downloads:
            return
        with st.container(horizontal=True, horizontal_alignment="right", gap="small"):
            if caption or not said:
                note(caption or sentence)
            with st.container(horizontal=True, wrap=False, width="content", vertical_alignment="center", gap=14):
                numbers = table if callable(table) else lambda: style.numbers(figure) if table is None else table
                download("CSV", lambda: csv_bytes(numbers()), f"{name}.csv", "tertiary")
                buttons = "<button>PNG</button><button>SVG</button>"
                st.html(f'<div class="aced-pictures" {data}>{buttons}</div>', width="content")


def show_table(table: pd.DataFrame, about: str, *, of_figures: bool = False) -> None:
    """A small table of text. Not st.table, which reads Markdown, and which a keyboard cannot scroll on a phone."""
    head = "".join(f'<th scope="col">{escape(str(name))}</th>' for name in table.columns)
    rows = "".join(
        ('<tr class="total">' if number in table.attrs.get("totals", ()) else "<tr>")
        + "".join(
            f'<td data-column="{escape(str(name))}">{escape(words.unbroken(cell))}</td>'
            for name, cell in zip(table.columns, row, strict=True)
        )
        + "</tr>"
        for number, row in enumerate(table.itertuples(index=False))
    )
    kind = "aced-table wide" if len(table.columns) > 3 else "aced-table"
    kind += " figures" if of_figures else ""
    st.html(
        f'<div class="{kind}" tabindex="0" role="region" aria-label="{escape(about)}">'
        f"<table><thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table></div>"
    )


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


def slider(name: str, label: str, steps: range, usual: int, **looks: Any) -> int:
    """Its place is kept with the project."""
    return remembered(
        name, usual, lambda value, key: st.slider(label, steps[0], steps[-1], value, key=key, **looks), steps
    )
