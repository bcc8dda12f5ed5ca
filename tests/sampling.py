"""Comparing random results, with tolerances that come from Monte Carlo error."""

import numpy as np

from aced.model.parameters import Parameters

SIGMAS = 5  # among a thousand cells, one is this far out by chance less than once in a thousand runs
VALUES = [0.72, 0.4, 0.3, 0.05, 0.1, 3, 2, 9, 11, 2.5, 6, *np.log10([2, 1, 4, 3, 0.5, 5])]


def repeated(values, draws):
    return Parameters.from_values(np.tile(values, (draws, 1)), 44)


def agree(one, other):
    """Whether two samples, with their draws on the first axis, have the same mean in every cell."""
    variance = sum((sample.var(axis=0) + 1 / len(sample)) / len(sample) for sample in (one, other) if len(sample) > 1)
    return bool((np.abs(one.mean(axis=0) - other.mean(axis=0)) <= SIGMAS * np.sqrt(variance)).all())
