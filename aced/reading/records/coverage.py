"""Which days an extract covers whole. It may hold those admitted in a period, in bed in it, or who left in it."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from aced.counts.findings import Finding
from aced.phrases import name_day, plural
from aced.reading.records.stays import Stays, finding
from aced.reading.records.survival import Spells

MOST_MISSING = 0.03  # of those in bed, or else half a patient
LATEST_HOUR = 21  # a last day whose records stop earlier is not whole
MOST_DAYS = 20 * 366


@dataclass(frozen=True)
class Coverage:
    """Days are ordinals."""

    first: int  # of whole admissions
    first_census: int  # on which everyone in bed is in the extract
    last: int
    last_unbiased: float  # the last admission whose stay would be in the extract however long it was
    findings: tuple[Finding, ...] = ()


def taken_at(stays: Stays) -> float:
    """The latest moment that the records know of, but for stray ones."""
    times = np.concatenate([each[edge] for each in stays.spans.values() for edge in ("start", "end")])
    return -_first_steady(-times[np.isfinite(times)])


def has_shifted_dates(stays: Stays) -> bool:
    """To hide who they are, each patient's dates may be moved by years. Stays survive that, but no census does."""
    early, late = np.quantile(stays.table["start"], (0.05, 0.95))
    is_thin = late - early > 3 * 365 and len(stays.table) < (late - early) / 14
    return bool(is_thin or late - early > MOST_DAYS or late > date.today().toordinal() + 5 * 365)


def without_stale(stays: Stays, now: float) -> Stays:
    """A discharge that was never entered would fill a bed for ever."""
    length = stays.table["end"] - stays.table["start"]
    longest = max(120, 2 * np.max(length[np.isfinite(length)].to_numpy(), initial=0))
    is_stale = np.isinf(length) & (now - stays.table["start"] > longest) & stays.has_ends
    if is_stale.any():
        found = f"{plural(is_stale.sum(), 'stay')} began over {longest:.0f} days ago and never ended"
        stays.findings.append(
            finding(found, "They were left out, as discharges that were never entered.", serious=True)
        )
    return stays.take(~is_stale) if not is_stale.all() else stays


def coverage(stays: Stays, now: float) -> Coverage:
    start, end = np.floor(stays.table[["start", "end"]].to_numpy()).T
    first = max(int(_first_steady(start)), int(now) - MOST_DAYS)
    last, findings = _last_day(stays, now), []
    ended = end <= now
    if not stays.has_ends or not ended.any():
        return Coverage(first, last + 1, last, np.inf)

    first_exit = int(_first_steady(end[ended]))
    later = (start >= first_exit) & (start <= now)
    kept = later if (later & ended).sum() >= 10 else start <= now
    nights = Spells(np.minimum(end, np.floor(now))[kept] - start[kept], np.where(ended, 0, -1)[kept]).estimate()
    in_bed = nights.still_in_bed(400)
    # With one admission a day, those in bed who came more than 0, 1, 2, ... days before.
    from_before = in_bed[::-1].cumsum()[::-1] - in_bed

    def a_day(since: int, days: int) -> float:
        return float(((start >= since) & (start < since + days)).sum() / max(min(days, last + 1 - since), 1))

    def days_until_whole(admissions: float, edge: int, step: int) -> int:
        days = edge + step * np.arange(len(from_before))
        census = np.searchsorted(np.sort(start), days, "right") - np.searchsorted(np.sort(end), days, "right")
        return int(np.argmax(admissions * from_before <= np.maximum(MOST_MISSING * census, 0.5)))

    waits = (first_exit - 1 - start[start < first_exit]).astype(int).clip(0, len(in_bed) - 1)
    should_have_left = (1 - in_bed[waits]).sum()
    if should_have_left >= 3 and waits.max() >= 5 and len(waits) >= 0.4 * a_day(first_exit, 7) * in_bed.sum():
        first = first_census = max(first_exit, first)
        found = f"Nobody in the records leaves before {_named(first)}, so of earlier stays they hold only the long ones"
        findings.append(
            finding(found, "Those count in the beds from then on, but not in admissions or measured stays.")
        )
    else:
        first_census = first + days_until_whole(max(a_day(first, 7), a_day(first, 21)), first, 1)
        if first_census > first:
            found = "At first, the records lack patients who were admitted before they begin"
            done = f"Beds, deaths and discharges are counted from {_named(first_census)}, when nearly all had left."
            days = tuple(map(date.fromordinal, range(first, first_census)))
            findings.append(finding(found, done).model_copy(update={"days": days}))

    last_unbiased = np.inf
    admissions = max(a_day(int(now) - days + 1, days) for days in (14, 28))
    if ended.all() and a_day(int(now) - 13, 14) * in_bed.sum() >= 3:
        longest = int(np.argmax(in_bed <= 0.01))
        last, last_unbiased = min(last, int(now) - days_until_whole(admissions, int(now), -1)), now - longest
        found = "Every stay in the records has ended, so they seem to lack the patients who were still in bed"
        done = f"The counts end on {_named(last)}. For counts up to date, add the stays that have not ended."
        findings.append(finding(found, done, serious=True))
    return Coverage(first, first_census, last, last_unbiased, tuple(findings))


def _last_day(stays: Stays, now: float) -> int:
    """Discharges may be followed, or planned, for a while after the last admission."""
    start = stays.table["start"].to_numpy()
    latest = int(start[start <= now].max(initial=start.min()))
    would_have_come = (start > latest - 7).sum() / 7 * (int(now) - latest)
    last = latest if would_have_come > 5 else int(now)
    is_cut_short = last == int(now) and (start % 1 > 0).mean() > 0.5 and now % 1 < LATEST_HOUR / 24
    return last - bool(is_cut_short)


def _first_steady(times: np.ndarray) -> float:
    """The earliest, but for a few that lie far before the rest, as a slip in the year does."""
    times = np.sort(times)
    few = min(max(2, len(times) // 100), (len(times) - 1) // 4)
    usual_gap = (times[len(times) // 2] - times[few]) / max(len(times) // 2 - few, 1)
    far = np.flatnonzero(np.diff(times[: few + 1]) > max(45, 30 * usual_gap))
    return float(times[far[-1] + 1 if len(far) else 0])


def _named(day: int) -> str:
    return name_day(date.fromordinal(day))
