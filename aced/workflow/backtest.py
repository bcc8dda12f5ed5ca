"""Fit at a series of past dates, each time knowing nothing later, and keep what was forecast."""

import threading
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, wait
from dataclasses import dataclass, field, replace

import pandas as pd
from joblib import delayed

from aced.counts.checking import as_published, up_to
from aced.counts.counts import Counts
from aced.counts.reporting import at_usual_reporting
from aced.errors import InputError
from aced.evaluation.head_to_head import HeadToHead, head_to_head, settings_against
from aced.evaluation.origins import DEFAULT_FORECASTS
from aced.evaluation.other import OtherForecast
from aced.evaluation.other_file import ChoiceNeededError, read_other_forecast
from aced.evaluation.outcomes import periods_of, what_happened
from aced.evaluation.record import About, PastAdvice, TrackRecord, digest
from aced.phrases import name_day
from aced.series import BEDS
from aced.workflow import (
    ALL_CORES,
    DEFAULT_DAYS_AHEAD,
    MOST_DAYS_AHEAD,
    MOST_DAYS_BEHIND,
    ONE_CORE,
    Answer,
    Checked,
    FitSettings,
    Group,
    Outlook,
    Project,
    Workers,
    fitting_project,
    with_fit,
)
from aced.workflow.past_forecasts import advice_from, forecasts_from

SECONDS_BETWEEN_REPORTS = 0.2
SHARE_FOR_THE_FIT = 0.8  # of the work on one date

Outcome = tuple[pd.DataFrame, list[PastAdvice]] | str  # the forecasts from one date, or why there are none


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
    checked: Checked, workers: Workers = ALL_CORES, forecasts: int = DEFAULT_FORECASTS
) -> Iterator[BacktestProgress]:
    """Progress several times a second, and last the record. Close the generator to cancel.

    With several groups, the record is of the whole: of the total if there is one, and else of the groups added up.
    """
    counts, prior, others = checked.groups[0].counts, checked.groups[0].prior, checked.others
    settings, origins = checked.project.settings, checked.origins(forecasts)
    in_use, line = up_to(counts, settings.until), _Line()
    beside = tuple((up_to(each, settings.until), own) for each, own in others)
    if in_use.role == "total":
        beside = tuple((_at_one_reporting(each, in_use), own) for each, own in beside)
        in_use = _at_one_reporting(in_use, in_use)
    outcomes: dict[pd.Timestamp, Outcome] = {}
    finished: Future[None] = Future()

    def run() -> None:
        groups = (Group(in_use, prior), *(Group(*each) for each in beside))
        capacity = checked.project.capacity if len(groups) == len(checked.project.groups) else ()
        past = Project(groups, settings.model_copy(update={"until": None}), capacity=capacity)
        tasks = (delayed(_from_origin)(past, day, line) for day in origins if not line.stopped)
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
    done = [outcome for origin in origins if not isinstance(outcome := outcomes[origin], str)]
    made = [forecasts for forecasts, _ in done]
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
        advised=tuple(each for _, advice in done for each in advice),
    )
    happened = what_happened([in_use, *(each for each, _ in beside)])
    record = TrackRecord(about, _in_like_modes(pd.concat(made, ignore_index=True)), happened) if made else None
    if record is None or not set(record.series) & set(BEDS):
        cause = next(iter(skipped.values()), "Beds are counted too seldom. Add counts for at least one day a week.")
        raise InputError(f"{counts.site}: no past forecast could be made and checked. {cause}")
    yield BacktestProgress(1.0, record)


def backtest(checked: Checked, workers: Workers = ALL_CORES, forecasts: int = DEFAULT_FORECASTS) -> TrackRecord:
    record = deque(backtesting(checked, workers, forecasts), maxlen=1).pop().record
    assert record is not None
    return record


def project_against(other: OtherForecast, project: Project) -> Project:
    """The group in focus, to be fitted knowing no more than the makers of the other forecast did."""
    return Project((Group(project.counts, project.prior),), settings_against(other, project.counts, project.settings))


def against(other: OtherForecast, answer: Answer) -> HeadToHead:
    """`answer` is to `project_against`, once that is fitted."""
    return head_to_head(other, answer.stays().fit, answer.asking(outlook=Outlook(days=MOST_DAYS_AHEAD)).paths)


def _at_one_reporting(counts: Counts, everyone: Counts) -> Counts:
    """A week in which fewer hospitals reported is no miss, so every date is scaled to the same hospitals, once."""
    scaled = at_usual_reporting(counts, everyone)
    return (
        counts
        if scaled is counts
        else replace(scaled, open_beds=scaled.open_beds.drop(columns="reporting", errors="ignore"))
    )


def _in_like_modes(forecasts: pd.DataFrame) -> pd.DataFrame:
    """The two modes are set side by side, so "given" is kept only if every date has it."""
    given = forecasts["admissions"] == "given"
    everywhere = forecasts.loc[given, "origin"].nunique() == forecasts["origin"].nunique()
    return forecasts if everywhere else forecasts[~given].reset_index(drop=True)


def _from_origin(whole: Project, origin: pd.Timestamp, line: _Line) -> tuple[pd.Timestamp, Outcome]:
    """The project as it would have been on that day, fitted and answered as any other. The total comes first."""
    groups = whole.groups
    has_total, known = groups[0].counts.role == "total", []
    try:
        for group in groups:
            try:
                known.append(Group(as_published(group.counts, origin), group.prior))
            except InputError:  # as in a fit, its patients then count among the others
                if group is groups[0] or not has_total:
                    raise
        project = replace(whole, groups=tuple(known))
        for step in fitting_project(project, ONE_CORE):
            line.shares[origin] = SHARE_FOR_THE_FIT * step.share_done
            if line.stopped:
                return origin, "Cancelled."
        answer = Answer.to(with_fit(project, step.site_fit))
        if answer.site.left_out and not answer.site.total:  # the rest cannot be checked against all of them
            return origin, next(iter(answer.site.left_out.values()))
        end = answer.last_day if has_total else min(fit.window.end for fit in answer.fits)
        if (origin - end).days > MOST_DAYS_BEHIND:
            return origin, f"The counts stop on {name_day(end)}."
        days = min(DEFAULT_DAYS_AHEAD, (groups[0].counts.last_day - origin).days)
        made = forecasts_from(answer, [group.counts for group in groups], origin, days)
        advice = list(advice_from(answer, what_happened([group.counts for group in groups])))
        return origin, (made, advice) if len(made) else "There were too few counts before it."
    except InputError as error:
        return origin, str(error)
