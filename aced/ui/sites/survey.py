"""This tab's forecasts of every site: kept while the visitor goes from site to site, and worked out meanwhile."""

import streamlit as st

from aced.batch.names import choose_sites
from aced.batch.survey import Card, Survey
from aced.reading.meaning.sites import Site
from aced.ui import state, work
from aced.ui.data.current import keep_opened, opened_files, shared_reading
from aced.ui.jobs import Job
from aced.ui.navigation import go_to
from aced.ui.progress import current_job, forecast_at_once, start_job
from aced.workflow import Project, capacity_in_the_data

JOB, FULL_AT_CHOICE = "sites", "sites-full-at"
_OPENED_AT = "sites-opened-at"  # the share of the beds open that this page last made a project's capacity
_ON_SHOW = ("patients", "overview-series")  # forgotten, so that a site opens on what its card is about
_KEPT, _VISITED = "sites-survey", "sites-visited"


def current_survey() -> Survey | None:
    """None unless the project was read from files that hold several sites."""
    made_from, survey = st.session_state.get(_KEPT, (None, None))
    if made_from != _made_from():
        opened = opened_files()
        every_site = opened and opened.reread(shared_reading(opened).changed(sites=()))
        has_several = every_site and every_site.sites and len(choose_sites(every_site)) > 1
        survey = (
            Survey(every_site, state.current_project(), hash(state.uploads())) if every_site and has_several else None
        )
        st.session_state[_KEPT] = (_made_from(), survey)
        _stop()
    return survey


def job_for(survey: Survey) -> Job | None:
    """The work on the sites that are left, begun now if it never was."""
    if not survey.is_whole and current_job(JOB) is None:
        go_on(survey)
    return None if survey.is_whole else current_job(JOB)


def go_on(survey: Survey) -> None:
    start_job(JOB, "Forecasting every site", survey.working(), lambda _: {})


def cards_of(survey: Survey, full_at: int) -> dict[Site, Card]:
    """A site that has been opened has the card of its own project, with all that the user set there."""
    cards = survey.cards(full_at)
    for site, own in _works(survey).items():
        if _is_fitted_to_its_days(own.project):
            cards[site] = Card.of(own.answer(), None if _has_own_capacity(own.project) else full_at)
    return cards


def open_site(survey: Survey, site: Site, card: Card, full_at: int) -> None:
    """As a project of its own, which the Overview then fits if it has to."""
    _stop()  # or the site's own fit would wait behind all the others
    works = _works(survey)
    st.session_state[_VISITED] = survey.files, [own.id for own in works.values()]
    if site not in works:
        state.start_with(survey.project(site), state.uploads())
    elif works[site] is not state.current_work():
        state.switch_to(works[site].id)
    view = {name: each for name, each in state.current_project().view.items() if name not in _ON_SHOW}
    view[FULL_AT_CHOICE] = full_at
    state.update(view=view if card.is_own else view | {_OPENED_AT: full_at}, capacity=card.capacity)
    state.reset_widgets()
    if state.current_project().site_fit and not _is_fitted_to_its_days(state.current_project()):
        forecast_at_once()
    keep_opened(survey.opened.reread(survey.opened.reading.changed(sites=(site.key,))))
    st.session_state[_KEPT] = (_made_from(), survey)
    go_to("overview")


def _works(survey: Survey) -> dict[Site, work.Work]:
    """The projects of these sites that this tab has had open, as far as they are of the same files and days."""
    files, visited = st.session_state.get(_VISITED, (None, []))
    ids = [*(visited if files == survey.files else []), state.current_work().id]
    alike = [
        each
        for each in map(work.open_work, filter(work.exists, ids))
        if _days_of(each.project) == _days_of(survey.pattern)
    ]
    works = {each.project.counts.reading.sites: each for each in alike}
    return {site: works[site.key,] for site in survey.sites if (site.key,) in works}


def _is_fitted_to_its_days(project: Project) -> bool:
    return project.site_fit is not None and project.settings.until == project.site_fit.settings.until


def _days_of(project: Project) -> object:
    return project.settings.until, project.outlook.days


def _has_own_capacity(project: Project) -> bool:
    percent = project.view.get(_OPENED_AT)
    return project.capacity != capacity_in_the_data(project.fitted, percent if isinstance(percent, int) else 100)


def _made_from() -> object:
    project = state.current_project()
    groups = [(group.counts, group.prior) for group in project.groups]
    return state.current_work().id, groups, project.settings, project.outlook.days


def _stop() -> None:
    if job := state.current_work().jobs.pop(JOB, None):
        job.cancel()
