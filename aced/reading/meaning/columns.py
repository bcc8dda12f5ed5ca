"""Which measure is which series, from the user's word, the publisher's, the name and the numbers, in that order."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from aced.counts import evidence
from aced.counts.choices import Reading
from aced.counts.findings import ColumnNote
from aced.errors import InputError
from aced.phrases import quote
from aced.reading.meaning.measures import Measure
from aced.reading.publishers import Publisher
from aced.reading.questions import AmbiguityError, LacksSeriesError, Option, WhichColumnError, flag
from aced.reading.spelling import key
from aced.reading.vocabulary import DISEASES, understand
from aced.series import CENSUS, COLUMNS, EXITS

Values = Callable[[Measure], np.ndarray]
_LEAST_SCORE = 30
_COUNTS = {
    "admissions": "patients admitted each day",
    "hospital": "all patients in bed, ICU included",
    "ward": "patients in bed outside ICU",
    "icu": "patients in ICU, the ventilated included",
    "icu_off_vent": "patients in ICU who are not ventilated",
    "ventilator": "patients on a ventilator",
    "deaths": "deaths in hospital each day",
    "discharges": "patients discharged each day",
    "admissions_icu": "the day's admissions that went straight to ICU",
    "admissions_ventilator": "the day's admissions that went straight to a ventilator",
}
_QUALIFIERS = {"adult": "adults only", "subset": "only some of the patients", "suspected": "suspected cases"}


@dataclass(frozen=True)
class Choice:
    measures: tuple[Measure, ...]  # added up, if several
    why: str
    certain: bool  # named for its series, or by the user or the publisher

    @property
    def header(self) -> str:
        return " + ".join(measure.header for measure in self.measures)

    def values(self, values: Values) -> np.ndarray:
        return np.sum([values(measure) for measure in self.measures], axis=0)


def choose_columns(
    measures: list[Measure], values: Values, reading: Reading, publisher: Publisher | None, place: str
) -> tuple[dict[str, Choice], list[ColumnNote]]:
    """The choice for each series, and notes on the doubtful columns that were left out."""
    chosen = {
        series: Choice(_find(header, series, measures, place), f"You chose it, so it counts {_COUNTS[series]}.", True)
        for series, header in reading.columns.items()
        if series in COLUMNS
    }
    doubts: dict[Measure, str] = {}
    if publisher:
        for measure in _free(measures, chosen):
            series = publisher.series_of(measure.name)
            if series and series not in chosen:
                why = f"In files from {publisher.name} it counts {publisher.columns[series][1]}."
                chosen[series] = Choice((measure,), why, True)
    for measure in _free(measures, chosen):
        name = understand(measure.name)
        series = next(iter(name.scores), "")
        rivals = (
            [other for other in measures if other is not measure and understand(other.name).scores == name.scores]
            if name.exact
            else []
        )
        twin = any(other.header == f"{measure.header} (2)" for other in measures) if name.exact else False
        if name.exact and series not in chosen and not rivals and not twin and not np.isnan(values(measure)).all():
            chosen[series] = Choice((measure,), f"By its name, it counts {_COUNTS[series]}.", True)
    if not publisher:
        _guess(measures, values, chosen, doubts, place, reading)
        if _admitted_means_in_bed(chosen, values):
            why = "It carries over from day to day, so it must count patients in bed and not new admissions."
            chosen["hospital"] = replace(chosen.pop("admissions"), why=why)
            _guess(measures, values, chosen, doubts, place, reading)
        _untangle(chosen, values)
    if "admissions" not in chosen:
        raise _which("admissions", _free(measures, chosen), chosen, values, place)
    used = [measure for choice in chosen.values() for measure in choice.measures]
    notes = [
        ColumnNote(series=None, header=measure.header, why=f"Left out: {doubt}.")
        for measure in measures
        if measure not in used
        and (doubt := doubts.get(measure) or ("" if publisher else understand(measure.name).doubt))
    ]
    return {series: chosen[series] for series in COLUMNS if series in chosen}, notes[:12]


def require_second_series(chosen: dict[str, Choice], measures: list[Measure], values: Values, place: str) -> None:
    if not any(series in chosen for series in (*CENSUS, *EXITS)):
        raise _which("hospital", _free(measures, chosen), chosen, values, place)


def _free(measures: list[Measure], chosen: dict[str, Choice]) -> list[Measure]:
    used = [measure for choice in chosen.values() for measure in choice.measures]
    return [measure for measure in measures if measure not in used]


def _find(header: str, series: str, measures: list[Measure], place: str) -> tuple[Measure, ...]:
    def one(text: str) -> Measure | None:
        exact = (measure for measure in measures if measure.header == text.strip())
        return next(exact, None) or next((measure for measure in measures if key(measure.header) == key(text)), None)

    for texts in ([header], header.split(" + "), header.split("+")):
        if None not in (found := [one(text) for text in texts]):
            return tuple(measure for measure in found if measure)
    there = quote((measure.header for measure in measures), 12)
    raise InputError(f"{place}: has no column {quote([header])} to read as {series}. Its counts are {there}.")


def _guess(
    measures: list[Measure],
    values: Values,
    chosen: dict[str, Choice],
    doubts: dict[Measure, str],
    place: str,
    reading: Reading,
) -> None:
    # What "hospitalised" means depends on what else there is, so the clearest names go first.
    sure_census = any(
        "hospital" in understand(m.name).scores and "admissions" not in understand(m.name).scores for m in measures
    )
    sure_admissions = any(set(understand(m.name).scores) == {"admissions"} for m in measures)
    order = COLUMNS if sure_census or sure_admissions else ("hospital", *COLUMNS)
    for series in order:
        if series in chosen:
            continue
        scored = []
        for measure in _free(measures, chosen):
            score = _score(measure, series, chosen)
            if score >= _LEAST_SCORE and not np.isnan(counts := values(measure)).all():
                if doubt := _doubt(measure, series, counts, chosen, values):
                    doubts.setdefault(measure, doubt)
                else:
                    scored.append((score - evidence.weakness(counts, series), measure))
        if not scored:
            continue
        scored.sort(key=lambda entry: (-entry[0], np.isnan(values(entry[1])).sum()))
        best = scored[0][1]
        if series == "hospital" and (pair := _ward_and_hospital([m for _, m in scored[:4]], measures, values)):
            best, scored = pair[1], [(0, pair[1])]
            chosen.setdefault("ward", Choice((pair[0],), f"With ICU it adds up to {quote([best.header])}.", False))
        tied = [
            m
            for score, m in scored
            if score == scored[0][0] and (m is best or not evidence.agree(values(m), values(best)))
        ]
        is_needed = series == "admissions" or (series in ("hospital", "ward") and not set(chosen) & {*CENSUS})
        if len(tied) > 1 and is_needed and series not in reading.left_out_series:
            raise _tie(series, tied, place)
        if len(tied) > 1:
            doubts |= dict.fromkeys(tied, f"it is one of {len(tied)} columns that could be {_COUNTS[series]}")
            continue
        ideas = understand(best.name).ideas
        if series == "admissions" and ("subset" in ideas or ("suspected" in ideas and "confirmed" not in ideas)):
            continue  # too doubtful to build on unasked
        limits = [text for idea, text in _QUALIFIERS.items() if idea in ideas]
        limits += ["admissions to the ward only"] if series == "admissions" and ideas & {"ward", "general"} else []
        why = f"Its name suggests {_COUNTS[series]}, and the numbers allow it."
        why += f" It seems to count {' and '.join(limits)}." if limits else ""
        why += f" It fits better than {quote((m.header for _, m in scored[1:]), 2)}." if len(scored) > 1 else ""
        chosen[series] = Choice((best,), why, False)


def _score(measure: Measure, series: str, chosen: dict[str, Choice]) -> int:
    name = understand(measure.name)
    score = name.scores.get(series, 0)
    if original := understand(measure.name.removesuffix(" (2)")).scores.get(series) if score else 0:
        score = max(score, original)  # a header that stands twice is as good the second time
    if not score or "admissions" not in chosen:
        return score
    # The series must be about the same patients as the admissions are.
    first = chosen["admissions"].measures[0]
    admitted = understand(first.name)
    if name.ideas & DISEASES and admitted.ideas & DISEASES and not name.ideas & admitted.ideas & DISEASES:
        return 0
    shared = len(name.ideas & admitted.ideas & set(_QUALIFIERS)) + len(name.unknown & admitted.unknown)
    return score + 5 * shared - 20 * (bool(first.within.keys.site) and not measure.within.keys.site)


def _doubt(measure: Measure, series: str, counts: np.ndarray, chosen: dict[str, Choice], values: Values) -> str:
    name = understand(measure.name)
    if name.exact:
        return ""
    if evidence.mostly_fractions(counts) and not any(
        evidence.mostly_fractions(c.values(values)) for c in chosen.values()
    ):
        return "its numbers are not whole, so it looks like a rate or an average" if series != "admissions" else ""
    if series in CENSUS:
        if evidence.never_falls(counts) and ("admissions" in name.scores or np.count_nonzero(counts > 0) > 60):
            short = np.count_nonzero(counts > 0) <= 60 and ("admissions" in chosen or "patients" in name.ideas)
            return "" if short else "it never falls, so it looks like a running total and not like patients in bed"
        if evidence.hardly_changes(counts) and "current" not in name.ideas:
            return "it hardly changes, so it looks like the number of beds and not of patients"
    if "admissions" in chosen and series != "admissions":
        ratio = evidence.ratio(
            evidence.per_day(counts) if series in EXITS else counts,
            evidence.per_day(chosen["admissions"].values(values)),
        )
        if series in EXITS and ratio > (1 if series == "deaths" else 2):
            return "it counts far more people than were admitted"
        if series in CENSUS and ratio > 60 and "beds" in name.ideas:
            return "it counts far more beds than the admissions could fill"
    if (
        series == "admissions"
        and "hospital" in name.scores
        and not evidence.never_falls(counts)
        and not evidence.is_jagged(counts)
    ):
        beds = [chosen[other].values(values) for other in ("hospital", "ward") if other in chosen]
        if not beds or not evidence.ratio(counts, beds[0]) < 0.5:
            return "it moves too smoothly to be each day's admissions"
    if (
        series == "hospital"
        and "admissions" in name.scores
        and "admissions" not in chosen
        and evidence.is_jagged(counts)
    ):
        return "it jumps about too much to be patients in bed"
    return ""


def _ward_and_hospital(
    candidates: list[Measure], measures: list[Measure], values: Values
) -> tuple[Measure, Measure] | None:
    """Of two columns that sound like all beds, one may be the other plus ICU."""
    icus = [measure for measure in measures if "icu" in understand(measure.name).scores][:4]
    pairs = ((part, whole, icu) for part in candidates for whole in candidates for icu in icus if part is not whole)
    return next(
        ((p, w) for p, w, i in pairs if np.nansum(values(i)) > 0 and evidence.agree(values(p) + values(i), values(w))),
        None,
    )


def _admitted_means_in_bed(chosen: dict[str, Choice], values: Values) -> bool:
    admitted = chosen.get("admissions")
    if admitted is None or admitted.certain or "hospital" in chosen or "ward" in chosen:
        return False
    said = understand(admitted.measures[0].name).ideas & {"new", "daily", "cumulative", "weekly", "previous_day"}
    return not said and evidence.carries_over(admitted.values(values))


def _untangle(chosen: dict[str, Choice], values: Values) -> None:
    """A count that is often under its supposed part cannot include it."""
    for whole, part, rest in (("icu", "ventilator", "icu_off_vent"), ("hospital", "icu", "ward")):
        is_open = whole in chosen and part in chosen and rest not in chosen and not chosen[whole].certain
        if is_open and evidence.often_under(chosen[whole].values(values), chosen[part].values(values)):
            why = f"It is often less than {quote([chosen[part].header])}, so it must count {_COUNTS[rest]}."
            chosen[rest] = replace(chosen.pop(whole), why=why)


def _option(series: str, header: str) -> Option:
    return Option(header, flag("column", f"{series}={header}"), {"columns": {series: header}})


def _tie(series: str, tied: list[Measure], place: str) -> AmbiguityError:
    options = [_option(series, measure.header) for measure in tied]
    are_parts = all("subset" in (name := understand(measure.name)).ideas or name.unknown for measure in tied)
    if are_parts and len(tied) <= 12:
        options.append(_option(series, " + ".join(measure.header for measure in tied)))
    return AmbiguityError(f"{place}: {len(tied)} columns could be {_COUNTS[series]}.", options, series)


def _which(series: str, free: list[Measure], chosen: dict[str, Choice], values: Values, place: str) -> InputError:
    """No name says which column it is, so offer those that have numbers, the likeliest first."""
    need = (
        "No column of admissions was found"
        if series == "admissions"
        else "Only admissions were found, and no count of patients in bed"
    )
    offered = [measure for measure in free[:200] if np.nansum(values(measure)) > 0]
    if not offered:
        empty = [measure for measure in free if series in understand(measure.name).scores]
        if empty:
            return InputError(
                f"{place}: column {quote([empty[0].header])} holds no counts. A fit needs {_COUNTS[series]}."
            )
        names = (
            '"admissions"' if series == "admissions" else ", ".join(f'"{name}"' for name in ("hospital", "ward", "icu"))
        )
        return LacksSeriesError(f"{place}: {need.lower()}. Add a column such as {names}, or the file that holds it.")
    offered.sort(
        key=lambda m: (bool(understand(m.name).doubt), evidence.is_jagged(values(m)) != (series == "admissions"))
    )
    question = (
        f"{place}: {need.lower()}. Add it or the file that holds it, unless one of these counts {_COUNTS[series]}."
    )
    return WhichColumnError(question, [_option(series, m.header) for m in offered], series)
