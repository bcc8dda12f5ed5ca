"""Starting a background job, and watching it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import streamlit as st

from aced.report import words
from aced.ui.jobs import QUEUE, Job
from aced.ui.state import current_work, update
from aced.workflow import ONE_CORE, Project, ProjectProgress, fit_project, fitting_project, groups_to_fit, with_fit


def start_job(name: str, title: str, steps: Iterator[Any], changes: Callable[[Any], dict[str, Any]]) -> None:
    """Run `steps`, a generator not yet begun, in the background. `changes(last step)` then go into the project."""
    work = current_work()
    job = Job(title, steps, lambda last: work.update(**changes(last)))
    QUEUE.submit(job)
    if name in work.jobs:
        work.jobs[name].cancel()
    work.jobs[name] = job
    if not work.is_saved:
        work.save()


def start_fit() -> None:
    work = current_work()
    groups_to_fit(work.project)  # bad dates are refused now, not after the wait

    def changes(last: ProjectProgress) -> dict[str, Any]:
        return _what_a_fit_sets(with_fit(work.project, last.site_fit))

    start_job("fit", "Fitting", fitting_project(work.project), changes)


def forecast_at_once() -> None:
    """The quick forecast now, while the full fit that will replace it runs in the background."""
    project = current_work().project
    if groups_to_fit(project)[0] and not project.settings.quick:
        quick = replace(project, settings=project.settings.model_copy(update={"quick": True}))
        update(**_what_a_fit_sets(fit_project(quick, ONE_CORE)))
        start_fit()
    else:  # there is nothing slow to wait for
        update(**_what_a_fit_sets(fit_project(project, ONE_CORE)))


def _what_a_fit_sets(fitted: Project) -> dict[str, Any]:
    return {"site_fit": fitted.site_fit, "capacity": fitted.capacity, "earlier": fitted.earlier}


def current_job(name: str) -> Job | None:
    return current_work().jobs.get(name)


def watch(job: Job, draw: Callable[[Any], None] | None = None, *, key: str = "page") -> None:
    """Progress, time left and Cancel, with `draw(latest step)` below. The whole page runs again when the job ends."""

    @st.fragment(run_every=0.5 if draw and not QUEUE.is_crowded else 1.0)
    def watching() -> None:
        job.seen()
        if not job.is_active:
            st.rerun()
        st.progress(job.share_done, text=status(job))
        if st.button("Cancel", key=f"cancel-{key}-{job.title}", icon=":material/close:"):
            job.cancel()
            st.rerun()
        if draw and (latest := job.latest) is not None:
            draw(latest)

    watching()


def status(job: Job) -> str:
    if job.state == "waiting" and (ahead := QUEUE.ahead_of(job)):
        return f"{job.title} waits in the queue, behind {words.plural(ahead, 'other job')}."
    if job.latest is None:
        return f"{job.title}: getting ready. The very first time, this takes some seconds more."
    left = job.seconds_left()
    if left is None:
        return f"{job.title}…"
    time_left = words.plural(math.ceil(left), "second") if left < 90 else words.plural(round(left / 60), "minute")
    return f"{job.title}: about {time_left} left."
