import os
import sys
import threading
from types import SimpleNamespace

import pytest

from aced import InputError
from aced.ui import jobs, work
from aced.ui.jobs import Job, Queue
from aced.workflow import new_id


class Steps:
    """Two steps, with a gate between them."""

    def __init__(self, failure=None):
        self.begun, self.gate, self.kept = threading.Event(), threading.Event(), []
        self.job = Job("Fitting", self._steps(failure), self.kept.append)

    def _steps(self, failure):
        yield SimpleNamespace(share_done=0.5)
        self.begun.set()
        self.gate.wait()
        if failure:
            raise failure
        yield SimpleNamespace(share_done=1.0)


def drain(queue):
    done = threading.Event()
    queue.submit(Job("Last", iter([]), lambda _: done.set()))
    assert done.wait(30)


def test_jobs_wait_their_turn_and_a_cancelled_one_keeps_nothing():
    queue, first, second, third = Queue(), Steps(), Steps(), Steps()
    for each in (first, second, third):
        queue.submit(each.job)
    assert first.begun.wait(30)
    assert (first.job.state, third.job.state, queue.ahead_of(third.job)) == ("running", "waiting", 2)
    first.job.cancel()
    second.job.cancel()
    first.gate.set()
    third.gate.set()
    drain(queue)
    assert [each.job.state for each in (first, second, third)] == ["cancelled", "cancelled", "done"]
    assert (first.kept, second.begun.is_set(), third.kept[0].share_done) == ([], False, 1)


def test_an_abandoned_job_ends():
    queue, steps = Queue(), Steps()
    queue.submit(steps.job)
    assert steps.begun.wait(30)
    steps.job.last_seen -= jobs.ABANDONED_SECONDS
    steps.gate.set()
    drain(queue)
    assert (steps.job.state, steps.kept) == ("cancelled", [])


@pytest.mark.parametrize("failure", [InputError("Too few days."), ZeroDivisionError("Too few days.")])
def test_a_failed_job_says_why_and_the_queue_goes_on(failure):
    queue, steps = Queue(), Steps(failure)
    steps.gate.set()
    queue.submit(steps.job)
    drain(queue)
    assert steps.job.state == "failed"
    assert "Too few days." in steps.job.error


def test_the_queue_has_a_limit():
    queue, steps = Queue(), Steps()
    queue.submit(steps.job)
    for _ in range(jobs.MOST_WAITING):
        queue.submit(Job("Fitting", iter([]), id))
    with pytest.raises(InputError, match="already waiting"):
        queue.submit(Job("Fitting", iter([]), id))
    steps.gate.set()


def test_open_work_is_bounded_and_comes_back_from_disk():
    first = work.open_work(new_id())
    first.update(view={"mine": True})
    others = [work.open_work(new_id()) for _ in range(work.MOST_OPEN)]
    again = work.open_work(first.id)
    assert again is not first
    assert again.project.view == {"mine": True}
    assert all(other.project.view == {} for other in others)


@pytest.mark.skipif(sys.platform != "linux", reason="only there has a thread a priority of its own")
def test_a_job_gives_way_to_the_pages_and_leaves_their_priority_alone():
    queue, before, seen = Queue(), os.nice(0), []
    queue.submit(Job("Fitting", iter([]), lambda _: seen.append(os.nice(0))))
    drain(queue)
    assert (seen, os.nice(0)) == ([min(before + 10, 19)], before)
