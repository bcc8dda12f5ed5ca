import pickle
import threading

import numpy as np
import pandas as pd
import pytest

from aced import InputError
from aced.evaluation.origins import DAYS_NEEDED, choose_origins
from aced.inference.fitting import fit
from aced.model.prior import DEFAULT_PRIOR, PRESETS
from aced.storage.record_files import FORECASTS, MEMBERS, record_from_files, record_to_files
from aced.workflow import METHODS, ONE_CORE, Checked, Group, Project, Workers
from aced.workflow import backtest as backtest_module
from aced.workflow.backtest import backtesting
from aced.workflow.reading import read_data
from tests.asking import forecast, record_of


def from_first_origin(record, admissions):
    rows = record.forecasts
    return rows[(rows["origin"] == record.origins[0]) & rows["admissions"].isin(admissions)]


def test_a_past_forecast_is_the_one_made_from_a_file_that_ends_that_day(record, ward_table, quick):
    then = read_data(ward_table[ward_table["date"] <= record.origins[0]])
    expected = forecast(fit(then, settings=quick, workers=ONE_CORE)).quantiles("icu")
    pd.testing.assert_frame_equal(record.fans("icu")[0], expected, check_freq=False, check_dtype=False)


def test_later_data_change_no_forecast_even_through_a_filled_gap(record, ward_table, quick):
    origin = record.origins[0]
    gappy = ward_table.assign(admissions=ward_table["admissions"].mask(ward_table["date"] == origin))
    changed = gappy.copy()
    changed.loc[changed["date"] > origin, ["admissions", "hospital", "icu"]] *= 2
    one, other = (record_of(read_data(t), quick) for t in (gappy, changed))
    assert one.origins[0] == origin
    assert set(from_first_origin(one, ["unknown", "unused"])["method"]) == set(METHODS)
    assert from_first_origin(one, ["unknown", "unused"]).equals(from_first_origin(other, ["unknown", "unused"]))
    assert not from_first_origin(one, ["given"]).equals(from_first_origin(other, ["given"]))
    assert np.isnan(one.counts.loc[origin, "admissions"])


def test_workers_change_no_number_and_progress_never_falls(record, ward_data, quick):
    steps = list(backtesting(Checked(Project.start(ward_data, settings=quick)), workers=Workers(jobs=3), forecasts=3))
    shares = [step.share_done for step in steps]
    assert shares == sorted(shares)
    assert [step.share_done for step in steps if step.record] == [1]
    assert record_to_files(steps[-1].record) == record_to_files(record)


def test_a_task_runs_the_same_after_a_trip_to_another_machine(record, ward_data, quick):
    sent = (
        backtest_module._from_origin,
        Project((Group(ward_data, DEFAULT_PRIOR),), quick),
        record.origins[0],
        backtest_module._Line(),
    )
    task, *arguments = pickle.loads(pickle.dumps(sent))
    assert task(*arguments)[1][0].equals(from_first_origin(record, ["unknown", "unused", "given"]))


def test_closing_the_generator_stops_the_work(ward_data, quick, monkeypatch):
    finished = []
    monkeypatch.setattr(backtest_module, "forecasts_from", lambda *arguments: finished.append(arguments))
    steps = backtesting(
        Checked(Project.start(ward_data, settings=quick.model_copy(update={"particles": 400}))), ONE_CORE
    )
    next(steps)
    steps.close()
    for thread in threading.enumerate():
        if thread.name == "aced-backtest":
            thread.join()
    assert finished == []


def test_a_date_that_cannot_be_fitted_is_left_out_with_its_reason(record, ward_data, quick, monkeypatch):
    real = backtest_module.fitting_project

    def fitting(project, *arguments):
        if project.counts.table.index[-1] == record.origins[1]:
            raise InputError("Nobody came.")
        return real(project, *arguments)

    monkeypatch.setattr(backtest_module, "fitting_project", fitting)
    partial = record_of(ward_data, quick)
    assert partial.origins == record.origins[::2]
    assert partial.about.skipped == {record.origins[1].date(): "Nobody came."}


def test_too_little_history_is_told_how_much_is_needed(ward_table, quick):
    assert len(choose_origins(read_data(ward_table.iloc[:DAYS_NEEDED]), quick)) == 3
    with pytest.raises(InputError, match=r"there are 50 days .* needs 56.* Add 6 more"):
        choose_origins(read_data(ward_table.iloc[:50]), quick)


def test_days_held_out_of_the_fit_are_held_out_of_the_record(ward_data, quick):
    until = ward_data.table.index[59]
    assert choose_origins(ward_data, quick.model_copy(update={"until": until.date()}))[-1] == ward_data.table.index[45]
    with pytest.raises(InputError, match="or fit up to a later day"):
        choose_origins(ward_data, quick.model_copy(update={"until": ward_data.table.index[40].date()}))


def test_origins_have_a_bed_count_and_are_a_week_apart(ward_table, quick):
    weekend = ward_table["date"].dt.day_of_week >= 5
    table = ward_table.assign(hospital=ward_table["hospital"].mask(weekend), icu=ward_table["icu"].mask(weekend))
    origins = pd.DatetimeIndex(choose_origins(read_data(table), quick))
    assert (origins.day_of_week < 5).all()
    assert np.diff(origins).min() >= np.timedelta64(7, "D")


def test_a_record_comes_back_from_its_files(record):
    restored = record_from_files(record_to_files(record))
    assert record_to_files(restored) == record_to_files(record)
    pd.testing.assert_frame_equal(restored.summary(), record.summary())


@pytest.mark.parametrize("member", MEMBERS)
@pytest.mark.parametrize(
    "damage",
    [lambda b: None, lambda b: b"", lambda b: b"\xff\x00" + b, lambda b: b.split(b"\n")[0], lambda b: b + b[-90:] * 2],
    ids=["missing", "empty", "binary", "header only", "repeated"],
)
def test_a_damaged_file_is_refused(record, member, damage):
    files = record_to_files(record) | {member: damage(record_to_files(record)[member])}
    with pytest.raises(InputError, match="damaged"):
        record_from_files({name: content for name, content in files.items() if content is not None})


def test_a_record_without_aced_s_own_forecasts_is_refused(record):
    lines = [line for line in record_to_files(record)[FORECASTS].split(b"\n") if b",aced,given,icu," not in line]
    with pytest.raises(InputError, match="damaged"):
        record_from_files(record_to_files(record) | {FORECASTS: b"\n".join(lines)})


def test_a_record_knows_what_has_changed_since(record, ward_data, ward_table, quick):
    assert record.outdated_by(ward_data, DEFAULT_PRIOR.model_copy(update={"name": "ours"}), quick) == ()
    assert record.outdated_by(read_data(ward_table.iloc[:-1]), DEFAULT_PRIOR, quick) == ("data",)
    other = quick.model_copy(update={"seed": 2})
    assert record.outdated_by(ward_data, PRESETS["cdc-2020"], other) == ("assumptions", "settings")
