import numpy as np
import pandas as pd
import pytest

from aced.counts.choices import Reading
from aced.reading.read import read_data
from aced.workflow import Answer, FitSettings, Project
from aced.workflow.fitting import fit_project

WEEKS = pd.date_range(end="2024-05-18", periods=170, freq="7D")


def codes_for(table, **reading):
    project = Project.start(read_data(table, Reading(disease="flu", **reading)), settings=FitSettings(quick=True))
    return {notice.code for notice in Answer.to(fit_project(project)).notices}


@pytest.mark.parametrize(
    ("peak_day", "reading", "is_said"),
    [(190, {}, True), (20, {}, False), (190, {"season": "south"}, False), (190, {"country": "CL"}, False)],
)
def test_a_site_whose_waves_come_in_its_assumed_summer_is_asked_for_its_country(peak_day, reading, is_said):
    admitted = np.exp(2 + 3 * np.cos(2 * np.pi * (WEEKS.day_of_year - peak_day) / 365)).round()
    table = pd.DataFrame({"week_ending": WEEKS, "admissions": admitted})
    assert ("peaks_in_summer" in codes_for(table, **reading)) == is_said


@pytest.mark.parametrize("patients", [0, 1])
def test_counts_that_are_all_zero_may_be_unreported(patients):
    table = pd.DataFrame({"date": pd.date_range("2024-11-01", periods=46), "hospital": [patients] * 5 + [0] * 41})
    assert ("all_zero" in codes_for(table)) == (not patients)
