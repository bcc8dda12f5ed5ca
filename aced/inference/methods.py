"""The methods of fitting, by the names that settings and flags give them."""

from aced.inference.paper import PAPER
from aced.inference.sampling import Method, by_smc, populations_agree
from aced.inference.settings import FitSettings, MethodName
from aced.inference.unsampled import AS_ASSUMED, WEIGHED
from aced.inference.window import Window
from aced.model.prior import DEFAULT_PRIOR

METHODS: dict[MethodName, Method] = {
    "smc": Method("ACED's own: a few seconds", "Population", DEFAULT_PRIOR, by_smc, populations_agree),
    "mcmc": PAPER,
}


def method_for(window: Window, settings: FitSettings) -> Method:
    """The chosen one, if the counts give a sampler something to follow."""
    if settings.quick or not window.series or not window.has_admitted:
        return AS_ASSUMED
    return WEIGHED if window.implied_from else METHODS[settings.method]
