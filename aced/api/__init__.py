"""The public Python interface: a thin face over the workflow that the pages and the commands use."""

from aced.api.fitting import Fit, fit, load, read
from aced.api.forecast import Forecast
from aced.api.winter import WinterPlan

__all__ = ["Fit", "Forecast", "WinterPlan", "fit", "load", "read"]
