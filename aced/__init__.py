"""Hospital bed forecasts and what-ifs, learned from counts.

    forecast = aced.fit("counts.csv").forecast(days=28, capacity={"icu": 120})
    forecast.table(), forecast.figure("icu")

The names in `__all__` are the public interface. Every module inside the package is private, and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from aced.errors import InputError

if TYPE_CHECKING:
    from aced.api import Fit, Forecast, WinterPlan, fit, load, read

__version__ = "1.0.0"
__all__ = ["Fit", "Forecast", "InputError", "WinterPlan", "fit", "load", "read"]


def __getattr__(name: str) -> Any:
    # Late, so that `aced --help` does not wait for pandas.
    if name in __all__:
        return getattr(import_module("aced.api"), name)
    raise AttributeError(f"module 'aced' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
