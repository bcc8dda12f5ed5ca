"""A fit as members of a project file."""

import io
from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd
from pydantic import BaseModel

from aced.counts.counts import tidy_csv
from aced.errors import InputError, validating
from aced.inference.group_fit import GroupFit
from aced.inference.model_input import ModelInput
from aced.inference.sampling import TRACE_COLUMNS
from aced.inference.settings import FitSettings
from aced.inference.window import Window
from aced.model.parameters import PARAMETER_NAMES, Parameters
from aced.model.prior import Prior
from aced.series import CENSUS
from aced.storage.counts_files import counts_from_files, counts_to_files, stored_table

MOST_DRAWS = 64_000


class _Stored(BaseModel):
    prior: Prior
    settings: FitSettings
    start: date
    end: date
    implied_from: str = ""
    last_wave: tuple[date, date] | None = None


def fit_to_files(fit: GroupFit) -> dict[str, bytes]:
    posterior, window = fit.posterior, fit.window
    arrays = {"population": fit.population}
    if posterior.values is not None:
        arrays["values"] = posterior.values
    else:
        arrays |= {name: getattr(posterior, name) for name in ("recovery_chance", "death_chance", "stays")}
    stored = _Stored(
        prior=fit.prior,
        settings=fit.settings,
        start=window.start.date(),
        end=window.end.date(),
        implied_from=window.implied_from,
        last_wave=fit.last_wave.span if fit.last_wave else None,
    )
    return {
        **counts_to_files(fit.counts),
        "fit.json": stored.model_dump_json(indent=1).encode("utf-8"),
        "known.csv": tidy_csv(window.known),
        "known_spans.csv": tidy_csv(window.seen.spans),
        "trace.csv": fit.trace.to_csv(index=False, lineterminator="\n").encode("utf-8"),
        **{f"{name}.npy": _array_bytes(array) for name, array in arrays.items()},
    }


def fit_from_files(files: Mapping[str, bytes]) -> GroupFit:
    counts = counts_from_files(files)
    try:
        with validating("The project's fit.json is damaged"):
            stored = _Stored.model_validate_json(files["fit.json"])
        window = _window(files, stored)
        population = _array(files, "population", (None,)).astype(int)
        trace = pd.read_csv(io.BytesIO(files["trace.csv"]))[list(TRACE_COLUMNS)]
        posterior = _posterior(files, len(population), stored.prior.longest_stay)
        trace, wave = trace.apply(pd.to_numeric), _wave(window, *stored.last_wave) if stored.last_wave else None
        return GroupFit(counts, stored.prior, stored.settings, window, posterior, population, trace, wave)
    except InputError:
        raise
    except (KeyError, ValueError, EOFError, MemoryError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise InputError(f"The project's fit is damaged: {cause}. Use another copy.") from None


def _window(files: Mapping[str, bytes], stored: _Stored) -> Window:
    table = stored_table(files, "known.csv")
    spans = stored_table(files, "known_spans.csv") if "known_spans.csv" in files else table.notna()  # not in format 1
    seen = ModelInput(table, spans.fillna(0).astype(int), stored.implied_from)
    window = Window(seen, pd.Timestamp(stored.start), pd.Timestamp(stored.end))
    inside = window.start in table.index and window.end in table.index and window.start < window.end
    if not inside or not spans.index.equals(table.index) or table.loc[window.start :, "admissions"].isna().any():
        raise ValueError("its dates are not those of its data")
    if seen.implied_from not in ("", *CENSUS):
        raise ValueError("its admissions come from no census")
    if not window.spans.iloc[-1].any() or not seen.spans["admissions"].any():
        raise ValueError("it does not end on a count")
    return window


def _wave(latest: Window, start: date, end: date) -> Window:
    known = latest.known
    inside = known.index[0].date() <= start < end <= latest.end.date()
    wave = Window(latest.seen, pd.Timestamp(start), pd.Timestamp(end)) if inside else None
    if wave is None or wave.table["admissions"].isna().any() or not wave.series:
        raise ValueError("its last wave is not in its data")
    return wave


def _posterior(files: Mapping[str, bytes], draws: int, longest_stay: int) -> Parameters:
    if not 2 <= draws <= MOST_DRAWS:
        raise ValueError(f"it has {draws:,} draws")
    if "values.npy" in files:
        with np.errstate(all="ignore"):
            posterior = Parameters.from_values(_array(files, "values", (draws, len(PARAMETER_NAMES))), longest_stay)
    else:
        shapes = {"recovery_chance": (draws, 3), "death_chance": (draws, 2), "stays": (draws, 6, longest_stay)}
        posterior = Parameters(**{name: _array(files, name, shape) for name, shape in shapes.items()})
    chances = (posterior.recovery_chance, posterior.death_chance, posterior.stays)
    if not all(((each >= 0) & (each <= 1)).all() for each in chances) or not np.allclose(posterior.stays.sum(-1), 1):
        raise ValueError("it holds chances outside 0 to 1")
    return posterior


def _array_bytes(array: np.ndarray) -> bytes:
    buffer = io.BytesIO()
    np.save(buffer, array, allow_pickle=False)
    return buffer.getvalue()


def _array(files: Mapping[str, bytes], name: str, shape: tuple[int | None, ...]) -> np.ndarray:
    """None in `shape` stands for any number of draws."""
    content = io.BytesIO(files[f"{name}.npy"])
    try:
        array = np.lib.format.read_array(content, allow_pickle=False)
    except Exception:  # NumPy parses the header as Python, and a damaged one raises all sorts
        raise ValueError(f"{name}.npy is not an array") from None
    sizes = zip(shape, array.shape, strict=False)
    fits = array.ndim == len(shape) and all(got <= MOST_DRAWS if want is None else got == want for want, got in sizes)
    if not fits or array.dtype.kind not in "iuf" or not np.isfinite(array).all():
        raise ValueError(f"{name}.npy does not hold the numbers that it should")
    return array.astype(float)
