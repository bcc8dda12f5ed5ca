"""What to say or ask when no name tells which column holds the admissions or the beds, if any does."""

import numpy as np

from aced.counts import evidence
from aced.counts.findings import ColumnNote
from aced.errors import InputError
from aced.phrases import quote
from aced.reading.meaning.choice import COUNTS, Choice
from aced.reading.meaning.measures import Measure
from aced.reading.meaning.tally import Tallies
from aced.reading.questions import LacksSeriesError, Option, WhichColumnError, column_option
from aced.reading.vocabulary import cannot_be
from aced.series import CENSUS, EXITS

_MOST_OFFERED = 200
_STAYS = (1.5, 40)  # days in bed for each admission: outside these, two columns are not admissions and their beds


def about_lacking_series(
    free: list[Measure], chosen: dict[str, Choice], tallies: Tallies, admissions_only: bool
) -> list[ColumnNote]:
    """Admissions or a census is enough. A column that could be the other is asked about, or else named in a note."""
    left_out = tallies.reading.left_out_series
    has_beds = bool(chosen.keys() & set(CENSUS))
    if "admissions" in chosen and (has_beds or admissions_only):
        return []
    offered = [
        m for m in free[:_MOST_OFFERED] if not cannot_be("hospital", m.name) or not cannot_be("admissions", m.name)
    ]
    offered = [measure for measure in offered if np.nansum(tallies.values(measure)) > 0]
    if "admissions" not in chosen and (admissions_only or not has_beds):
        raise _nothing_known(free, offered, tallies, admissions_only)
    series = "admissions" if has_beds else "hospital"
    # A column that says what it is, and holds words, is a slip to mend and not a series that the site lacks.
    for measure in (m for m in free if series not in left_out and m.meaning.exact and series in m.meaning.scores):
        for finding in (finding for finding in tallies.of(measure).findings if finding.kind == "unreadable"):
            raise InputError(f"{finding.found}. Column {quote([measure.header])} has no counts. Write plain numbers.")
    likely = [m for m in offered if series not in left_out and _suits(m, series, chosen, tallies)]
    if likely and (has_beds or not chosen.keys() & set(EXITS)):
        none = Option("None of these", f"--leave-out {series}", {"left_out_series": (*left_out, series)})
        lacking = "admissions" if has_beds else "beds"
        question = f"{tallies.place}: no column of {lacking} was found, unless one of these counts {COUNTS[series]}."
        raise WhichColumnError(question, [*(column_option(series, m.header) for m in likely), none], series)
    why = f"Left out: its name does not say so, but its numbers would suit {COUNTS[series]}."
    return [ColumnNote(series=None, header=measure.header, why=why, could_be=series) for measure in likely[:3]]


def _suits(measure: Measure, series: str, chosen: dict[str, Choice], tallies: Tallies) -> bool:
    values, name, weekly = tallies.values(measure), measure.meaning, measure.within.is_weekly
    if cannot_be(series, measure.name):
        return False
    if name.doubt or (name.scores and series not in name.scores) or (evidence.mostly_fractions(values) and not weekly):
        return False
    if series == "hospital":
        beds, admitted = values, evidence.per_day(chosen["admissions"].values(tallies.values))
        moves_right = weekly or not (evidence.is_jagged(values) or evidence.hardly_changes(values))
    else:
        beds = next(chosen[census] for census in CENSUS if census in chosen).values(tallies.values)
        admitted = evidence.per_day(values)
        moves_right = (weekly or not evidence.carries_over(values)) and not name.ideas & {"confirmed", "current"}
    return moves_right and _STAYS[0] < evidence.ratio(beds, admitted) * (7 if weekly else 1) < _STAYS[1]


def _nothing_known(free: list[Measure], offered: list[Measure], tallies: Tallies, admissions_only: bool) -> InputError:
    wanted = ("admissions",) if admissions_only else ("admissions", "hospital")
    need = f"{tallies.place}: no column of admissions" + ("" if admissions_only else " or of patients in bed")
    offered = [measure for measure in offered if not measure.meaning.scores.keys() & set(EXITS)]
    if not offered:
        named = [m for m in free if m.meaning.scores.keys() & {*wanted, *CENSUS} and np.isnan(tallies.values(m)).all()]
        if named:
            return InputError(f"{tallies.place}: column {quote([named[0].header])} holds no counts. Fill it in.")
        return LacksSeriesError(f"{need} was found. Add a column such as {quote(wanted)}, or the file that holds it.")
    offered.sort(key=lambda measure: (bool(measure.meaning.doubt), not evidence.is_jagged(tallies.values(measure))))
    options = [
        column_option(series, measure.header, f"{measure.header} counts {COUNTS[series]}")
        for series, order in zip(wanted, (offered, offered[::-1]), strict=False)
        for measure in order
        if not cannot_be(series, measure.name)
    ]
    question = f"{need} was found. Add it or the file that holds it, unless one of these is right."
    return WhichColumnError(question, options, "admissions")
