"""Changes in how many hospitals report, told apart from changes in patients."""

from dataclasses import replace

import numpy as np
import pandas as pd

from aced.counts.checking import checked
from aced.counts.counts import Counts
from aced.counts.findings import Finding

SUDDEN = 0.06  # real beds seldom open or close by this share between two counts
RECENT_COUNTS = 8
LARGEST_HOSPITAL = 3000  # beds
WORTH_SAYING = 0.03


def share_reporting(counts: Counts, beds: str = "beds_open", until: pd.Timestamp | None = None) -> pd.Series | None:
    """By date, the beds that reported as a share of those that lately do. None if reporting does not vary.

    It varies if the beds open jump, and the patients jump with them. Days after `until` bear on no earlier one.
    Daily counts of a hospital's size do that when it closes a ward or empties for Christmas, so they must say so.
    """
    column = next((name for name in (beds, "beds_open", "reporting") if name in counts.open_beds), None)
    census = next((name for name in ("hospital", "ward", "icu") if name in counts.original), None)
    if column is None or census is None:
        return None
    size = counts.open_beds.get("beds_open", counts.open_beds[column])
    if not (counts.is_weekly or "reporting" in counts.open_beds or size.loc[:until].median() > LARGEST_HOSPITAL):
        return None
    both = pd.concat([size, counts.original[census]], axis=1, join="inner").loc[:until]
    beds_change, patients_change = np.diff(np.log(both[(both > 0).all(axis=1)].to_numpy()), axis=0).T
    jumps = np.abs(beds_change) > SUDDEN
    if not jumps.any() or beds_change[jumps] @ patients_change[jumps] < 0.6 * np.square(beds_change[jumps]).sum():
        return None
    reported = counts.open_beds[column][counts.open_beds[column] > 0]
    return reported / usual_of(reported.loc[:until]) if len(reported.loc[:until]) else None


def usual_of(beds_open: pd.Series) -> float:
    return float(beds_open.dropna().iloc[-RECENT_COUNTS:].median())


def at_usual_reporting(counts: Counts, everyone: Counts, until: pd.Timestamp | None = None) -> Counts:
    """The counts as if the same hospitals had always reported, as far as `everyone`'s beds open show."""
    shares = {name: share_reporting(everyone, name, until) for name in ("beds_open", "icu_beds_open")}
    if (share := shares["beds_open"]) is None:
        return counts
    dates, scaled = counts.original.index, counts.original.copy()
    for series in scaled:
        own = shares["icu_beds_open"] if series in ("icu", "icu_off_vent", "ventilator") else None
        nearest = (share if own is None else own).reindex(dates, method="nearest", tolerance=pd.Timedelta(days=3))
        scaled[series] = (scaled[series] / nearest.fillna(1)).round()
    finding = Finding(
        kind="reporting",
        days=tuple(day.date() for day in share.index[(share - 1).abs() > WORTH_SAYING]),
        found="More or fewer hospitals reported than lately do",
        done="The counts were scaled by the beds that reported, so that this is not taken for a change in patients.",
        changed=True,
        from_file=True,
    )
    usual = {
        name: beds.mask(beds.notna(), usual_of(beds.loc[:until]))
        for name in shares
        if (beds := counts.open_beds.get(name)) is not None
    }
    counts = replace(counts, open_beds=counts.open_beds.assign(**usual))
    return checked(replace(counts, original=scaled, findings=(*counts.findings, finding)))
