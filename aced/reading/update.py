"""Next week's file: read as the last one was, and compared with it."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from aced.counts.checking import checked
from aced.counts.choices import Reading
from aced.counts.counts import Counts
from aced.counts.reports import WEEK
from aced.errors import InputError
from aced.phrases import name_day, name_days, plural
from aced.reading.read import open_data
from aced.reading.source import Data
from aced.series import COLUMNS, LABELS

MOST_LATE_DAYS = 3 * WEEK
FEWEST_PATIENTS_ADDED = 5  # fewer are as likely a correction
RECOUNTED = 0.1  # where old figures change by more than this, the new ones say nothing of lateness
WEIGHT_OF_THE_PAST = 0.5  # lateness is not a constant

FEWEST_TO_COMPARE = 5  # earlier figures of a series that both files have
SETTLED_DAYS = 14  # newer figures may still have been coming in
LARGE_REVISION = 0.25


class NotTheSameSite(InputError):
    """Most of the earlier counts are far from what they were. Ask, and read it again with `same_site`."""


@dataclass(frozen=True)
class Revision:
    day: date
    series: str
    old: float  # NaN if there was no count
    new: float


@dataclass(frozen=True)
class Update:
    counts: Counts
    new_days: tuple[date, ...]
    revisions: tuple[Revision, ...]
    lost_series: tuple[str, ...]  # in the earlier data, and not in the newer file
    is_whole: bool  # whether the newer file holds the earlier days too

    @property
    def revised_days(self) -> tuple[date, ...]:
        return tuple(sorted({revision.day for revision in self.revisions}))

    @property
    def text(self) -> str:
        def count(days: tuple[date, ...], what: str) -> str:
            ends_on, unit = self.counts.week_ends_on, "day"
            if ends_on is not None and self.counts.is_weekly:
                days = tuple(sorted({day + timedelta((ends_on - day.weekday()) % 7) for day in days}))
                unit = "week"
            if not days:
                return f"no {what} {unit}s"
            named = name_days(days).removeprefix(f"{len(days):,} days ")
            return f"{plural(len(days), f'{what} {unit}')} ({'ending ' if unit == 'week' else ''}{named})"

        sentence = f"The newer file has {count(self.new_days, 'new')} and {count(self.revised_days, 'revised')}."
        lost = ", ".join(LABELS[series] for series in self.lost_series)
        if shares := next(iter(self.counts.completeness.values()), None):
            sentence += f" This site's newest counts hold about {shares[0]:.0%} at first, and ACED now allows for that."
        return sentence + (f" It has no counts of: {lost}." if lost else "")


def same_reading(counts: Counts) -> Reading:
    """The user's choices, with what the reader worked out last time fixed too, so that no column changes meaning."""
    notes = {note.series: note for note in counts.notes if note.series in COLUMNS}
    return counts.reading.changed(
        columns=counts.reading.columns | {series: note.header for series, note in notes.items()},
        cumulative={series: note.cumulative for series, note in notes.items()},
        previous_day={series: note.previous_day for series, note in notes.items()},
    )


def read_newer(counts: Counts, data: Data, same_site: bool = False) -> Update:
    """The newer file may hold the whole history or only the latest days: what it does not reach back to is kept."""
    opened, pinned = open_data(data, counts.reading), same_reading(counts)
    there = {
        series: header
        for series, header in pinned.columns.items()
        if series in counts.reading.columns or header in opened.headers
    }
    flags = {
        name: {s: v for s, v in getattr(pinned, name).items() if s in there} for name in ("cumulative", "previous_day")
    }
    newer = opened.reread(pinned.changed(columns=there, **flags)).unchecked()
    old, new = counts.original, newer.original
    sites = [{note.why for note in each.notes if note.series == "site"} for each in (counts, newer)]
    if all(sites) and sites[0] != sites[1] and not counts.reading.sites:
        raise InputError(f'The newer file is about "{newer.site}", not "{counts.site}". Start a new project for it.')
    if new.index[-1] < old.index[-1]:
        raise InputError(
            f"The newer file ends on {name_day(new.index[-1])}, before the project's data do "
            f"({name_day(old.index[-1])}). Check that it is the latest one."
        )
    if not same_site:
        _require_same_site(old, new, counts.site)
    merged = new.combine_first(old).asfreq("D")
    for series in new:  # within its own span the newer file rules, also where it has withdrawn a count
        merged.loc[new[series].first_valid_index() : new[series].last_valid_index(), series] = new[series]
    merged = merged[[series for series in COLUMNS if series in merged]]
    before, after = old.to_numpy(), merged.loc[old.index, old.columns].to_numpy()
    changed = np.argwhere((before != after) & ~(np.isnan(before) & np.isnan(after)))
    revisions = [Revision(old.index[r].date(), old.columns[c], before[r, c], after[r, c]) for r, c in changed.tolist()]
    reading = counts.reading.changed(deaths_outside_hospital=newer.reading.deaths_outside_hospital)
    known = {(note.series, note.header): note for note in counts.notes}
    notes = tuple(known.get((note.series, note.header), note) for note in newer.notes)
    earlier = [f for f in counts.findings if f.from_file and f.days and f.days[-1] < new.index[0].date()]
    updated = replace(counts, original=merged, reading=reading, notes=notes, findings=(*earlier, *newer.findings))
    updated = replace(updated, records=newer.records or counts.records, addresses=newer.addresses or counts.addresses)
    updated = replace(updated, unreliable=newer.unreliable or counts.unreliable)
    learned = {
        series: learn_completeness(old[series], new[series], counts.completeness.get(series, ()))
        for series in old.columns.intersection(new.columns)
    }
    updated = replace(
        updated,
        completeness={series: shares for series, shares in learned.items() if shares},
        periods=counts.periods | newer.periods,
        open_beds=newer.open_beds.combine_first(counts.open_beds) if counts.open_beds.size else newer.open_beds,
        peers=newer.peers.combine_first(counts.peers) if counts.peers.size else newer.peers,
    )
    new_days = tuple(day.date() for day in merged.dropna(how="all").index if day > old.index[-1])
    lost = tuple(series for series in old.columns if series not in new)
    return Update(checked(updated), new_days, tuple(revisions), lost, not lost and new.index[0] <= old.index[0])


def _require_same_site(old: pd.DataFrame, new: pd.DataFrame, site: str) -> None:
    """Revisions are few, recent or small. Another site's counts differ on nearly every day, and in every series."""
    compared = differing = large = 0
    for series in old.columns.intersection(new.columns):
        both = pd.DataFrame({"old": old[series], "new": new[series]}).dropna()
        both = both[both.max(axis=1) > 0]
        settled = both.loc[: old.index[-1] - pd.Timedelta(days=SETTLED_DAYS)]
        change = (settled["new"] - settled["old"]).abs()
        if len(settled) >= FEWEST_TO_COMPARE:
            compared, differing = compared + len(settled), differing + int((change > 0).sum())
            large += int((change > LARGE_REVISION * settled.min(axis=1)).sum())
    if differing > 0.6 * compared and large > 0.25 * compared:
        raise NotTheSameSite(
            f'The newer file changes {differing / compared:.0%} of the earlier counts of "{site}", many by more than '
            f"a quarter. Is it the same site? If so, confirm it (--same-site). If not, start a new project for it."
        )


def learn_completeness(old: pd.Series, new: pd.Series, known: tuple[float, ...] = ()) -> tuple[float, ...]:
    """The share of its final value that the newest figure holds, then the one before it, and so on while below 1."""
    old, new = old.dropna(), new.dropna()
    both = pd.DataFrame({"old": old, "new": new}).reindex(old.index).iloc[::-1]
    if old.empty or not (later := int((new.index > old.index[-1]).sum())) or np.isnan(both["new"].iloc[0]):
        return known
    is_recent = (old.index[-1] - both.index).days < MOST_LATE_DAYS
    recent, settled = both[is_recent].ffill(), both[~is_recent].iloc[:MOST_LATE_DAYS].dropna()
    if (settled["new"] - settled["old"]).abs().sum() > RECOUNTED * settled["old"].sum():
        return known
    # What older figures gained too is a change in what is counted, and not lateness.
    shares = (recent["old"] / recent["new"].where(recent["new"] > 0)).fillna(1).to_numpy()
    shares = shares * (settled["new"].sum() + 1) / (settled["old"].sum() + 1)
    before = np.r_[known, np.ones(len(shares) + later)]
    shares = (shares * before[later : later + len(shares)]).clip(0, 1)  # the newer figures may not be final either
    if not known and (shares[0] > 0.95 or (recent["new"] - recent["old"]).sum() < FEWEST_PATIENTS_ADDED):
        return ()
    if known:
        shares = WEIGHT_OF_THE_PAST * before[: len(shares)] + (1 - WEIGHT_OF_THE_PAST) * shares
    shares = np.maximum.accumulate(shares)
    return tuple(shares[shares < 0.99].round(3).tolist())
