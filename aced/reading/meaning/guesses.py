"""Columns whose names only suggest a series, and the numbers that bear a name out or speak against it."""

from dataclasses import replace

import numpy as np

from aced.counts import evidence
from aced.errors import InputError
from aced.phrases import quote
from aced.reading.meaning.choice import COUNTS, Choice, Values, unchosen
from aced.reading.meaning.measures import Measure
from aced.reading.meaning.tally import Tallies
from aced.reading.questions import AmbiguityError, column_option
from aced.reading.vocabulary import understand
from aced.series import CENSUS, COLUMNS, EXITS

_LEAST_SCORE = 30
_SURE_SCORE = 50
_MOST_VENTILATED_IN_HOSPITAL = 0.3  # as a share of all patients in bed
_QUALIFIERS = {"adult": "adults only", "subset": "only some of the patients", "suspected": "suspected cases"}
_PLACES = {"hospital", "hospitalised", "general", "ward", "beds", "admissions"}
_PART_OF = {"icu": ("hospital",), "ventilator": ("icu", "hospital"), "icu_off_vent": ("icu", "hospital")}


def guess_columns(
    measures: list[Measure], chosen: dict[str, Choice], tallies: Tallies, admissions_only: bool
) -> dict[Measure, str]:
    """Add to `chosen`, and say why each doubtful column was left out."""
    doubts: dict[Measure, str] = {}
    _guess(measures, tallies, chosen, doubts)
    if _admitted_means_in_bed(chosen, tallies.values):
        why = "It carries over from day to day, so it must count patients in bed and not new admissions."
        chosen["hospital"] = replace(chosen.pop("admissions"), why=why, guess=True)
        _guess(measures, tallies, chosen, doubts)
    _ask_where_patients_are(measures, chosen, tallies)
    _settle_hospitalisations(chosen, tallies, admissions_only)
    _untangle(chosen, tallies.values)
    return doubts


def _guess(measures: list[Measure], tallies: Tallies, chosen: dict[str, Choice], doubts: dict[Measure, str]) -> None:
    values, place, reading = tallies.values, tallies.place, tallies.reading
    # What "hospitalised" means depends on what else there is, so the clearest names go first.
    sure_census = any("hospital" in m.meaning.scores and "admissions" not in m.meaning.scores for m in measures)
    sure_admissions = any(set(m.meaning.scores) == {"admissions"} for m in measures)
    order = COLUMNS if sure_census or sure_admissions else ("hospital", *COLUMNS)
    for series in order:
        if series in chosen:
            continue
        scored = []
        for measure in unchosen(measures, chosen):
            score = _score(measure, series, chosen)
            if score >= _LEAST_SCORE and not np.isnan(counts := _values_if_usable(measure, tallies, doubts)).all():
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
            doubts |= dict.fromkeys(tied, f"it is one of {len(tied)} columns that could be {COUNTS[series]}")
            continue
        ideas = best.meaning.ideas
        is_some = "subset" in ideas and not all("subset" in measure.meaning.ideas for measure in measures)
        if series == "admissions" and (is_some or ("suspected" in ideas and "confirmed" not in ideas)):
            continue  # too doubtful to build on unasked
        limits = [text for idea, text in _QUALIFIERS.items() if idea in ideas]
        limits += ["admissions to the ward only"] if series == "admissions" and ideas & {"ward", "general"} else []
        why = f"Its name suggests {COUNTS[series]}, and the numbers allow it."
        why += f" It seems to count {' and '.join(limits)}." if limits else ""
        why += f" It fits better than {quote((m.header for _, m in scored[1:]), 2)}." if len(scored) > 1 else ""
        is_guess = bool(best.meaning.unknown) or (best.meaning.scores[series] < _SURE_SCORE and "subset" not in ideas)
        chosen[series] = Choice((best,), why, False, guess=is_guess)


def _values_if_usable(measure: Measure, tallies: Tallies, doubts: dict[Measure, str]) -> np.ndarray:
    """A fault in a sheet that only sounds a little like counts must not stop the others from being read."""
    try:
        return tallies.values(measure)
    except InputError as fault:
        if isinstance(fault, AmbiguityError) or not measure.meaning.unknown or len(tallies.selection.codes) == 1:
            raise
        doubts[measure] = f"it cannot be read. {str(fault).rstrip('.')}"
        return np.full(len(tallies.days), np.nan)


def _score(measure: Measure, series: str, chosen: dict[str, Choice]) -> int:
    name = measure.meaning
    score = name.scores.get(series, 0)
    if (
        original := understand(measure.name.removesuffix(" (2)"), measure.within.is_weekly).scores.get(series)
        if score
        else 0
    ):
        score = max(score, original)  # a header that stands twice is as good the second time
    if not score or "admissions" not in chosen:
        return score
    # The series must be about the same patients as the admissions are.
    first = chosen["admissions"].measures[0]
    admitted = first.meaning
    if measure.viruses and first.viruses and not measure.viruses & first.viruses:
        return 0
    shared = len(name.ideas & admitted.ideas & set(_QUALIFIERS)) + len(name.unknown & admitted.unknown)
    return score + 5 * shared - 20 * (bool(first.within.keys.site) and not measure.within.keys.site)


def _doubt(measure: Measure, series: str, counts: np.ndarray, chosen: dict[str, Choice], values: Values) -> str:
    name = measure.meaning
    if name.exact:
        return ""
    if doubt := _about_other_patients(measure, series, counts, chosen, values):
        return doubt
    weekly = measure.within.is_weekly  # then a census may be a mean, and a wave may rise in every row
    if (
        evidence.mostly_fractions(counts)
        and not (weekly and series in CENSUS)
        and not any(evidence.mostly_fractions(choice.values(values)) for choice in chosen.values())
    ):
        return "its numbers are not whole, so it looks like a rate or an average" if series != "admissions" else ""
    if series in CENSUS:
        if not weekly and name.unknown and "admissions" not in name.scores and _is_fresh_each_day(counts):
            return "it does not carry over from one day to the next, as patients in bed do"
        if (
            not weekly
            and evidence.never_falls(counts)
            and ("admissions" in name.scores or np.count_nonzero(counts > 0) > 60)
        ):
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
    if weekly:
        return ""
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


def _about_other_patients(
    measure: Measure, series: str, counts: np.ndarray, chosen: dict[str, Choice], values: Values
) -> str:
    """Beside a virus's own columns, one that names no virus may count everyone."""
    if measure.viruses or series not in CENSUS:
        return ""
    for other, choice in chosen.items():
        if other in CENSUS and choice.measures[0].viruses:
            is_part = other in _PART_OF.get(series, ())
            if is_part and evidence.often_under(choice.values(values), counts):
                return f"it names no disease and is more than {quote([choice.header])}, so it counts other patients too"
    return ""


def _is_fresh_each_day(counts: np.ndarray) -> bool:
    """Stays of even two days make one day's census like the next."""
    pairs = np.column_stack([counts[1:], counts[:-1]])
    pairs = pairs[~np.isnan(pairs).any(axis=1)]
    return len(pairs) >= 20 and bool(pairs.std(axis=0).all() and np.corrcoef(pairs.T)[0, 1] < 0.25)


def _ward_and_hospital(
    candidates: list[Measure], measures: list[Measure], values: Values
) -> tuple[Measure, Measure] | None:
    """Of two columns that sound like all beds, one may be the other plus ICU."""
    icus = [measure for measure in measures if "icu" in measure.meaning.scores][:4]
    pairs = ((part, whole, icu) for part in candidates for whole in candidates for icu in icus if part is not whole)
    return next(
        ((p, w) for p, w, i in pairs if np.nansum(values(i)) > 0 and evidence.agree(values(p) + values(i), values(w))),
        None,
    )


def _admitted_means_in_bed(chosen: dict[str, Choice], values: Values) -> bool:
    admitted = chosen.get("admissions")
    if admitted is None or admitted.certain or chosen.keys() & {"hospital", "ward"}:
        return False
    if admitted.measures[0].within.is_weekly:
        return False
    said = admitted.measures[0].meaning.ideas & {"new", "daily", "cumulative", "weekly", "previous_day"}
    return not said and evidence.carries_over(admitted.values(values))


def _untangle(chosen: dict[str, Choice], values: Values) -> None:
    """A count that is often under its supposed part cannot include it."""
    for whole, part, rest in (("icu", "ventilator", "icu_off_vent"), ("hospital", "icu", "ward")):
        is_open = whole in chosen and part in chosen and rest not in chosen and not chosen[whole].certain
        if is_open and evidence.often_under(chosen[whole].values(values), chosen[part].values(values)):
            why = f"It is often less than {quote([chosen[part].header])}, so it must count {COUNTS[rest]}."
            chosen[rest] = replace(chosen.pop(whole), why=why)


def _ask_where_patients_are(measures: list[Measure], chosen: dict[str, Choice], tallies: Tallies) -> None:
    """A count of patients that names no place is not all beds for certain, in a table that seems to be about ICU."""
    census = chosen.get("hospital")
    if census is None or census.certain or census.measures[0].meaning.ideas & _PLACES:
        return
    patients = census.values(tallies.values)
    of_icu = [measure for measure in measures if "icu" in measure.meaning.scores][:4]
    ventilated = chosen["ventilator"].values(tallies.values) if "ventilator" in chosen else 0 * patients
    signs = (
        any(evidence.often_under(patients, tallies.values(measure)) for measure in of_icu),
        bool(of_icu and census.measures[0].viruses) and not any(measure.viruses for measure in of_icu),
        not of_icu and evidence.ratio(ventilated, patients) > _MOST_VENTILATED_IN_HOSPITAL,
    )
    if any(signs):
        options = [column_option(s, census.header, f"It counts {COUNTS[s]}") for s in ("icu", "hospital", "ward")]
        question = f"{tallies.place}: {quote([census.header])} counts patients, but does not say in which beds."
        raise AmbiguityError(question, options, "hospital")


def _settle_hospitalisations(chosen: dict[str, Choice], tallies: Tallies, admissions_only: bool) -> None:
    """The word is used for admissions and for patients in bed. Alone, only its daily steps can tell which."""
    both = [choice for series in ("admissions", "hospital", "ward") if (choice := chosen.get(series))]
    if len(both) != 1 or both[0].certain or not {"admissions", "hospital"} <= both[0].measures[0].meaning.scores.keys():
        return
    series = "admissions" if "admissions" in chosen else "hospital"
    if both[0].measures[0].within.is_weekly and not admissions_only:
        options = [column_option(s, both[0].header, f"It counts {COUNTS[s]}") for s in ("admissions", "hospital")]
        question = f"{tallies.place}: {quote([both[0].header])} may count admissions, or patients in bed."
        raise AmbiguityError(question, options, series)
    chosen["admissions" if admissions_only else series] = replace(chosen.pop(series, both[0]), guess=True)


def _tie(series: str, tied: list[Measure], place: str) -> AmbiguityError:
    options = [column_option(series, measure.header) for measure in tied]
    are_parts = all("subset" in (name := measure.meaning).ideas or name.unknown for measure in tied)
    if are_parts and len(tied) <= 12:
        options.append(column_option(series, " + ".join(measure.header for measure in tied)))
    return AmbiguityError(f"{place}: {len(tied)} columns could be {COUNTS[series]}.", options, series)
