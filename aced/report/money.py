"""What a scenario saves or spends, in sentences and tables."""

from collections.abc import Sequence

import pandas as pd

from aced.counts.places import POUND
from aced.intervals import Interval
from aced.report import words
from aced.workflow import Answer, Resources


def money(amount: float, resources: Resources) -> str:
    """To three figures, and without a sign."""
    size = float(f"{abs(amount):.3g}")
    scale, word = next((each for each in ((1e9, " billion"), (1e6, " million")) if size >= each[0]), (1, ""))
    number = f"{size / scale:g}{word}" if word else f"{size:,.0f}"
    return with_currency(number, resources)


def in_full(amount: float, resources: Resources) -> str:
    """To the last whole unit, and with its sign."""
    return ("−" if amount < 0 else "") + with_currency(f"{abs(amount):,.0f}", resources)


def saved_or_spent(total: Interval, resources: Resources) -> str:
    low, middle, high = (money(each, resources) for each in total)
    if total.low == total.high:
        return f"{middle} {'saved' if total.median < 0 else 'spent'}" if total.median else "nothing"
    if total.high <= 0:
        return f"{middle} saved ({high} to {low})"
    return f"{middle} spent ({low} to {high})" if total.low >= 0 else f"between {low} saved and {high} spent"


def bills_table(scenarios: Sequence[Answer]) -> pd.DataFrame:
    """As text, a row a scenario."""
    any_put_off = any(each.bill.operations_put_off for each in scenarios)
    return pd.DataFrame(
        {
            "Scenario": each.scenario.name,
            "Bed-days": words.change(each.bill.bed_days),
            "Nurse shifts": words.change(each.bill.nurse_shifts),
            "Its own cost": money(each.bill.own_cost, each.request.resources) if each.bill.own_cost else "none given",
            "Money in all": saved_or_spent(each.bill.money, each.request.resources),
        }
        | ({"Operations put off": words.about(each.bill.operations_put_off)} if any_put_off else {})
        | {f"{item} used": words.change(used) for item, used in each.bill.items.items()}
        for each in scenarios
    )


def basis(changed: Answer) -> str:
    """What a scenario's money rests on, in a few words."""
    scenario, resources = changed.scenario, changed.request.resources
    at = "at English costs of a bed alone" if resources.starting_currency else "at the cost of a bed alone"
    moves_on = any(each.what == "free" and each.size for each in scenario.changes)
    return f"{at}, before their care elsewhere" if moves_on and not (scenario.cost or scenario.cost_per_day) else at


def money_note(resources: Resources) -> str:
    """With the costs that were used."""
    costs = (resources.ward_bed_day_cost, resources.icu_bed_day_cost)
    ward, icu = (with_currency(f"{each:,.10g}", resources) for each in costs)
    said = (
        f"Money is the measure's own cost, and each bed that it opens, fills or empties at {ward} a day, or {icu} in "
        "ICU. Care that is put off still has to be given, so it is no saving."
    )
    return " ".join(filter(None, [said, starting_costs_note(resources)]))


def starting_costs_note(resources: Resources) -> str:
    """Empty for costs that the user set."""
    if (currency := resources.starting_currency) is None:
        return ""
    if currency.sign != resources.currency:
        return "These are ACED's starting costs, which are English and were not converted. Set your own."
    said = "These are ACED's starting costs, for an English bed alone in 2020/21"
    if currency == POUND:
        return f"{said}. Set your own."
    return f"{said}, converted at {with_currency(f'{currency.per_pound:,g}', resources)} to the pound. Set your own."


def seems_local(resources: Resources) -> bool:
    """Whether English costs stand under another sign, so that even a single sum must say whose they are."""
    return resources.currency != POUND.sign and resources.starting_currency is not None


def with_currency(number: str, resources: Resources) -> str:
    return f"{resources.currency} {number}" if resources.currency[-1].isalpha() else resources.currency + number
