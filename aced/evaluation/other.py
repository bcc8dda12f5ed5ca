"""Someone else's forecast, in the form in which a project keeps it."""

from datetime import date
from itertools import pairwise
from typing import Annotated, Literal, Self

import pandas as pd
from pydantic import Field, model_validator

from aced.series import CENSUS, SERIES
from aced.stored import Stored


class OtherSeries(Stored):
    series: str
    days: Literal[1, 7] = 1  # 7 for the total of the week that ends on each date
    levels: Annotated[tuple[Annotated[float, Field(gt=0, lt=1)], ...], Field(min_length=1)]
    dates: Annotated[tuple[date, ...], Field(min_length=1)]
    quantiles: tuple[tuple[Annotated[float, Field(ge=0)], ...], ...]  # a row a date

    @model_validator(mode="after")
    def _is_sound(self) -> Self:
        if self.series not in SERIES or (self.days > 1 and self.series in CENSUS):
            raise ValueError(f"series must be one of {', '.join(SERIES)}, and beds cannot be added up by the week")
        if len(self.quantiles) != len(self.dates) or any(len(row) != len(self.levels) for row in self.quantiles):
            raise ValueError("there must be a quantile for each date and level")
        if list(self.levels) != sorted(set(self.levels)) or list(self.dates) != sorted(set(self.dates)):
            raise ValueError("levels and dates must rise")
        if any(low > high for row in self.quantiles for low, high in pairwise(row)):
            raise ValueError("quantiles must rise with their level")
        return self

    def table(self) -> pd.DataFrame:
        """A row a date and a column a level."""
        return pd.DataFrame(self.quantiles, pd.DatetimeIndex(self.dates, name="date").as_unit("us"), list(self.levels))


class OtherForecast(Stored):
    name: Annotated[str, Field(min_length=1, max_length=200)]
    until: date  # the last day of data that its makers had
    middle_is_mean: bool = False  # it gave a mean, which stands in for the median
    series: Annotated[tuple[OtherSeries, ...], Field(min_length=1)]
