"""Notices and verdicts in words."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from string import Formatter
from typing import Any

from aced.model.outcomes import FIGURES
from aced.phrases import amount, name_days, quote
from aced.report import words
from aced.report.wording import WORDING, Wording
from aced.series import BED_NAMES, EXITS, LABELS, OTHERS, group_label
from aced.workflow import ASSUMED, MAIN_FIGURES, Answer, Notice, Verdict

COUNTS = {
    "hospital": "the beds in use",
    "ward": "the ward counts",
    "icu": "the ICU counts",
    "icu_off_vent": "the unventilated ICU counts",
    "ventilator": "the ventilator counts",
    "deaths": "the deaths",
    "discharges": "the discharges",
}
_FORMS: dict[str, Callable[[Any], str]] = {
    "about": words.about,
    "beds": BED_NAMES.__getitem__,
    "chain": lambda number: words.plural(number, "chain"),
    "chance": words.chance,
    "count": words.count,
    "date": words.day,
    "days": name_days,
    "full_date": words.full_day,
    "groups": lambda groups: words.listed(list(map(group_label, groups))) or "The groups together",
    "label": group_label,
    "quoted": quote,
    "whose": words.whose,
}


class _Template(Formatter):
    """A field takes one of the forms above, or as in {rose:rose|fell} one of two words."""

    def format_field(self, value: Any, form: str) -> str:
        if "|" in form:
            return form.split("|")[0 if value else 1]
        return _FORMS[form](value) if form in _FORMS else format(value, form)


def worded(notice: Notice) -> Wording:
    """Without its group, which `sentences` and `headline` add."""
    fields = _fields(notice)
    return Wording(*(_Template().format(template, **fields) for template in WORDING[notice.code]))


def _fields(notice: Notice) -> dict[str, Any]:
    series, fields = notice.series or "", dict(notice.values)
    fields |= {"series": series, "label": LABELS.get(series), "counts": COUNTS.get(series)}
    if "off_by" in fields:
        fields["off"] = f"typically off by {max(fields['off_by'], 0.01):.0%}{' in a week' if series in EXITS else ''}"
        fields["cannot_follow"] = "cannot follow" if is_poor(notice) else "only roughly follows"
    if "figure" in fields:
        unit, named = FIGURES[fields["figure"]].unit, MAIN_FIGURES[fields["figure"]]
        span = " to ".join(amount(edge, unit) for edge in fields["span"])
        fields |= {
            "span": span,
            "spanned": named.format(span),
            "found": named.format(amount(fields.get("found", 0), unit)),
        }
    if "whose" in fields:
        admissions = f"{group_label(fields['whose'])} admissions" if fields["whose"] else "admissions"
        fields |= {"whose_admissions": admissions, "Whose_admissions": words.capitalised(admissions)}
        kind = f"{words.bed_noun(fields.get('kind', 'hospital'))}s"
        special = {"": f"{kind} in use", OTHERS: f"other patients' {kind}"}
        beds = special.get(fields["whose"], f"{words.whose(fields['whose'])} {kind}")
        fields |= {"whose_beds": beds, "Whose_beds": words.capitalised(beds)}
    return fields


def is_poor(check: Notice) -> bool:
    """Also where it is about too few of the patients to make the whole verdict poor."""
    return check.severity == "poor" or "is_minor" in check.values


def sentences(notices: Iterable[Notice], with_advice: bool = False) -> list[str]:
    """What holds for several groups is said once, with their names in front."""
    alike: list[tuple[Notice, list[str]]] = []
    for notice in notices:
        bare = replace(notice, group=None)
        if (groups := next((groups for each, groups in alike if each == bare), None)) is None:
            alike.append((bare, groups := []))
        groups += [] if notice.group is None else [group_label(notice.group)]
    told = ((words.listed(groups), worded(notice)) for notice, groups in alike)
    return [
        " ".join(filter(None, [names and f"{names}.", said.text, said.advice if with_advice else ""]))
        for names, said in told
    ]


def headline(verdict: Verdict) -> str:
    """The same sentence wherever a fit is spoken of."""
    worst = verdict.checks[0]
    if worst.severity == "good":
        return "The fit is good: the model follows the counts, and no check found a fault."
    if worst.code in ASSUMED:
        groups = [words.whose(check.group) for check in verdict.checks if check.code == worst.code and check.group]
        text = worded(worst).text
        return f"For {words.listed(groups)}: {text[0].lower()}{text[1:]}" if groups else text
    fault = ("" if worst.group is None else f"for {words.whose(worst.group)}, ") + worded(worst).clause
    advice = "poor, so do not plan on it" if worst.severity == "poor" else "fair, so use it with care"
    minor = [*dict.fromkeys(words.whose(check.group or "") for check in verdict.checks if "is_minor" in check.values)]
    few = f" The total can still be used, but do not plan on the figures for {words.listed(minor)} alone."
    return f"The fit is {advice}: {fault}." + (few if minor and worst.severity == "fair" else "")


def warnings(answer: Answer) -> list[str]:
    """Reasons to distrust anything made from this fit. Anchoring makes every forecast look right, so say them."""
    notes, project = [] if answer.verdict.grade == "good" else [headline(answer.verdict)], answer.project
    if changed := [
        each for each in project.changed_since_fit() if each != "fit settings" or not project.is_provisional
    ]:
        notes.append(f"This comes from a fit made before the {words.listed(changed)} changed.")
    return notes


def cautions(answer: Answer, series: str | None = None, of_the_data: bool = False) -> list[str]:
    """What stands beside the figures of one series, by default the leading one. The warnings are not repeated."""
    series, worst = series or answer.lead_series, answer.verdict.checks[0].code
    found = answer.data_notices if of_the_data else answer.notices
    return sentences(
        each for each in found if each.series in (None, series) and (each.code != worst or worst not in ASSUMED)
    )
