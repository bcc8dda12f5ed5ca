"""The answer at a glance: a short sentence, and one figure for each question."""

from collections.abc import Sequence
from html import escape
from typing import NamedTuple

import pandas as pd

from aced.decisions.capacity import USUAL_NAME, Capacity, Risk, assess, beds_enough, beds_to_add, highest, most_pressing
from aced.decisions.impact import Impact
from aced.decisions.resources import Resources, bill
from aced.forecast.prediction import Prediction
from aced.intervals import Interval
from aced.project.earlier import EarlierForecast
from aced.project.project import Project
from aced.report import actions, outlook, since, words
from aced.report.actions import CONFIDENCE
from aced.series import CENSUS

SAFE = f"To be {CONFIDENCE:.0%} safe"
_BEDS = {"hospital": "beds", "ward": "ward beds", "icu": "ICU beds", "ventilator": "ventilators"}


class Status(NamedTuple):
    word: str
    shape: str
    colour: str


HIGH, RAISED, LOW = Status("high", "▲", "#D6453D"), Status("raised", "◆", "#D97A00"), Status("low", "●", "#00967A")


class Tile(NamedTuple):
    label: str
    value: str
    detail: str = ""
    status: Status | None = None


def status_of(chance: float) -> Status:
    """Low is what needs no more beds to be as safe as the tiles ask."""
    return HIGH if chance >= 0.5 else RAISED if chance > round(1 - CONFIDENCE, 6) else LOW


def tiles_html(tiles: Sequence[Tile]) -> str:
    """For the styles of templates/tiles.css."""

    def one(tile: Tile) -> str:
        status = tile.status
        badge = (
            f' <span class="status"><span aria-hidden="true">{status.shape}</span> {status.word}</span>'
            if status
            else ""
        )
        return (
            f'<div class="tile {status.word if status else ""}"><dt>{escape(tile.label)}{badge}</dt>'
            f'<dd class="value"><span style="--letters: {len(tile.value)}">{escape(tile.value)}</span></dd>'
            f'<dd class="detail">{escape(tile.detail)}</dd></div>'
        )

    return f'<dl class="aced-tiles">{"".join(map(one, tiles))}</dl>'


def risk_for(result: Prediction, capacities: Sequence[Capacity], series: str) -> Risk | None:
    risks = [assess(result, capacity) for capacity in capacities if capacity.series == series]
    return most_pressing(risks) if risks else None


def plain_answer(result: Prediction, capacities: Sequence[Capacity], series: str) -> str:
    """The headline without its numbers, which the tiles carry."""
    risk, until = risk_for(result, capacities, series), words.day(result.dates[-1])
    if risk is None:
        return _course(result, series)
    beds, percent = words.capitalised(_BEDS[series]), risk.capacity.percent
    short = "short" if percent in (None, 100) else f"over {percent:g}% full"
    run_short = "run short" if short == "short" else f"be {short}"
    if risk.already_above:
        still = risk.chance_on.iloc[-1]
        then = "will probably still be" if still >= 0.6 else "may still be" if still >= 0.4 else "probably will not be"
        return f"{beds} are already {short}, and {then} on {until}."
    enough = "be enough" if short == "short" else f"stay under {percent:g}% full"
    scale = (
        (90, f"will very likely {run_short} by {until}"),
        (60, f"will probably {run_short} by {until}"),
        (40, f"are about as likely as not to {run_short} by {until}"),
        (10.5, f"could {run_short} by {until}, but probably will not"),
        (0, f"will very likely {enough} until {until}"),
    )
    return f"{beds} {next(said for least, said in scale if round(100 * risk.chance) >= least)}."


def overview_tiles(project: Project, result: Prediction, series: str) -> list[Tile]:
    if series not in CENSUS:
        return _flow_tiles(result, series)
    risk, until = risk_for(result, project.capacity, series), words.short_day(result.dates[-1])
    if risk is None:
        end, enough = Interval.of(result.of(series)[-1]), beds_enough(result, series, CONFIDENCE)
        tiles = [
            Tile(f"On {until}", f"{words.about(end.median)} patients", f"very likely {words.span(end)}"),
            _busiest(highest(result, series)),
            Tile(SAFE, f"{words.count(enough)} {_unit(series)}", f"in all, on every day to {until}"),
        ]
    else:
        tiles = [*_risk_and_when(result, risk), _to_add(result, risk.capacity, project.resources)]
    return [*tiles, *filter(None, [_since(result, project.earlier, series, risk)])]


def what_if_tiles(impact: Impact[Prediction], series: str, resources: Resources) -> list[Tile]:
    """Before and after; with no change, before alone."""
    baseline, changed, is_changed = impact.baseline, impact.scenario, bool(impact.scenario.scenario.changes)

    def both(before: str, after: str) -> str:
        return f"{before} → {after}" if is_changed else before

    most = impact.highest[series]
    before, after, gap = words.adding_up(most.baseline.median, most.scenario.median, most.change)
    busiest = Tile("Busiest day", both(before, after), f"patients: {gap}") if is_changed else _busiest(most.baseline)
    if (risks := risks_under(impact, series)) is None:
        enough = [words.count(beds_enough(each, series, CONFIDENCE)) for each in (baseline, changed)]
        tiles = [busiest, Tile(SAFE, both(*enough), f"{_unit(series)} in all")]
    else:
        capacity, chances = risks[0].capacity, [words.chance(risk.chance) for risk in risks]
        chances = [each.replace("under ", "<").replace("over ", ">") for each in chances]
        more = [beds_to_add(each, capacity, CONFIDENCE) for each in (baseline, changed)]
        nurses = words.plural(resources.nurses_for(series, more[1]), "nurse")
        added = f"more {_unit(series)}" + (f", with {nurses} a shift" if more[1] else "")
        tiles = [
            Tile("Risk", both(*chances), _of_passing(risks[1], changed), status_of(risks[1].chance)),
            Tile(SAFE, both(*(f"+{words.count(each)}" if each else "0" for each in more)), added),
        ]
        if not is_changed:
            tiles[1:] = [_to_add(baseline, capacity, resources), busiest]
    if is_changed:
        tiles.append(_money(bill(baseline, changed, changed.scenario, resources).money, resources))
    return tiles


def what_if_answer(impact: Impact[Prediction], capacities: Sequence[Capacity], series: str) -> str:
    """Short, so that the sliders below it hold still."""
    if not impact.scenario.scenario.changes:
        return plain_answer(impact.baseline, capacities, series)
    if (risks := risks_under(impact, series)) is None:
        most = impact.highest[series]
        gap = round(most.scenario.median - most.baseline.median)
        by = f"about {words.about(abs(gap))} {'more' if gap > 0 else 'fewer'}" if gap else "about as many"
        return f"With this change, the busiest day has {by} {words.COUNTED[series]}."
    before, after = (words.chance(risk.chance) for risk in risks)
    course = f"{'falls' if risks[1].chance < risks[0].chance else 'rises'} from {before} to {after}"
    return f"With this change, the risk for {_BEDS[series]} {f'stays at {before}' if before == after else course}."


def risks_under(impact: Impact[Prediction], series: str) -> tuple[Risk, Risk] | None:
    """Without the change and with it, for the capacity that presses most without it."""
    pairs = {each.baseline: each.scenario for each in impact.capacity if each.baseline.capacity.series == series}
    return (first := most_pressing(list(pairs)), pairs[first]) if pairs else None


def _unit(series: str) -> str:
    return "ventilators" if series == "ventilator" else "beds"


def _busiest(most: Interval) -> Tile:
    return Tile("Busiest day", f"{words.about(most.median)} patients", f"very likely {words.span(most)}")


def _money(total: Interval, resources: Resources) -> Tile:
    low, middle, high = (actions.money(each, resources) for each in total)
    spread = f"{high} to {low}" if total.high <= 0 else f"{low} to {high}"
    if total.low < 0 < total.high:
        spread = f"from {low} saved to {high} spent"
    label = "Money saved" if total.median < 0 else "Money spent"
    return Tile(label, middle, f"{'' if low == high else f'{spread}, '}at average costs")


def _of_passing(risk: Risk, result: Prediction) -> str:
    capacity = risk.capacity
    if capacity.series in result.extra_beds:
        return f"of passing {words.count(capacity.beds)} {_unit(capacity.series)} and those added"
    name = outlook.capacity_name(capacity) if capacity.steps or capacity.name != USUAL_NAME else ""
    return f"of passing {name or f'{words.count(capacity.beds)} {_unit(capacity.series)}'}"


def _risk_and_when(result: Prediction, risk: Risk) -> list[Tile]:
    until, series = words.short_day(result.dates[-1]), risk.capacity.series
    if risk.already_above:
        day, count = result.latest[series]
        over = f"{words.count(count - risk.capacity.on_day(day))} over {outlook.capacity_name(risk.capacity)}"
        still = f"of being over on {until}"
        return [
            Tile("Risk", words.capitalised(words.chance(risk.chance_on.iloc[-1])), still, HIGH),
            Tile("When", "Already", f"{over} on {words.short_day(day)}"),
        ]
    chance = Tile(
        "Risk", words.capitalised(words.chance(risk.chance)), _of_passing(risk, result), status_of(risk.chance)
    )
    if risk.first_days is None:
        return [chance, Tile("When", "Not expected", f"by {until}, where the forecast ends")]
    return [chance, Tile("When", words.days_between(*risk.first_days, short=True), "first day short, if it happens")]


def _to_add(result: Prediction, capacity: Capacity, resources: Resources) -> Tile:
    beds, unit = beds_to_add(result, capacity, CONFIDENCE), _unit(capacity.series)
    if not beds:
        spare = int(capacity.on(result.dates).min()) - beds_enough(result, capacity.series, CONFIDENCE)
        return Tile(SAFE, f"No more {unit}", f"even {words.count(spare)} fewer would do" if spare > 0 else "")
    nurses = words.plural(resources.nurses_for(capacity.series, beds), "nurse")
    return Tile(SAFE, f"+{words.plural(beds, unit[:-1])}", f"and {nurses} a shift")


def _since(result: Prediction, earlier: EarlierForecast | None, series: str, risk: Risk | None) -> Tile | None:
    """The risk then and now, where a forecast was made then. Otherwise the counts."""
    if earlier and risk and not risk.already_above and (move := since.move_of(result, earlier, risk)):
        chances = f"{words.chance(move.before)} → {words.chance(move.after)}"
        return Tile(since.title(result, earlier), chances.replace("under ", "<").replace("over ", ">"), move.reason)
    if series not in result.latest:
        return None
    (day, count), when = result.latest[series], outlook.when_counted(result.hospital, series)
    week_before = result.hospital.observed[series].get(day - pd.Timedelta(days=7))
    if week_before is None or pd.isna(week_before) or outlook.is_stale(result, series):
        return Tile("Latest count", f"{words.count(count)} patients", when)
    return Tile("Since last week", f"{words.count(week_before)} → {words.count(count)}", f"patients {when}")


def _flow_tiles(result: Prediction, series: str) -> list[Tile]:
    tiles = []
    if (latest := result.latest.get(series)) and (total := outlook.counted_in(result.hospital, series, latest[0])):
        tiles.append(Tile(f"Week to {words.short_day(latest[0])}", words.count(total), f"{series} counted"))
    ends, weeks = result.by_week(series)
    for number in sorted({0, 1, len(ends) - 1} & set(range(len(ends)))):
        week = Interval.of(weeks[number])
        label = f"Week to {words.short_day(ends[number])}"
        tiles.append(Tile(label, words.about(week.median), f"very likely {words.span(week)}"))
    return tiles


def _course(result: Prediction, series: str) -> str:
    """Which way the numbers go, as surely as the paths agree on it."""
    until, latest = words.day(result.dates[-1]), result.latest.get(series)
    subject = words.COUNTED[series].removesuffix(" a day")
    end = result.of(series)[-1] if series in CENSUS else result.of(series)[-7:].mean(axis=0)
    week = None if series in CENSUS or not latest else outlook.counted_in(result.hospital, series, latest[0])
    now = week / 7 if week is not None else latest[1] if latest and series in CENSUS else None
    if now is None:
        return f"Expect about {words.about(Interval.of(end).median)} {words.COUNTED[series]} on {until}."
    for share, way in (((end > now).mean(), "more"), ((end < now).mean(), "fewer")):
        if share >= 0.6:
            return f"There will {'very likely' if share >= 0.9 else 'probably'} be {way} {subject} by {until}."
    return f"No clear rise or fall in {subject} is expected by {until}."
