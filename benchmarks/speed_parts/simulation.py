"""One simulation of Massachusetts' 62 days of admissions into empty beds, at the fitted parameters."""

from collections.abc import Iterator

import numpy as np
from numba import njit

from aced.inference.window import admissions_by_stage
from aced.model.inflow import Inflow
from aced.model.parameters import Parameters
from aced.model.simulator import STEP, random_bits, simulate, simulate_one
from benchmarks.speed_parts.measuring import Bench, Row, seconds
from tests.reference_simulator import simulate_plainly

AT_ONCE = 250  # as a fit calls the simulator


@njit
def _only_draw(counter: np.uint64, numbers: np.ndarray, times: int) -> None:
    for _ in range(times):
        for place in range(len(numbers)):
            counter += STEP
            numbers[place] = random_bits(counter)


def numbers_drawn(parameters: Parameters, inflow: Inflow) -> int:
    """The 64-bit numbers that one simulation takes, from how far its stream's counter moves."""
    stream, counts = np.zeros(1, np.uint64), np.zeros((5, inflow.days))
    first = parameters.recovery_chance[0], parameters.death_chance[0], parameters.stays[0]
    simulate_one(*first, inflow, stream, True, counts)
    return int(stream[0]) * pow(int(STEP), -1, 2**64) % 2**64


def rows(bench: Bench) -> Iterator[Row]:
    fit, rng, repeats = bench.massachusetts, np.random.default_rng(0), bench.repeats(41)
    admissions, longest = admissions_by_stage(fit.window.table), fit.prior.longest_stay
    values = np.tile(np.median(np.asarray(fit.posterior.values), axis=0), (AT_ONCE, 1))
    inflow, scale = Inflow.into_empty_beds(admissions), fit.window.default_scale()

    def ours(inflow: Inflow) -> float:
        """With the making of the stay tables, which the plain simulator has to do too."""
        return seconds(lambda: simulate(Parameters.from_values(values, longest), inflow, rng), repeats) / AT_ONCE

    plain = seconds(lambda: simulate_plainly(values[0].tolist(), longest, admissions.tolist(), 0), bench.repeats(9))
    whole, scaled = ours(inflow), ours(inflow._replace(scale=scale))
    yield Row(
        f"One simulation of Massachusetts ({admissions.sum():,.0f} patients), against the plain simulator",
        "1,000 times faster",
        f"{plain / whole:,.0f} times ({whole * 1e6:.0f} µs against {plain * 1e3:.0f} ms)",
        plain / whole >= 1000,
    )
    yield Row(
        f"The same, scaled as in a fit (one patient in {scale:.1f})",
        "",
        f"{plain / scaled:,.0f} times ({scaled * 1e6:.0f} µs)",
    )

    count = numbers_drawn(Parameters.from_values(values, longest), inflow)
    numbers = np.empty(count, np.uint64)
    _only_draw(np.uint64(0), numbers, 1)
    generators = {
        "our generator": lambda: _only_draw(np.uint64(0), numbers, AT_ONCE),
        "NumPy's": lambda: [rng.bit_generator.random_raw(count).size for _ in range(AT_ONCE)],
    }
    for name, draw in generators.items():
        drawing = seconds(draw, repeats) / AT_ONCE
        yield Row(
            f"Unscaled, against only drawing its {count:,} random 64-bit numbers with {name}",
            "within 3 times",
            f"{whole / drawing:.1f} times ({drawing * 1e6:.1f} µs)",
            whole / drawing <= 3,
        )
