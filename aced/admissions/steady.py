"""Counts of ordinary patients, which stay near a level: a Gaussian process (Rasmussen and Williams 2006, chapter 2).

count / usual count = growth + slow level + departure that fades + the country's calendar + last year's pattern + noise
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from aced.admissions.history import History
from aced.counts import calendar
from aced.counts.calendar import Habits
from aced.intervals import weights_from_logs

YEAR = 365.25
POWER = 2 / 3  # it makes a Poisson count as good as normal (Anscombe 1953)
MOST_BREAKS, BREAK_SPREADS = 8, 4.5
STEP_UNDONE, DAYS_TO_SETTLE = 0.25, 30  # a fresh step is partly undone, and an old one stays
LEAST_LOG_WEIGHT = -3  # against the best sizes, below which their neighbours are not tried

Trial = tuple[int, ...]  # which size of level and of departure, which pace, and whether the holidays are the site's own


@dataclass(frozen=True)
class Steady:
    """Spreads are shares of the usual count. Each is tried at several sizes, which are weighed by their likelihood."""

    growth: float = 0.02  # a year
    growth_spread: float = 0.04
    spread_of_growth_ahead: float | None = None  # if given, past growth stops today, and the caller adds its own
    level_step: float = 0.004  # a day
    level_days: float = 400
    level_sizes: tuple[float, ...] = (0.2, 0.5, 1, 2.2)
    departure: float = 0.007
    scatter: float = 0.8  # the departure's further variance for each patient; 1 if patients come and go independently
    departure_days: tuple[float, ...] = (3, 6, 15)
    departure_sizes: tuple[float, ...] = (0.35, 0.5, 0.7, 1, 1.35, 1.9)
    size_spread: float = 0.7
    noise: float = 0.05  # the share of the departure's variance that lasts only a day
    season: float = 0.01
    season_days: float = 30
    anniversary: float = 0.005  # what comes back in the same week each year, such as a holiday that is not known
    weekday: float = 0.008
    holiday: float | None = None  # in place of the country's
    own_holidays: float = 0.12
    odds_of_own_holidays: float = 0.05
    tail_spread: float = 0.2
    days_in_full: int = 112  # earlier ones are read by the week
    days_read: int = 3 * 365

    def describe(self, history: History, paths: np.ndarray) -> str:
        return "Admissions stay near their recent level, with weekdays and holidays."

    def paths(self, history: History, days: int, draws: int, rng: np.random.Generator) -> np.ndarray:
        counts, period = (history.weeks / 7, 7) if history.is_weekly else (history.daily["admissions"], 1)
        habits = calendar.habits_of(history.country, is_northern=history.season == "north")
        return np.rint(self.draw(counts, period, history.dates_ahead(days), history.country, habits, draws, rng))

    def draw(
        self,
        counts: pd.Series,
        period: int,
        dates: pd.DatetimeIndex,
        country: str,
        habits: Habits,
        draws: int,
        rng: np.random.Generator,
    ) -> np.ndarray:
        """(day, draw) on `dates`, given counts that are each the mean of the `period` days up to their date."""
        counts = counts.dropna()
        usual = max(float(counts.iloc[-56 // period :].mean()), 0.5)
        ends, lengths, values = self._condensed(((counts / usual) ** POWER - 1) / POWER, period)
        first = min(ends[0] - pd.Timedelta(days=7), dates[0])
        every_day = pd.date_range(first, max(dates[-1], ends[-1]))
        features, mean, spread = self._features(every_day, ends[-1], country, habits)
        last_days = np.r_[(ends - first).days, (dates - first).days]
        lengths = np.r_[lengths, np.ones(len(dates), int)]
        summed = np.vstack([np.zeros(len(mean)), features.cumsum(axis=0)])
        features = (summed[last_days + 1] - summed[last_days + 1 - lengths]) / lengths[:, None]
        middles = last_days - (lengths - 1) / 2
        apart = np.abs(middles[:, None] - middles)
        fixed = self._yearly(apart) + (features * spread**2) @ features.T
        slow = self.level_step**2 * self.level_days / 2 * np.exp(-apart / self.level_days)
        paces = [self._departures(apart, lengths, days) for days in self.departure_days]
        if period > 1:  # a weekly report has an error of its own, which its days share
            week = (last_days - last_days[len(values) - 1] - 1) // period
            paces = [(each + (week[:, None] == week)) / 2 for each in paces]
        fast = [(self.departure**2 + self.scatter / usual) * each for each in paces]
        in_the_holidays = calendar.holiday_season(first + pd.to_timedelta(last_days - lengths // 2, "D"))
        own_way = self.own_holidays**2 * np.outer(in_the_holidays, in_the_holidays) * np.exp(-apart / 10)

        seen = len(values)
        residual, expected = values - features[:seen] @ mean, features[seen:] @ mean
        fixed += _breaks(fixed + slow + fast[0] + own_way, residual, middles)

        def kernel(trial: Trial, size: int | None = None) -> np.ndarray:
            (level, departure, pace, way), part = trial, np.s_[:size, :size]
            varying = (
                self.level_sizes[level] ** 2 * slow[part] + self.departure_sizes[departure] ** 2 * fast[pace][part]
            )
            return fixed[part] + varying + way * own_way[part]

        choices = (len(self.level_sizes), len(self.departure_sizes), len(fast), 2)
        tried = _likely_trials(
            lambda each: self._log_prior(each) + _log_likelihood(kernel(each, seen), residual), choices
        )
        trials, weights = list(tried), weights_from_logs(np.array(list(tried.values())))
        picked, tails = rng.choice(len(trials), draws, p=weights), rng.lognormal(0, self.tail_spread, draws)
        # Day by day, and through a triangular root, so that a day's numbers do not depend on how many are asked for.
        paths = tails * rng.standard_normal((len(dates), draws))
        for number in np.unique(picked):
            root = np.linalg.cholesky(kernel(trials[number]))
            centre = expected + root[seen:, :seen] @ np.linalg.solve(root[:seen, :seen], residual)
            paths[:, picked == number] = centre[:, None] + root[seen:, seen:] @ paths[:, picked == number]
        return usual * np.maximum(1 + POWER * paths, 0) ** (1 / POWER)

    def _log_prior(self, trial: Trial) -> float:
        level, departure, _, way = trial
        sizes = np.log(self.level_sizes[level]) ** 2 + np.log(self.departure_sizes[departure]) ** 2
        return way * np.log(self.odds_of_own_holidays) - 0.5 * sizes / self.size_spread**2

    def _condensed(self, counts: pd.Series, period: int) -> tuple[pd.DatetimeIndex, np.ndarray, np.ndarray]:
        """The last day, the length and the value of each observation."""
        age = (counts.index[-1] - pd.DatetimeIndex(counts.index)).days
        counts, age = counts[age < self.days_read], age[age < self.days_read]
        block = np.where((age < self.days_in_full) | (period > 1), -age, -(age // 7 * 7))
        blocks = pd.DataFrame({"value": counts.to_numpy(), "day": counts.index}).groupby(block)
        ends, starts = pd.DatetimeIndex(blocks["day"].max()), pd.DatetimeIndex(blocks["day"].min())
        return ends, np.asarray((ends - starts).days) + period, blocks["value"].mean().to_numpy()

    def _features(
        self, dates: pd.DatetimeIndex, today: pd.Timestamp, country: str, habits: Habits
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """(day, feature), and the prior mean and spread of each one's effect."""
        weekday, holiday = np.eye(7)[dates.day_of_week], self.holiday or habits.holiday
        years = np.asarray((dates - today).days) / YEAR
        ahead = years.clip(0) * (self.spread_of_growth_ahead is not None)
        effects = [
            (np.ones(len(dates)), 0, 0.3),
            (years - ahead, self.growth, self.growth_spread),
            (ahead, 0, self.spread_of_growth_ahead or 0),
            (calendar.season(dates, habits.season), 1, 0.5),
            (calendar.christmas(dates) * habits.christmas, 1, 0.25),
            (calendar.thanksgiving(dates, country) * min(habits.thanksgiving, holiday), 1, 0.4),
            (calendar.other_holidays(dates, country) * holiday, 1, 0.75),
            (weekday @ habits.weekdays, 1, 0.6),
            *((column - 1 / 7, 0, self.weekday) for column in weekday.T),
        ]
        columns, means, spreads = zip(*effects, strict=True)
        return np.column_stack(columns), np.array(means), np.array(spreads)

    def _yearly(self, apart: np.ndarray) -> np.ndarray:
        in_the_year = np.abs((apart + YEAR / 2) % YEAR - YEAR / 2)
        season = self.season**2 * np.exp(-0.5 * (in_the_year / self.season_days) ** 2)
        return season + self.anniversary**2 * np.exp(-0.5 * (in_the_year / 4) ** 2)

    def _departures(self, apart: np.ndarray, lengths: np.ndarray, days: float) -> np.ndarray:
        """Between the means of stretches that do not overlap, of a departure that fades day by day."""
        spread_out = np.sinh(lengths / (2 * days)) / (lengths * np.sinh(1 / (2 * days)))
        lags = np.arange(1, lengths.max())
        within = 1 + 2 * ((1 - lags / lengths[:, None]).clip(0) * np.exp(-lags / days)).sum(axis=1)
        kernel = np.exp(-apart / days) * np.outer(spread_out, spread_out)
        np.fill_diagonal(kernel, (within + self.noise) / lengths)
        return kernel


# Each day's admissions are new people, and weekends and holidays thin them far more than they do the beds.
ARRIVALS = Steady(departure=0.04, departure_days=(1,), scatter=0.7, noise=0.5, weekday=0.15, holiday=-0.15)


def _likely_trials(log_weight: Callable[[Trial], float], choices: Trial) -> dict[Trial, float]:
    """Spreading out from the middle of the grid, for as long as the neighbours carry weight."""
    start = tuple((each - 1) // 2 for each in choices)
    tried, spread_from = {start: log_weight(start)}, set()
    while waiting := [each for each in tried if each not in spread_from]:
        best = max(waiting, key=tried.__getitem__)
        if tried[best] < max(tried.values()) + LEAST_LOG_WEIGHT:
            break
        spread_from.add(best)
        for axis, move in product(range(len(choices)), (-1, 1)):
            near = (*best[:axis], best[axis] + move, *best[axis + 1 :])
            if 0 <= near[axis] < choices[axis] and near not in tried:
                tried[near] = log_weight(near)
    return dict(sorted(tried.items()))


def _log_likelihood(kernel: np.ndarray, residual: np.ndarray) -> float:
    """One root gives both terms: with the residual as a further row, that row comes out whitened."""
    size = len(residual)
    bordered = np.full((size + 1, size + 1), 1e12)
    bordered[:size, :size] = kernel
    bordered[size, :size] = bordered[:size, size] = residual
    root = np.linalg.cholesky(bordered)
    return float(-np.log(np.diag(root)[:size]).sum() - 0.5 * np.square(root[size, :size]).sum())


def _breaks(kernel: np.ndarray, residual: np.ndarray, days: np.ndarray) -> np.ndarray:
    """A further kernel for single slips and lasting steps, found one at a time (Tsay 1988).

    The last count could be either. A low one is taken for a half-made report, and a high one is followed.
    """
    seen, extra = len(residual), np.zeros_like(kernel)
    shapes = np.hstack([np.eye(len(kernel), seen), np.tri(len(kernel), seen)[:, :-1]])
    for _ in range(MOST_BREAKS):
        weighed = np.linalg.solve((kernel + extra)[:seen, :seen], shapes[:seen])
        precision = (weighed * shapes[:seen]).sum(axis=0)
        sizes = residual @ weighed / precision
        spreads = np.abs(sizes) * np.sqrt(precision)
        worst = int(spreads.argmax())
        if spreads[worst] < BREAK_SPREADS * max(1.5 * np.median(spreads[:seen]), 0.7):
            break
        shape = np.arange(len(kernel)) >= worst if worst == seen - 1 and sizes[worst] > 0 else shapes[:, worst]
        undone = STEP_UNDONE * np.exp(-np.abs(days - days[shape.argmax()]) / DAYS_TO_SETTLE)
        extra += sizes[worst] ** 2 * np.outer(shape, shape) * np.exp(-np.abs(undone[:, None] - undone))
    return extra
