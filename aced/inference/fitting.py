"""From a checked table to a fit, as a generator: progress, saving and stopping belong to the caller."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

from aced.counts.counts import Counts
from aced.inference.methods import METHODS
from aced.inference.posterior import GroupFit
from aced.inference.settings import DEFAULT_SETTINGS, FitSettings, MethodName
from aced.inference.window import Window, choose_window
from aced.inference.workers import ALL_CORES, Workers
from aced.model.prior import Prior


@dataclass(frozen=True, eq=False)
class Progress:
    share_done: float  # an estimate, which never falls; 1 for the finished fit alone
    fit: GroupFit  # as it stands so far


def default_prior(method: MethodName) -> Prior:
    return METHODS[method].prior


def window_of(counts: Counts, settings: FitSettings) -> Window:
    return choose_window(counts.until(settings.until).table, settings.window)


def fitting(
    counts: Counts,
    prior: Prior | None = None,
    settings: FitSettings = DEFAULT_SETTINGS,
    workers: Workers = ALL_CORES,
) -> Iterator[Progress]:
    """The fit as it closes in on the data. Close the generator to cancel. Without a prior, the method's own is used."""
    window, prior = window_of(counts, settings), prior or default_prior(settings.method)
    for share_done, posterior, population, trace in METHODS[settings.method].sample(window, prior, settings, workers):
        yield Progress(share_done, GroupFit(counts, prior, settings, window, posterior, population, trace))


def fit(
    counts: Counts,
    prior: Prior | None = None,
    settings: FitSettings = DEFAULT_SETTINGS,
    workers: Workers = ALL_CORES,
) -> GroupFit:
    return deque(fitting(counts, prior, settings, workers), maxlen=1).pop().fit
