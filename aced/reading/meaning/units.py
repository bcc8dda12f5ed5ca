"""Tables with a row for each kind of bed, or for each ward, and columns such as "occupied" and "admitted"."""

from aced.phrases import quote
from aced.reading.meaning.choice import COUNTS, Choice
from aced.reading.meaning.measures import Measure
from aced.reading.spelling import says_total
from aced.reading.vocabulary import kind_of_bed, names_units, understand
from aced.series import CENSUS, EXITS

_PARTS = {
    "hospital": {"hospital"},
    "ward": {"ward"},
    "icu": {"icu", "icu_off_vent", "ventilator"},
    "ventilator": {"ventilator"},
}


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
