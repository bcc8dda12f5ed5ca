"""Against a real Dask cluster on this machine, with two worker processes."""

import os
import socket
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest
from distributed import Client, LocalCluster
from joblib import delayed

from aced import InputError
from aced.batch.run import running_batch
from aced.batch.task import Plan
from aced.inference import cluster as backend
from aced.inference.fitting import fit, fitting
from aced.storage.record_files import record_to_files
from aced.workflow import ONE_CORE, FitSettings, Workers, open_fitted
from aced.workflow.examples import example_counts
from aced.workflow.reading import open_data, read_data
from tests.asking import record_of

TINY = FitSettings(particles=20)
ON_THIS_MACHINE = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}


@contextmanager
def two_workers():
    with LocalCluster(n_workers=2, processes=True, **ON_THIS_MACHINE) as local, Client(local) as running:
        yield running


@pytest.fixture(scope="module")
def client():
    with two_workers() as running:
        yield running


@pytest.fixture
def workers(client):
    return Workers(scheduler=client.scheduler.address)


@pytest.fixture
def doomed():
    """A cluster for one test, which kills a worker. Dask does not always start a killed worker again."""
    with two_workers() as running:
        yield running


def kill_a_worker(client):
    """The busiest, without warning."""
    pids, tasks = client.run(os.getpid), client.processing()
    psutil.Process(pids[max(pids, key=lambda worker: len(tasks[worker]))]).kill()


def test_tasks_run_in_the_workers(client, workers):
    with workers.parallel() as parallel:
        assert set(parallel(delayed(os.getpid)() for _ in range(8))) <= set(client.run(os.getpid).values())


def test_a_fit_gives_the_same_numbers(aced, client, tmp_path, counts):
    counts.to_csv(tmp_path / "counts.csv", index=False)
    flags = ("--out", tmp_path / "fit.aced", "--particles", 20, "--scheduler", client.scheduler.address)
    assert aced("fit", tmp_path / "counts.csv", *flags)[0] == 0
    expected = fit(read_data(tmp_path / "counts.csv"), None, TINY, ONE_CORE)
    np.testing.assert_array_equal(open_fitted(tmp_path / "fit.aced").fit.posterior.values, expected.posterior.values)


def test_a_fit_outlives_a_worker(doomed, counts):
    counts = read_data(counts)
    steps = fitting(counts, None, TINY, Workers(scheduler=doomed.scheduler.address))
    next(steps), next(steps)
    kill_a_worker(doomed)
    *_, last = steps
    np.testing.assert_array_equal(last.fit.posterior.values, fit(counts, None, TINY, ONE_CORE).posterior.values)


def test_a_back_test_gives_the_same_numbers(workers):
    counts, settings = example_counts("small_hospital"), FitSettings(particles=20, populations=2)
    there, here = (record_of(counts, settings, each) for each in (workers, ONE_CORE))
    assert record_to_files(there) == record_to_files(here)


def test_cancelling_stops_tasks_that_have_begun_and_drops_the_rest(client, workers, tmp_path):
    def endless(number):
        (tmp_path / f"began {number}").touch()
        try:
            with ONE_CORE.parallel() as rounds:
                for _ in range(1000):
                    rounds([delayed(time.sleep)(0.1)])
        finally:
            (tmp_path / f"ended {number}").touch()

    def wait_for_two(pattern):
        return any(len(list(tmp_path.glob(pattern))) == 2 or time.sleep(0.1) for _ in range(300))

    with pytest.warns(UserWarning, match="cancelled"), workers.parallel(return_as="generator") as parallel:  # noqa: PT031
        results = parallel(delayed(endless)(number) for number in range(8))
        assert wait_for_two("began*")
        results.close()
    assert wait_for_two("ended*")
    assert client.submit(abs, -1).result() == 1
    assert len(list(tmp_path.glob("began*"))) == 2


def test_a_batch_outlives_a_worker_and_shares_no_disk(doomed, write_sites, tmp_path, monkeypatch):
    # Relative paths, which mean nothing in the workers' own directory.
    monkeypatch.chdir(tmp_path)
    here, there = Path("here"), Path("there")
    opened = open_data(write_sites("counts.csv", {f"S{number}": 0.2 + number / 100 for number in range(4)}))
    for step in running_batch(opened, Plan(settings=TINY), there, Workers(scheduler=doomed.scheduler.address)):
        if step.entry and step.sites_done == 1:
            assert any(doomed.processing().values())
            kill_a_worker(doomed)
    list(running_batch(opened, Plan(settings=TINY), here, ONE_CORE))
    assert pd.read_csv(there / "forecast.csv")["site"].nunique() == 4
    for name in ("forecast.csv", "ranking.csv", "sites/s3.aced"):
        assert (there / name).read_bytes() == (here / name).read_bytes()


def test_a_batch_ends_with_a_message_when_every_worker_is_gone_and_resumes(write_sites, tmp_path, monkeypatch):
    monkeypatch.setattr(backend, "SECONDS_WITHOUT_WORKERS", 1)
    opened = open_data(write_sites(tmp_path / "counts.csv", {f"S{number}": 0.2 + number / 100 for number in range(6)}))
    with LocalCluster(n_workers=1, processes=False, protocol="tcp", **ON_THIS_MACHINE) as local:
        steps = running_batch(opened, Plan(settings=TINY), tmp_path / "out", Workers(scheduler=local.scheduler_address))
        first = next(step for step in steps if step.entry)
        local.scale(0)
        with pytest.raises(InputError, match=r"no worker for 1 seconds.*goes on where it stopped"):
            list(steps)
    assert "has not finished" in (tmp_path / "out/index.html").read_text(encoding="utf-8")
    again = running_batch(opened, Plan(settings=TINY), tmp_path / "out", ONE_CORE)
    how = {step.entry.site: step.how for step in again if step.entry}
    assert (how[first.entry.site], len(how), set(how.values())) == ("unchanged", 6, {"unchanged", "fitted"})


def test_a_task_that_kills_its_workers_is_an_error_and_no_endless_wait(doomed):
    def allow(failures, dask_scheduler):
        dask_scheduler.allowed_failures = failures

    doomed.run_on_scheduler(allow, 0)
    with (
        Workers(scheduler=doomed.scheduler.address).parallel() as parallel,
        pytest.raises(InputError, match="KilledWorker"),
    ):
        parallel([delayed(os._exit)(1)])


def test_a_worker_with_another_aced_is_refused(workers, monkeypatch):
    monkeypatch.setattr(backend, "__version__", "0.0.1")
    with pytest.raises(InputError, match=r"Install ACED 0\.0\.1"):
        workers.check()


def test_a_scheduler_that_ends_midway_is_an_error_and_no_endless_wait():
    local = LocalCluster(n_workers=1, processes=False, protocol="tcp", **ON_THIS_MACHINE)
    with local, Workers(scheduler=local.scheduler_address).parallel(return_as="generator") as parallel:
        results = parallel(delayed(abs)(number) for number in range(100_000))
        next(results)
        local.close()
        with pytest.raises(InputError, match="gave up the work"):
            list(results)


def test_a_scheduler_without_workers_is_refused(monkeypatch):
    monkeypatch.setattr(backend, "SECONDS_FOR_A_WORKER", 0.2)
    with LocalCluster(n_workers=0, **ON_THIS_MACHINE) as local, pytest.raises(InputError, match="has no workers"):
        Workers(scheduler=local.scheduler_address).check()


def test_a_closed_port_is_refused_before_anything_is_written(aced, write_sites, tmp_path):
    data = write_sites(tmp_path / "counts.csv", {"North": 1})
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{closed.getsockname()[1]}"
        status, _, log = aced("batch", data, "--out", tmp_path / "out", "--scheduler", address)
    assert (status, "no Dask scheduler answered" in log, "Traceback" in log) == (2, True, False)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("address", ["", "127.0.0.1", "nonsense://127.0.0.1:1"])
def test_a_malformed_address_is_refused(address):
    with pytest.raises(InputError, match="--scheduler"):
        Workers(scheduler=address).check()


def test_without_dask_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"\[cluster\]"):
        Workers(scheduler="127.0.0.1:1").check()
