"""Changes to other patients' admissions and stays. They have no pathway: each day, the same share goes home."""

from collections.abc import Sequence

import numpy as np

from aced.errors import InputError
from aced.forecast.schedule import Turnover
from aced.paths import TRACKS, series_of
from aced.series import STAGES


def turned_over(values: np.ndarray, changes: Sequence[Turnover], usual_stay: float | None) -> np.ndarray:
    """`values` are (series, day, draw). Changes to the same patients multiply, and those to all bear on each part.

    The change in admissions is there also where the data count none, so that it can be told.
    """
    if any((change.stay_days or usual_stay) is None for change in changes):
        raise InputError("The data do not say how long other patients stay, so give their mean stay (stay_days).")
    of_all = [change for change in changes if change.share is None]
    parts = {(change.share / 100, change.stay_days or usual_stay) for change in changes if change.share}
    rest = [(1 - sum(share for share, _ in parts), of_all[0].stay_days or usual_stay)] if of_all else []
    beds, days = float(series_of(values, "hospital")[0].mean()) + 1e-9, values.shape[1]
    in_bed, admitted = np.ones((len(STAGES), days)), np.zeros(days)
    for share, stay in (part for part in (*sorted(parts), *rest) if part[0] > 0):
        assert stay is not None
        own = [each for each in changes if (each.share or 0) / 100 == share and (each.stay_days or usual_stay) == stay]
        arriving, lengths = np.ones(days), np.ones((len(STAGES), days))
        for change in (*own, *of_all):
            own_stay = change.stay_days or usual_stay or stay
            if change.of == "stays":
                size = (change.percent or 0) / 100 + (change.days or 0) / own_stay
                lengths[np.isin(STAGES, change.stages)] *= np.maximum(1 + size * change.strength, 0)
            else:
                size = (change.percent or 0) / 100 + (change.per_day or 0) * own_stay / (
                    beds * (change.share or 100) / 100
                )
                arriving *= np.maximum(1 + size * change.strength, 0)
        in_bed += share * (_course(arriving, np.maximum(stay * lengths, 1), stay) - 1)
        admitted += share * beds / stay * (arriving - 1)
    values, admissions = values.copy(), values[TRACKS.index("admissions")]
    values[[TRACKS.index(stage) for stage in STAGES]] *= in_bed.clip(0)[:, :, None]
    moved = np.diff(np.rint(admitted.cumsum()), prepend=0)[:, None]
    values[TRACKS.index("admissions")] = np.maximum(admissions + moved, 0) if admissions.any() else moved
    return np.rint(values)


def _course(arriving: np.ndarray, lengths: np.ndarray, stay: float) -> np.ndarray:
    """(stage, day): those in bed, where 1 is as many as with no change."""
    course, in_bed = np.empty_like(lengths), np.ones(len(lengths))
    for day, rate in enumerate(arriving):
        in_bed = course[:, day] = in_bed + rate / stay - in_bed / lengths[:, day]
    return course
