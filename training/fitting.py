"""Fits the networks by the pinball loss (Koenker and Bassett 1978), and measures how their misses run on."""

from dataclasses import replace
from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
import optax
import pandas as pd

from aced.admissions.features import to_counts
from aced.admissions.network import CHANCES, FAR_WEEKS, LAYERS, NEAR_WEEKS, SCORES, Layers, Weights, forward
from training.rows import Rows, inputs_of, make_rows, row_chances
from training.seasons import File
from training.settings import Settings

LARGE_SITE = 100  # admissions a week, above which Poisson noise hardly weakens the correlation


def train(files: list[File], settings: Settings) -> Weights:
    rng = np.random.default_rng(settings.seed)
    rows = make_rows(files, settings, rng)
    near = _networks(rows, NEAR_WEEKS, settings.near_networks, settings.near_peak, settings, rng)
    far = _networks(rows, FAR_WEEKS, settings.far_networks, settings.far_near_peak, settings, rng)
    until = f"{max(file.table.index[-1] for file in files):%Y-%m-%d}"
    weights = Weights(near, far, np.eye(FAR_WEEKS), rows.timings.for_years_ahead(), until)
    return replace(weights, correlation=_correlation(weights, rows, settings, rng))


def _networks(
    rows: Rows, weeks: int, count: int, near_peak: float, settings: Settings, rng: np.random.Generator
) -> Layers:
    chances = row_chances(rows.about, near_peak, settings)
    networks = []
    for _ in range(count):
        picked = rng.choice(len(chances), settings.steps * settings.batch, p=chances)
        inputs = inputs_of(rows, picked, settings, rng)
        start = _first_layers(inputs, weeks, settings.width, rng)
        batches = (
            array.reshape(settings.steps, settings.batch, -1) for array in (inputs, rows.changes[picked, :weeks])
        )
        networks.append(_descend(start, *batches, settings))
    return {name: np.stack([network[name] for network in networks]) for name in LAYERS}


def _first_layers(inputs: np.ndarray, weeks: int, width: int, rng: np.random.Generator) -> Layers:
    features, outputs = inputs.shape[1], weeks * len(CHANCES)
    layers = {
        # A feature that never occurs, such as a disease with no season yet, must have no effect.
        "first": rng.normal(0, features**-0.5, (features, width)) * inputs.any(axis=0)[:, None],
        "first_bias": np.zeros((1, width)),
        "second": rng.normal(0, width**-0.5, (width, width)),
        "second_bias": np.zeros((1, width)),
        "last": rng.normal(0, 0.1 * width**-0.5, (width, outputs)),
        "last_bias": np.zeros((1, outputs)),
        "direct": np.zeros((features, weeks)),
    }
    return {name: array.astype(np.float32) for name, array in layers.items()}


@partial(jax.jit, static_argnames="settings")
def _descend(layers: Layers, inputs: jax.Array, changes: jax.Array, settings: Settings) -> Layers:
    schedule = optax.warmup_cosine_decay_schedule(0, settings.learning_rate, settings.steps // 24, settings.steps)
    optimiser = optax.adamw(schedule, weight_decay=settings.weight_decay)

    def loss(layers: Layers, inputs: jax.Array, changes: jax.Array) -> jax.Array:
        miss = jnp.nan_to_num(changes)[..., None] - forward(layers, inputs, jnp)
        pinball = jnp.maximum(CHANCES * miss, (CHANCES - 1) * miss).mean(axis=-1)
        return (pinball * ~jnp.isnan(changes) / jnp.sqrt(jnp.arange(1, changes.shape[-1] + 1))).mean()

    def step(state: tuple, batch: tuple) -> tuple:
        layers, moments = state
        updates, moments = optimiser.update(jax.grad(loss)(layers, *batch), moments, layers)
        return (optax.apply_updates(layers, updates), moments), None

    (layers, _), _ = jax.lax.scan(step, (layers, optimiser.init(layers)), (inputs, changes))
    return layers


def _correlation(weights: Weights, rows: Rows, settings: Settings, rng: np.random.Generator) -> np.ndarray:
    """Of the normal scores of real weeks within their forecasts, made positive definite."""
    about = rows.about
    large = (about.source != "simulated") & ~about.bent & (to_counts(about.level.to_numpy()) > LARGE_SITE)
    picked = rng.choice(np.flatnonzero(large if large.sum() > 1000 else about.level > 0), 10_000)
    quantiles = weights.quantiles(inputs_of(rows, picked, settings, rng))
    scores = [
        [np.interp(change, knots, SCORES) for change, knots in zip(changes, row, strict=True)]
        for changes, row in zip(rows.changes[picked], quantiles, strict=True)
    ]
    values, vectors = np.linalg.eigh(pd.DataFrame(scores).corr().fillna(0).to_numpy())
    covariance = vectors * np.maximum(values, 0.01) @ vectors.T
    return covariance / np.sqrt(np.outer(covariance.diagonal(), covariance.diagonal()))
