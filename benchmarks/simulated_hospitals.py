"""Advice on synthetic hospitals whose truth is known: are the risks right, and do the steps beat opening when full?"""

import argparse
import math
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import aced

SIZES = (12, 20, 60, 150, 550)
DAYS_AHEAD, DAYS_KNOWN, TRUE_DRAWS = 28, 180, 4000
WALL = 1.05  # times the beds open
NOTICE_DAYS, STEPS, WEEKS_PLAYED = 3, 3, 16
DAYS_KEPT_OPEN = (1, 3, 7, 14, 28, 56, 112)


@dataclass(frozen=True)
class Hospital:
    """Patients arrive at random, and each day one in `stay` goes home. Any beyond the wall are turned away."""

    beds: int
    slack: float  # the usual free beds, in standard deviations of the census
    stay: float
    has_wall: bool

    @property
    def usual(self) -> float:
        return ((math.sqrt(self.slack**2 + 4 * self.beds) - self.slack) / 2) ** 2

    def run(self, in_bed: np.ndarray, days: int, rng: np.random.Generator) -> np.ndarray:
        """(day, draw)"""
        course = []
        for _ in range(days):
            in_bed = rng.binomial(in_bed, 1 - 1 / self.stay) + rng.poisson(self.usual / self.stay, in_bed.shape)
            in_bed = in_bed.clip(max=math.ceil(WALL * self.beds)) if self.has_wall else in_bed
            course.append(in_bed)
        return np.array(course)


def stated_and_true_risk(hospital: Hospital, seed: int) -> tuple[float, float]:
    """Without a wall, the file gives no beds open. The dates avoid Christmas, which these hospitals do not keep."""
    rng = np.random.default_rng([seed, hospital.beds, round(10 * hospital.slack)])
    counts = hospital.run(np.array([round(hospital.usual)]), 50 + DAYS_KNOWN, rng)[50:, 0]
    dates = pd.date_range(end=pd.Timestamp("2023-11-10") - pd.Timedelta(days=seed % 120), periods=DAYS_KNOWN)
    table = pd.DataFrame(
        {"date": dates, "hospital": counts} | ({"beds_open": hospital.beds} if hospital.has_wall else {})
    )
    forecast = aced.fit(table, disease="all", seed=seed).forecast(DAYS_AHEAD, capacity={"hospital": hospital.beds})
    truth = hospital.run(np.full(TRUE_DRAWS, counts[-1]), DAYS_AHEAD, rng).max(axis=0) > hospital.beds
    return float(forecast.capacity()["chance"].iloc[0]), float(truth.mean())


def winter_of(hospital: Hospital, rng: np.random.Generator) -> pd.DataFrame:
    """By day: influenza's admissions and patients, and all who need a bed. Its wave adds some 15% at the peak."""
    dates = pd.date_range("2023-07-10", periods=DAYS_KNOWN + 7 * WEEKS_PLAYED, name="date")
    peak, width = DAYS_KNOWN + rng.uniform(25, 65), rng.uniform(14, 24)
    height = rng.lognormal(0, 0.4) * 0.3 * hospital.beds / hospital.stay
    admitted = rng.poisson(height * (0.01 + np.exp(-0.5 * ((np.arange(len(dates)) - peak) / width) ** 2)))
    flu, in_bed = [], 0
    for each in admitted:
        flu.append(in_bed := rng.binomial(in_bed, 1 - 1 / hospital.stay) + each)
    unwalled = Hospital(hospital.beds, hospital.slack, hospital.stay, has_wall=False)
    steady = unwalled.run(np.array([round(hospital.usual)]), len(dates), rng)[:, 0]
    return pd.DataFrame({"admissions": admitted, "flu": flu, "demand": steady + np.array(flu) // 2}, dates)


def following_advice(hospital: Hospital, winter: pd.DataFrame, size: int) -> np.ndarray:
    """The further beds open on each day, when ACED is asked once a week."""
    is_open = np.zeros((STEPS, len(winter) + DAYS_AHEAD), bool)
    for today in range(DAYS_KNOWN - 1, len(winter) - 1, 7):
        past, beds = winter.iloc[: today + 1], hospital.beds + size * is_open[:, : today + 1].sum(axis=0)
        everyone = pd.DataFrame({"hospital": past["demand"]})
        if hospital.has_wall:
            everyone = everyone.clip(upper=np.ceil(WALL * beds)[:, None]).assign(beds_open=beds)
        groups = {"flu": past[["admissions", "flu"]].rename(columns={"flu": "hospital"}), "all": everyone}
        fit = aced.fit(pd.concat(groups, names=["group"]).reset_index(), quick=True, jobs=1)
        steps = [
            {"name": str(number), "beds": size, "notice_days": NOTICE_DAYS, "is_open": bool(own[today])}
            for number, own in enumerate(is_open)
        ]
        advice = fit.forecast(capacity={"hospital": int(beds[-1])}, steps=steps).steps().drop_duplicates("step")
        for own, row in zip(is_open, advice.to_dict("records"), strict=True):
            opens, closes = ((row[name] - past.index[-1]).days for name in ("open_by", "stand_down"))
            if row["advice"] == "open" and opens - NOTICE_DAYS <= 7:
                own[today + max(opens, NOTICE_DAYS + 1) :] = True
            elif row["advice"] in ("keep", "close") and closes <= 7:
                own[today + closes :] = False
    return size * is_open[:, : len(winter)].sum(axis=0)


def opening_when_full(hospital: Hospital, winter: pd.DataFrame, size: int, days_kept: int, every: int) -> np.ndarray:
    """A step is called for when the beds before it are full, and closes when they have not been for a while."""
    demand, is_open = winter["demand"].to_numpy(), np.zeros((STEPS, len(winter)), bool)
    for today, (number, own) in product(range(DAYS_KNOWN - 1, len(winter), every), enumerate(is_open)):
        was_full = demand[: today + 1] >= hospital.beds + number * size
        if was_full[-every:].any():
            own[today + NOTICE_DAYS + 1 :] = True
        elif own[today] and not was_full[-days_kept:].any():
            own[today + 1 :] = False
    return size * is_open.sum(axis=0)


def play(hospital: Hospital, seed: int) -> pd.DataFrame:
    """A row for each way of deciding: the bed-days that it opened, and the patient-days left over capacity."""
    winter = winter_of(hospital, np.random.default_rng([seed, hospital.beds]))
    size = max(round(0.06 * hospital.beds), 2)
    ways = {("advice", 0): following_advice(hospital, winter, size)}
    ways |= {(name, 0): np.zeros(len(winter)) for name in ("weekly", "daily")}  # never opening
    for days, (name, every) in product(DAYS_KEPT_OPEN, (("weekly", 7), ("daily", 1))):
        ways[name, days] = opening_when_full(hospital, winter, size, days, every)
    over = winter["demand"].to_numpy() - hospital.beds
    return pd.DataFrame(
        (hospital.beds, hospital.has_wall, *way, opened[DAYS_KNOWN:].sum(), (over - opened)[DAYS_KNOWN:].clip(0).sum())
        for way, opened in ways.items()
    ).set_axis(["beds", "wall", "way", "days_kept", "opened", "over"], axis=1)


def over_at_equal_cost(played: pd.DataFrame) -> pd.Series:
    """Opening when full is kept open for as long as gives it the bed-days of the advice."""
    totals = played.groupby(["way", "days_kept"])[["opened", "over"]].sum()
    ours, others = totals.loc["advice"].iloc[0], [totals.loc[way].sort_values("opened") for way in ("weekly", "daily")]
    weekly, daily = (np.interp(ours["opened"], each["opened"], each["over"]) for each in others)
    figures = {
        "bed-days opened": ours["opened"],
        "over: advice": ours["over"],
        "full, weekly": weekly,
        "full, daily": daily,
    }
    return pd.Series(figures)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=12)
    parser.add_argument("--winters", type=int, default=8)
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    kinds = list(product(SIZES, (False, True)))
    cases = [
        (Hospital(beds, slack, 4 + seed % 5, has_wall), 100 + 9 * seed)
        for (beds, has_wall), slack, seed in product(kinds, (1.3, 2, 2.7), range(options.repeats))
    ]
    if cases:
        found = Parallel(options.jobs)(delayed(stated_and_true_risk)(*case) for case in cases)
        risks = pd.DataFrame(found, columns=["stated", "true"]).assign(
            beds=[each.beds for each, _ in cases], wall=[each.has_wall for each, _ in cases]
        )
        print(risks.groupby(["wall", "beds"]).mean().round(2).to_string())
        print(risks.groupby(["wall", risks["stated"].clip(upper=0.99) // 0.25])[["stated", "true"]].mean().round(2))
        print(f"A single hospital's risk is out by {(risks['stated'] - risks['true']).abs().mean():.2f} on average.")
    winters = [
        (Hospital(beds, 2, 6, has_wall), seed) for (beds, has_wall), seed in product(kinds, range(options.winters))
    ]
    if winters:
        played = pd.concat(Parallel(options.jobs)(delayed(play)(*case) for case in winters))
        print(played.groupby(["wall", "beds"]).apply(over_at_equal_cost).round().to_string())


if __name__ == "__main__":
    main()
