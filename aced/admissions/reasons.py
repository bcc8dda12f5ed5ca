"""Why admissions are expected to go as they do. A reason is named only where the forecast changes without it."""

from dataclasses import dataclass

import numpy as np

from aced.admissions.features import to_counts
from aced.admissions.history import History
from aced.admissions.weekly import Weeks, expected_weeks, own_weeks

WEEKS_AHEAD = 4
LEAST_EFFECT = 0.08  # in logs, on the fourth week
LEAST_CHANGE = 0.1
FEW = 5  # admissions a week, below which a percentage means little
# Each reason's blocks of features, and its words where it raises the forecast and where it lowers it.
REASONS = {
    "calendar": (("calendar", "holidays"), "the time of year pushes them up", "the time of year holds them down"),
    "seasons": (
        ("seasons", "same_weeks"),
        "earlier seasons here suggest more to come",
        "earlier seasons here suggest less to come",
    ),
    "sites": (("sites",), "the file's other sites point higher", "the file's other sites point lower"),
}


@dataclass(frozen=True)
class Reasons:
    recent_change: float | None  # a week: 0.2 is +20%. None without two weeks in a row to compare
    expected_change: float  # of the median, from the last week to the fourth ahead
    turns: bool  # the median rises, and falls again within those weeks
    effects: dict[str, float]  # by the keys of REASONS: how much each raises the fourth week, in logs
    has_calendar: bool
    are_few: bool


def reasons_for(history: History, weeks: Weeks, lateness: float) -> Reasons:
    def fourth_week(without: tuple[str, ...]) -> float:
        return float(expected_weeks(history, lateness, without=without).medians[WEEKS_AHEAD - 1])

    recent, with_all = own_weeks(history, 3), fourth_week(())
    steps = np.diff(np.log(recent + 1))
    ahead = to_counts(weeks.medians[:WEEKS_AHEAD])
    return Reasons(
        recent_change=None if np.isnan(steps).all() else float(np.expm1(np.nanmean(steps))),
        expected_change=float((ahead[-1] + 1) / (recent[-1] + 1) - 1),
        turns=bool(ahead.max() > (1 + LEAST_CHANGE) * max(recent[-1], ahead[-1])),
        effects={name: with_all - fourth_week(blocks) for name, (blocks, _, _) in REASONS.items()},
        has_calendar=history.has_calendar,
        are_few=bool(max(recent[-1], ahead.max()) < FEW),
    )


def explain(reasons: Reasons) -> str:
    if reasons.are_few:
        return "Admissions are few, and are expected to stay so for four weeks."
    name, effect = max(reasons.effects.items(), key=lambda item: abs(item[1]))
    if abs(effect) >= LEAST_EFFECT:
        why = REASONS[name][1 if effect > 0 else 2]
    else:
        why = "that is how past waves went on from such weeks"
    expected = f"{'to peak and then ' if reasons.turns else 'to '}be {_level(reasons.expected_change)} in four weeks"
    unseasonal = "" if reasons.has_calendar else " (no calendar is used)"
    return f"Admissions {_lately(reasons.recent_change)}are expected {expected}; {why}{unseasonal}."


def _lately(change: float | None) -> str:
    if change is None:
        return ""
    if abs(change) < LEAST_CHANGE / 2:
        return "have been about level, and "
    return f"have been {'rising' if change > 0 else 'falling'} by about {_percent(change)} a week, and "


def _level(change: float) -> str:
    if abs(change) < LEAST_CHANGE:
        return "about the same"
    if change >= 1:
        return f"about {1 + change:.2g} times as high" if change < 50 else "many times as high"
    return f"about {_percent(change)} {'higher' if change > 0 else 'lower'}"


def _percent(change: float) -> str:
    return f"{5 * round(20 * abs(change)):,}%"
