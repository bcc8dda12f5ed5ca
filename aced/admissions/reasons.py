"""Why admissions are expected to go as they do. A reason is named only where the forecast changes without it."""

import numpy as np

from aced.admissions.history import History
from aced.admissions.trend import growth_in_words, weekly_growth
from aced.admissions.weekly import expected_weeks, own_weeks

WEEKS_EXPLAINED = 4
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


def explain(history: History, paths: np.ndarray, lateness: float, by_trend: bool) -> str:
    """`paths` are (day, draw). `by_trend` says that most of them carry the present growth on, and are not learned."""
    last_week = float(own_weeks(history, 1)[-1])
    ahead = np.median(paths[: 7 * WEEKS_EXPLAINED].reshape(WEEKS_EXPLAINED, 7, -1).sum(axis=1), axis=1)
    if max(last_week, ahead.max()) < FEW:
        return "Admissions are few, and are expected to stay so for four weeks."
    turn = "peak and then " if ahead.max() > (1 + LEAST_CHANGE) * max(last_week, ahead[-1]) else ""
    level = _level(ahead[-1] / max(last_week, 1) - 1)
    why = "the present trend is taken to fade, and a turn cannot be foreseen" if by_trend else _why(history, lateness)
    unseasonal = "" if history.has_calendar else " (no calendar is used)"
    return (
        f"Admissions are {growth_in_words(weekly_growth(history))} at present, and are expected to {turn}be {level} "
        f"in four weeks; {why}{unseasonal}."
    )


def _why(history: History, lateness: float) -> str:
    def fourth_week(without: tuple[str, ...]) -> float:
        return float(expected_weeks(history, lateness, without=without).medians[WEEKS_EXPLAINED - 1])

    with_all = fourth_week(())
    effects = [(with_all - fourth_week(blocks), raises, lowers) for blocks, raises, lowers in REASONS.values()]
    effect, raises, lowers = max(effects, key=lambda each: abs(each[0]))
    if abs(effect) < LEAST_EFFECT:
        return "that is how past waves went on from such weeks"
    return raises if effect > 0 else lowers


def _level(change: float) -> str:
    if abs(change) < LEAST_CHANGE:
        return "about the same"
    if change >= 1:
        return f"about {1 + change:.2g} times as high" if change < 50 else "many times as high"
    return f"about {5 * round(20 * abs(change))}% {'higher' if change > 0 else 'lower'}"
