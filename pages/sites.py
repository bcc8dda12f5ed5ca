from functools import partial

import streamlit as st

from aced.batch import ranking as ranked
from aced.report import words
from aced.ui.page import begin_page, headline, note, show_error, showing_errors
from aced.ui.progress import watch
from aced.ui.sites import views
from aced.ui.sites.survey import cards_of, current_survey, go_on, job_for

begin_page("sites")
survey = current_survey()
if survey is None:
    views.what_it_is_for()
    st.stop()

job = None
with showing_errors():  # the server's queue may be full
    job = job_for(survey)
is_running = job is not None and job.is_active
opening = st.container(gap="xsmall")
choices = views.controls(survey)
ranking = survey.ranking(cards_of(survey, choices.full_at))

with opening:
    if is_running:
        headline(f"Ranking {words.plural(len(survey.sites), 'site')}. The order may change until all are in.")
    elif ranking.waiting:
        headline(f"Stopped, with {words.plural(len(ranking.waiting), 'site')} not yet forecast.")
        if job and job.error:
            show_error(job.error)
        if st.button("Go on", type="primary"):
            with showing_errors():
                go_on(survey)
                st.rerun()
    else:
        headline(ranked.headline(ranking))
    unknown = len(ranking.failed) + len(ranking.behind)
    note(
        "Quick forecasts, on assumed stays, until a site is opened. Press one for its full fit."
        + (f" The present risk is not known at {words.plural(unknown, 'site')}, listed last." if unknown else "")
    )

if job and is_running:
    draw = partial(views.ranked, survey, choices)
    watch(job, lambda _: draw())
else:
    views.ranked(survey, choices)
    views.footnotes(ranking)
