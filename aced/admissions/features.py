"""What the network sees of weekly counts. Training and forecasting both go through here.

Counts are laid out (..., site, week) with the newest week last, and NaN where none was reported. No feature depends on
a population. A feature that cannot be worked out is zero, as is a whole block that is blanked.
"""

import numpy as np

from aced.admissions.calendar import COUNTRY_YEARS, own_timing

DISEASES = ("flu", "covid", "rsv")
WEEKS_SEEN = 168  # three years that ended twelve weeks ago, and those twelve
RECENT_WEEKS = 20
THIS_WAVE = 12  # weeks that do not count as an earlier season
FEWEST_PAST_WEEKS = 26
FEWEST_SITES = 3
OFFSET = 2.0  # a level is log(admissions in a week + OFFSET)
CHRISTMAS = 359  # the day of the year
# A new block goes last, so that weights from before it can still be used.
BLOCKS = (
    "recent",
    "seasons",
    "same_weeks",
    "sites",
    "calendar",
    "holidays",
    "disease",
    "lateness",
    "timing",
    "american",
)

Blocks = dict[str, np.ndarray]  # each is (..., feature)


def to_level(counts: np.ndarray | float) -> np.ndarray:
    return np.log(np.asarray(counts) + OFFSET)


def to_counts(levels: np.ndarray) -> np.ndarray:
    return np.maximum(np.exp(levels) - OFFSET, 0)


def present_level(counts: np.ndarray) -> np.ndarray:
    """The last week's level with some of its noise taken out. The network forecasts changes from this."""
    return _line(counts[..., -8:], 0.3)[0]


def as_inputs(blocks: Blocks) -> np.ndarray:
    return np.concatenate([blocks[name] for name in BLOCKS], axis=-1, dtype=np.float32)


def recent_block(counts: np.ndarray) -> np.ndarray:
    recent = counts[..., -RECENT_WEEKS:]
    levels, known = to_level(recent), ~np.isnan(recent)
    level, growth = _line(recent[..., -8:], 0.3)
    slow_level, slow_growth = _line(recent[..., -10:], 0.6)
    fortnights = _fortnights(recent)
    return _block(
        *np.moveaxis(3 * np.diff(levels[..., -9:]).clip(-1.2, 1.2), -1, 0),
        5 * (levels[..., -1] - level),
        4 * growth,
        5 * (slow_level - level),
        5 * slow_growth,
        3 * np.exp(-level / 2),  # the size of Poisson noise
        np.log(_mean(np.abs(np.diff(levels[..., -14:], 2))) + 0.05) + 1.2,  # how rough the counts are
        3 / np.maximum(known[..., -9:].sum(axis=-1), 1) - 1 / 3,
        1 - known.mean(axis=-1),
        np.nan_to_num(fortnights[..., ::-1], nan=0).argmax(axis=-1) / 10,  # weeks since the highest
        *_place_in_wave(recent, level),
    )


def seasons_block(counts: np.ndarray) -> np.ndarray:
    """The present against the site's earlier seasons."""
    past, last_year = counts[..., :-THIS_WAVE], counts[..., -THIS_WAVE - 52 : -THIS_WAVE]
    level, usual_peak = present_level(counts), _peak(past, 6)
    weeks = (~np.isnan(past)).sum(axis=-1)
    has_last_year = (~np.isnan(last_year)).sum(axis=-1) >= 16
    block = _block(
        np.ones_like(level),
        weeks / past.shape[-1],
        (level - usual_peak) / 1.5 + 1,
        np.minimum(np.exp(level - usual_peak), 3),
        np.minimum(np.nansum(counts[..., -16:], axis=-1) / np.exp(usual_peak) / 8, 3),
        (level - to_level(_mean(past))) / 1.5,
        (level - _mean(to_level(past))) / 1.5,
        np.where(has_last_year, (level - _peak(last_year, 3)) / 1.5 + 1, 0),
    )
    return block * (weeks >= FEWEST_PAST_WEEKS)[..., None]


def same_weeks_block(counts: np.ndarray) -> np.ndarray:
    """What the site did around this date in the last three years."""

    def levels(weeks_on: int) -> np.ndarray:
        middles = WEEKS_SEEN - 1 - 52 * np.arange(1, 4) + weeks_on
        return to_level(_mean(counts[..., np.add.outer(middles, np.arange(-1, 2))]))

    then, weights = levels(0), np.array([1, 0.7, 0.5])
    years = (~np.isnan(then)).sum(axis=-1)
    return _block(
        np.where(years > 0, years / 3 + 0.3, 0),
        (present_level(counts) - _mean(then, weights)) / 1.5,
        *(1.5 * _mean(levels(weeks) - then, weights) for weeks in (-3, 2, 4)),
        *(0.7 * _mean(levels(weeks) - then, weights) for weeks in (8, 14)),
    )


def sites_block(counts: np.ndarray) -> np.ndarray:
    """What the file's sites are doing together. Small sites count for less, and large ones all alike."""
    recent = counts[..., -RECENT_WEEKS:]
    level, growth = _line(recent[..., -8:], 0.3)
    reporting = ~np.isnan(recent[..., -1])
    weights = np.where(reporting, 1 / (np.exp(-level) + 0.03), 0)
    sites = reporting.sum(axis=-1, keepdims=True)

    def pooled(values: np.ndarray) -> np.ndarray:
        return np.broadcast_to(_mean(values, weights)[..., None], values.shape)

    below_top, above_bottom, below_mean = _place_in_wave(recent, level)
    block = _block(
        np.broadcast_to(np.log(np.maximum(sites, 1)) / 4, level.shape),
        *(4 * pooled(change) for change in np.moveaxis(np.diff(to_level(recent[..., -6:])).clip(-1, 1), -1, 0)),
        5 * pooled(_line(recent[..., -10:], 0.6)[1]),
        pooled(np.tanh(8 * growth)),  # the share of them that rise
        pooled(below_top),
        pooled(above_bottom),
        below_mean - pooled(below_mean),
    )
    return block * (sites >= FEWEST_SITES)[..., None]


def calendar_block(day_of_year: np.ndarray) -> np.ndarray:
    angle = 2 * np.pi * day_of_year / 365.25
    return _block(np.ones_like(angle), np.sin(angle), np.cos(angle), np.sin(2 * angle), np.cos(2 * angle))


def holidays_block(day_of_year: np.ndarray) -> np.ndarray:
    """A bump for each week around Christmas, when admissions run ahead of their wave and then fall back."""
    weeks = ((day_of_year - CHRISTMAS + 182) % 365 - 182) / 7
    return _block(*(1.5 * np.maximum(0, 1 - np.abs(weeks - week)) for week in range(-5, 5)))


def earlier_timing(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`own_timing` of the three years before this wave, with today as day 0."""
    days = 7 * np.arange(1 - WEEKS_SEEN, 1 - THIS_WAVE).reshape(-1, 52)
    return own_timing(counts[..., :-THIS_WAVE].reshape(*counts.shape[:-1], *days.shape), days)


def timing_block(usual: np.ndarray, own: np.ndarray, own_years: np.ndarray) -> np.ndarray:
    """How far off the peak is and how surely, by the country's calendar and the site's own years together."""
    both = 2 * (COUNTRY_YEARS * usual + own) / (COUNTRY_YEARS + own_years)[..., None]
    return _block(own_years / 3, *np.moveaxis(both.real, -1, 0), *np.moveaxis(both.imag, -1, 0))


def american_block(holidays: np.ndarray) -> np.ndarray:
    """Blank elsewhere. Many rows are American, and their Christmas and their reporting must not pass for everyone's."""
    return _block(np.ones_like(holidays[..., 0]), *np.moveaxis(holidays, -1, 0))


def disease_block(diseases: np.ndarray) -> np.ndarray:
    return _block(*(diseases == name for name in DISEASES))


def lateness_block(share_missing: np.ndarray) -> np.ndarray:
    """How much of the newest week is usually still to be reported."""
    return _block(10 * share_missing)


def _block(*features: np.ndarray) -> np.ndarray:
    return np.nan_to_num(np.stack(features, axis=-1).astype(np.float32)).clip(-5, 5)


def _mean(values: np.ndarray, weights: np.ndarray | float = 1.0) -> np.ndarray:
    """Over the last axis, of the values that there are."""
    missing = np.isnan(values)
    used = np.where(missing, np.float32(0), np.asarray(weights, np.float32))
    total = used.sum(axis=-1)
    return (np.where(missing, 0, values) * used).sum(axis=-1) / np.where(total > 0, total, np.nan)


def _line(counts: np.ndarray, memory: float) -> tuple[np.ndarray, np.ndarray]:
    """The last level and the weekly growth of a weighted line through the levels, with growth shrunk towards none."""
    weeks = np.arange(1 - counts.shape[-1], 1)
    weights = np.nan_to_num(memory**-weeks / (1 / (counts + OFFSET) + 0.1**2))
    weighted = weights * np.nan_to_num(to_level(counts))
    total, first, second = weights.sum(axis=-1) + 1e-9, weights @ weeks, weights @ weeks**2 + 1 / 0.3**2
    level_sum, growth_sum = weighted.sum(axis=-1), weighted @ weeks
    determinant = total * second - first**2
    return (second * level_sum - first * growth_sum) / determinant, (
        total * growth_sum - first * level_sum
    ) / determinant


def _fortnights(counts: np.ndarray) -> np.ndarray:
    return to_level((counts[..., 1:] + counts[..., :-1]) / 2)


def _place_in_wave(recent: np.ndarray, level: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """How far the present is below the recent top, above the recent bottom, and below the recent mean."""
    fortnights = _fortnights(recent)
    return (
        np.fmax.reduce(fortnights, axis=-1) - level,
        (level - np.fmin.reduce(fortnights, axis=-1)) / 1.5,
        to_level(_mean(recent[..., -16:])) - level,
    )


def _peak(counts: np.ndarray, weeks: int) -> np.ndarray:
    return to_level(np.sort(np.nan_to_num(counts), axis=-1)[..., -weeks:].mean(axis=-1))
