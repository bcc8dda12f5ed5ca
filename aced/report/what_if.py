"""Scenarios, and what it would take, in sentences and tables."""

from collections.abc import Sequence
from functools import partial

import pandas as pd

from aced.decisions.capacity import Capacity, assess, beds_to_add, highest, most_pressing
from aced.decisions.impact import Contrast, Impact
from aced.decisions.remedy import LARGEST_CUT, Lever, Remedy, smallest_cut
from aced.decisions.resources import USUAL_RESOURCES, Resources, bill
from aced.forecast.hospital import Hospital
from aced.forecast.others import usual_stay
from aced.forecast.prediction import PLANNED, Outlook, Prediction, forecast
from aced.forecast.scenario import ALL_STAGES, Change, Scenario
from aced.inference.posterior import once_per_fit
from aced.project.project import Project
from aced.report import words
from aced.report.actions import CONFIDENCE, saved_or_spent
from aced.report.outlook import SUBJECTS, capacity_name, has_deaths_outside
from aced.report.words import COUNTED, about, day
from aced.series import LABELS, group_label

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
_PLACES = {"ward": "on the ward", "icu_off_vent": "in ICU off the ventilator", "ventilator": "on a ventilator"}


def describe_change(change: Change, last_fitted: pd.Timestamp) -> str:
    amount = change.percent or change.days or change.beds or 0
    size = words.plural(abs(change.days), "day") if change.days is not None else f"{abs(amount):g}%"
    falls, group = amount < 0, f" ({group_label(change.group)})" if change.group else ""
    where = "" if set(change.stages) == set(ALL_STAGES) else " " + words.listed([_PLACES[s] for s in change.stages])
    whose = "" if change.patients == "all" else f" for {change.patients} patients"
    rate = f"{'falling' if falls else 'rising'} by {size} a week" if amount else "staying level"
    what = {
        "admissions": f"{size} {'fewer' if falls else 'more'} admissions{group}",
        "stay": f"stays{where} {size} {'shorter' if falls else 'longer'}{whose}{group}",
        "deterioration": f"a {size} {'lower' if falls else 'higher'} chance of getting worse{where}{group}",
        "growth": f"admissions{group} {rate}",
        "planned": f"{size} of planned admissions put off" if falls else f"{size} more planned admissions",
        "beds": f"{words.count(abs(amount))} {words.BED_NAMES[change.series]} {'closed' if falls else 'opened'}",
    }[change.what]
    ramp = f", reached over {change.ramp_days} days" if change.ramp_days > 1 else ""
    assumed = [f"a mean stay of {words.plural(change.stay_days, 'day')}"] if change.stay_days else []
    assumed += [f"{change.share:g}% of other patients' beds"] if change.share else []
    taking = f" (taking {words.listed(assumed)})" if assumed else ""
    return f"{what} from {day(change.first_day(last_fitted))}{ramp}{taking}"


def describe_scenario(scenario: Scenario, last_fitted: pd.Timestamp) -> str:
    changes = [describe_change(change, last_fitted) for change in scenario.changes]
    return words.capitalised("; ".join(changes) or "no change") + "."


def describe_saved(scenario: Scenario, last_fitted: pd.Timestamp) -> str:
    """With what a reader of a later week must know about its dates."""
    moves = MOVING_START if any(change.start is None for change in scenario.changes) else ""
    return " ".join(filter(None, [describe_scenario(scenario, last_fitted), moves, scenario.source]))


def describe_impact(impact: Impact[Prediction], series: str) -> str:
    most, dates = impact.highest[series], impact.baseline.dates
    if not impact.scenario.scenario.changes:
        return (
            f"With no change, {COUNTED[series]} reach about {words.estimate(most.baseline)} at the highest by "
            f"{day(dates[-1])}. Move a slider to see what a change would do."
        )
    period = f"from {day(dates[0])} to {day(dates[-1])}" if _looks_back(impact) else f"by {day(dates[-1])}"
    sentence = (
        f"{words.capitalised(COUNTED[series])} would reach about {words.estimate(most.scenario)} at the highest "
        f"{period}, against {about(most.baseline.median)} with no change."
    )
    capacities = [each for each in impact.capacity if each.baseline.capacity.series == series]
    if capacities:
        moved = max(capacities, key=lambda each: abs(each.scenario.chance - each.baseline.chance))
        before, after = words.chance(moved.baseline.chance), words.chance(moved.scenario.chance)
        course = f"stays at {before}" if before == after else f"goes from {before} to {after}"
        sentence += f" The chance of passing {capacity_name(moved.baseline.capacity)} {course}."
    return sentence


def describe_period(impact: Impact[Prediction]) -> str:
    dates = impact.baseline.dates
    past = ", past days included" if _looks_back(impact) else ""
    return f"Figures cover {day(dates[0])} to {day(dates[-1])}{past}."


def impact_table(impact: Impact[Prediction], kinds: Sequence[str]) -> pd.DataFrame:
    """As text: the baseline, the scenario and their difference, a row for each figure of these kinds of bed."""

    def row(name: str, each: Contrast) -> tuple[str, ...]:
        return name, *words.adding_up(each.baseline.median, each.scenario.median, each.change)

    rows = []
    for series in kinds:
        label = LABELS[series]
        rows.append(row(f"{label} on the busiest day", impact.highest[series]))
        for each in (each for each in impact.capacity if each.baseline.capacity.series == series):
            name, chances = capacity_name(each.baseline.capacity), (each.baseline.chance, each.scenario.chance)
            before, after = (min(max(round(100 * chance), 1), 99) for chance in chances)  # as they are printed
            difference = f"{words.signed(after - before)} points" if after != before else "no change"
            rows.append((f"Chance of passing {name}", *map(words.chance, chances), difference))
            rows.append(row(f"Days above {name}", each.days_above))
    if impact.baseline.hospital.fits:
        rows.append(row(_deaths_label(impact.baseline.hospital), impact.deaths))
    return pd.DataFrame(rows, columns=["Figure", "No change", "With the change", "Difference"])


def side_by_side(impacts: Sequence[Impact[Prediction]], series: str, resources: Resources) -> pd.DataFrame:
    """As text, a row a scenario, with the baseline first."""
    first, hospital = impacts[0], impacts[0].baseline.hospital
    risks = [each.baseline for each in first.capacity if each.baseline.capacity.series == series]

    def row(name: str, result: Prediction) -> dict[str, str]:
        cells = {"Scenario": name}
        if risks:
            capacity = most_pressing(risks).capacity
            beds = beds_to_add(result, capacity, CONFIDENCE)
            cells[f"Risk of passing {capacity_name(capacity)}"] = words.chance(assess(result, capacity).chance)
            cells[f"Beds to add, to be {CONFIDENCE:.0%} safe"] = words.count(beds) if beds else "none"
        return cells | {"Busiest day": words.estimate(highest(result, series))}

    rows = [row("No change", first.baseline)]
    for impact in impacts:
        changed = impact.scenario
        spent = bill(impact.baseline, changed, changed.scenario, resources)
        changes = {"Bed-days": spent.bed_days, "Nurse shifts": spent.nurse_shifts}
        changes |= {_deaths_label(hospital): impact.deaths.change} if _counts_deaths(hospital) else {}
        changes |= {f"{item} used": used for item, used in spent.items.items()}
        cells = {name: words.change(interval) for name, interval in changes.items()}
        rows.append(row(changed.scenario.name, changed) | cells | {"Money": saved_or_spent(spent.money, resources)})
    return pd.DataFrame(rows).fillna("")


def describe_best(impacts: Sequence[Impact[Prediction]], series: str) -> str:
    """By the risk where there is a capacity, and then by the busiest day."""

    def risks(impact: Impact[Prediction]) -> tuple[float, float] | None:
        pairs = {each.baseline: each.scenario for each in impact.capacity if each.baseline.capacity.series == series}
        return ((first := most_pressing(list(pairs))).chance, pairs[first].chance) if pairs else None

    best = min(impacts, key=lambda impact: (risks(impact) or (), impact.highest[series].scenario.median))
    name, most, chances = f"“{best.scenario.scenario.name}”", best.highest[series], risks(best)
    if chances and words.chance(chances[0]) != words.chance(chances[1]):
        opening = f"{name} leaves the least risk:" if len(impacts) > 1 else f"With {name}, the risk is"
        return f"{opening} {words.chance(chances[1])}, against {words.chance(chances[0])} with no change."
    opening = f"{name} needs the fewest beds:" if len(impacts) > 1 else f"With {name}, expect"
    return (
        f"{opening} about {about(most.scenario.median)} {COUNTED[series]} on the busiest day, "
        f"against {about(most.baseline.median)} with no change."
    )


def levers_of(hospital: Hospital, resources: Resources) -> dict[Lever, str]:
    """Those that bear on these patients, each with what the user must still say before it can be used, if anything."""
    levers: dict[Lever, str] = {"admissions": "", "recovery": "", "stays": ""} if hospital.fits else {}
    if PLANNED in hospital.groups:
        levers["planned"] = ""
    elif hospital.has_others:
        is_known = resources.planned_share and resources.planned_stay_days
        levers["planned"] = "" if is_known else "planned patients' share of the beds and their mean stay"
    if hospital.has_others:
        is_known = resources.other_stay_days or usual_stay(hospital.whole)
        levers["discharge"] = "" if is_known else "other patients' mean stay"
    return levers


def lever_name(lever: Lever, hospital: Hospital) -> str:
    if lever in ("planned", "discharge") or not hospital.has_others:
        return LEVERS[lever]
    if len(hospital.fits) > 1 and all(fit.counts.disease in ("flu", "covid", "rsv") for fit in hospital.fits):
        return "virus admissions" if lever == "admissions" else f"{LEVERS[lever]} (viruses)"
    return f"{LEVERS[lever]} ({words.listed([group_label(fit.counts.group) for fit in hospital.fits])})"


@once_per_fit
def now_or_later(
    hospital: Hospital,
    outlook: Outlook,
    capacity: Capacity,
    confidence: float,
    lever: Lever,
    start: int = 1,
    ramp: int = 0,
    resources: Resources = USUAL_RESOURCES,
) -> tuple[Remedy, Remedy]:
    """The smallest cut from `start` days ahead, and from a week after it."""
    search = partial(smallest_cut, partial(forecast, hospital, outlook), capacity, confidence, lever)
    return search(start, ramp, resources), search(start + 7, ramp, resources)


def remedies(
    project: Project, capacity: Capacity, confidence: float, start: int = 1, ramp: int = 0
) -> list[tuple[Remedy, Remedy]]:
    """For each lever that can be used."""
    hospital, resources = project.fitted, project.resources
    ready = [lever for lever, lacking in levers_of(hospital, resources).items() if not lacking]
    return [
        now_or_later(hospital, project.outlook, capacity, confidence, each, start, ramp, resources) for each in ready
    ]


def describe_remedy(
    pair: tuple[Remedy, Remedy], hospital: Hospital, outlook: Outlook, capacity: Capacity, confidence: float
) -> str:
    """The smallest cut, and how it changes if action starts a week later."""
    (now, later), lever = pair, pair[0].lever
    goal = f"{SUBJECTS[capacity.series]} within {capacity_name(capacity)}"
    until = f"to {day(hospital.last_day + pd.Timedelta(days=outlook.days))}, with {confidence:.0%} confidence"
    if now.percent == 0:
        return f"No cut is needed to keep {goal} {until}: the chance is {words.chance(now.chance_within)} as it is."
    if now.percent is None:
        return (
            f"No cut in {lever_name(lever, hospital)} from {_start(hospital, now)} is enough to keep {goal} {until}. "
            f"With cuts of up to {LARGEST_CUT[lever]}%, the chance is at best "
            f"{words.chance_short_of(now.chance_within, confidence)}."
        )
    delayed = "no cut is enough" if later.percent is None else f"it takes {later.percent}%"
    return (
        f"Cutting {lever_name(lever, hospital)} by {now.percent}% from {_start(hospital, now)} keeps {goal} {until}. "
        f"Starting a week later, {delayed}."
    )


def describe_instead(now: Remedy, later: Remedy, hospital: Hospital) -> str:
    """After a sentence that says how many beds to add."""
    name = lever_name(now.lever, hospital)
    if now.percent is None:
        return f"No cut in {name} is enough on its own."
    delayed = "no cut is enough" if later.percent is None else f"it takes {later.percent}%"
    delayed = "it takes the same" if later.percent == now.percent else delayed
    return f"Or cut {name} by {now.percent}% from {_start(hospital, now)}. A week later, {delayed}."


def remedy_table(pairs: Sequence[tuple[Remedy, Remedy]], hospital: Hospital, confidence: float) -> pd.DataFrame:
    """As text: for each lever, the cut that it takes at the chosen start, and a week later."""

    def size(remedy: Remedy) -> str:
        if remedy.percent is None:
            return f"not enough alone: {words.chance_short_of(remedy.chance_within, confidence)} safe at best"
        return f"{remedy.percent}%" if remedy.percent else "none is needed"

    rows = [(words.capitalised(lever_name(now.lever, hospital)), size(now), size(later)) for now, later in pairs]
    return pd.DataFrame(rows, columns=["Smallest cut in", *(f"From {_start(hospital, remedy)}" for remedy in pairs[0])])


def _start(hospital: Hospital, remedy: Remedy) -> str:
    ramp = f" (reached over {remedy.ramp_days} days)" if remedy.ramp_days > 1 else ""
    return day(hospital.last_day + pd.Timedelta(days=remedy.start_in_days)) + ramp


def _counts_deaths(hospital: Hospital) -> bool:
    return bool(hospital.fits) and all(fit.window.measures("deaths") for fit in hospital.fits)


def _deaths_label(hospital: Hospital) -> str:
    """Of those admitted in the period, whenever they die. Other patients' deaths are not modelled."""
    if not _counts_deaths(hospital):
        return "Eventual deaths (a guess: the data do not count them)"
    return "Eventual deaths (outside hospital too)" if has_deaths_outside(hospital) else "Eventual deaths"


def _looks_back(impact: Impact[Prediction]) -> bool:
    return bool(impact.baseline.dates[0] <= impact.baseline.hospital.last_day)
