"""All that can be taken away, in one menu: the briefing, the numbers, the project, and a link to it."""

import ipaddress
from urllib.parse import urlsplit

import streamlit as st

from aced.errors import InputError
from aced.report.csv_file import csv_bytes
from aced.report.exports import forecast_table
from aced.report.outlook import all_together
from aced.series import EVERYONE, group_label
from aced.ui.downloads import download
from aced.ui.navigation import PAGES, plain
from aced.ui.state import current_work, reset_widgets, widget_key
from aced.workflow import SiteFit, Store, project_bytes


def patients_to_choose(site: SiteFit) -> dict[str, str]:
    return {EVERYONE: all_together(site)} | {group: group_label(group) for group in site.groups}


def export_menu() -> None:
    work = current_work()
    with st.popover("Export", icon=":material/ios_share:", key=widget_key("export", "export")):
        if site := work.project.site_fit:
            group = EVERYONE
            if len(site.groups) > 1:
                names = patients_to_choose(site)
                group = st.selectbox("Of", names, format_func=names.__getitem__, key=widget_key("export-group"))
            _results(group)
        with st.container(gap=None):
            download("Project, to open in ACED", lambda: project_bytes(work.project), "project.aced", "tertiary")
            if st.button("Share a link", icon=":material/link:", type="tertiary"):
                st.session_state["sharing"] = True
                reset_widgets("export")  # shuts the menu, which would lie over the dialog
                st.rerun()
    if st.session_state.pop("sharing", False):
        _share_dialog()


def _results(group: str) -> None:
    """The writers are imported late, since most visits need none of them."""
    work, of = current_work(), "" if group == EVERYONE else f"{group} "

    def write_briefing() -> str:
        from aced.report.briefing import briefing

        return briefing(work.answer().of(group))

    def write_workbook() -> bytes:
        from aced.report.workbook import workbook

        return workbook(work.answer().of(group))

    def for_hubs() -> bytes:
        from aced.workflow.hub import for_us_hubs, hub_table

        answer = work.answer().of(group)
        return csv_bytes(hub_table(answer, weekly=for_us_hubs(answer) is not None).table)

    download("Briefing, to print or send", write_briefing, f"{of}briefing.html", "primary", width="stretch")
    with st.container(gap=None):
        download("Excel workbook", write_workbook, f"{of}workbook.xlsx", "tertiary")
        download(
            "Forecast as CSV",
            lambda: csv_bytes(forecast_table(work.answer().of(group))),
            f"{of}forecast.csv",
            "tertiary",
        )
        download("Forecast in the hubs' format", for_hubs, f"{of}hub.csv", "tertiary")


@st.dialog("Share a link", width="medium")
def _share_dialog() -> None:
    work = current_work()
    try:
        work.save()
        link = f"{_home()}?share={Store.of_user().share(work.id, work.project)}"
    except InputError as error:
        st.error(plain(str(error)))
        return
    st.code(link, language=None, wrap_lines=True)
    if is_this_machine(link):
        st.warning(
            "Only this machine can open this link. To reach others, send them the briefing or the project, or ask "
            "whoever set ACED up to serve it on your network.",
            icon=":material/computer:",
        )
    else:
        st.html(f'<img src="{qr_code(link)}" width="260" height="260" alt="A QR code of the link">')
    st.markdown("Whoever opens it gets a private copy of the project as it is now.")


def is_this_machine(link: str) -> bool:
    host = urlsplit(link).hostname or "localhost"
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host.rpartition(".")[2] == "localhost"
    return address.is_loopback or address.is_unspecified


def qr_code(link: str) -> str:
    """As a data address, made here: the link goes to no outside service."""
    import segno  # late, since few visits need it

    return segno.make_qr(link).png_data_uri(scale=8)


def _home() -> str:
    address = urlsplit(st.context.url or "")
    folder, _, last = address.path.rpartition("/")
    return address._replace(path=f"{folder}/" if last in PAGES else address.path or "/", query="").geturl()
