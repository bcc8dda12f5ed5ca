"""Hospital bed forecasts and what-ifs, learned from daily counts."""

__version__ = "1.0.0"
