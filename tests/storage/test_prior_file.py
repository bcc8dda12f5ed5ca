import json

import numpy as np
import pytest

from aced import InputError
from aced.model.clinical_prior import Belief, edited, with_stay
from aced.model.outcomes import QUARTILES, clinical_figures
from aced.model.prior import DEFAULT_PRIOR, PRESETS
from aced.model.prior_density import sample_prior
from aced.reading.source import Source
from aced.storage.prior_file import prior_toml, read_prior

BROAD = prior_toml(DEFAULT_PRIOR)


def test_a_preset_is_read_by_its_name():
    assert read_prior("CDC-2020") == PRESETS["cdc-2020"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_saved_prior_reads_back_the_same(tmp_path, encoding):
    prior = with_stay(DEFAULT_PRIOR, "ward_recovering", Belief(3, 6, 12))
    prior = edited(prior, name='St Göran\'s "winter"\n[x]', poisson=True, longest_stay=30)
    (tmp_path / "mine.toml").write_text(prior_toml(prior), encoding=encoding)
    assert read_prior(tmp_path / "mine.toml") == prior


def test_the_authors_file_is_the_published_preset(real_data):
    published = edited(PRESETS["cdc-2020"], name="prior", longest_stay=22)
    assert read_prior(real_data / "as_published" / "aced_hmm" / "prior.json") == published


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "holds no prior"),
        (b"date,admissions\n2021-01-01,3\n", "cannot be read as a prior"),
        (b"\x80\x81", "it is not text"),
        (b"PK not a zip", "given.toml"),
        (BROAD.replace("format = 1", "format = 2").encode(), "newer ACED"),
        (BROAD.replace("yes = 6.0", "yes = -6").encode(), "recovery_chance ward yes"),
        (BROAD.replace("mode_sd", "mode_spread", 1).encode(), "mode_spread: is not a known key"),
        (BROAD.replace("longest_stay = 44", "longest_stay = 3").encode(), "the longest stay"),
        (json.dumps({"prior_Health_given_InGeneralWard": [34, 66]}).encode(), "InGeneralWard' is missing"),
        (json.dumps({"prior_duration_Declining_InGeneralWard": 8}).encode(), "not in the form"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(content, message):
    with pytest.raises(InputError, match=message):
        read_prior(Source("given.toml", content))


def test_an_unknown_name_lists_the_presets():
    with pytest.raises(InputError, match="broad, cdc-2020, flu"):
        read_prior("braod")


def test_stays_can_be_given_as_a_median_and_quartiles():
    text = b"[quoted]\nhospital = [3, 6, 11]\n[quoted.icu]\nmedian = 5\nlower_quartile = 3\nupper_quartile = 10"
    prior = read_prior(Source("paper.toml", text))
    figures = clinical_figures(sample_prior(prior, 2000, np.random.default_rng(1)))
    for unit, quoted in (("hospital", (3, 6, 11)), ("icu", (3, 5, 10))):
        implied = [np.median(figures[f"{unit}_stay_all_{statistic}"]) for statistic in QUARTILES]
        assert implied == pytest.approx(quoted, abs=1)  # they are whole days
    assert (prior.name, prior.chances) == ("paper", PRESETS["broad"].chances)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("icu = [5, 3, 9]", "must rise"),
        ("icu = [5, 9, 300]", "longest stay"),
        ("icu = {lower_quartile = 5, median = 9}", "upper_quartile"),
        ("theatre = [1, 2, 3]", "is no stay"),
        ("hospital = [1, 2, 3]\nward_recovering = [1, 2, 3]", "Leave out one"),
    ],
)
def test_quoted_stays_that_cannot_be_are_refused(line, cause):
    with pytest.raises(InputError, match=rf"^p\.toml: .*{cause}"):
        read_prior(Source("p.toml", f"[quoted]\n{line}".encode()))
