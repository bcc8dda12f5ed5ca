from itertools import islice

import pytest

from benchmarks.fuzz import trials


@pytest.mark.parametrize(("parser", "inputs"), [("reader", 60), ("project", 30), ("scenario", 1000), ("prior", 300)])
def test_every_damaged_sample_ends_in_a_result_or_an_input_error(parser, inputs):
    tried = list(islice(trials(parser, seed=0), inputs))
    assert [trial.fault for trial in tried if trial.fault not in ("", "slow")] == []
    assert 0 < sum(trial.was_read for trial in tried) < inputs
