"""The steps of docs/architecture.md are all that each kind of addition takes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

import aced as library
from aced.admissions.choice import Kind
from aced.files import bundled
from aced.forecast.changes import GroupChange, Percent
from aced.reading import publishers
from aced.reading.source import Source
from aced.report.wording import WORDING, Wording
from aced.workflow import CHANGES, FIGURES, KINDS, Figure, Notice, notices, project_bytes, read_project
from tests.page_runs import html_of, labelled, open_project, ran, show, text_of, tiles_in

PUBLISHER = """
name = "A synthetic ministry"
previous_day = ["admissions"]

[columns]
admissions = ["X17", "patients admitted"]
hospital = ["X23", "patients in bed"]
"""


@dataclass(frozen=True)
class Seven:
    def describe(self, history, paths):
        return "Seven patients come each day."

    def paths(self, history, days, draws, rng):
        return np.full((days, draws), 7)


def test_a_model_of_admissions_takes_one_class_and_one_line(example, monkeypatch, tmp_path):
    monkeypatch.setitem(KINDS, "seven", Kind("Seven a day", lambda choice: Seven()))
    forecast = library.Fit(example).forecast(growth="seven", scenarios=[], capacity={})
    forecast.save_briefing(tmp_path / "briefing.html")
    assert (forecast.paths("admissions") == 7).all(axis=None)
    assert "Seven patients come each day." in (tmp_path / "briefing.html").read_text(encoding="utf-8")


def test_a_publisher_takes_one_file(clean, monkeypatch, tmp_path, request):
    (tmp_path / "ministry.toml").write_text(PUBLISHER, encoding="utf-8")
    monkeypatch.setattr(publishers, "_FOLDER", tmp_path)
    publishers.publishers.cache_clear()
    request.addfinalizer(publishers.publishers.cache_clear)
    table = library.read(clean[["admissions", "hospital"]].set_axis(["X17", "X23"], axis=1).reset_index())
    assert table["hospital"].tolist() == clean["hospital"].tolist()
    assert table["admissions"].tolist()[:-1] == clean["admissions"].tolist()[1:]


class Diversion(GroupChange):
    what: str = "diversion"
    percent: Percent
    title, slider = "Patients sent elsewhere", (0, 100)

    def apply(self, schedule, strength):
        schedule.admissions *= 1 - strength * self.percent / 100

    def phrase(self):
        return f"{self.percent:g}% of patients sent elsewhere"


def test_a_lever_takes_one_class_and_one_line(example, monkeypatch):
    monkeypatch.setitem(CHANGES, "diversion", Diversion)
    half = {"name": "Half", "change": [{"what": "diversion", "percent": 50}]}
    forecast = library.Fit(example).forecast(scenarios=[half])
    assert forecast.paths("admissions", "Half").sum(axis=None) == pytest.approx(
        forecast.paths("admissions").sum(axis=None) / 2, rel=0.01
    )
    page = show("what_if", example, folds=["figures"])
    page = ran(labelled(page.menu_button, "Add a slider").click("Patients sent elsewhere"))
    page = ran(labelled(page.slider, "Patients sent elsewhere").set_value(50))
    assert "50% of patients sent elsewhere" in text_of(page)
    assert "→" in tiles_in(html_of(page))["Risk"][0]
    assert Diversion(percent=50) in read_project(Source("saved", project_bytes(open_project(page)))).draft


def every_output(aced, example, folder):
    """As text."""
    fit, data = bundled("sample_data") / "synthetic_region.aced", bundled("sample_data") / "synthetic_region.csv"
    aced("report", fit, "--out", folder / "briefing.html")
    aced("forecast", fit, "--out", folder / "book.xlsx")
    aced("batch", data, "--quick", "--out", folder / "batch")
    forecast, page = library.load(fit).forecast(), show("overview", example, folds=["workings"])
    return {
        "python": repr(forecast) + forecast.figures().to_csv(),
        "plan": aced("plan", fit)[1],
        "json": aced("plan", fit, "--json")[1],
        "briefing": (folder / "briefing.html").read_text(encoding="utf-8"),
        "workbook": "".join(each.to_csv() for each in pd.read_excel(folder / "book.xlsx", None).values()),
        "batch": "".join(
            (folder / "batch" / name).read_text(encoding="utf-8") for name in ("ranking.csv", "figures.csv")
        ),
        "page": text_of(page) + html_of(page),
    }


def test_a_notice_and_a_figure_each_take_one_function_and_at_most_two_lines(
    aced, example, monkeypatch, tmp_path, request
):
    def on_a_monday(answer):
        if answer.last_day.day_name() == "Monday":
            yield Notice("monday", values={"day": answer.last_day})

    def quietest(answer, series):
        return answer.paths.of(series).min(axis=0).mean()

    monkeypatch.setattr(notices, "ABOUT_THE_FORECAST", [*notices.ABOUT_THE_FORECAST, on_a_monday])
    monkeypatch.setitem(WORDING, "monday", Wording("The data end on a Monday, {day:date}."))
    FIGURES.append(Figure("quietest_day", "Patients on the quietest day", "patients", quietest))
    request.addfinalizer(FIGURES.pop)
    for name, text in every_output(aced, example, tmp_path).items():
        assert "The data end on a Monday, 6 January." in text, name
        assert "quietest day" in text.replace("_", " "), name
