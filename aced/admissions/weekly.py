"""What the network expects of a site's coming weeks, and draws of them."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from aced.admissions import features
from aced.admissions.calendar import country_timing, northern_day, turned
from aced.admissions.features import FEWEST_SITES, RECENT_WEEKS, WEEKS_SEEN
from aced.admissions.history import History
from aced.admissions.network import FAR_WEEKS, MEDIAN, SCORES, load_weights
from aced.counts.places import country_code, season_of

LARGEST_JUMP = 0.75  # in logs, in a week, beyond what other sites did
BELIEVED = np.array([0, 0, 0, 0, 0, 0, 0.15, 0.6, 1])  # how much of a doubted jump each quantile gets back
FARTHEST_SCORE = 3  # a tail is carried on at its last slope, but no farther than this


@dataclass(frozen=True, eq=False)
class Weeks:
    """Levels are those of `features.to_level`. A week is seven days from the history's last."""

    present: float
    quantiles: np.ndarray  # (week, quantile), of the level

    @property
    def medians(self) -> np.ndarray:
        return self.quantiles[:, MEDIAN]

    @property
    def today(self) -> float:
        """The level at the end of the last day, which lies between the last week and the next."""
        return float(self.present + self.medians[0]) / 2

    @property
    def noise_shares(self) -> np.ndarray:
        """The part of each week's variance that is Poisson noise."""
        spread = (self.quantiles[:, -2] - self.quantiles[:, 1]) / (SCORES[-2] - SCORES[1])
        return np.minimum(features.to_counts(self.medians) / np.exp(2 * self.medians) / spread**2, 0.9)

    def moved(self, by: float) -> "Weeks":
        return Weeks(self.present + by, self.quantiles + by)

    def narrowed(self, explained: np.ndarray) -> "Weeks":
        """Without these shares of each week's variance, apart from its noise."""
        factors, medians = np.sqrt(1 - explained * (1 - self.noise_shares))[:, None], self.medians[:, None]
        return Weeks(self.present, medians + factors * (self.quantiles - medians))

    def draw(self, draws: int, rng: np.random.Generator) -> np.ndarray:
        """Levels, (week, draw), joined by a Gaussian copula (Pinson et al. 2009, Wind Energy 12, 51)."""
        lasting = np.linalg.cholesky(load_weights().correlation) @ rng.standard_normal((FAR_WEEKS, draws))
        passing = self.noise_shares[:, None]  # noise does not carry over to the next week
        scores = np.sqrt(1 - passing) * lasting + np.sqrt(passing) * rng.standard_normal(lasting.shape)
        scores = scores.clip(-FARTHEST_SCORE, FARTHEST_SCORE)
        below = np.clip(np.searchsorted(SCORES, scores) - 1, 0, len(SCORES) - 2)
        slopes = np.take_along_axis(np.diff(self.quantiles) / np.diff(SCORES), below, axis=1)
        return np.take_along_axis(self.quantiles, below, axis=1) + slopes * (scores - SCORES[below])


def expected_weeks(history: History, lateness: float = 0, widening: float = 1, without: Collection[str] = ()) -> Weeks:
    """`without` names blocks of features to blank, which shows what each of them adds."""
    own = own_weeks(history)
    doubted = _doubted_jump(history, own) if history.is_weekly else 0.0
    own[-1] = features.to_counts(features.to_level(own[-1]) - doubted)
    blocks = blocks_of(history, own, lateness)
    inputs = features.as_inputs({name: block * (name not in without) for name, block in blocks.items()})
    changes = load_weights().quantiles(inputs[None])[0]
    medians, present = changes[:, [MEDIAN]], float(features.present_level(own))
    tail = doubted * (BELIEVED if doubted > 0 else BELIEVED[::-1])
    return Weeks(present, present + medians + widening * (changes - medians) + tail)


def own_weeks(history: History, weeks: int = WEEKS_SEEN) -> np.ndarray:
    """Totals of each seven days up to the last, oldest first, and NaN where there is none."""
    admitted = history.daily["admissions"].to_numpy(float)[-7 * weeks :]
    whole = len(admitted) // 7
    recent = admitted[len(admitted) % 7 :].reshape(whole, 7).sum(axis=1) if whole else np.array([7 * admitted.mean()])
    from_days = np.r_[np.full(weeks - len(recent), np.nan), recent]
    if history.weeks.empty:
        return from_days
    reported = _on_weeks(history.weeks.to_frame(), history, weeks)[0]
    # A week that was not reported stays unknown, though days were laid through it. But there must be a present.
    return np.r_[reported[:-1], from_days[-1] if np.isnan(reported[-1]) else reported[-1]]


def blocks_of(history: History, own: np.ndarray, lateness: float) -> features.Blocks:
    day, disease = np.array(history.daily.index[-1].day_of_year, float), history.seasonal_disease
    seasonal, southern = history.has_calendar, history.season == "south"
    sites = np.vstack([own[-RECENT_WEEKS:], _on_weeks(history.peers, history, RECENT_WEEKS)])
    northern, holidays = northern_day(day, southern), features.holidays_block(day) * (seasonal and not southern)
    country = history.country if season_of(history.country) == history.season else ""  # the user's hemisphere wins
    usual = country_timing(load_weights().calendars, country, disease) * turned(-northern) * seasonal
    return {
        "recent": features.recent_block(own),
        "seasons": features.seasons_block(own),
        # Influenza's timing does not repeat, so for it the calendar is a safer guide than last year.
        "same_weeks": np.where(seasonal and disease == "flu", 0, features.same_weeks_block(own)),
        "sites": features.sites_block(sites)[0],
        "calendar": features.calendar_block(northern) * seasonal,
        "holidays": holidays,
        "disease": features.disease_block(np.array(disease)),
        "lateness": features.lateness_block(np.array(lateness)),
        "timing": features.timing_block(usual, *features.earlier_timing(own)),
        "american": features.american_block(holidays) * (country_code(history.country) == "US"),
    }


def peaks_in_summer(history: History) -> bool:
    """Whether the site's earlier waves came about half a year from its winter. COVID-19's may do so anywhere."""
    if not history.has_calendar or history.disease == "covid":
        return False
    own, years = features.earlier_timing(own_weeks(history))
    today = northern_day(np.array(history.daily.index[-1].day_of_year), history.season == "south")
    in_winter = float((own * turned(today))[0].real)  # 1 for each year with a sharp peak at midwinter
    return in_winter < -max(float(years), 1) / 2


def _doubted_jump(history: History, own: np.ndarray) -> float:
    """The part of the last week's change in level that is more likely a faulty report than real."""
    earlier, change = np.diff(features.to_level(own[-3:]))
    elsewhere = np.diff(features.to_level(_on_weeks(history.peers, history, 2)))
    elsewhere = elsewhere[~np.isnan(elsewhere)]
    surprise = change - (np.median(elsewhere) if len(elsewhere) >= FEWEST_SITES else np.nan_to_num(earlier) / 2)
    largest = np.sqrt(LARGEST_JUMP**2 + 3**2 * 2 / (own[-2] + features.OFFSET))  # with three times Poisson noise
    # The farther beyond belief, the less of it is kept.
    return float(surprise - largest**2 / surprise) if abs(surprise) > largest else 0.0


def _on_weeks(totals: pd.DataFrame, history: History, weeks: int) -> np.ndarray:
    """(site, week). Each week takes the total that ended in it, so nothing later than the history is seen."""
    laid = np.full((weeks, totals.shape[1]), np.nan)
    if totals.size:
        age = np.asarray((history.daily.index[-1] - pd.DatetimeIndex(totals.index)).days) // 7
        seen = (age >= 0) & (age < weeks)
        laid[weeks - 1 - age[seen]] = np.maximum(totals.to_numpy(float)[seen], 0)
    return laid.T
