import json
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest

from aced.charts import learned
from aced.charts import stays as charts
from aced.counts.measured import MeasuredStay
from aced.files import bundled
from aced.intervals import Interval
from aced.model.outcomes import FIGURES, middle_routes, routes
from aced.model.prior_density import sample_prior
from aced.report import stays
from aced.storage.prior_file import read_prior
from aced.workflow import Stays, preview

EXAMPLE_FILE = bundled("sample_data") / "synthetic_region.aced"

RANGE = Interval(0.1, 0.2, 0.4)
STAY = MeasuredStay(patients=20, mean=(1, 2, 3), quartiles=(1, 2, 3), still_in_bed=(1, 0.6, 0.2))


def test_the_command_gives_every_figure_as_json_and_the_main_ones_as_text(aced, example):
    status, out, _ = aced("summary", EXAMPLE_FILE, "--json")
    quantities = json.loads(out, parse_constant=pytest.fail)["quantities"]
    assert status == 0
    assert list(quantities) == list(FIGURES)
    assert all(each["q0.05"] <= each["q0.5"] <= each["q0.95"] for each in quantities.values())
    assert (
        stays.stated(Stays(example.fit), Stays(example.fit).estimates["icu_share"]) in aced("summary", EXAMPLE_FILE)[1]
    )


def test_the_headline_quotes_no_assumption(example):
    unfitted = sample_prior(example.fit.prior, example.fit.posterior.draws, np.random.default_rng(1))
    assert "reach ICU" in stays.headline(Stays(example.fit))
    assert "mostly ACED's defaults" in stays.headline(Stays(replace(example.fit, posterior=unfitted)))


def test_deaths_outside_hospital_qualify_every_figure_about_deaths(example):
    counts = replace(example.counts, reading=example.counts.reading.changed(deaths_outside_hospital=True))
    fit = Stays(replace(example.fit, counts=counts))
    qualified = {name for name, each in stays.summary(fit)["quantities"].items() if each["caveat"]}
    assert qualified == {name for name in FIGURES if "death" in name or "survivors" in name}
    assert "die" in stays.headline(Stays(example.fit))
    assert "die" not in stays.headline(fit)


def test_two_fits_differ_only_where_their_ranges_do_not_overlap(example):
    posterior = example.fit.posterior
    longer = replace(posterior, stays=np.roll(posterior.stays, 5, axis=-1))
    assert "no clear difference" in stays.describe_comparison(Stays(example.fit), Stays(example.fit))
    sentence = stays.describe_comparison(Stays(example.fit), Stays(replace(example.fit, posterior=longer)))
    assert "lower for “Mean hospital stay”" in sentence
    assert "Reach ICU" not in sentence


@pytest.mark.parametrize("entry", [(1, 0, 0), (0.6, 0.3, 0.1)])
def test_the_flow_diagram_loses_no_patient_and_shows_the_medians(example, entry):
    drawn = routes(example.fit.posterior.recovery_chance, example.fit.posterior.death_chance, entry)
    arrows = charts.flow_table(middle_routes(drawn, entry))
    arriving, leaving = (arrows.groupby(end)["patients_of_100"].sum() for end in ("to", "from"))
    through = ["ICU", "Ventilated"]
    np.testing.assert_allclose([100, *arriving[through]], leaving[["Admitted", *through]], atol=0.01)
    assert arriving["Die"] == pytest.approx(100 * np.median(drawn.die.sum(axis=0)), abs=0.01)


def test_every_chart_is_valid_plotly(example):
    fit, prior = example.fit, Stays(example.fit).assumed
    after, before = Stays(fit).in_units["icu"]
    for chart in (
        charts.flow_chart(middle_routes(routes(prior.recovery_chance, prior.death_chance))),
        charts.stay_chart("#000000", prior.stays[:, 0]),
        learned.six_stays(
            prior.stays, fit.posterior.stays, ["mean"] * 6, {"ward_declining": STAY}, prior.stays[..., :22]
        ),
        learned.assumed_and_learned(
            [learned.Row("Stay", "learned", "icu", unit, RANGE, RANGE, True, RANGE) for unit in ("days", "share")]
        ),
        learned.over_windows([(fit.window.start, fit.window.end)], [RANGE], "icu", "share"),
        charts.still_in_bed_chart("icu", before, after, 14, STAY.still_in_bed),
        charts.preview_chart(preview(prior.take(slice(50)), fit.window)[0]),
        charts.correlation_chart(Stays(fit).parameters().corr()),
    ):
        assert go.Figure(chart.to_dict()).data


def test_a_saved_fit_is_read_as_a_prior_that_holds_its_results(example):
    prior = read_prior(EXAMPLE_FILE)
    assert "(synthetic)" in prior.name
    for each in Stays(replace(example.fit, prior=prior)).estimates.values():
        assert each.assumed.low <= each.interval.median <= each.assumed.high
