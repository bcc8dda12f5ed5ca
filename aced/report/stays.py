"""Stays and outcomes in words, and as the summary that scripts read."""

from dataclasses import asdict
from typing import Any

from aced.inference.learning import LABEL_TEXT, Estimate, estimates
from aced.inference.posterior import Fit
from aced.inference.verdict import judge

DEATHS_CAVEAT = (
    "The deaths in these data include deaths outside hospital, so the shares who die are too high for a hospital, "
    "and stays split by outcome are unreliable."
)


def summary(fit: Fit) -> dict[str, Any]:
    """Plain values, ready for JSON. Shares run from 0 to 1."""
    return {
        "site": fit.dataset.site,
        "synthetic": fit.dataset.synthetic,
        "first_day": f"{fit.window.start:%Y-%m-%d}",
        "last_day": f"{fit.window.end:%Y-%m-%d}",
        "series": list(fit.window.series),
        "prior": fit.prior.name,
        "method": fit.settings.method,
        "verdict": asdict(judge(fit)) | {"checks": [asdict(check) for check in judge(fit).checks]},
        "quantities": {name: _quantity(fit, each) for name, each in estimates(fit).items()},
    }


def caveat(fit: Fit, estimate: Estimate) -> str | None:
    return DEATHS_CAVEAT if estimate.figure.about_deaths and fit.dataset.reading.deaths_outside_hospital else None


def _quantity(fit: Fit, estimate: Estimate) -> dict[str, Any]:
    levels = ("q0.05", "q0.5", "q0.95")
    return {
        "title": estimate.figure.title,
        "unit": estimate.figure.unit,
        "mean": estimate.mean,
        **dict(zip(levels, estimate.interval, strict=True)),
        "label": estimate.label,
        "label_text": LABEL_TEXT[estimate.label],
        "prior": dict(zip(levels, estimate.assumed, strict=True)),
        "would_help": estimate.would_help,
        "caveat": caveat(fit, estimate),
    }
