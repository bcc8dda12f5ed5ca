"""Whatever is asked, every way in and every output gives the same figures. The hospitals are synthetic."""

import io
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import tomli_w

import aced as library
from aced.workflow import read_project
from tests.page_runs import html_of, show, tiles_in

SEEDS = range(6)
KEYS = ["scenario", "series", "figure"]


def ward(rng, rates, stay):
    in_bed, rows = round(rates[0] * stay), []
    for admitted in rng.poisson(rates):
        in_bed += admitted - rng.binomial(in_bed, 1 / stay)
        rows.append((admitted, in_bed))
    return pd.DataFrame(
        rows, pd.date_range(end="2025-01-11", periods=len(rates), name="date"), ["admissions", "hospital"]
    )


def drawn_counts(rng, seed):
    """One group, several, or several inside a total; by day for even seeds and by week for odd ones."""
    days = np.arange(-139, 1)
    groups = {"flu": ward(rng, 4 + rng.uniform(10, 30) * np.exp(rng.uniform(0.01, 0.04) * days), 6)}
    if seed % 3:
        groups["rsv"] = ward(rng, np.full(140, rng.uniform(3, 9)), 5)
    if seed % 3 == 2:
        groups["all"] = sum(groups.values()) + ward(rng, np.full(140, 70.0), 6)
    now = (
        groups["all"]["hospital"].iloc[-1]
        if "all" in groups
        else sum(each["hospital"].iloc[-1] for each in groups.values())
    )
    if "all" in groups or len(groups) == 1:
        list(groups.values())[-1]["beds_open"] = round(1.25 * now)
    if seed % 2:
        groups = {
            name: each.resample("W-SAT").mean().assign(admissions=each["admissions"].resample("W-SAT").sum()).round()
            for name, each in groups.items()
        }
    table = pd.concat(groups, names=["group", "week_ending" if seed % 2 else "date"]).reset_index()
    return table.assign(site="North"), now


def drawn_scenarios(rng):
    past = {"what": "admissions", "percent": -int(rng.integers(10, 50)), "start_in_days": -int(rng.integers(5, 30))}
    stays = {"what": "stay", "percent": -int(rng.integers(5, 30)), "ramp_days": int(rng.integers(10))}
    beds = {"what": "beds", "beds": int(rng.integers(5, 40)), "start_in_days": int(rng.integers(1, 10))}
    return [{"name": "Earlier", "change": [past]}, {"name": "Both", "change": [stays, beds]}]


def as_said(chance):
    return "under 1%" if chance < 0.01 else "over 99%" if chance > 0.99 else f"{chance:.0%}"


def rows_of(html, first_header):
    """The rows of the table that begins so."""
    table = html[html.index(f">{first_header}</th>") :].partition("</table>")[0].partition("<tbody>")[2]
    rows = [row.replace("</th>", "</td>").split("</td>")[:-1] for row in table.split("</tr>")[:-1]]
    return [[cell.rpartition(">")[2].replace("\xa0", " ") for cell in row] for row in rows]


@pytest.mark.parametrize("seed", SEEDS)
def test_every_way_in_gives_the_same_figures(seed, aced, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(seed)
    (table, now), scenarios, days = drawn_counts(rng, seed), drawn_scenarios(rng), int(rng.integers(14, 36))
    table.to_csv("counts.csv", index=False)
    asked = ["--days", days]
    for number, scenario in enumerate(scenarios):
        Path(f"{number}.toml").write_text(tomli_w.dumps(scenario), encoding="utf-8")
        asked += ["--scenario", f"{number}.toml"]
    if seed in (2, 3):  # a share of the beds open
        capacity, for_batch = "92%", ["--full-at", 92]
    else:  # a step, from too few beds or from enough
        first, later = round(now * rng.choice([0.9, 1.15])), round(now * rng.uniform(1.2, 1.5))
        Path("beds.csv").write_text(f"site,hospital,from\nNorth,{first},\nNorth,{later},2025-01-20\n", encoding="utf-8")
        capacity, for_batch = f"{first},{later}@2025-01-20", ["--capacities", "beds.csv"]

    # In Python, and checked against the draws by hand.
    forecast = library.fit("counts.csv", quick=True).forecast(
        days, scenarios=scenarios, capacity={"hospital": capacity}
    )
    figures = forecast.figures().set_index(KEYS)
    value = figures["value"].xs("hospital", level="series").unstack()
    ahead = forecast.paths().loc["2025-01-12":]
    beds = pd.Series(int(0.92 * round(1.25 * now)) if "%" in capacity else first, ahead.index)
    if "%" not in capacity:
        beds["2025-01-20":] = later
    assert value.loc["baseline", "chance"] == ahead.gt(beds, axis=0).any().mean()
    assert (
        value.loc["Earlier", "chance"]
        == forecast.paths(scenario="Earlier").loc[ahead.index].gt(beds, axis=0).any().mean()
    )

    # As numbers: the commands, the workbook and a batch.
    planned = [*asked, "--capacity", f"hospital={capacity}"]
    assert aced("fit", "counts.csv", "--quick", "--out", "fit.aced")[0] == 0
    assert aced("forecast", "fit.aced", *planned, "--out", "book.xlsx")[0] == 0
    assert aced("report", "fit.aced", *planned, "--out", "briefing.html")[0] == 0
    assert aced("batch", "counts.csv", "--quick", *asked, *for_batch, "--out", "batch")[0] == 0
    plan, book = json.loads(aced("plan", "fit.aced", *planned, "--json")[1]), pd.read_excel("book.xlsx", None)
    for other in (
        pd.DataFrame(plan["figures"]),
        book["Figures"],
        pd.read_csv("batch/figures.csv").drop(columns="site"),
    ):
        pd.testing.assert_frame_equal(other.set_index(KEYS), figures, check_dtype=False)
    for risks in (forecast.capacity(), pd.DataFrame(plan["capacity"]), book["Capacity"], pd.read_csv("batch/risk.csv")):
        assert risks.set_index("scenario")["chance"].to_dict() == value["chance"].to_dict()
    printed = pd.read_csv(io.StringIO(aced("forecast", "fit.aced", *planned)[1]))
    for days_ahead in (printed, book["Forecast"], pd.read_csv("batch/forecast.csv")):
        assert days_ahead["q0.95"].tolist() == forecast.table()["q0.95"].tolist()
    ranked = pd.read_csv("batch/ranking.csv").iloc[0]
    assert ranked[["chance", "beds_to_add"]].tolist() == value.loc["baseline", ["chance", "beds_to_add"]].tolist()

    # In words: the briefings, the workbook's first sheet, and the pages, on the project that the batch saved.
    said = {name: [as_said(row["chance"]), f"{row['beds_to_add']:,.0f}"] for name, row in value.iterrows()}
    project = read_project("batch/sites/north.aced")
    pages = {
        view: html_of(show(page, replace(project, view={"what-if": view})))
        for page, view in (("overview", "Overview"), ("what_if", "Try a change"), ("what_if", "Compare scenarios"))
    }
    briefings = [Path(name).read_text(encoding="utf-8") for name in ("briefing.html", "batch/sites/north.html")]
    risk, to_add = said["baseline"]
    to_add = "No more beds" if to_add == "0" else f"+{to_add} bed{'s' * (to_add != '1')}"
    for html in (*briefings, pages["Overview"], pages["Try a change"]):
        assert (tiles_in(html)["Risk"][0].lower(), tiles_in(html)["To be 90% safe"][0]) == (risk, to_add)
    assert {risk.capitalize(), to_add} <= set(book["Summary"].to_numpy().ravel())
    expected = [
        [figure if figure != "0" else "none" for figure in said[name]] for name in ("baseline", "Earlier", "Both")
    ]
    in_the_book = book["Summary"].set_index(book["Summary"].columns[0]).loc[["No change", "Earlier", "Both"]]
    assert in_the_book.iloc[:, :2].to_numpy().tolist() == expected
    for html in (*briefings, pages["Compare scenarios"]):
        assert [row[1:3] for row in rows_of(html, "Scenario")] == expected
    moved = html_of(show("present", replace(project, draft=project.scenarios[0].changes)))
    arrow = f"{risk} → {said['Earlier'][0]}".replace("under ", "<").replace("over ", ">")
    assert tiles_in(moved)["Risk"][0] == arrow
