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
from aced.reading.publishers import Publisher, spelled_as
from aced.reading.spelling import key, says_total
from aced.reading.vocabulary import kind_of_bed, names_units, understand
from aced.series import CENSUS, COLUMNS, EXITS

_PARTS = {
    "hospital": {"hospital"},
    "ward": {"ward"},
    "icu": {"icu", "icu_off_vent", "ventilator"},
    "ventilator": {"ventilator"},
}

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


def by_kind_of_bed(measures: list[Measure]) -> dict[str, Choice]:
    """Each series as the sum of the rows that it covers. Nothing, if the rows are not kinds of bed."""
    table = next((measure.within for measure in measures if measure.within.keys.measure), None)
    if table is None:
        return {}
    texts = table.categories.texts
    kinds = {code: "hospital" if says_total(text) else kind_of_bed(text) for code, text in enumerate(texts)}
    if not set(kinds.values()) & _PARTS["icu"] or any(_names_a_flow(text) for text in texts):
        return {}
    unknown = [texts[code] for code, kind in kinds.items() if not kind]
    if unknown and not names_units(table.categories.name):
        return {}
    kinds = {code: kind or "ward" for code, kind in kinds.items()}
    own = [measure for measure in measures if measure.within is table]
    chosen: dict[str, Choice] = {}

    def choose(series: str, role: str, covered: set[str]) -> None:
        parts = [m for m in own if kinds[m.category] in covered and _role(m, len(table.keys.values)) == role]
        if parts and len({measure.column for measure in parts}) == 1:
            rows = quote(texts[measure.category] for measure in parts)
            why = f"The rows of {rows}{', added up,' if len(parts) > 1 else ''} count {COUNTS[series]}."
            guessed = [texts[measure.category] for measure in parts if texts[measure.category] in unknown]
            why += f" {quote(guessed)} names no kind of bed, and was taken as a ward." if guessed else ""
            why += (
                " Moves between them may be counted." if len(parts) > 1 and role in ("admissions", "discharges") else ""
            )
            chosen[series] = Choice(tuple(parts), why, False, guess=bool(guessed))

    found = set(kinds.values())
    # Beside plain "ICU", a row of ventilators is a part of it. Beside "ICU, not ventilated" it is the rest.
    intensive = _PARTS["icu"] if "icu_off_vent" in found else {"icu"} if "icu" in found else set()
    if {"icu", "icu_off_vent", "ventilator"} <= found:
        intensive = {"icu"}
    for series, covered in (_PARTS | {"icu": intensive}).items():
        choose(series, "census", covered)
    everywhere = {"hospital"} if "hospital" in found else {"ward", *(intensive or {"ventilator"})}
    for flow in ("admissions", *EXITS):
        choose(flow, flow, everywhere)
    return chosen if chosen.keys() & set(CENSUS) else {}


def _names_a_flow(text: str) -> bool:
    return bool(understand(text).ideas & {"admissions", "new", "cumulative", "other", *EXITS})


def _role(measure: Measure, columns: int) -> str:
    name = understand(measure.column.name, measure.within.is_weekly)
    if not name.scores:
        return "census" if not name.unknown and name.ideas <= {"filler", "total"} and columns == 1 else ""
    best = max(name.scores, key=name.scores.__getitem__)
    if best not in CENSUS:
        return best
    may_be_capacity = "beds" in name.ideas and not name.ideas & {"current", "patients"} and columns > 1
    return "" if may_be_capacity else "census"
