"""A finished fit."""

import functools
import weakref
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Concatenate, ParamSpec, TypeVar

import numpy as np
import pandas as pd

from aced.admissions.history import History
from aced.counts.counts import Counts
from aced.counts.findings import Finding
from aced.counts.implied import with_implied_series
from aced.inference.methods import METHODS
from aced.inference.sampling import Method
from aced.inference.settings import FitSettings
from aced.inference.window import Window
from aced.model.inflow import Inflow
from aced.model.parameters import Parameters
from aced.model.prior import Prior

Arguments = ParamSpec("Arguments")
Fitted = TypeVar("Fitted")  # a group's fit, or a hospital's
Result = TypeVar("Result")
RESULTS_KEPT = 6


@dataclass(frozen=True, eq=False, repr=False)
class GroupFit:
    counts: Counts  # with any days held out after the window
    prior: Prior
    settings: FitSettings
    window: Window
    posterior: Parameters
    population: np.ndarray  # (draw,): the independent population, or chain, that each draw came from
    trace: pd.DataFrame  # TRACE_COLUMNS: a row for each population at each stage of the sampler

    @property
    def method(self) -> Method:
        return METHODS[self.settings.method]

    @cached_property
    def history(self) -> History:
        known = self.counts.until(self.settings.until)
        return History(
            self.window.known,
            self.window.end,
            self.counts.table.loc[self.window.end :, "admissions"][1:],
            peers=known.peers,
            disease=known.disease,
            season=known.season,
            country=known.country,
        )

    @cached_property
    def last_day(self) -> pd.Timestamp:
        """Of the data in use, from which the days ahead are counted. The window may end before it."""
        return self.window.end

    @cached_property
    def observed(self) -> pd.DataFrame:
        """All counts, held-out ones too, with the censuses that follow from others."""
        return with_implied_series(self.counts.table)

    @cached_property
    def doubts(self) -> tuple[Finding, ...]:
        """The serious findings about the fitted days. Only recent ones are serious, so held-out days must not count."""
        findings = self.counts.until(self.settings.until).findings
        return tuple(finding for finding in findings if finding.needs_a_look(self.window.span))

    @cached_property
    def inflow(self) -> Inflow:
        """Simulations must start as those of the fit did."""
        return self.method.inflow(self.window, self.prior, self.settings)

    def rng(self, purpose: str) -> np.random.Generator:
        """A stream of its own for each purpose, so that a fit gives the same numbers whatever is asked first."""
        return np.random.default_rng([self.settings.seed, *purpose.encode("utf-8")])

    def __repr__(self) -> str:
        return f"<Fit of {self.counts.site!r}, {self.window.start:%Y-%m-%d} to {self.window.end:%Y-%m-%d}>"


def once_per_fit(
    compute: Callable[Concatenate[Fitted, Arguments], Result],
) -> Callable[Concatenate[Fitted, Arguments], Result]:
    """Remember the last few results for as long as their fit lives. They must not refer to it, or it is never freed."""
    remembered: weakref.WeakKeyDictionary[Fitted, dict[Hashable, Result]] = weakref.WeakKeyDictionary()

    @functools.wraps(compute)
    def recall(fit: Fitted, /, *arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        results, key = remembered.get(fit, {}), (arguments, tuple(options.items()))
        result = results[key] if key in results else compute(fit, *arguments, **options)
        # A new dictionary each time, since visitors' threads may share a fit.
        remembered[fit] = dict([item for item in results.items() if item[0] != key][1 - RESULTS_KEPT :]) | {key: result}
        return result

    return recall
