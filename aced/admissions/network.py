"""Small quantile networks, and the file that holds their weights. `training/` makes it."""

import os
import zipfile
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from aced.admissions.calendar import Calendars
from aced.errors import InputError

SHIPPED = Path(__file__).with_name("weights.npz")
WEIGHTS_VARIABLE = "ACED_WEIGHTS"  # names other weights, for a benchmark or after training on more seasons
FORMAT = 2  # goes up whenever the features change
CHANCES = np.array([0.01, 0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95, 0.99], np.float32)
SCORES = np.array([-2.3263, -1.6449, -1.0364, -0.5244, 0, 0.5244, 1.0364, 1.6449, 2.3263])  # their normal deviates
MEDIAN = 4
NEAR_WEEKS, FAR_WEEKS = 6, 26
NEAR_SHARE = np.array([0.7, 0.7, 0.7, 0.7, 0.5, 0.25])  # the near networks hand over to the far ones gradually
LAYERS = ("first", "first_bias", "second", "second_bias", "last", "last_bias", "direct")

# Quantiles are sums of positive gaps, outwards from the median, so they cannot cross.
_gap, _quantile = np.indices((len(CHANCES), len(CHANCES)))
_OUTWARDS = 1.0 * ((_gap > MEDIAN) & (_quantile >= _gap)) - ((_gap < MEDIAN) & (_quantile <= _gap))

Layers = dict[str, Any]  # by the names in LAYERS


def forward(layers: Layers, inputs: Any, arrays: ModuleType = np) -> Any:
    """Quantiles of the change in level, (..., row, week, quantile). Training passes `jax.numpy` as `arrays`.

    `direct` is a linear autoregression of the median, which the hidden layers only have to correct.
    """
    hidden = inputs
    for name in ("first", "second"):
        hidden = hidden @ layers[name] + layers[f"{name}_bias"]
        hidden = hidden * (1 + arrays.tanh(hidden / 2)) / 2  # SiLU
    outputs = hidden @ layers["last"] + layers["last_bias"]
    outputs = outputs.reshape(*outputs.shape[:-1], -1, len(CHANCES))
    median = outputs[..., MEDIAN] + inputs @ layers["direct"]
    spread = arrays.logaddexp(outputs, 0) @ _OUTWARDS.astype(np.float32)
    scale = np.sqrt(np.arange(1, outputs.shape[-2] + 1, dtype=np.float32))[:, None]
    return scale * (0.3 * median[..., None] + 0.15 * spread)


@dataclass(frozen=True, eq=False)
class Weights:
    near: Layers  # each array has a first axis of networks, whose quantiles are averaged
    far: Layers
    correlation: np.ndarray  # between the weeks ahead, of the ranks of what really followed at large sites
    calendars: Calendars
    trained_until: str

    def quantiles(self, inputs: np.ndarray) -> np.ndarray:
        """(row, week, quantile)"""
        inputs = inputs[..., : self.far["first"].shape[1]]  # older weights know only the first blocks
        quantiles = forward(self.far, inputs).mean(axis=0).astype(float)
        near = forward(self.near, inputs).mean(axis=0)
        quantiles[:, :NEAR_WEEKS] += NEAR_SHARE[:, None] * (near - quantiles[:, :NEAR_WEEKS])
        return quantiles

    def save(self, path: Path) -> None:
        parts = {"near": self.near, "far": self.far, "calendar": self.calendars}
        arrays: dict[str, Any] = {f"{part}_{name}": own[name] for part, own in parts.items() for name in own}
        with path.open("wb") as file:
            np.savez(file, format=FORMAT, correlation=self.correlation, trained_until=self.trained_until, **arrays)


def load_weights() -> Weights:
    return _read(Path(os.environ.get(WEIGHTS_VARIABLE) or SHIPPED))


@lru_cache(maxsize=8)
def _read(path: Path) -> Weights:
    try:
        with np.load(path, allow_pickle=False) as file:
            if file["format"] > FORMAT:
                raise ValueError("another version")
            near, far = ({name: file[f"{reach}_{name}"] for name in LAYERS} for reach in ("near", "far"))
            calendars = {name.removeprefix("calendar_"): file[name] for name in file if name.startswith("calendar_")}
            return Weights(near, far, file["correlation"], calendars, str(file["trained_until"]))
    except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile) as error:
        raise InputError(
            f"{path} does not hold weights for this version of ACED. Make them with `python -m training`, or unset "
            f"{WEIGHTS_VARIABLE} to use those that came with it."
        ) from error
