"""Each visitor's work while it is open: its project, its uploads and its jobs. Nothing here calls Streamlit."""

import os
import threading
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import Any

from aced.errors import InputError
from aced.reading.source import Source
from aced.report import notices, outlook
from aced.ui import START_PROJECT
from aced.ui.jobs import Job
from aced.workflow import Answer, Project, Store, read_project
from aced.workflow.examples import example_project

MOST_OPEN = 16  # the rest wait on disk
MOST_UNSAVED = 200  # work that the disk would not take has nowhere else to wait

_open: dict[str, "Work"] = {}  # the least recently used first
_lock = threading.RLock()


@dataclass(eq=False)
class Work:
    id: str
    project: Project
    jobs: dict[str, Job] = field(default_factory=dict)
    is_saved: bool = False  # a visitor who only looks leaves nothing on disk
    save_error: str = ""
    stamp: str = ""  # new at each change that a tab makes, so that other tabs can tell that they are behind
    _records: Sequence[Source] = ()  # in memory only, to pick another site from: no patient's row is ever stored
    _unsaved_uploads: Sequence[Source] | None = None
    _answer: Answer | None = None
    _lock: threading.RLock = field(default_factory=threading.RLock)

    def answer(self) -> Answer:
        """To the project as it stands, which must be fitted. It keeps the last one's workings while the fit holds."""
        project, last = self.project, self._answer
        if last is None or last.project is not project:
            self._answer = last = Answer.to(project, last or _start_answer(start_project()))
        return last

    def update(self, **changes: Any) -> None:
        with self._lock:
            self.project = self.project.changed(**changes)
            self.save()

    def save(self, uploads: Sequence[Source] | None = None) -> None:
        """A full disk must not stop the meeting, so a failure is only noted."""
        with self._lock:
            if uploads is not None:
                from_records = any(group.counts.records for group in self.project.groups)
                self._records, self._unsaved_uploads = (uploads, ()) if from_records else ((), uploads)
            try:
                Store.of_user().save(self.id, self.project)
                if self._unsaved_uploads is not None:
                    Store.of_user().save_uploads(self.id, self._unsaved_uploads)
                self.is_saved, self.save_error, self._unsaved_uploads = True, "", None
            except InputError as error:
                self.save_error = str(error)

    def uploads(self) -> tuple[Source, ...]:
        unsaved = self._records or self._unsaved_uploads
        return Store.of_user().uploads(self.id) if unsaved is None else tuple(unsaved)

    def cancel_jobs(self) -> None:
        for job in self.jobs.values():
            job.cancel()


def start_project() -> Project:
    """What a new visitor begins with. Projects never change in place, so all can share the one object."""
    path = os.environ.get(START_PROJECT)
    with _lock:
        return _read_once(path) if path else example_project()


def exists(work_id: str) -> bool:
    return work_id in _open or Store.of_user().has(work_id)


def open_work(work_id: str, project: Project | None = None) -> Work:
    """The work with this id: in memory, or on disk, or else new and holding `project`."""
    with _lock:
        work = _open.pop(work_id, None)
        if work is None and Store.of_user().has(work_id):
            work = Work(work_id, Store.of_user().open(work_id), is_saved=True)
        _open[work_id] = work = work or Work(work_id, project or start_project())
        _close_least_used(but=work)
        return work


def _close_least_used(but: Work) -> None:
    idle = [each for each in _open.values() if each is not but and not any(job.is_active for job in each.jobs.values())]
    safe, unsaved = [each for each in idle if not each.save_error], [each for each in idle if each.save_error]
    for work in (*safe[: max(len(safe) + 1 - MOST_OPEN, 0)], *unsaved[:-MOST_UNSAVED]):
        if work.save_error:
            work.save()  # one last try
        del _open[work.id]


def delete_work(work: Work) -> None:
    work.cancel_jobs()
    with _lock:
        _open.pop(work.id, None)
        Store.of_user().delete(work.id)


def prepare_first_page() -> None:
    """Work out what the Overview draws from."""
    with _lock:  # a visitor who comes meanwhile waits for this, and does not do it all again
        if answer := _start_answer(start_project()):
            outlook.headline(answer)
            notices.warnings(answer)


@lru_cache(maxsize=1)
def _start_answer(project: Project) -> Answer | None:
    return Answer.to(project) if project.site_fit else None


@cache
def _read_once(path: str) -> Project:
    return read_project(path)
