import streamlit as st

from aced.report import notices, words
from aced.series import LABELS
from aced.ui.fit import settings_controls, show_against_the_counts, show_checks, show_live, show_traces
from aced.ui.navigation import link
from aced.ui.page import begin_page, choose_group, headline, note, show_error, showing_errors
from aced.ui.progress import current_job, start_fit, watch
from aced.ui.state import current_answer, current_project
from aced.workflow.fitting import window_to_learn_on

choose_group(begin_page("fit"))
job = current_job("fit")
if job and job.is_active:
    headline("Learning how long patients stay and how many get worse. You can use the other pages meanwhile.")
    watch(job, show_live)
    st.stop()

opening = st.container()
with st.expander("Details: method and settings"):
    settings_controls()
    project = current_project()
    fit, changed = project.fit, project.changed_since_fit()
    if fit:
        show_traces(fit)

with opening:
    if project.site_fit is None:
        headline("Press Fit to learn from these counts how long patients stay and how many get worse.")
    elif changed:
        headline(
            f"The {words.listed(changed)} have changed since the last fit. Fit again to bring the results up to date."
        )
    else:
        headline(notices.headline(current_answer().verdict))
    if job and job.state == "failed":
        show_error(job.error)
    elif job and job.state == "cancelled":
        st.info("The fit was cancelled." + (" The earlier one is kept." if fit else ""))

    with showing_errors():
        window = fit.learning_window if fit and not changed else window_to_learn_on(project)
        with st.container(horizontal=True, vertical_alignment="center"):
            due = project.site_fit is None or bool(changed)
            if st.button(
                "Fit" if project.site_fit is None else "Fit again",
                key="fit",
                type="primary" if due else "secondary",
                icon=":material/play_arrow:",
            ):
                start_fit()
                st.rerun()
            if not due:
                link("overview", "See the answer")
                link("forecast", "Forecast")
                link("stays", "Stays and outcomes")
        note(
            f"{words.listed([LABELS[name] for name in window.series or ('admissions',)])}, "
            f"on the {len(window.table)} days from "
            f"{words.full_day(window.start)} to {words.full_day(window.end)}, starting from the assumptions "
            f"“{project.prior.name}”." + (f" It took {job.seconds:.0f} seconds." if job and job.state == "done" else "")
        )
    if project.site_fit and not changed:
        answer = current_answer()
        for sentence in notices.sentences(answer.stays(fit).notices if fit else ()):
            note(sentence)
        elsewhere = [group for group in answer.site.groups if not fit or group != fit.group]
        show_checks(
            check for check in answer.verdict.checks if check.group not in elsewhere or check.severity != "good"
        )
        if fit:
            show_against_the_counts(answer.stays(fit))
