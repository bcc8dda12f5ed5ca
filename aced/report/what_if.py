"""Scenarios, and what it would take, in sentences and tables."""

from collections.abc import Sequence

import pandas as pd

from aced.report import words
from aced.report.money import saved_or_spent
from aced.report.outlook import SUBJECTS, capacity_name, has_deaths_outside
from aced.report.put_off import is_worth_saying, most_put_off
from aced.report.words import COUNTED, about, day
from aced.series import LABELS, group_label
from aced.workflow import ASSUMED, LARGEST_CUT, Answer, Capacity, Change, Contrast, Lever, Remedy, Scenario, SiteFit

CAUSE_NOTE = (
    "These are the model's arithmetic if the change happened as set, not proof that any measure would cause it."
)
DIFFERENCE_NOTE = "The range of a difference is taken outcome by outcome, so it is narrower than either forecast's."
MOVING_START = "Its start follows the data, so it moves on at each update."
LEVERS: dict[Lever, str] = {
    "admissions": "admissions",
    "recovery": "the stays of recovering patients",
    "stays": "all stays",
    "planned": "planned admissions",
    "discharge": "other patients' stays on the ward",
}
LACKING: dict[Lever, str] = {
    "planned": "planned patients' share of the beds and their mean stay",
    "discharge": "other patients' mean stay",
}


def caveats(answer: Answer) -> list[str]:
    """To stand beside a what-if's effect."""
    assumed = "This what-if rests on assumed stays: how soon beds answer to a change was not learned from your counts."
    is_assumed = any(each.code in ASSUMED for each in answer.data_notices)
    return [*filter(None, [_limit_to_freeing(answer.scenario, answer.site), assumed if is_assumed else ""]), CAUSE_NOTE]


def describe_change(change: Change, site: SiteFit) -> str:
    last_fitted, named = site.last_day, [group_label(fit.group) for fit in site.fits]
    is_of_each = dict(change).get("group", "") is None and len(site.groups) > 1
    whose = f" ({words.listed(named)})" if is_of_each else ""
    reach = f", reaching {change.reach:g}% of those patients," if change.reach else ""
    until = f" to {day(last)}" if (last := change.last_day(last_fitted)) else ""
    ramp = f", reached over {change.ramp_days} days" if change.ramp_days > 1 else ""
    stay, share = getattr(change, "stay_days", None), getattr(change, "share", None)
    assumed = [stay and f"a mean stay of {words.plural(stay, 'day')}", share and f"{share:g}% of other patients' beds"]
    taking = f" (taking {words.listed(list(filter(None, assumed)))})" if stay or share else ""
    return f"{change.phrase()}{whose}{reach} from {day(change.first_day(last_fitted))}{until}{ramp}{taking}"


def describe_scenario(scenario: Scenario, site: SiteFit) -> str:
    changes = [describe_change(change, site) for change in scenario.changes]
    said = words.capitalised("; ".join(changes) or "no change") + "."
    return " ".join(filter(None, [said, _limit_to_freeing(scenario, site)]))


def _limit_to_freeing(scenario: Scenario, site: SiteFit) -> str:
    ready, freed = site.latest("ready_to_leave"), sum(each.size for each in scenario.changes if each.what == "free")
    if freed and ready is None:
        return f"The data do not say how many patients are ready to leave, so check that {freed:,.0f} are."
    return f"Only {ready:,} patients are ready to leave, so no more beds are freed." if freed > (ready or 0) else ""


def describe_saved(scenario: Scenario, site: SiteFit) -> str:
    """With what a reader of a later week must know about its dates."""
    moves = MOVING_START if any(change.start is None for change in scenario.changes) else ""
    return " ".join(filter(None, [describe_scenario(scenario, site), moves, scenario.source]))


def describe_impact(changed: Answer, series: str) -> str:
    sentence = (
        f"{words.capitalised(COUNTED[series])} would reach about {words.estimate(changed.busiest(series))} at the "
        f"highest by {day(changed.until)}, against {about(changed.baseline.busiest(series).median)} with no change."
    )
    if (before := changed.baseline.risk(series)) and (after := changed.risk(series)):
        was, now = words.chance(before.chance), words.chance(after.chance)
        course = f"stays at {was}" if was == now else f"goes from {was} to {now}"
        sentence += f" The chance of passing {capacity_name(before.capacity)} {course}."
    return sentence


def describe_period(scenarios: Sequence[Answer]) -> str:
    ahead = f"Figures cover {day(scenarios[0].paths.dates[0])} to {day(scenarios[0].until)}."
    if all(each.course.dates[0] > each.last_day for each in scenarios):
        return ahead
    return f"{ahead} Where a scenario starts earlier, its bed-days, shifts, deaths and money count from that start."


def impact_table(changed: Answer, kinds: Sequence[str]) -> pd.DataFrame:
    """As text: the baseline, the scenario and their difference, a row for each figure of these kinds of bed."""

    def row(name: str, each: Contrast) -> tuple[str, ...]:
        return name, *words.adding_up(each.baseline.median, each.scenario.median, each.change)

    rows = []
    for series in kinds:
        rows.append(row(f"{LABELS[series]} on the busiest day", changed.impact.highest(series)))
        if any(is_worth_saying(each, series) for each in (changed.baseline, changed)):
            told = (most_put_off(each, series) or "" for each in (changed.baseline, changed))
            rows.append((f"{LABELS[series]}: waiting or put off on the worst day (estimated)", *told, ""))
        for risks in zip(changed.baseline.risks, changed.risks, strict=True):
            if (capacity := risks[0].capacity).series == series:
                name, chances = _level_name(capacity, [changed]), [risk.chance for risk in risks]
                before, after = (min(max(round(100 * chance), 1), 99) for chance in chances)  # as they are printed
                difference = f"{words.signed(after - before)} points" if after != before else "no change"
                rows.append((f"Chance of passing {name}", *map(words.chance, chances), difference))
                rows.append(row(f"Days above {name}", changed.impact.days_above(capacity)))
    if any(changed.bill.averted):
        rows.append(("Admissions averted", "", "", words.estimate(changed.bill.averted)))
    if changed.bill.operations_put_off:
        rows.append(("Operations put off", "", "", about(changed.bill.operations_put_off)))
    if changed.fits:
        rows.append(row(_deaths_label(changed), changed.impact.deaths()))
    return pd.DataFrame(rows, columns=["Figure", "No change", "With the change", "Difference"])


def _level_name(capacity: Capacity, scenarios: Sequence[Answer]) -> str:
    moves = any(capacity.series in each.paths.extra_beds for each in scenarios)
    return capacity_name(capacity) + (", with any that a change opens or closes" if moves else "")


def side_by_side(answer: Answer, series: str) -> pd.DataFrame:
    """As text, a row a scenario, after one for no change."""

    def row(name: str, each: Answer) -> dict[str, str]:
        cells = {"Scenario": name}
        if risk := each.risk(series):
            beds = each.beds_to_add(risk.capacity)
            cells[f"Risk of passing {_level_name(risk.capacity, answer.scenarios)}"] = words.chance(risk.chance)
            cells[f"Beds to add, to be {each.request.confidence:.0%} safe"] = words.count(beds) if beds else "none"
        cells["Busiest day"] = words.estimate(each.busiest(series))
        return cells | ({"Waiting or put off (estimated)": most_put_off(each, series) or ""} if some_wait else {})

    some_wait = any(is_worth_saying(each, series) for each in (answer, *answer.scenarios))
    rows = [row("No change", answer)]
    for each in answer.scenarios:
        changes = {"Bed-days": each.bill.bed_days, "Nurse shifts": each.bill.nurse_shifts}
        changes |= {_deaths_label(each): each.impact.deaths().change} if _counts_deaths(each) else {}
        changes |= {f"{item} used": used for item, used in each.bill.items.items()}
        cells = {name: words.change(interval) for name, interval in changes.items()}
        cells |= {"Admissions averted": words.estimate(each.bill.averted)} if each.bill.averted.median > 0 else {}
        cells |= {"Operations put off": about(each.bill.operations_put_off)} if each.bill.operations_put_off else {}
        rows.append(
            row(each.scenario.name, each) | cells | {"Money": saved_or_spent(each.bill.money, each.request.resources)}
        )
    table = pd.DataFrame(rows).fillna("")
    return table[sorted(table, key=lambda name: name == "Money")]


def describe_best(answer: Answer, series: str) -> str:
    """By the risk where there is a capacity, and then by the busiest day."""

    def chance(each: Answer) -> float:
        return risk.chance if (risk := each.risk(series)) else 0

    best = min(answer.scenarios, key=lambda each: (chance(each), each.busiest(series).median))
    name, is_one = f"“{best.scenario.name}”", len(answer.scenarios) == 1
    if (was := words.chance(chance(answer))) != (now := words.chance(chance(best))):
        opening = f"With {name}, the risk is" if is_one else f"{name} leaves the least risk:"
        return f"{opening} {now}, against {was} with no change."
    opening = f"With {name}, expect" if is_one else f"{name} needs the fewest beds:"
    return (
        f"{opening} about {about(best.busiest(series).median)} {COUNTED[series]} on the busiest day, "
        f"against {about(answer.busiest(series).median)} with no change."
    )


def lever_name(answer: Answer, lever: Lever) -> str:
    if lever in LACKING or not answer.has_others:
        return LEVERS[lever]
    if len(answer.fits) > 1 and all(fit.counts.disease != "other" for fit in answer.fits):
        return "virus admissions" if lever == "admissions" else f"{LEVERS[lever]} (viruses)"
    return f"{LEVERS[lever]} ({words.listed([group_label(fit.group) for fit in answer.fits])})"


def describe_remedy(answer: Answer, capacity: Capacity, now: Remedy, later: Remedy) -> str:
    """The smallest cut, and how it changes if action starts a week later."""
    name, confidence = lever_name(answer, now.lever), answer.request.confidence
    goal = f"{SUBJECTS[capacity.series]} within {capacity_name(capacity)} to {day(answer.until)}"
    goal += f", with {confidence:.0%} confidence"
    if now.percent == 0:
        return f"No cut is needed to keep {goal}: the chance is {words.chance(now.chance_within)} as it is."
    if now.percent is None:
        return (
            f"No cut in {name} from {_start(answer, now)} is enough to keep {goal}. With cuts of up to "
            f"{LARGEST_CUT[now.lever]}%, the chance is at best {words.chance_short_of(now.chance_within, confidence)}."
        )
    cutting = f"Cutting {name} by {now.percent}% from {_start(answer, now)}"
    return f"{cutting} keeps {goal}. Starting a week later, {_delayed(now, later)}."


def describe_instead(answer: Answer, capacity: Capacity, pairs: Sequence[Sequence[Remedy]]) -> str:
    """After the sentences that say how many beds to add."""
    cuts = [
        f"{lever_name(answer, now.lever)} by {now.percent}% (a week later, {_delayed(now, later)})"
        for now, later in pairs
        if now.percent
    ]
    beds = words.BED_NAMES[capacity.series]
    if not cuts:
        names = " or ".join(lever_name(answer, now.lever) for now, _ in pairs)
        return names and f"No cut in {names} can stand in for the {beds} on its own."
    return f"In place of the {beds}, from {_start(answer, pairs[0][0])} cut {' or '.join(cuts)}."


def remedy_table(answer: Answer, pairs: Sequence[Sequence[Remedy]]) -> pd.DataFrame:
    """As text: for each lever, the cut that it takes at the chosen start, and a week later."""

    def size(remedy: Remedy) -> str:
        if remedy.percent is None:
            at_best = words.chance_short_of(remedy.chance_within, answer.request.confidence)
            return f"not enough alone: {at_best} safe at best"
        return f"{remedy.percent}%" if remedy.percent else "none is needed"

    rows = [(words.capitalised(lever_name(answer, now.lever)), size(now), size(later)) for now, later in pairs]
    return pd.DataFrame(rows, columns=["Smallest cut in", *(f"From {_start(answer, remedy)}" for remedy in pairs[0])])


def _delayed(now: Remedy, later: Remedy) -> str:
    if later.percent is None:
        return "no cut is enough"
    return "it takes the same" if later.percent == now.percent else f"it takes {later.percent}%"


def _start(answer: Answer, remedy: Remedy) -> str:
    ramp = f" (reached over {remedy.ramp_days} days)" if remedy.ramp_days > 1 else ""
    return day(answer.last_day + pd.Timedelta(days=remedy.start_in_days)) + ramp


def _counts_deaths(answer: Answer) -> bool:
    return bool(answer.fits) and all(fit.window.measures("deaths") for fit in answer.fits)


def _deaths_label(answer: Answer) -> str:
    """Of those admitted in the period, whenever they die. Other patients' deaths are not modelled."""
    if not _counts_deaths(answer):
        return "Eventual deaths (a guess: the data do not count them)"
    return "Eventual deaths (outside hospital too)" if has_deaths_outside(answer) else "Eventual deaths"
