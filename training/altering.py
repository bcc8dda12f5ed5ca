"""Altered copies of past seasons: at sites of other sizes, and with other waves."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d

from training.seasons import File

THINNING = (1, 1, 1, 0.3, 0.05, 0.015)  # from a state down to a small hospital


def altered(file: File, bend: bool, rng: np.random.Generator) -> File:
    """A copy in whole counts, at sites of other sizes. A bent one has steeper or flatter, higher or lower waves."""
    values = file.table.to_numpy(float)
    known = ~np.isnan(values)
    if file.source == "illness":
        values = values ** rng.uniform(1.1, 1.6)  # admissions rise more steeply than visits
        sizes = rng.lognormal(6, 1, values.shape[1])
        values = rng.poisson(np.nan_to_num(values / pd.DataFrame(values).quantile(0.96).to_numpy() * sizes))
    counts = np.nan_to_num(values).clip(0).round().astype(int)
    factor = rng.choice(THINNING, counts.shape[1] if rng.random() < 0.2 else 1) * np.ones(counts.shape)
    if bend:
        smooth = gaussian_filter1d(np.log1p(counts), 1.2, axis=0) / (gaussian_filter1d(1.0 * known, 1.2, axis=0) + 1e-9)
        height = np.nan_to_num(smooth - pd.DataFrame(smooth).where(known).quantile(0.9).to_numpy())
        power = rng.uniform(0.5, 1.1) if file.disease == "covid" else rng.uniform(0.7, 1.2)
        factor *= np.exp((power - 1) * height + 0.3 * smooth_noise((len(counts), 1), 5, rng))
    # Thinning and adding keep the noise of small counts what it would be.
    counts = rng.binomial(counts, np.minimum(factor, 1)) + rng.poisson(counts * np.maximum(factor - 1, 0))
    return replace(
        file, table=pd.DataFrame(np.where(known, counts, np.nan), file.table.index, file.table.columns), bent=bend
    )


def smooth_noise(shape: tuple[int, int], weeks: float, rng: np.random.Generator) -> np.ndarray:
    """Of unit variance, and smooth over about so many weeks along the first axis."""
    noise = gaussian_filter1d(rng.normal(size=shape), weeks, axis=0, mode="wrap")
    return noise * np.sqrt(2 * np.sqrt(np.pi) * weeks)
