"""The paper's own procedure (Visani et al. 2021): an ensemble of annealed ABC-MCMC chains."""

import time
from collections.abc import Iterator

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from aced.inference.paper import chain as mcmc
from aced.inference.paper.distance import published_target
from aced.inference.paper.start import from_empty_beds, warmed_up_inflow
from aced.inference.sampling import TRACE_COLUMNS, Stage
from aced.inference.settings import ChainSettings, FitSettings
from aced.inference.window import DEFAULT_DAYS, Window
from aced.inference.workers import Workers
from aced.model.parameters import PARAMETER_NAMES, Parameters
from aced.model.prior import Prior
from aced.model.prior_density import PriorDensity

FALL_IN_BURN_IN = 0.999991 ** (24_000 * 17)  # the authors' decay, over the paper's number of proposals
MOST_SIMULATED_PATIENTS = 15_000  # the paper simulates all 13,000 of Massachusetts, and scales California
TRACE_ROWS = 400  # for each chain
LIVE_DRAWS = 10  # for each chain, while the fit is under way
SECONDS_A_ROUND = 1.0
MOST_SWEEPS_A_ROUND = 5_000


def by_mcmc(window: Window, prior: Prior, settings: FitSettings, workers: Workers) -> Iterator[Stage]:
    """The share done, the draws, the chain of each and the trace: about every second, and then the finished ones."""
    plan, density = settings.mcmc, PriorDensity.of(prior)
    problem = problem_of(window, prior, settings)
    parameters = len(density.yes) + len(density.mean)
    seeds = np.random.SeedSequence(settings.seed).spawn(plan.chains)
    chains = [mcmc.start(density, plan.first_tolerance, seed) for seed in seeds]

    sweeps = plan.burn_in_sweeps + plan.sampling_sweeps
    traced = np.unique(np.linspace(1, sweeps, TRACE_ROWS).round().astype(int))
    drawn = plan.burn_in_sweeps + np.ceil(np.arange(1, plan.draws + 1) * plan.sampling_sweeps / plan.draws).astype(int)
    rows = draws = np.empty((plan.chains, 0, mcmc.VALUES + parameters))
    with workers.parallel() as parallel:
        for before, history in _rounds(problem, schedule_of(plan, parameters), chains, sweeps, parallel):
            rows = np.hstack([rows, _rows_after(traced - before, history)])
            draws = np.hstack([draws, _rows_after(drawn - before, history)])
            trace = _trace(rows, traced[: rows.shape[1]] * parameters)
            share_done = min(0.99, (before + history.shape[1]) / sweeps)
            yield share_done, *_pooled(rows[:, -LIVE_DRAWS:], np.arange(plan.chains), prior), trace
    yield 1.0, *_pooled(draws, kept_chains(rows[:, -1, mcmc.TOLERANCE], plan.drop_above), prior), trace


def problem_of(window: Window, prior: Prior, settings: FitSettings) -> mcmc.Problem:
    inflow = from_empty_beds(warmed_up_inflow(window, prior)) if settings.warms_up else window.inflow()
    most = MOST_SIMULATED_PATIENTS * max(1, len(window.table) / DEFAULT_DAYS)
    scale = settings.scale or max(1, (inflow.admissions.sum() + inflow.census.sum()) / most)
    return mcmc.Problem.of(
        PriorDensity.of(prior),
        inflow._replace(scale=float(scale)),
        published_target(window, settings.mcmc),
        relative=settings.mcmc.distance == "relative",
    )


def schedule_of(plan: ChainSettings, parameters: int) -> mcmc.Schedule:
    return mcmc.Schedule(
        plan.burn_in_sweeps,
        plan.decay or FALL_IN_BURN_IN ** (1 / (plan.burn_in_sweeps * parameters)),
        np.arange(1, plan.reheats + 2) * plan.burn_in_sweeps // (plan.reheats + 1),
        np.array([plan.reheat_rise] * plan.reheats + [plan.sampling_rise]),
    )


def kept_chains(tolerances: np.ndarray, drop_above: float) -> np.ndarray:
    """Those that ended near the best. The best two always stay, or a failure to agree could not be seen."""
    lowest, second = np.sort(tolerances)[:2]
    return np.flatnonzero(tolerances <= max(lowest * drop_above, second))


def _rounds(
    problem: mcmc.Problem, schedule: mcmc.Schedule, chains: list[mcmc.Chain], sweeps: int, parallel: Parallel
) -> Iterator[tuple[int, np.ndarray]]:
    """The sweeps done before each round, and the history (chain, sweep, column) that it adds."""
    at_once = 1
    while (before := chains[0].sweeps) < sweeps:
        began, at_once = time.perf_counter(), min(at_once, sweeps - before)
        results = parallel(delayed(mcmc.advance)(problem, schedule, chain, at_once) for chain in chains)
        growth = min(SECONDS_A_ROUND / max(time.perf_counter() - began, 1e-3), 8)
        at_once = min(max(round(at_once * growth), 1), MOST_SWEEPS_A_ROUND)
        chains = [chain for chain, _ in results]
        yield before, np.stack([history for _, history in results])


def _rows_after(sweeps: np.ndarray, history: np.ndarray) -> np.ndarray:
    return history[:, sweeps[(sweeps >= 1) & (sweeps <= history.shape[1])] - 1]


def _pooled(rows: np.ndarray, chains: np.ndarray, prior: Prior) -> tuple[Parameters, np.ndarray]:
    found = np.vstack(list(rows[chains, :, mcmc.VALUES :]))
    values = np.pad(found, ((0, 0), (0, len(PARAMETER_NAMES) - found.shape[1])))  # Poisson: log10 spreads of 0
    return Parameters.from_values(values, prior.longest_stay), np.repeat(chains, rows.shape[1])


def _trace(rows: np.ndarray, proposals: np.ndarray) -> pd.DataFrame:
    acceptance = np.diff(rows[..., mcmc.ACCEPTED], prepend=0) / np.diff(proposals, prepend=0)
    chain, simulations = np.indices(acceptance.shape)[0], rows[..., mcmc.SIMULATIONS].astype(int)
    columns = (chain, simulations, rows[..., mcmc.TOLERANCE], rows[..., mcmc.DISTANCE], acceptance)
    return pd.DataFrame({name: column.T.ravel() for name, column in zip(TRACE_COLUMNS, columns, strict=True)})
