import numpy as np
import pytest

from aced.model import flow
from aced.model.inflow import Inflow
from aced.model.outcomes import FIGURES, GROUPS, QUARTILES, UNITS, clinical_figures, unit_stays
from aced.model.parameters import STAGE_OF_STATE, Parameters
from aced.model.prior import DEFAULT_PRIOR
from aced.model.prior_density import sample_prior
from aced.phrases import amount

PATIENTS = 40_000
ENTRIES = [(1.0, 0.0, 0.0), (0.7, 0.2, 0.1)]
TRUTH = Parameters.from_values([0.6, 0.4, 0.35, 0.15, 0.2, 3, 2, 9, 11, 2.5, 6, *np.log10([2, 1, 4, 3, 0.5, 5])], 30)


def follow_patients(parameters, entry, rng):
    """Days in each stage and the outcome, one patient at a time."""
    lengths = [iter(rng.choice(len(chances), PATIENTS, p=chances) + 1) for chances in parameters.stays[0]]
    days, died = np.zeros((PATIENTS, 3)), np.zeros(PATIENTS, bool)
    for patient, stage in enumerate(rng.choice(3, PATIENTS, p=entry)):
        while True:
            if rng.random() < parameters.recovery_chance[0, stage]:
                for state in range(5 - stage, 6):
                    days[patient, STAGE_OF_STATE[state]] += next(lengths[state])
                break
            days[patient, stage] += next(lengths[stage])
            if stage == 2 or rng.random() < parameters.death_chance[0, stage]:
                died[patient] = True
                break
            stage += 1
    return days, died


def is_mean_of(exact, sample):
    return abs(exact - sample.mean()) <= 4 * sample.std() / np.sqrt(len(sample))


@pytest.fixture(scope="module", params=ENTRIES)
def cohort(request):
    figures = {name: values[0] for name, values in clinical_figures(TRUTH, request.param).items()}
    return figures, *follow_patients(TRUTH, request.param, np.random.default_rng(1))


def test_shares_and_bed_days_match_patients_followed_one_by_one(cohort):
    figures, days, died = cohort
    in_icu, ventilated = days[:, 1:].any(axis=1), days[:, 2] > 0
    samples = {
        "ward_days_per_admission": days[:, 0],
        "icu_days_per_admission": days[:, 1:].sum(axis=1),
        "ventilator_days_per_admission": days[:, 2],
        "icu_share": in_icu,
        "ventilator_share": ventilated,
        "death_share": died,
        "icu_death_share": died[in_icu],
        "ventilator_death_share": died[ventilated],
        **{f"in_hospital_after_{n}_days": days.sum(axis=1) > n for n in (7, 14, 28)},
    }
    assert [name for name, sample in samples.items() if not is_mean_of(figures[name], sample)] == []
    assert not is_mean_of(figures["in_hospital_after_7_days"], days.sum(axis=1) >= 7)


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize("group", GROUPS)
def test_whole_stays_match_patients_followed_one_by_one(cohort, unit, group):
    figures, days, died = cohort
    stays = days[:, UNITS.index(unit) :].sum(axis=1)
    stays = stays[(stays > 0) & {"all": True, "survivors": ~died, "deaths": died}[group]]
    assert is_mean_of(figures[f"{unit}_stay_{group}_mean"], stays)
    error = 4 * 0.5 / np.sqrt(len(stays))
    for statistic, level in QUARTILES.items():
        low, high = np.quantile(stays, [level - error, level + error], method="inverted_cdf")
        assert low <= figures[f"{unit}_stay_{group}_{statistic}"] <= high


@pytest.mark.parametrize("entry", ENTRIES)
def test_the_chance_of_still_being_in_hospital_is_a_cohorts_expected_census(entry):
    parameters = sample_prior(DEFAULT_PRIOR, 5, np.random.default_rng(2))
    admissions = np.zeros((3, 100))
    admissions[:, 0] = entry
    census = flow.run(parameters, Inflow.into_empty_beds(admissions)).counts[:3, 2:].sum(axis=0)
    remaining = 1 - unit_stays(parameters, entry)["hospital", "all"].cumsum(axis=1)
    np.testing.assert_allclose(remaining[:, :99].T, census, atol=1e-9)


def test_every_figure_is_finite_when_nobody_gets_worse():
    healthy = Parameters(np.ones((1, 3)), TRUTH.death_chance, TRUTH.stays)
    figures = clinical_figures(healthy)
    assert list(figures) == list(FIGURES)
    assert np.isfinite(list(figures.values())).all()
    assert figures["death_share"] == figures["icu_days_per_admission"] == 0


def test_a_small_share_is_not_written_as_none():
    assert [amount(share, "share") for share in (0.004, 0.186)] == ["0.4", "19"]
