"""Training rows: what a user would have seen in some week, and what followed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from aced.admissions import features
from aced.admissions.calendar import YEAR, northern_day, turned
from aced.admissions.features import DISEASES, WEEKS_SEEN, Blocks
from aced.admissions.history import COVID_HAS_SEASONS
from aced.admissions.network import FAR_WEEKS
from aced.counts.places import season_of
from training.altering import altered
from training.seasons import File
from training.settings import Settings
from training.simulated import simulate
from training.timing import Timings, year_of

PANDEMIC = ("2020-03-01", "2022-03-01")
LOCKDOWNS = ("2020-02-10", "2021-07-01")  # they cut one winter's influenza and RSV short, and left none in the next
STILL_MISSING = (1, 0.35, 0.2)  # in each of the newest weeks, as a share of what is missing in the last


@dataclass(frozen=True, eq=False)
class Rows:
    blocks: Blocks  # what is made from counts
    changes: np.ndarray  # (row, week ahead), of the level; NaN where unknown
    about: pd.DataFrame  # disease, source, bent, country, season, is_american, date, lateness, level and usual_peak
    timings: Timings


def make_rows(files: list[File], settings: Settings, rng: np.random.Generator) -> Rows:
    copies = [
        altered(file, copy < settings.bent * settings.copies, rng) for file in files for copy in range(settings.copies)
    ]
    # A disease that has no real season is not simulated either: it is forecast from what the others taught.
    named = sorted({file.disease for file in files} & set(DISEASES))
    kinds = ["flu", *named, "other"] * settings.simulated_files
    simulated = [simulate(name, f"synthetic {number}", rng) for number, name in enumerate(kinds)]
    timings = Timings(files + simulated)
    parts = [_rows_of(file, settings.sites_a_week, timings, rng) for file in copies]
    parts += [_rows_of(file, 3, timings, rng) for file in simulated]
    about = pd.concat([part.about for part in parts], ignore_index=True)
    return Rows(
        {name: np.concatenate([part.blocks[name] for part in parts]) for name in parts[0].blocks},
        np.concatenate([part.changes for part in parts]),
        about.astype(dict.fromkeys(["disease", "source", "country", "season"], "category")),
        timings,
    )


def row_chances(about: pd.DataFrame, near_peak: float, settings: Settings) -> np.ndarray:
    """How often each row is drawn. It never depends on what came next, which would bias the quantiles."""
    weight = np.exp(near_peak * np.minimum(about.level - about.usual_peak, 0))
    weight *= np.sqrt(np.minimum(np.exp(about.usual_peak) / 30, 1))  # a few patients a week tell little
    is_seasonal = about.disease.isin(["flu", "rsv"])
    weight *= np.where((about.source != "simulated") & ~is_seasonal, settings.all_year_weight, 1)
    weight *= np.where(about.date.between(*PANDEMIC), settings.pandemic_weight, 1)
    weight *= ~(about.date.between(*LOCKDOWNS) & is_seasonal)
    # The world's sources overlap, so a country's week counts once, however many series tell of it.
    telling = weight.groupby([about.country, about.disease, about.date], observed=True).transform("size")
    weight /= np.where(about.source.isin(["admissions", "detections"]), telling, 1)
    shares = about.source.map(dict(settings.shares)).astype(float)
    weight *= shares / weight.groupby(about.source, observed=True).transform("sum")
    return (weight / weight.sum()).fillna(0).to_numpy(float)


def inputs_of(rows: Rows, picked: np.ndarray, settings: Settings, rng: np.random.Generator) -> np.ndarray:
    """The picked rows as the network sees them, with dates shifted and blocks blanked at random."""

    def kept(chance_of_blank: float) -> np.ndarray:
        return rng.random(len(picked)) >= chance_of_blank

    about, seen = rows.about.iloc[picked], {name: block[picked] for name, block in rows.blocks.items()}
    is_pandemic = (about.disease == "covid") & about.date.between(PANDEMIC[0], COVID_HAS_SEASONS)
    disease = np.where(is_pandemic, "other", about.disease.cat.categories.to_numpy(str)[about.disease.cat.codes])
    day, shift = about.date.dt.day_of_year.to_numpy(), rng.normal(0, settings.calendar_shift, len(picked))
    in_season = kept(settings.out_of_season)
    shift = np.where(in_season, shift, rng.uniform(0, YEAR, len(picked)))
    seasons, country = kept(settings.blank_seasons), kept(settings.blank_country)
    calendar = kept(settings.blank_calendar) & (disease != "other") & (about.season != "none").to_numpy()
    holidays = calendar & in_season & kept(settings.blank_holidays) & (about.season == "north").to_numpy()
    shifted = northern_day(day, (about.season == "south").to_numpy()) + shift
    usual = np.where(country[:, None], seen["country_timing"], seen["timing_elsewhere"]) * turned(-shifted)
    own = seen["own_timing"] * turned(-shift) * seasons[:, None]
    christmas = features.holidays_block(day) * holidays[:, None]
    blocks = seen | {
        "calendar": features.calendar_block(shifted),
        "holidays": christmas,
        "disease": features.disease_block(disease),
        "lateness": features.lateness_block(about.lateness.to_numpy()),
        "timing": features.timing_block(usual * calendar[:, None], own, seen["own_years"] * seasons),
        "american": features.american_block(christmas),
    }
    for name, shown in {
        "seasons": seasons,
        "same_weeks": seasons & in_season & kept(settings.blank_same_weeks) & ~(calendar & (disease == "flu")),
        "sites": kept(settings.blank_sites),
        "calendar": calendar,
        "disease": kept(settings.blank_disease),
        "american": country & about.is_american.to_numpy(),
    }.items():
        blocks[name] = blocks[name] * shown[:, None]
    return features.as_inputs(blocks)


def _rows_of(file: File, sites_a_week: int, timings: Timings, rng: np.random.Generator) -> Rows:
    table = file.table
    if file.has_peers and rng.random() < 0.25:
        table = table.sample(min(rng.integers(3, 11), table.shape[1]), axis=1, random_state=rng)
    padded = np.pad(table.to_numpy(np.float32), ((WEEKS_SEEN - 1, FAR_WEEKS), (0, 0)), constant_values=np.nan)
    windows = sliding_window_view(padded, WEEKS_SEEN + FAR_WEEKS, axis=0)
    seen, lateness = _as_first_seen(windows[..., :WEEKS_SEEN], rng)
    usable = ~np.isnan(seen[..., -1] + windows[..., WEEKS_SEEN])
    week, site = np.nonzero(usable & (rng.random(usable.shape) * usable.sum(axis=1, keepdims=True) < sites_a_week))
    own, countries = seen[week, site], table.columns.get_level_values(0)
    level = features.present_level(own)
    usual_peak = table.rolling(157, center=True, min_periods=1).quantile(0.95).to_numpy()[week, site]
    is_american = (countries == "US") | (file.source == "simulated" and rng.random() < 0.5)
    about = pd.DataFrame(
        {"disease": file.disease, "source": file.source, "bent": file.bent, "date": table.index[week]}
        | {"country": countries[site], "season": countries.map(season_of)[site], "is_american": is_american[site]}
        | {"lateness": lateness[week], "level": level, "usual_peak": features.to_level(usual_peak)}
    )
    own_timing, own_years = features.earlier_timing(own)
    blocks = {
        "recent": features.recent_block(own),
        "seasons": features.seasons_block(own),
        "same_weeks": features.same_weeks_block(own),
        "sites": features.sites_block(seen)[week, site] * file.has_peers,
        "own_timing": own_timing,
        "own_years": own_years,
        "country_timing": _country_timing(about, file.disease, timings),
        "timing_elsewhere": np.tile(timings.elsewhere(file.disease), (len(own), 1)).astype(np.complex64),
    }
    changes = features.to_level(windows[week, site, WEEKS_SEEN:]) - level[:, None]
    return Rows(blocks, changes.astype(np.float32), about, timings)


def _country_timing(about: pd.DataFrame, disease: str, timings: Timings) -> np.ndarray:
    years = year_of(pd.DatetimeIndex(about.date), (about.season == "south").to_numpy())
    found = np.zeros((len(about), len(timings.elsewhere(disease))), np.complex64)
    for (country, year), rows in about.groupby(["country", years]).indices.items():
        found[rows] = timings.of_country(country, disease, year)
    return found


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
