"""This tab's quick forecasts of every site: kept while the visitor goes from site to site, and worked out meanwhile."""

import streamlit as st

from aced.batch.glance import QUICK, Glances
from aced.batch.names import choose_sites
from aced.reading.meaning.sites import Site
from aced.ui import state
from aced.ui.data.current import every_group, keep_opened, opened_files, shared_reading
from aced.ui.jobs import Job
from aced.ui.navigation import go_to
from aced.ui.progress import current_job, start_job

JOB, FULL_AT_CHOICE = "sites", "sites-full-at"
_KEPT = "sites-glances"


def current_glances() -> Glances | None:
    """None unless the project was read from files that hold several sites."""
    made_from, glances = st.session_state.get(_KEPT, (None, None))
    if made_from != _made_from():
        opened = opened_files()
        every_site = opened and opened.reread(shared_reading(opened).changed(sites=()))
        glances = Glances(every_site) if every_site and every_site.sites and len(choose_sites(every_site)) > 1 else None
        _keep(glances)
        _stop()
    return glances


def job_for(glances: Glances) -> Job | None:
    """The work on the sites that are left, begun now if it never was."""
    if glances.is_whole:
        return None
    if current_job(JOB) is None:
        go_on(glances)
    return current_job(JOB)


def go_on(glances: Glances) -> None:
    start_job(JOB, "Forecasting every site", glances.working(), lambda _: {})


def open_site(glances: Glances, site: Site, full_at: int) -> None:
    """As a project of its own, unless it is the one that is open. The Overview then fits it."""
    _stop()  # or the site's own fit would wait behind all the others
    if glances.opened.name(site.key) != state.current_project().counts.site:
        state.start_with([group.counts for group in QUICK.project(glances.opened, site).groups], state.uploads())
        state.update(capacity=glances.found[site].capacities[full_at], view={FULL_AT_CHOICE: full_at})
        keep_opened(glances.opened.reread(glances.opened.reading.changed(sites=(site.key,))))
        _keep(glances)
    go_to("overview")


def _made_from() -> object:
    """Counts are equal only to themselves, so new data or another way of reading them is noticed."""
    return state.current_work().id, every_group()


def _keep(glances: Glances | None) -> None:
    st.session_state[_KEPT] = (_made_from(), glances)


def _stop() -> None:
    if job := state.current_work().jobs.pop(JOB, None):
        job.cancel()
