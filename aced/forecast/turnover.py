"""Changes to other patients' admissions and stays. They have no pathway: each day, the same share goes home."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from aced.errors import InputError
from aced.forecast.schedule import Turnover
from aced.paths import TRACKS, series_of
from aced.series import STAGES


def turned_over(values: np.ndarray, changes: Sequence[Turnover], usual_stay: float | None) -> np.ndarray:
    """`values` are (series, day, draw).

    The change in admissions is there also where the data count none, so that it can be told.
    """
    in_bed, admitted = factors_of(changes, series_of(values, "hospital")[0].mean(), values.shape[1], usual_stay)
    values, admissions = values.copy(), values[TRACKS.index("admissions")]
    values[[TRACKS.index(stage) for stage in STAGES]] *= in_bed[:, :, None]
    moved = np.diff(np.rint(admitted.cumsum()), prepend=0)[:, None]
    values[TRACKS.index("admissions")] = np.maximum(admissions + moved, 0) if admissions.any() else moved
    return np.rint(values)


def factors_of(
    changes: Sequence[Turnover], beds: float, days: int, usual_stay: float | None
) -> tuple[np.ndarray, np.ndarray]:
    """For patients who fill these `beds`: a factor (stage, day) of those in bed, and each day's added admissions."""
    if any((change.stay_days or usual_stay) is None for change in changes):
        raise InputError("The data do not say how long other patients stay, so give their mean stay (stay_days).")
    changes = [change._replace(stay_days=change.stay_days or usual_stay) for change in changes]
    in_bed, admitted = np.ones((len(STAGES), days)), np.zeros(days)
    for share, stay, own in _parts(changes):
        arriving, lengths = np.ones(days), np.ones((len(STAGES), days))
        for change in own:
            size = (change.percent or 0) / 100 + (change.days or 0) / (change.stay_days or stay)
            size += (change.per_day or 0) * stay / (share * beds + 1e-9)
            factor = np.maximum(1 + size * change.strength, 0)
            if change.of == "stays":
                lengths[np.isin(STAGES, change.stages)] *= factor
            else:
                arriving *= factor
        in_bed += share * (_course(arriving, np.maximum(stay * lengths, 1), stay) - 1)
        admitted += share * beds / stay * (arriving - 1)
    return in_bed.clip(0), admitted


def _parts(changes: Sequence[Turnover]) -> Iterator[tuple[float, float, list[Turnover]]]:
    """Each part of the patients: its share of their beds, its stay, and the changes that multiply on it.

    A change in percent or days to all of them bears on every part. So many a day are a part of their own.
    """
    of_all = [change for change in changes if change.share is None and change.per_day is None]
    parts: dict[tuple[float | None, float], list[Turnover]] = defaultdict(list)
    for change in changes:
        if change.share is not None or change.per_day is not None:
            parts[change.share, change.stay_days or 1].append(change)
    for (share, stay), own in parts.items():
        yield (share / 100, stay, own + of_all) if share else (1, stay, own)
    if of_all and (rest := 1 - sum(share or 0 for share, _ in parts) / 100) > 0:
        yield rest, of_all[0].stay_days or 1, of_all


def _course(arriving: np.ndarray, lengths: np.ndarray, stay: float) -> np.ndarray:
    """(stage, day): those in bed, where 1 is as many as with no change."""
    course, in_bed = np.empty_like(lengths), np.ones(len(lengths))
    for day, rate in enumerate(arriving):
        in_bed = course[:, day] = in_bed + rate / stay - in_bed / lengths[:, day]
    return course
