"""Fit at a series of past dates, each time knowing nothing later, and keep what was forecast."""

import threading
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, wait
from contextlib import closing
from dataclasses import dataclass, field, replace

import pandas as pd
from joblib import delayed

from aced.counts.counts import Counts
from aced.counts.reporting import at_usual_reporting
from aced.errors import InputError
from aced.evaluation.happened import periods_of, what_happened
from aced.evaluation.methods import forecasts_from
from aced.evaluation.origins import DEFAULT_FORECASTS, choose_origins
from aced.evaluation.record import About, Others, TrackRecord, digest
from aced.forecast.hospital import Hospital
from aced.forecast.prediction import DEFAULT_DAYS_AHEAD
from aced.inference.fitting import default_prior, fitting
from aced.inference.posterior import GroupFit
from aced.inference.settings import DEFAULT_SETTINGS, FitSettings
from aced.inference.workers import ALL_CORES, ONE_CORE, Workers
from aced.model.prior import Prior
from aced.phrases import name_day
from aced.series import BEDS

SECONDS_BETWEEN_REPORTS = 0.2
SHARE_FOR_THE_FIT = 0.8  # of the work on one date
MOST_DAYS_BEHIND = 28

Outcome = pd.DataFrame | str  # the forecasts from one date, or why there are none


@dataclass(frozen=True, eq=False)
class BacktestProgress:
    share_done: float  # 1 for the finished record alone
    record: TrackRecord | None = None  # at the end


@dataclass(eq=False)
class _Line:
    """Carries progress from tasks, and a stop to them. On another machine a task gets a dead line, and just runs."""

    stopped: bool = False
    shares: dict[pd.Timestamp, float] = field(default_factory=dict)

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return _Line, ()


def backtesting(
    counts: Counts,
    prior: Prior | None = None,
    settings: FitSettings = DEFAULT_SETTINGS,
    workers: Workers = ALL_CORES,
    forecasts: int = DEFAULT_FORECASTS,
    others: Others = (),
) -> Iterator[BacktestProgress]:
    """Progress several times a second, and last the record. Close the generator to cancel.

    With `others`, the record is of the whole: of `counts` if they are all patients, and else of the groups added up.
    """
    prior = prior or default_prior(settings.method, counts)
    origins = choose_origins(counts, settings, forecasts)
    in_use, line = counts.until(settings.until), _Line()
    beside = tuple((each.until(settings.until), own) for each, own in others)
    if in_use.is_everyone:
        beside = tuple((_at_one_reporting(each, in_use), own) for each, own in beside)
        in_use = _at_one_reporting(in_use, in_use)
    outcomes: dict[pd.Timestamp, Outcome] = {}
    finished: Future[None] = Future()

    def run() -> None:
        tasks = (
            delayed(_from_origin)(in_use, prior, settings, day, line, beside) for day in origins if not line.stopped
        )
        try:
            with workers.parallel(return_as="generator_unordered", batch_size=1) as parallel:
                for origin, outcome in parallel(tasks):
                    outcomes[origin], line.shares[origin] = outcome, 1
            finished.set_result(None)
        except BaseException as error:
            finished.set_exception(error)

    # joblib blocks until a task ends, so it gets a thread of its own, and this one stays free to report and to stop.
    threading.Thread(target=run, name="aced-backtest", daemon=True).start()
    try:
        while True:
            share_done = sum(line.shares.get(origin, 0) for origin in origins) / len(origins)
            yield BacktestProgress(min(share_done, 0.99))
            if wait([finished], SECONDS_BETWEEN_REPORTS).done:
                break
    finally:
        line.stopped = True
        wait([finished], 1)
    finished.result()

    skipped = {origin.date(): why for origin in origins if isinstance(why := outcomes[origin], str)}
    about = About(
        site=counts.site,
        synthetic=counts.synthetic,
        groups=(counts.group, *(each.group for each, _ in others)),
        rescaled=any(finding.kind == "reporting" for finding in in_use.findings),
        periods=periods_of(in_use.reports),
        data_digest=digest(counts, others),
        other_priors=tuple(own for _, own in others),
        prior=prior,
        settings=settings,
        skipped=skipped,
    )
    made = [outcome for origin in origins if isinstance(outcome := outcomes[origin], pd.DataFrame)]
    happened = what_happened([in_use, *(each for each, _ in beside)])
    record = TrackRecord(about, _in_like_modes(pd.concat(made, ignore_index=True)), happened) if made else None
    if record is None or not set(record.series) & set(BEDS):
        cause = next(iter(skipped.values()), "Beds are counted too seldom. Add counts for at least one day a week.")
        raise InputError(f"{counts.site}: no past forecast could be made and checked. {cause}")
    yield BacktestProgress(1.0, record)


def backtest(
    counts: Counts,
    prior: Prior | None = None,
    settings: FitSettings = DEFAULT_SETTINGS,
    workers: Workers = ALL_CORES,
    forecasts: int = DEFAULT_FORECASTS,
) -> TrackRecord:
    record = deque(backtesting(counts, prior, settings, workers, forecasts), maxlen=1).pop().record
    assert record is not None
    return record


def _at_one_reporting(counts: Counts, everyone: Counts) -> Counts:
    """A week in which fewer hospitals reported is no miss, so every date is scaled to the same hospitals, once."""
    scaled = at_usual_reporting(counts, everyone)
    return counts if scaled is counts else replace(scaled, open_beds=pd.DataFrame())


def _in_like_modes(forecasts: pd.DataFrame) -> pd.DataFrame:
    """The two modes are set side by side, so "given" is kept only if every date has it."""
    given = forecasts["admissions"] == "given"
    everywhere = forecasts.loc[given, "origin"].nunique() == forecasts["origin"].nunique()
    return forecasts if everywhere else forecasts[~given].reset_index(drop=True)


def _from_origin(
    counts: Counts, prior: Prior, settings: FitSettings, origin: pd.Timestamp, line: _Line, others: Others = ()
) -> tuple[pd.Timestamp, Outcome]:
    groups, settings = ((counts, prior), *others), settings.model_copy(update={"until": None})
    try:
        first = counts.as_published(origin)
        everyone, given, fits = first if first.is_everyone else None, [first], []
        for number, (whole, own) in enumerate(groups):
            try:
                known = whole.as_published(origin) if number else first
                if known is not everyone:
                    fits.append(_fitted(known, own, settings, origin, line, (number, len(groups))))
                    given += [known] if number else []
            except InputError:  # as in a fit, its patients then count among the others
                if everyone is None or line.stopped:
                    raise
        days = min(DEFAULT_DAYS_AHEAD, (counts.last_day - origin).days)
        hospital = Hospital(tuple(given), settings, tuple(fits))
        made = forecasts_from(hospital, [whole for whole, _ in groups], origin, days)
        return origin, made if len(made) else "There were too few counts before it."
    except InputError as error:
        return origin, str(error)


def _fitted(
    known: Counts, prior: Prior, settings: FitSettings, origin: pd.Timestamp, line: _Line, place: tuple[int, int]
) -> GroupFit:
    """`place` is this group's number, and how many there are."""
    steps = fitting(known, prior, settings, ONE_CORE)
    with closing(steps):  # type: ignore[type-var]
        while not line.stopped and (progress := next(steps)).share_done < 1:
            line.shares[origin] = SHARE_FOR_THE_FIT * (place[0] + progress.share_done) / place[1]
    if line.stopped:
        raise InputError("Cancelled.")
    if (origin - progress.fit.window.end).days > MOST_DAYS_BEHIND:
        raise InputError(f"The counts stop on {name_day(progress.fit.window.end)}.")
    return progress.fit
