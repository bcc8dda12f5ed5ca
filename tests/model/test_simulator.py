import numpy as np
import pandas as pd
import pytest

from aced.model import flow
from aced.model.inflow import LEAD_IN_DAYS, Inflow
from aced.model.parameters import Parameters, stay_distributions
from aced.model.prior import PRESETS
from aced.model.prior_density import sample_prior
from aced.model.simulator import expected_counts, simulate
from aced.series import OUTPUTS, STAGES
from tests.reference_simulator import simulate_plainly
from tests.sampling import SIGMAS, VALUES, agree, repeated

ENGINES = {
    "compiled": lambda parameters, inflow, rng: simulate(parameters, inflow, rng),
    "day by day": lambda parameters, inflow, rng: flow.run(parameters, inflow, rng).counts.transpose(2, 0, 1),
}
MEANS = {
    "compiled": lambda parameters, inflow: expected_counts(parameters, inflow)[0],
    "day by day": lambda parameters, inflow: flow.run(parameters, inflow).counts[..., 0],
}
engines = pytest.mark.parametrize("engine", ENGINES.values(), ids=ENGINES)
means = pytest.mark.parametrize("mean", MEANS.values(), ids=MEANS)


def busy_hospital(groups=(0, 1, 2), census=(90, 20, 11), scale=1.0, seed=0):
    rng = np.random.default_rng(seed)
    admissions = rng.poisson([[12], [2], [1]], (3, LEAD_IN_DAYS + 30)).astype(float)
    later, lead_in = admissions[:, LEAD_IN_DAYS:].copy(), admissions[:, :LEAD_IN_DAYS].copy()
    return Inflow(later, lead_in, np.array(groups), np.array(census, float), scale)


def oracle_cohort(real_data, stage):
    counts = pd.read_csv(real_data / "oracle" / "cohort_counts.csv").query("admitted_to == @stage")
    admissions = np.zeros((3, len(counts)))
    admissions[STAGES.index(stage), 0] = 400_000
    return counts[list(OUTPUTS)].to_numpy().T, Inflow.into_empty_beds(admissions)


@means
@pytest.mark.parametrize("stage", STAGES)
def test_expected_counts_agree_with_the_authors_simulator(real_data, stage, mean):
    theirs, inflow = oracle_cohort(real_data, stage)
    ours = mean(repeated(VALUES, 1), inflow)[:, 1:]
    assert (np.abs(ours - theirs) <= SIGMAS * np.sqrt(ours + 1)).all()

    shifted = mean(repeated([*VALUES[:5], *(mode + 0.3 for mode in VALUES[5:11]), *VALUES[11:]], 1), inflow)[:, 1:]
    assert not (np.abs(shifted - theirs) <= SIGMAS * np.sqrt(shifted + 1)).all()


@engines
@pytest.mark.parametrize("stage", STAGES)
def test_a_simulation_agrees_with_the_authors_simulator(real_data, stage, engine):
    theirs, inflow = oracle_cohort(real_data, stage)
    ours = engine(repeated(VALUES, 1), inflow, np.random.default_rng(1))[0, :, 1:]
    assert (np.abs(ours - theirs) <= SIGMAS * np.sqrt(ours + theirs + 1)).all()


@engines
def test_mean_and_spread_agree_with_the_plain_simulator(engine):
    admissions = busy_hospital().admissions
    plain = np.array([simulate_plainly(VALUES, 44, admissions, seed) for seed in range(300)])
    inflow, rng = Inflow.into_empty_beds(admissions), np.random.default_rng(2)
    ours = engine(repeated(VALUES, 2000), inflow, rng)[..., 1:]
    assert agree(ours, plain)
    centre = ours.mean(axis=0)
    assert agree(((ours - centre) ** 2).sum(axis=-1), ((plain - centre) ** 2).sum(axis=-1))
    assert not agree(engine(repeated([0.66, *VALUES[1:]], 2000), inflow, rng)[..., 1:], plain)


@engines
@pytest.mark.parametrize("seed", range(4))
def test_every_patient_is_in_one_place_on_each_day(engine, seed):
    rng = np.random.default_rng(seed)
    prior = PRESETS["broad"].model_copy(update={"longest_stay": int(rng.integers(6, 60))})
    inflow = busy_hospital(seed=seed)
    counts = engine(sample_prior(prior, 100, rng), inflow, rng)
    in_bed, gone = counts[:, :3].sum(axis=1), counts[:, 3:, 1:].sum(axis=1).cumsum(axis=1)
    assert (in_bed[:, 1:] + gone == inflow.census.sum() + inflow.admissions.sum(axis=0).cumsum()).all()
    assert (counts >= 0).all()
    assert (counts == counts.round()).all()


@engines
@pytest.mark.parametrize(
    ("groups", "census"), [((0, 1, 2), (90, 20, 11)), ((0, 0, 1), (70, 9)), ((0, 0, 0), (300,)), ((-1, 0, 0), (0,))]
)
def test_the_first_day_holds_exactly_those_counted(engine, groups, census):
    rng = np.random.default_rng(3)
    first_day = engine(sample_prior(PRESETS["broad"], 50, rng), busy_hospital(groups, census), rng)[:, :3, 0]
    for group, count in enumerate(census):
        assert (first_day[:, np.array(groups) == group].sum(axis=1) == count).all()


@means
def test_a_steady_hospital_stays_steady(mean):
    steady = np.outer([10, 1, 0.5], np.ones(400))
    settled = mean(repeated(VALUES, 1), Inflow.into_empty_beds(steady))[:, -1]
    inflow = Inflow(steady[:, :40].copy(), steady[:, :LEAD_IN_DAYS].copy(), np.arange(3), settled[:3].copy())
    assert mean(repeated(VALUES, 1), inflow) == pytest.approx(np.outer(settled, np.ones(41)), rel=0.002)


@engines
def test_patients_in_bed_leave_even_after_a_lead_in_without_admissions(engine):
    inflow = Inflow(np.zeros((3, 250)), np.zeros((3, LEAD_IN_DAYS)), np.arange(3), np.array([5.0, 3, 2]))
    counts = engine(repeated(VALUES, 20), inflow, np.random.default_rng(4))
    assert (counts[:, 3:].sum(axis=(1, 2)) == 10).all()


def test_both_ways_to_the_expected_counts_are_the_same():
    parameters = sample_prior(PRESETS["broad"], 30, np.random.default_rng(5))
    inflow = busy_hospital((-1, 0, 0), (25,))
    by_day = flow.run(parameters, inflow).counts.transpose(2, 0, 1)
    assert expected_counts(parameters, inflow) == pytest.approx(by_day, abs=1e-4)


@pytest.mark.parametrize("scale", [1.0, 2.5, 17.0])
def test_scaling_is_unbiased(scale):
    counts = simulate(repeated(VALUES, 6000), busy_hospital(scale=scale), np.random.default_rng(6))
    assert agree(counts, expected_counts(repeated(VALUES, 1), busy_hospital()))


def test_a_spread_of_one_is_the_poisson():
    weights = np.array([4.2**days / np.prod(np.arange(1.0, days + 1)) for days in range(1, 23)])
    assert stay_distributions(np.array([4.2]), np.zeros(1), 22)[0] == pytest.approx(weights / weights.sum(), rel=1e-5)


def test_extreme_stays_are_still_distributions():
    mode, spread = np.meshgrid([1e-9, 0.5, 1, 21.99, 44], [-6, -2, 0, 6])
    stays = Parameters.from_values(
        np.c_[np.full((20, 5), 0.5), np.repeat(mode.reshape(-1, 1), 6, 1), np.repeat(spread.reshape(-1, 1), 6, 1)], 44
    ).stays
    assert stays.sum(axis=-1) == pytest.approx(1)
    assert stays[3, 0].argmax() + 1 == 21
