"""A forecast of admissions made elsewhere, as daily paths."""

import io
from datetime import date

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict

from aced.data.source import Data, Source, as_sources
from aced.errors import InputError


class AdmissionsTable(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    name: str
    dates: tuple[date, ...]
    values: tuple[tuple[float, ...], ...]

    @property
    def first_date(self) -> date:
        return self.dates[0]

    @property
    def last_date(self) -> date:
        return self.dates[-1]

    def paths(self, dates: pd.DatetimeIndex, draws: int, rng: np.random.Generator) -> np.ndarray:
        counts = pd.Series([row[0] for row in self.values], pd.DatetimeIndex(self.dates)).reindex(dates)
        if counts.isna().any():
            raise InputError(f"{self.name}: admissions are needed from {dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}.")
        return np.repeat(counts.to_numpy(float)[:, None], draws, axis=1)


def read_admissions(data: Data, location: str | None = None) -> AdmissionsTable:
    source = as_sources(data)[0]
    frame = pd.read_csv(io.BytesIO(source.content)) if isinstance(source, Source) else source
    frame = frame.set_index("date") if "date" in frame else frame
    counts = frame["admissions"].dropna().sort_index()
    return AdmissionsTable(
        name=source.name if isinstance(source, Source) else "Admissions",
        dates=tuple(day.date() for day in pd.DatetimeIndex(counts.index)),
        values=tuple((float(count),) for count in counts),
    )
