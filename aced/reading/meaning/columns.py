"""Which measure is which series, from the user's word, the publisher's, the name and the numbers, in that order."""

from dataclasses import replace

import numpy as np

from aced.counts import evidence
from aced.counts.findings import ColumnNote
from aced.phrases import quote
from aced.reading.meaning.choice import COUNTS, Choice, find_header, unchosen
from aced.reading.meaning.groups import Group
from aced.reading.meaning.guesses import guess_columns
from aced.reading.meaning.lacking import about_lacking_series
from aced.reading.meaning.measures import Measure
from aced.reading.meaning.tally import Tallies
from aced.reading.meaning.units import by_kind_of_bed
from aced.reading.publishers import Publisher, spelled_as
from aced.reading.spelling import key
from aced.series import COLUMNS

_MOST_NOTES = 12
_FEWEST_ICU_DAYS_IF_ALL_GO_THERE = 4


def choose_columns(
    group: Group, every: list[Measure], tallies: Tallies, publisher: Publisher | None, admissions_only: bool
) -> tuple[dict[str, Choice], list[ColumnNote]]:
    """The choice for each series, and notes on the doubtful columns that were left out."""
    measures = list(group.measures)
    chosen = named_columns(COLUMNS, group, every, tallies, publisher)
    if not group.columns:
        taken = [choice.measures for choice in chosen.values()]
        chosen |= {s: c for s, c in by_kind_of_bed(measures).items() if s not in chosen and c.measures not in taken}
    _take_exact_names(measures, chosen, tallies)
    doubts = {} if group.columns else guess_columns(measures, chosen, tallies, admissions_only)
    if not group.columns:
        _admissions_of_icu_alone(measures, chosen, tallies)
    free = unchosen(measures, chosen)
    likely = about_lacking_series([] if group.columns else free, chosen, tallies, admissions_only)
    notes = [
        ColumnNote(series=None, header=measure.header, why=f"Left out: {doubt}.")
        for measure in free
        if (doubt := doubts.get(measure) or ("" if group.columns else measure.meaning.doubt))
        and measure.header not in (note.header for note in likely)
    ]
    if publisher and {"ward", "icu", "hospital"} <= set(chosen) and "hospital" not in tallies.reading.columns:
        ward, icu, hospital = (chosen[series].values(tallies.values) for series in ("ward", "icu", "hospital"))
        if evidence.agree(ward + icu, hospital):
            why = "Left out: it is the sum of ward and ICU."
            notes.append(ColumnNote(series=None, header=chosen.pop("hospital").header, why=why))
    return {series: chosen[series] for series in COLUMNS if series in chosen}, [*likely, *notes][:_MOST_NOTES]


def named_columns(
    wanted: tuple[str, ...], group: Group, every: list[Measure], tallies: Tallies, publisher: Publisher | None
) -> dict[str, Choice]:
    """By the user, or else by the publisher."""
    chosen = {
        series: Choice(find_header(header, series, every, tallies.place), _chosen_as(series), True)
        for series, header in tallies.reading.columns.items()
        if series in wanted
    }
    by_key = {key(measure.name): measure for measure in reversed(group.measures)}
    for series, (header, counts) in group.columns.items():
        parts = tuple(by_key[part] for part in spelled_as(header, by_key))
        if not publisher or not parts or series not in wanted:
            continue
        if series in chosen:
            chosen[series] = replace(chosen[series], published=chosen[series].measures == parts)
        elif unchosen(list(parts), chosen):
            chosen[series] = Choice(parts, f"In files from {publisher.name} it counts {counts}.", True, published=True)
    return chosen


def _chosen_as(series: str) -> str:
    return f"You chose it, so it counts {COUNTS[series]}."


def _take_exact_names(measures: list[Measure], chosen: dict[str, Choice], tallies: Tallies) -> None:
    exact = [measure for measure in measures if measure.meaning.exact]
    for measure in unchosen(exact, chosen):
        (series,) = measure.meaning.scores
        rivals = [other for other in exact if other is not measure and series in other.meaning.scores]
        twin = any(other.header == f"{measure.header} (2)" for other in measures)
        if series not in chosen and not rivals and not twin and not np.isnan(tallies.values(measure)).all():
            chosen[series] = Choice((measure,), f"By its name, it counts {COUNTS[series]}.", True)


def _admissions_of_icu_alone(measures: list[Measure], chosen: dict[str, Choice], tallies: Tallies) -> None:
    """In a table of ICU alone, every way into ICU is an admission, and every way out a discharge or a death."""
    if "icu" not in chosen or chosen.keys() & {"hospital", "ward", "admissions_icu"}:
        return
    own = [m for m in unchosen(measures, chosen) if m.meaning.doubt and "icu" in m.meaning.ideas]
    arrivals = [m for m in own if not m.meaning.ideas & {"deaths", "discharges", "ventilator", "subset"}]
    if "admissions" not in chosen and len(arrivals) == 1 and not np.isnan(tallies.values(arrivals[0])).all():
        chosen["admissions"] = Choice(tuple(arrivals), "Its name suggests patients admitted to ICU.", False)
    if (admitted := chosen.get("admissions")) is None or admitted.measures[0].meaning.exact:
        return
    stay = evidence.ratio(chosen["icu"].values(tallies.values), evidence.per_day(admitted.values(tallies.values)))
    stay *= 7 if admitted.measures[0].within.is_weekly else 1
    if "icu" in admitted.measures[0].meaning.ideas or stay > _FEWEST_ICU_DAYS_IF_ALL_GO_THERE:
        why = f"The table counts ICU alone, so all of {quote([admitted.header])} went straight there."
        chosen["admissions_icu"] = replace(admitted, why=why)
        deaths = [measure for measure in own if "deaths" in measure.meaning.ideas]
        if "deaths" not in chosen and len(deaths) == 1:
            chosen["deaths"] = Choice(tuple(deaths), "Its name suggests deaths in ICU.", False)
