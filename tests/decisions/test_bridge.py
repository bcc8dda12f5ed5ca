from datetime import date
from itertools import permutations

import numpy as np
import pandas as pd
import pytest

from aced.decisions import bridge
from aced.decisions.tracking import Tracking
from aced.forecast.changes import schedule_of
from aced.forecast.winter.choices import FixedPlan
from aced.workflow import Capacity, DatedBeds, Resources, Scenario
from tests.asking import change

DATES = pd.date_range("2024-12-01", "2025-02-28")
MONTHS = bridge.months_of(DATES)
BEDS = bridge.Beds("hospital", Capacity(series="hospital", beds=500), 90)
WARD = Scenario(
    name="Ward", cost=10_000, changes=(change(what="beds", beds=28, start=date(2025, 1, 1), end=date(2025, 2, 14)),)
)
FIFTH = Scenario(name="A fifth", cost_per_day=500, staff=3, changes=(change(what="admissions", percent=-20),))
TENTH = Scenario(name="A tenth", likelihood=50, changes=(change(what="admissions", percent=-10),))


def patients_with(scenario):
    """450, 540 and 495 in the three months, less at once whatever share of admissions is prevented."""
    level = np.repeat([450, 540, 495], [31, 31, 28]) * schedule_of(scenario.changes, DATES).admissions
    return level[:, None] + [-9, 0, 30]


def test_a_bridge_agrees_with_one_worked_out_by_hand():
    _, january, february = bridge.bridge(patients_with, DATES, MONTHS, BEDS, [WARD, FIFTH, TENTH])
    # 540 patients at 90% need 600 beds. A fifth fewer would close 120 and a tenth 60, but together only 168. Each
    # gives up 6 of the overlap, and the tenth counts for half.
    assert (january.needed, january.open, january.gap) == (600, 500, 100)
    assert january.closed == {"Ward": 28, "A fifth": 114, "A tenth": 27}
    assert january.left == -69
    assert february.closed["Ward"] == 0  # it shuts in mid-month, and the days after are as busy


def test_staff_and_money_agree_with_those_worked_out_by_hand():
    resources = Resources()
    december, january, february = bridge.costs(WARD, DATES, MONTHS, resources)
    # 28 beds at 5 for each nurse are 6 nurses a shift: 6 × 168 hours / (37.5 × 0.78) = 34.5 posts.
    assert (january.nurses, january.posts, december.posts) == (6, 35, 0)
    assert (december.money, january.money, february.money) == (0, 10_000 + 28 * 31 * 345, 28 * 14 * 345)
    assert [(each.posts, each.money) for each in bridge.costs(FIFTH, DATES, MONTHS, resources)] == [
        (3, 15_500),
        (3, 15_500),
        (3, 14_000),
    ]
    rest = bridge.cost_of_the_rest(14, 4, 31, resources)  # 10 on wards and 4 in ICU, with 2 nurses for each part
    assert (rest.nurses, rest.posts, rest.money) == (4, 23, 31 * (10 * 345 + 4 * 720))


def test_beds_that_close_within_a_month_set_its_gap():
    closing = Capacity(series="hospital", beds=500, steps=(DatedBeds(start=date(2025, 1, 20), beds=480),))
    january = bridge.bridge(patients_with, DATES, MONTHS, BEDS._replace(capacity=closing), [])[1]
    assert (january.needed, january.open, january.left) == (600, 480, 120)


def test_shares_are_shapley_values_where_schemes_overlap_in_pairs_and_always_add_up():
    rng = np.random.default_rng(0)
    alone, overlaps = rng.uniform(10, 50, 4), np.triu(rng.uniform(0, 5, (4, 4)), 1)

    def closed_by(among):
        among = list(among)
        return np.array([alone[among].sum() - overlaps[np.ix_(among, among)].sum()])

    orders = list(permutations(range(4)))
    joining = [[closed_by(o[: o.index(n) + 1]) - closed_by(o[: o.index(n)]) for o in orders] for n in range(4)]
    assert bridge.shared_out(closed_by, 4) == pytest.approx(np.mean(joining, axis=1))
    only_together = bridge.shared_out(lambda among: np.array([20.0 * ({0, 1} <= set(among))]), 3)
    assert only_together.ravel() == pytest.approx([10, 10, 0], abs=1e-6)


def tracking(typical, counted):
    weeks = [[share * each for each in typical] for share in (0.5, 1, 2)]
    fixed = FixedPlan(last_day="2024-11-02", since="2024-11-03", until="2025-03-31", weeks={"hospital": weeks})
    days = pd.date_range("2024-10-20", periods=14 + 7 * len(counted))
    return Tracking(fixed, "hospital", pd.Series(np.r_[np.full(14, 999), np.repeat(counted, 7)], days))


@pytest.mark.parametrize(
    ("size", "follows"), [(0.55, "mild"), (1.2, "typical"), (1.9, "severe"), (4, "above"), (0.05, "below")]
)
def test_counts_follow_the_nearest_winter(size, follows):
    typical = [5, 10, 40, 80, 100, 60]
    found = tracking(typical, [size * each for each in typical[:5]])
    assert (found.can_tell, found.follows[0]) == (True, follows)
    assert found.weeks["counted"].iloc[0] == pytest.approx(5 * size)


def test_an_early_winter_is_not_taken_for_a_severe_one_and_then_for_a_mild_one():
    typical = [5, 10, 40, 80, 100, 60, 20]
    assert [tracking(typical, typical[1:weeks]).follows for weeks in (5, 7)] == [("typical", -1)] * 2


def test_a_scheme_that_has_begun_is_not_charged_for_starting_again():
    later = DATES[DATES >= "2025-01-10"]
    assert [each.money for each in bridge.costs(WARD, later, bridge.months_of(later), Resources())] == [
        28 * 22 * 345,
        28 * 14 * 345,
    ]


def test_nothing_is_said_of_a_few_patients_before_the_wave():
    assert not tracking([5, 6, 7, 80, 100], [11, 12, 14]).can_tell
    assert not tracking([80, 100], [80]).can_tell
