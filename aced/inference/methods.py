"""The methods of fitting, by the names that settings and flags give them."""

from aced.inference.paper import PAPER
from aced.inference.sampling import Method, by_smc, populations_agree
from aced.inference.settings import MethodName
from aced.model.prior import DEFAULT_PRIOR

METHODS: dict[MethodName, Method] = {
    "smc": Method("ACED's own: a few seconds", "Population", DEFAULT_PRIOR, by_smc, populations_agree),
    "mcmc": PAPER,
}
