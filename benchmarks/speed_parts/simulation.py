"""One simulation of Massachusetts' 62 days of admissions into empty beds, at the fitted parameters."""

from collections.abc import Iterator

import numpy as np

from aced.inference.window import admissions_by_stage
from aced.model.inflow import Inflow
from aced.model.parameters import Parameters
from aced.model.simulator import simulate
from benchmarks.speed_parts.measuring import Bench, Row, seconds
from tests.reference_simulator import simulate_plainly

AT_ONCE = 250  # as a fit calls the simulator


def rows(bench: Bench) -> Iterator[Row]:
    fit, rng, repeats = bench.massachusetts, np.random.default_rng(0), bench.repeats(41)
    admissions, longest = admissions_by_stage(fit.window.table), fit.prior.longest_stay
    values = np.tile(np.median(np.asarray(fit.posterior.values), axis=0), (AT_ONCE, 1))
    inflow = Inflow.into_empty_beds(admissions)

    def ours(inflow: Inflow) -> float:
        """With the making of the stay tables, which the plain simulator has to do too."""
        return seconds(lambda: simulate(Parameters.from_values(values, longest), inflow, rng), repeats) / AT_ONCE

    plain = seconds(lambda: simulate_plainly(values[0].tolist(), longest, admissions.tolist(), 0), bench.repeats(9))
    whole = ours(inflow)
    yield Row(
        f"One simulation of Massachusetts ({admissions.sum():,.0f} patients)",
        f"{whole * 1e6:.0f} µs, {plain / whole:,.0f} times as fast as patient by patient",
    )
