from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from aced import InputError
from aced.inference.window import choose_window
from aced.reading.supplied import read_admissions
from aced.report.notices import cautions
from aced.workflow import Answer, Outlook, project_of
from tests.asking import answer_to, forecast


def weekly(example, **choice):
    paths = forecast(example.fit, Outlook().with_admissions(**choice)).of("admissions")
    return paths.mean(axis=1).reshape(4, 7).sum(axis=1)


def cut_short(fit, days, known_days=0):
    """The same draws, as if the last `days` censuses were not in yet, and only `known_days` of their admissions."""
    known = fit.counts.table.iloc[: len(fit.counts.table) - days + known_days].copy()
    known.iloc[len(known) - known_days :, 1:] = np.nan
    return replace(fit, window=choose_window(known))


def test_a_set_growth_is_followed_and_turns_on_its_date(example):
    turn = example.fit.window.end + pd.Timedelta(days=14)
    weeks = weekly(example, kind="growth", weekly_percent=30, turn=turn.date(), weekly_percent_after_turn=-20)
    assert (weeks[1] / weeks[0], weeks[3] / weeks[2]) == pytest.approx((1.3, 0.8), rel=0.02)


def test_flat_is_below_projected_and_that_below_continued_growth(example):
    flat, projected, continued = (weekly(example, kind=kind) for kind in ("flat", "projected", "continues"))
    assert flat[3] == pytest.approx(flat[0], rel=0.03)
    assert flat[3] < projected[3]
    assert flat[3] * 1.2 < continued[3]


def test_the_ceiling_holds_and_is_mentioned(example):
    outlook = Outlook().with_admissions(kind="growth", weekly_percent=100, ceiling=150)
    result = answer_to(example.fit, outlook)
    assert result.paths.of("admissions")[-7:].mean() == pytest.approx(150, rel=0.1)
    assert any("ceiling of 150" in note for note in cautions(result))
    assert cautions(answer_to(example.fit)) == []
    assert "tested up to 28 days" in cautions(answer_to(example.fit, Outlook(days=29)))[0]


def test_what_really_followed_is_taken_from_the_held_out_days(example):
    fit, actual = cut_short(example.fit, 10), Outlook(days=10).with_admissions(kind="actual")
    assert (fit.counts.table["admissions"].to_numpy()[-10:] == forecast(fit, actual).of("admissions").T).all()
    too_far = actual.model_copy(update={"days": 11})
    with pytest.raises(InputError, match="go on for 10 days"):
        forecast(fit, too_far)
    assert Answer.to(project_of(fit).changed(outlook=too_far)).request.outlook == actual


def test_admissions_reported_after_the_last_census_are_used(example):
    result = forecast(cut_short(example.fit, 5, known_days=2), since=example.counts.table.index[-5])
    assert (example.counts.table["admissions"].to_numpy()[-5:-3] == result.of("admissions")[:2].T).all()
    assert result.of("admissions")[2].std() > 0


def test_a_table_that_newer_data_have_outrun_gives_way_to_the_projection(example):
    table = read_admissions(
        pd.DataFrame({"date": pd.date_range(end=example.fit.window.end, periods=9), "admissions": 5})
    )
    assert (
        Answer.to(
            example.changed(outlook=Outlook().with_admissions(kind="table", table=table))
        ).request.outlook.admissions.kind
        == "projected"
    )
