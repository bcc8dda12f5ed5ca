"""Training rows: what a user would have seen in some week, and what followed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from aced.admissions import features
from aced.admissions.features import DISEASES, WEEKS_SEEN, Blocks
from aced.admissions.network import FAR_WEEKS
from training.seasons import File, altered
from training.settings import Settings
from training.simulated import simulate

PANDEMIC_ENDS = pd.Timestamp("2022-03-01")
STILL_MISSING = (1, 0.35, 0.2)  # in each of the newest weeks, as a share of what is missing in the last


@dataclass(frozen=True, eq=False)
class Rows:
    blocks: Blocks  # those that are made from counts
    changes: np.ndarray  # (row, week ahead), of the level; NaN where unknown
    about: pd.DataFrame  # disease, source, bent, date, lateness, level and usual_peak


def make_rows(files: list[File], settings: Settings, rng: np.random.Generator) -> Rows:
    copies = [
        altered(file, copy < settings.bent * settings.copies, rng) for file in files for copy in range(settings.copies)
    ]
    # A disease that has no real season is not simulated either: it is forecast from what the others taught.
    named = sorted({file.disease for file in files} & set(DISEASES))
    simulated = [simulate(name, rng) for name in ["flu", *named, "other"] for _ in range(settings.simulated_files)]
    parts = [_rows_of(file, settings.sites_a_week, rng) for file in copies]
    parts += [_rows_of(file, 3, rng) for file in simulated]
    return Rows(
        {name: np.concatenate([part.blocks[name] for part in parts]) for name in parts[0].blocks},
        np.concatenate([part.changes for part in parts]),
        pd.concat([part.about for part in parts], ignore_index=True),
    )


def row_chances(about: pd.DataFrame, near_peak: float, settings: Settings) -> np.ndarray:
    """How often each row is drawn. It never depends on what came next, which would bias the quantiles."""
    weight = np.exp(near_peak * np.minimum(about.level - about.usual_peak, 0))
    weight *= np.sqrt(np.minimum(np.exp(about.usual_peak) / 30, 1))  # a few patients a week tell little
    is_real = about.source == "admissions"
    weight *= np.where(is_real & (about.disease == "covid"), settings.covid_weight, 1)
    weight *= np.where(is_real & (about.date < PANDEMIC_ENDS), settings.pandemic_weight, 1)
    shares = {
        "admissions": 1 - settings.illness - settings.simulated,
        "illness": settings.illness,
        "simulated": settings.simulated,
    }
    weight *= about.source.map(shares) / weight.groupby(about.source).transform("sum")
    return (weight / weight.sum()).to_numpy(float)


def inputs_of(rows: Rows, picked: np.ndarray, settings: Settings, rng: np.random.Generator) -> np.ndarray:
    """The picked rows as the network sees them, with dates shifted and blocks blanked at random."""

    def kept(chance_of_blank: float) -> np.ndarray:
        return rng.random(len(picked)) >= chance_of_blank

    about, (codes, names) = rows.about[["date", "lateness"]].iloc[picked], rows.about.disease.factorize()
    day, disease = about.date.dt.day_of_year.to_numpy(), np.array(names, str)[codes[picked]]
    blocks = {name: block[picked] for name, block in rows.blocks.items()} | {
        "calendar": features.calendar_block(day + rng.normal(0, settings.calendar_shift, len(day))),
        "holidays": features.holidays_block(day),
        "disease": features.disease_block(disease),
        "lateness": features.lateness_block(about.lateness.to_numpy()),
    }
    seasons, calendar = kept(settings.blank_seasons), kept(settings.blank_calendar) & np.isin(disease, DISEASES)
    for name, shown in {
        "seasons": seasons,
        "same_weeks": seasons & kept(settings.blank_same_weeks) & ~(calendar & (disease == "flu")),
        "sites": kept(settings.blank_sites),
        "calendar": calendar,
        "holidays": calendar & kept(settings.blank_holidays),
        "disease": kept(settings.blank_disease),
    }.items():
        blocks[name] = blocks[name] * shown[:, None]
    return features.as_inputs(blocks)


def _rows_of(file: File, sites_a_week: int, rng: np.random.Generator) -> Rows:
    table = file.table
    if rng.random() < 0.25:
        table = table.sample(min(rng.integers(3, 11), table.shape[1]), axis=1, random_state=rng)
    padded = np.pad(table.to_numpy(np.float32), ((WEEKS_SEEN - 1, FAR_WEEKS), (0, 0)), constant_values=np.nan)
    windows = sliding_window_view(padded, WEEKS_SEEN + FAR_WEEKS, axis=0)
    seen, lateness = _as_first_seen(windows[..., :WEEKS_SEEN], rng)
    usable = ~np.isnan(seen[..., -1] + windows[..., WEEKS_SEEN])
    week, site = np.nonzero(usable & (rng.random(usable.shape) * usable.sum(axis=1, keepdims=True) < sites_a_week))
    own = seen[week, site]
    level = features.present_level(own)
    usual_peak = table.rolling(157, center=True, min_periods=1).quantile(0.95).to_numpy()[week, site]
    blocks = {
        "recent": features.recent_block(own),
        "seasons": features.seasons_block(own),
        "same_weeks": features.same_weeks_block(own),
        "sites": features.sites_block(seen)[week, site],
    }
    about = pd.DataFrame(
        {"disease": file.disease, "source": file.source, "bent": file.bent, "date": table.index[week]}
        | {"lateness": lateness[week], "level": level, "usual_peak": features.to_level(usual_peak)}
    )
    changes = features.to_level(windows[week, site, WEEKS_SEEN:]) - level[:, None]
    return Rows(blocks, changes.astype(np.float32), about)


def _as_first_seen(windows: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Some files begin late or have half a year missing, and in most the newest weeks are not yet complete."""
    weeks, sites, _ = windows.shape
    age = np.arange(WEEKS_SEEN)[::-1]

    def sometimes(chance: float, longest: int) -> np.ndarray:
        return np.where(rng.random(weeks) < chance, np.exp(rng.uniform(0, np.log(longest), weeks)), np.inf)[:, None]

    begins, gap = sometimes(0.3, WEEKS_SEEN), sometimes(0.15, 60)
    unseen = (age >= begins) | ((age >= gap) & (age < gap + 27))
    seen = np.where(unseen[:, None], np.nan, windows)

    lateness = np.where(rng.random(weeks) < 0.35, 0, rng.uniform(0, 0.15, weeks))
    missing = lateness[:, None] * rng.lognormal(-0.08, 0.4, (weeks, 1)) * rng.gamma(0.7, 1 / 0.7, (weeks, sites))
    for back, share in enumerate(STILL_MISSING, 1):
        counts = seen[..., -back]
        reported = rng.binomial(np.nan_to_num(counts).astype(int), np.exp(-share * missing))
        seen[..., -back] = np.where(np.isnan(counts), np.nan, reported)
    return seen, lateness
