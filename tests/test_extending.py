"""The steps of docs/architecture.md are all that a new model of admissions or a new publisher takes."""

from dataclasses import dataclass

import numpy as np

import aced
from aced.admissions.choice import KINDS, Kind
from aced.reading import publishers

PUBLISHER = """
name = "A synthetic ministry"
previous_day = ["admissions"]

[columns]
admissions = ["X17", "patients admitted"]
hospital = ["X23", "patients in bed"]
"""


@dataclass(frozen=True)
class Seven:
    def describe(self, history):
        return "Seven patients come each day."

    def paths(self, history, days, draws, rng):
        return np.full((days, draws), 7)


def test_a_model_of_admissions_takes_one_class_and_one_line(example, monkeypatch, tmp_path):
    monkeypatch.setitem(KINDS, "seven", Kind("Seven a day", lambda choice: Seven()))
    forecast = aced.Fit(example).forecast(growth="seven", scenarios=[], capacity={})
    forecast.save_briefing(tmp_path / "briefing.html")
    assert (forecast.paths("admissions") == 7).all(axis=None)
    assert "Seven patients come each day." in (tmp_path / "briefing.html").read_text(encoding="utf-8")


def test_a_publisher_takes_one_file(clean, monkeypatch, tmp_path, request):
    (tmp_path / "ministry.toml").write_text(PUBLISHER, encoding="utf-8")
    monkeypatch.setattr(publishers, "_FOLDER", tmp_path)
    publishers.publishers.cache_clear()
    request.addfinalizer(publishers.publishers.cache_clear)
    table = aced.read(clean[["admissions", "hospital"]].set_axis(["X17", "X23"], axis=1).reset_index())
    assert table["hospital"].tolist() == clean["hospital"].tolist()
    assert table["admissions"].tolist()[:-1] == clean["admissions"].tolist()[1:]
