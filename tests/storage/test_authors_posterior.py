import json

import numpy as np
import pytest
from scipy import stats

from aced import InputError
from aced.storage.authors_posterior import import_posterior, read_posterior
from aced.workflow import FitSettings, Outlook
from aced.workflow.reading import read_data
from tests.asking import forecast

STAGES = ("InGeneralWard", "OffVentInICU", "OnVentInICU")
STAY = "pmf_duration_Declining_InGeneralWard"


def saved(**changes):
    entries = {}
    for place, stage in enumerate(STAGES):
        entries[f"proba_Recovering_given_{stage}"] = [0.7 - place / 5] * 20
        entries[f"proba_Die_after_Declining_{stage}"] = [(0.01, 0.02, 1)[place]] * 20
        entries[f"pmf_duration_Declining_{stage}"] = {str(1 + place): [1] * 20, "lam": [9] * 20, "tau": [0] * 20}
        entries[f"pmf_duration_Recovering_{stage}"] = {str(10 + place): [1] * 20}
    return json.dumps(entries | changes).encode("utf-8")


@pytest.fixture(scope="module")
def california(real_data):
    content = (real_data / "as_published/aced_hmm/ca_posterior.json").read_bytes()
    counts = read_data(real_data / "paper/ca.csv")
    return json.loads(content), import_posterior(content, "ca", counts, settings=FitSettings(until="2021-01-11"))


def test_each_entry_reaches_its_own_state():
    posterior = read_posterior(saved(), "theirs.json")
    assert posterior.recovery_chance[0] == pytest.approx([0.7, 0.5, 0.3])
    assert posterior.death_chance[0] == pytest.approx([0.01, 0.02])
    assert list(posterior.stays[0] @ np.arange(1, 13)) == [1, 2, 3, 12, 11, 10]


def test_california_has_three_chains_and_the_authors_shifted_stays(california):
    theirs, fit = california
    assert list(np.bincount(fit.population)) == [200, 200, 200]
    assert fit.posterior.values is None
    weights = stats.poisson.pmf(np.arange(22), theirs[STAY]["lam"][0]) ** 10 ** -theirs[STAY]["tau"][0]
    assert fit.posterior.stays[0, 0] == pytest.approx(weights / weights.sum())


def test_the_authors_draws_forecast_californias_beds_within_a_tenth(california):
    _, fit = california
    ahead = forecast(fit, Outlook(days=31).with_admissions(kind="actual"), model_only=True)
    for series in ("ward", "icu"):
        counted = fit.observed[series][ahead.dates]
        assert abs(ahead.of(series).mean(axis=1) / counted - 1).mean() < 0.1


def test_the_prior_takes_the_files_longest_stay(california):
    assert import_posterior(saved(), "theirs.json", california[1].counts).prior.longest_stay == 12


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"date,ward", "not a JSON file"),
        (b"\xff\x00\xfe", "not a JSON file"),
        (b"[1]", "has no entry proba_Recovering_given_InGeneralWard"),
        (saved(proba_Recovering_given_InGeneralWard=0.7), "draws, not 1"),
        (saved(proba_Recovering_given_OnVentInICU=[0.5] * 19), "OnVentInICU must list one number for each of the 20"),
        (saved(proba_Recovering_given_OnVentInICU=[0.5] * 19 + [float("nan")]), "draw 20: is not a number"),
        (saved(proba_Recovering_given_OnVentInICU=["0.5"] * 20), "draw 1: is not a number"),
        (saved(proba_Die_after_Declining_OnVentInICU=[0.9] * 20), "must be 1"),
        (saved(**{STAY: {"0": [1] * 20}}), "stays of 1 to at most 120"),
        (saved(**{STAY: [1] * 20}), "stays of 1 to at most 120"),
        (saved(**{STAY: {"1": [0.5] * 20}}), "add up to 0.5"),
    ],
    ids=lambda value: value if isinstance(value, str) else "file",
)
def test_a_faulty_file_is_refused_with_its_place(content, message):
    with pytest.raises(InputError, match=f"theirs.json: .*{message}"):
        read_posterior(content, "theirs.json")
