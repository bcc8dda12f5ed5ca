import html
import json
import re
import shutil
import subprocess
import sys
from urllib.parse import unquote

import pandas as pd
import psutil
import pytest

from aced.batch import task
from aced.batch.folder import Folder
from aced.batch.names import choose_sites
from aced.batch.run import running_batch
from aced.batch.task import Plan
from aced.counts.choices import Reading
from aced.workflow import ONE_CORE, FitSettings
from aced.workflow.reading import open_data

TINY = ("--particles", 20, "--jobs", 1)
SITES = {"North": 1, "South": 0.3, "West": 0.5}
CAPACITIES = "site,hospital\nNorth,100000\nSouth,1\n"


@pytest.fixture(scope="module")
def first_run(tmp_path_factory, write_sites):
    folder = tmp_path_factory.mktemp("batch")
    (folder / "beds.csv").write_text(CAPACITIES, encoding="utf-8")
    plan = Plan(settings=FitSettings(particles=20), capacities=folder / "beds.csv")
    list(running_batch(open_data(write_sites(folder / "counts.csv", SITES)), plan, folder / "out", ONE_CORE))
    return folder


@pytest.fixture
def here(first_run, tmp_path):
    """A copy of a finished batch and its inputs."""
    return shutil.copytree(first_run, tmp_path / "copy")


@pytest.fixture
def again(aced, here):
    def run(*flags):
        status, _, log = aced(
            "batch", here / "counts.csv", "--out", here / "out", "--capacities", here / "beds.csv", *TINY, *flags
        )
        return status, dict(re.findall(r"\] (\w+): ([\w ]+)\.", log))

    return run


def text_of(path):
    return path.read_text(encoding="utf-8")


def test_a_site_has_the_numbers_that_fit_and_forecast_give_it_alone(aced, here):
    aced("fit", here / "counts.csv", "--site", "South", "--out", here / "south.aced", *TINY)
    aced("forecast", here / "south.aced", "--out", here / "south.csv")
    table = pd.read_csv(here / "out/forecast.csv")
    assert list(table["site"].unique()) == list(SITES)
    south = table[table.pop("site") == "South"].reset_index(drop=True)
    pd.testing.assert_frame_equal(south, pd.read_csv(here / "south.csv"))


def test_the_index_ranks_by_chance_and_links_to_each_briefing(first_run):
    page = text_of(first_run / "out/index.html")
    assert re.findall(r'href="sites/(\w+)\.html"', page) == ["south", "north", "west"]
    assert "Of 2 sites with a capacity, 1 is already above it" in page
    ranking = pd.read_csv(first_run / "out/ranking.csv", index_col="site")
    assert ranking["chance"].dropna().to_dict() == {"South": 1, "North": 0}
    assert "plotly.min.js" in text_of(first_run / "out/sites/west.html")
    assert (first_run / "out/sites/west.html").stat().st_size < 500_000


def test_a_second_run_does_only_what_has_changed(again, here, write_sites):
    before = text_of(here / "out/forecast.csv")
    assert again() == (0, dict.fromkeys(SITES, "unchanged"))
    (here / "beds.csv").write_text(CAPACITIES.replace("South,1", "South,2"), encoding="utf-8")
    (here / "out/sites/west.forecast.csv").write_text("damaged", encoding="utf-8")
    assert again() == (0, {"North": "unchanged", "South": "fit kept", "West": "fitted"})
    assert text_of(here / "out/forecast.csv") == before
    assert "2 beds" in text_of(here / "out/sites/south.html")
    write_sites(here / "counts.csv", SITES | {"South": 0.2})
    assert again() == (0, {"North": "fit kept", "South": "fitted", "West": "fit kept"})  # South is their peer


def test_other_settings_refit_and_other_plans_do_not(again, here):
    plans = ("--days", 7, "--scenario", "admissions-down-50", "--growth", "flat")
    assert again("--site", "south", *plans) == (0, {"South": "fit kept"})
    table = pd.read_csv(here / "out/forecast.csv")
    assert table[["site", "scenario", "date"]].nunique().tolist() == [1, 2, 7]
    assert again("--site", "south", "--seed", 2) == (0, {"South": "fitted"})
    assert (here / "out/sites/north.aced").exists()


def test_a_site_that_now_fails_is_reported_and_its_old_results_go(again, here, write_sites, counts):
    write_sites(here / "counts.csv", SITES | {"South": counts.replace(counts["date"].iloc[9], "2025-02-30")})
    assert again() == (1, {"North": "fit kept", "South": "failed", "West": "fit kept"})
    assert "2025-02-30" in text_of(here / "out/ranking.csv")
    assert not list((here / "out/sites").glob("south*"))
    assert "South" not in text_of(here / "out/forecast.csv") + text_of(here / "out/risk.csv")
    assert "1 site could not be forecast" in text_of(here / "out/index.html")


def test_a_fault_in_one_site_does_not_stop_the_next(again, here, monkeypatch):
    briefing = task.briefing
    monkeypatch.setattr(task, "briefing", lambda p, **o: 1 / 0 if p.site.name == "North" else briefing(p, **o))
    assert again("--site", "North", "--site", "West", "--days", 7) == (1, {"North": "failed", "West": "fit kept"})
    assert "ZeroDivisionError" in text_of(here / "out/index.html")
    assert not (here / "out/sites/north.html").exists()


def test_a_passed_risk_has_a_status_of_its_own(aced, again, here):
    assert again("--alert-above", 50)[0] == 3
    assert again("--alert-above", 0, "--site", "North")[0] == 0
    assert again("--alert-above", 50, "--site", "West")[0] == 2  # it has no capacity, so silence would mislead
    plan = ("plan", here / "out/sites/west.aced", "--json")
    status, printed, log = aced(*plan, "--capacity", "hospital=1", "--alert-above", 99)
    assert (status, json.loads(printed)["site"], "Alert" in log) == (3, "West", True)
    assert aced(*plan, "--capacity", "hospital=100000", "--alert-above", 0)[0] == 0
    assert aced(*plan, "--capacity", "hospital=1")[0] == 0


def test_a_flag_that_fails_every_site_costs_no_fit(again, here):
    assert again("--until", "1999-01-01")[0] == 2
    assert not (here / "out/forecast.csv").exists()
    assert "No site could be forecast" in text_of(here / "out/index.html")
    assert again() == (0, dict.fromkeys(SITES, "unchanged"))


def test_a_site_that_stopped_reporting_is_not_ranked(again, here, write_sites, counts):
    write_sites(here / "counts.csv", SITES | {"South": counts.head(len(counts) - 9)})
    again()
    assert pd.read_csv(here / "out/ranking.csv")[["site", "status"]].iloc[-1].tolist() == ["South", "behind"]
    assert "already above it" not in text_of(here / "out/index.html")


def test_odd_names_stay_text_and_apart(aced, tmp_path, write_sites):
    names = {"<script>alert(1)</script>": 0.2, "=1+1": 0.25, "../x": 0.3, "x?": 0.9}
    out = tmp_path / "deep/out"
    assert aced("batch", write_sites(tmp_path / "counts.csv", names), "--out", out, *TINY)[0] == 0
    page = text_of(out / "index.html")
    links = {html.unescape(name): out / unquote(link) for link, name in re.findall(r'"(sites/.*?)">(.*?)</a>', page)}
    assert links.keys() == names.keys()
    assert all(f"Bed briefing: {name} " in html.unescape(text_of(path)) for name, path in links.items())
    assert not any("<script>alert" in text_of(path) for path in out.rglob("*.html"))
    assert {path.parent for path in tmp_path.rglob("*.aced")} == {out / "sites"}
    for table in ("forecast.csv", "ranking.csv"):
        assert set(pd.read_csv(out / table)["site"]) == names.keys() - {"=1+1"} | {"'=1+1"}


def test_a_killed_run_leaves_nothing_running_or_broken_and_goes_on(aced, tmp_path, write_sites):
    data = write_sites(tmp_path / "counts.csv", {f"S{number}": 0.2 + number / 100 for number in range(8)})
    out = tmp_path / "out"
    command = ["batch", str(data), "--out", str(out), "--particles", "20", "--jobs", "2"]
    with subprocess.Popen([sys.executable, "-m", "aced", *command], stderr=subprocess.PIPE, encoding="utf-8") as run:
        next(line for line in run.stderr if line.startswith("[5/8]"))
        workers = psutil.Process(run.pid).children(recursive=True)
        run.kill()
        run.stderr.read()  # it ends only when every process that shares it has
    assert len(workers) >= 2
    assert "has not finished" in text_of(out / "index.html")
    assert not (out / "forecast.csv").exists()

    (out / "sites" / f".{'a' * 16}.part").write_bytes(b"as if killed while writing")
    status, _, log = aced(*command)
    assert status == 0
    assert 5 <= log.count("unchanged") < 8
    assert not list(out.rglob("*.part"))
    assert pd.read_csv(out / "forecast.csv").groupby("site").size().tolist() == [8 * 28] * 8


def test_two_runs_cannot_share_a_folder(aced, here):
    with Folder(here / "out").held():
        status, _, log = aced("batch", here / "counts.csv", "--out", here / "out", *TINY)
    assert (status, "another batch" in log) == (2, True)


def test_files_that_no_batch_made_are_never_overwritten(aced, here):
    (here / "index.html").write_text("mine", encoding="utf-8")
    assert aced("batch", here / "counts.csv", "--out", here, *TINY)[0] == 2
    assert aced("batch", here / "counts.csv", "--out", here / "index.html", *TINY)[0] == 2
    assert aced("batch", here / "out/forecast.csv", "--out", here / "out", *TINY)[0] == 2
    assert text_of(here / "index.html") == "mine"


def test_a_file_of_one_unnamed_site_is_a_batch_of_one(aced, tmp_path, counts):
    counts.to_csv(tmp_path / "general.csv", index=False)
    assert aced("batch", tmp_path / "general.csv", "--out", tmp_path, *TINY)[0] == 0
    assert set(pd.read_csv(tmp_path / "forecast.csv")["site"].str.lower()) == {"general"}


def test_totals_are_sites_only_when_named(real_data):
    opened = open_data(real_data / "as_published/nhs_england_weekly.xlsx")
    assert all(re.fullmatch("R..", site.key) for site in choose_sites(opened))
    named = choose_sites(opened.reread(Reading(sites=("england", "rtr", "RTR"))))
    assert [site.key for site in named] == ["ENGLAND", "RTR"]


def test_the_published_file_of_states_needs_no_flags(aced, real_data, tmp_path):
    data = real_data / "as_published/us_hhs_states.csv"
    assert aced("batch", data, "--out", tmp_path, "--site", "ID", *TINY)[0] == 0
    assert len(choose_sites(open_data(data))) == 9
