from functools import partial

import streamlit as st

from aced.batch.ranking import headline
from aced.report import words
from aced.ui.page import answer, begin_page, note, show_error, showing_errors
from aced.ui.progress import watch
from aced.ui.sites import survey, views

begin_page("sites")
glances = survey.current_glances()
if glances is None:
    views.what_it_is_for()
    st.stop()

job = None
with showing_errors():  # the server's queue may be full
    job = survey.job_for(glances)
is_running = job is not None and job.is_active
opening = st.container(gap="xsmall")
choices = views.controls(glances)
ranking = glances.ranking(choices.full_at)

with opening:
    if is_running:
        answer(f"Ranking {words.plural(len(glances.sites), 'site')}. The order may change until all are in.")
    elif ranking.waiting:
        answer(f"Stopped, with {words.plural(len(ranking.waiting), 'site')} not yet forecast.")
        if job and job.error:
            show_error(job.error)
        if st.button("Go on", type="primary"):
            with showing_errors():
                survey.go_on(glances)
                st.rerun()
    else:
        answer(headline(ranking))
    unknown = len(ranking.failed) + len(ranking.behind)
    note(
        "Quick forecasts, on assumed stays. Press a site for its full fit."
        + (f" The present risk is not known at {words.plural(unknown, 'site')}, listed last." if unknown else "")
    )

if job and is_running:
    draw = partial(views.ranked, glances, choices)
    watch(job, lambda _: draw())
else:
    views.ranked(glances, choices)
    views.footnotes(ranking)
