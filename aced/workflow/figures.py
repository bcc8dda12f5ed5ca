"""The main figures about one kind of bed. Python, the commands, batches, files and pages all list these."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from aced.intervals import Interval
from aced.workflow.prediction import Prediction


class Figure(NamedTuple):
    key: str  # public, in tables and JSON
    title: str  # may hold {until} and {confidence}
    unit: Literal["patients", "beds", "chance", "percent", "unseen"]  # the last are patients whom nobody counts
    of: Callable[[Prediction, str], float | Interval | None]  # None where it does not apply


def _capacity(answer: Prediction, series: str) -> float | None:
    risk = answer.risk(series)
    return risk.capacity.on_day(answer.paths.dates[0]) if risk else None


def _chance(answer: Prediction, series: str) -> float | None:
    risk = answer.risk(series)
    return risk.chance if risk else None


def _beds_to_add(answer: Prediction, series: str) -> float | None:
    risk = answer.risk(series)
    return answer.beds_to_add(risk.capacity) if risk else None


def _percent_full(answer: Prediction, series: str) -> Interval | None:
    risk = answer.risk(series)
    return Interval(*(round(100 * each, 1) for each in answer.fullest(risk.capacity))) if risk else None


def _nurses_to_add(answer: Prediction, series: str) -> float | None:
    risk = answer.risk(series)
    return answer.nurses_to_add(risk.capacity) if risk else None


FIGURES = [
    Figure("last_day", "Patients on {until}", "patients", Prediction.at_the_end),
    Figure("busiest_day", "Patients on the busiest day", "patients", Prediction.busiest),
    Figure("percent_full", "Beds in use on the busiest day", "percent", _percent_full),
    Figure("put_off", "Waiting or put off, at the most (an estimate)", "unseen", Prediction.most_put_off),
    Figure("beds_enough", "Beds in all, to be {confidence} safe", "beds", Prediction.beds_to_have),
    Figure("capacity", "Capacity on the first day ahead", "beds", _capacity),
    Figure("chance", "Risk of passing capacity by {until}", "chance", _chance),
    Figure("beds_to_add", "Beds to add, to be {confidence} safe", "beds", _beds_to_add),
    Figure("nurses_to_add", "Nurses to add, on each shift", "beds", _nurses_to_add),
]
