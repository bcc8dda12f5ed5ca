"""From a checked table to a fit, as a generator: progress, saving and stopping belong to the caller."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

from aced.counts.checking import up_to
from aced.counts.counts import Counts
from aced.inference.group_fit import GroupFit
from aced.inference.last_wave import last_wave
from aced.inference.methods import METHODS, method_for
from aced.inference.presets import preset_for
from aced.inference.settings import DEFAULT_SETTINGS, FitSettings, MethodName
from aced.inference.window import Window, choose_window
from aced.inference.workers import ALL_CORES, Workers
from aced.model.prior import Prior


@dataclass(frozen=True, eq=False)
class Progress:
    share_done: float  # an estimate, which never falls; 1 for the finished fit alone
    fit: GroupFit  # as it stands so far


def default_prior(method: MethodName, counts: Counts | None = None) -> Prior:
    """The disease's preset. The paper's method keeps the paper's prior."""
    return preset_for(counts) if counts and method == "smc" else METHODS[method].prior


def window_of(counts: Counts, settings: FitSettings, prior: Prior | None = None) -> Window:
    prior = prior or default_prior(settings.method, counts)
    return choose_window(up_to(counts, settings.until).reports, settings.window, prior)


def wave_to_learn_from(counts: Counts, settings: FitSettings, latest: Window) -> Window | None:
    """The last wave of a group that is out of season, unless the settings ask for the latest days."""
    is_free_to_choose = settings.window is None and settings.method == "smc" and not settings.quick
    return last_wave(latest) if is_free_to_choose and counts.role == "wave" else None


def fitting(
    counts: Counts,
    prior: Prior | None = None,
    settings: FitSettings = DEFAULT_SETTINGS,
    workers: Workers = ALL_CORES,
) -> Iterator[Progress]:
    """The fit as it closes in on the data. Close the generator to cancel. Without a prior, the usual one is used."""
    prior = prior or default_prior(settings.method, counts)
    window = window_of(counts, settings, prior)
    wave = wave_to_learn_from(counts, settings, window)
    stages = method_for(wave or window, settings).sample(wave or window, prior, settings, workers)
    for share_done, posterior, population, trace in stages:
        yield Progress(share_done, GroupFit(counts, prior, settings, window, posterior, population, trace, wave))


def fit(
    counts: Counts,
    prior: Prior | None = None,
    settings: FitSettings = DEFAULT_SETTINGS,
    workers: Workers = ALL_CORES,
) -> GroupFit:
    return deque(fitting(counts, prior, settings, workers), maxlen=1).pop().fit
