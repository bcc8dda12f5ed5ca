"""A track record in words. All of it is plain text."""

from collections.abc import Iterable

from aced.evaluation.methods import METHODS
from aced.evaluation.record import TrackRecord
from aced.evaluation.summary import beaten_on_beds, headline, headline_series
from aced.series import BEDS

NAMES = {
    "admissions": "admissions",
    "hospital": "hospital beds",
    "ward": "ward beds",
    "icu": "ICU beds",
    "icu_off_vent": "ICU beds without a ventilator",
    "ventilator": "ventilators",
    "deaths": "deaths",
    "discharges": "discharges",
}
FEW_FORECASTS = 5
TOO_NARROW = 0.85  # a few overlapping forecasts often fall a little short of 95% by chance


def describe_track_record(record: TrackRecord) -> str:
    """How far off ACED was with admissions unknown, as they are in real use, and whether anything simpler beat it."""
    ours = headline(record, headline_series(record))
    sentences = [
        f"Over {ours.forecasts} past forecast{'s' * (ours.forecasts != 1)}, {NAMES[ours.series]} "
        f"{_ahead(ours.days_ahead)} were typically off by {ours.typical_error:,.0f} (with about "
        f"{ours.typical_count:,.0f} in use), and the 95% band held on {_percent(ours.in_95)} of days."
    ]
    held = {series: headline(record, series).in_95 for series in record.series if series in BEDS}
    if narrow := [series for series, share in held.items() if share < TOO_NARROW]:
        where = _listed(f"{NAMES[series]} ({_percent(held[series])})" for series in narrow)
        which = "That is too seldom" if narrow == [ours.series] else f"It held too seldom for {where}"
        sentences.append(f"{which}, so allow for more than the band shows.")
    if beaten := beaten_on_beds(record):
        by_method = {method: [NAMES[s] for s in beaten if beaten[s] == method] for method in beaten.values()}
        winners = "; ".join(f"“{_lower(METHODS[method])}” for {_listed(names)}" for method, names in by_method.items())
        sentences.append(f"{'Simple methods' if len(by_method) > 1 else 'A simple method'} beat ACED here: {winners}.")
    else:
        sentences.append("No simple method beat ACED's bed forecasts here.")
    if ours.forecasts < FEW_FORECASTS:
        sentences.append("So few forecasts are only a rough guide.")
    return " ".join(sentences)


def _ahead(days: int) -> str:
    return {1: "a day", 7: "a week", 14: "two weeks"}.get(days, f"{days} days") + " ahead"


def _percent(share: float) -> str:
    """100% only if there was no exception."""
    return f"{share if share == 1 else min(share, 0.99):.0%}"


def _lower(label: str) -> str:
    return label[0].lower() + label[1:]


def _listed(names: Iterable[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last
