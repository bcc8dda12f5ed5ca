import numpy as np
import pytest

from aced import InputError
from aced.inference.fitting import fit
from aced.model.outcomes import clinical_figures
from aced.model.prior_density import sample_prior
from aced.reading.source import Source
from aced.workflow import FitSettings, Project, Stays
from aced.workflow.examples import example_counts
from aced.workflow.reading import read_data, read_prior, with_prior
from tests.records import TRUTH, as_stays, moves, taken_on

EXTRACT = taken_on(moves(np.full(90, 15)), 90)


def spread(interval):
    return np.log(interval.high / interval.low)


def test_records_set_what_counts_cannot_and_leave_the_rest_for_the_counts():
    project = with_prior(Project.start(read_data(EXTRACT)), "records")
    found = Stays(fit(project.counts, project.prior, FitSettings(particles=100, populations=2))).estimates
    measured = project.counts.records.figures()
    for name in ("icu_share", "ward_declining_stay_mean", "icu_off_vent_declining_stay_mean"):
        assert found[name].assumed.median == pytest.approx(measured[name].median, rel=0.05)
        assert spread(found[name].assumed) < 0.5
    assert found["ward_declining_stay_mean"].label_text == "Mostly from your records"
    # Counted twice, the same patients would give a range narrower by a factor of the root of 2.
    for name in ("hospital_stay_all_mean", "icu_stay_all_mean"):
        assert spread(found[name].assumed) > 3 * spread(measured[name])
        assert spread(found[name].interval) > spread(measured[name]) / np.sqrt(2)
        assert found[name].interval.low < TRUTH[name] < found[name].interval.high


def test_a_file_of_whole_stays_is_a_prior_for_other_counts():
    prior = read_prior(Source("stays.csv", as_stays(EXTRACT).to_csv().encode()))
    implied = clinical_figures(sample_prior(prior, 2000, np.random.default_rng(0)))
    assert np.median(implied["hospital_stay_all_mean"]) == pytest.approx(TRUTH["hospital_stay_all_mean"], rel=0.1)
    assert implied["death_share"].mean() == pytest.approx(TRUTH["death_share"], abs=0.02)


def test_counts_are_no_records():
    with pytest.raises(InputError, match="not patient records"):
        with_prior(Project.start(example_counts("hospital")), "records")
