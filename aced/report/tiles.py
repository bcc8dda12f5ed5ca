"""The answer at a glance: a short sentence, and one figure for each question."""

from collections.abc import Sequence
from html import escape
from typing import NamedTuple

import pandas as pd

from aced.intervals import Interval
from aced.report import actions, money, outlook, put_off, since, steps, words
from aced.series import CENSUS
from aced.workflow import CONFIDENCE, Answer, Capacity, Risk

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


def plain_answer(answer: Answer, series: str) -> str:
    """The headline without its numbers, which the tiles carry."""
    risk, until = answer.risk(series), words.day(answer.until)
    if risk is None:
        return _course(answer, series)
    beds, percent = words.capitalised(_BEDS[series]), risk.capacity.percent
    short = "short" if percent in (None, 100) else f"over {percent:g}% full"
    run_short = "run short" if short == "short" else f"be {short}"
    if risk.already_above:
        still = risk.chance_on.iloc[-1]
        if still < 0.4:
            return f"{beds} are {short} now, but that will probably have eased by {until}."
        return f"{beds} are already {short}, and {'will probably' if still >= 0.6 else 'may'} still be on {until}."
    enough = "be enough" if short == "short" else f"stay under {percent:g}% full"
    first = words.day(risk.first_date[1]) if risk.first_date else ""
    scale = (
        (90, f"will very likely {run_short}, from about {first}"),
        (60, f"will probably {run_short}, from about {first}"),
        (40, f"are about as likely as not to {run_short} by {until}"),
        (10.5, f"could {run_short} by {until}, but probably will not"),
        (0, f"will very likely {enough} until {until}"),
    )
    return f"{beds} {next(said for least, said in scale if round(100 * risk.chance) >= least)}."


def overview_tiles(answer: Answer, series: str) -> list[Tile]:
    if series not in CENSUS:
        return _flow_tiles(answer, series)
    until = words.short_day(answer.until)
    if risk := answer.risk(series):
        tiles = [_risk(answer, risk), _fullest(answer, risk.capacity), _what_to_do(answer, risk.capacity)]
    else:
        end, enough = answer.at_the_end(series), words.plural(answer.beds_enough(series), words.bed_unit(series))
        tiles = [
            Tile(f"On {until}", f"{words.about(end.median)} patients", f"very likely {words.span(end)}"),
            _busiest(answer.busiest(series)),
            Tile(_safe(answer), enough, f"in all, on every day to {until}"),
        ]
    return [*tiles, *filter(None, [_since(answer, series)])]


def what_if_tiles(changed: Answer, series: str, in_brief: bool = False) -> list[Tile]:
    """Before and after. With no change, they are the Overview's own. Even `in_brief`, a change's price is told."""
    baseline, unit = changed.baseline, f"{words.bed_unit(series)}s"
    before, after, busiest = baseline.risk(series), changed.risk(series), _busiest(baseline.busiest(series))
    if not changed.scenario.changes:
        if before:
            return [_risk(baseline, before), _fullest(baseline, before.capacity), _to_add(baseline, before.capacity)]
        return [busiest, Tile(_safe(changed), words.count(baseline.beds_enough(series)), f"{unit} in all")]
    if before and after:
        more = [each.beds_to_add(after.capacity) for each in (baseline, changed)]
        nurses = words.plural(changed.nurses_to_add(after.capacity), "nurse")
        beds = " → ".join(f"+{words.count(each)}" if each else "0" for each in more)
        said = f"more {words.bed_noun(series)}s" + (f", with {nurses} a shift" if more[1] else "")
        if not more[1] and (elsewhere := actions.short_kinds(changed)):
            said += f", but still {_more_beds(changed, elsewhere[0])}"
        tiles = [
            _risk_before_and_after(changed, before, after),
            Tile(_safe(changed), beds, said),
        ]
    else:
        most = changed.impact.highest(series)
        was, now, gap = words.adding_up(most.baseline.median, most.scenario.median, most.change)
        enough = " → ".join(words.count(each.beds_enough(series)) for each in (baseline, changed))
        tiles = [
            Tile("Busiest day", f"{was} → {now}", f"patients: {gap}"),
            Tile(_safe(changed), enough, f"{unit} in all"),
        ]
    if not in_brief and any(put_off.is_worth_saying(each, series) for each in (baseline, changed)):
        tiles.append(_put_off(changed, series))
    return [*tiles, _cost(changed)]


def what_if_answer(changed: Answer, series: str) -> str:
    """Short, so that the sliders below it hold still."""
    if not changed.scenario.changes:
        return plain_answer(changed, series)
    before, after = changed.baseline.risk(series), changed.risk(series)
    if before is None or after is None:
        gap = round(changed.busiest(series).median - changed.baseline.busiest(series).median)
        by = f"about {words.about(abs(gap))} {'more' if gap > 0 else 'fewer'}" if gap else "about as many"
        return f"With this change, the busiest day has {by} {words.COUNTED[series]}."
    was, now = words.chance(before.chance), words.chance(after.chance)
    course = f"{'falls' if after.chance < before.chance else 'rises'} from {was} to {now}"
    if before.is_lasting and after.is_lasting:
        was, now = (words.count(risk.days_above.median) for risk in (before, after))
        course = f"stay at {was}" if was == now else f"go from {was} to {now}"
        return f"With this change, the days over capacity for {_BEDS[series]} {course}."
    return f"With this change, the risk for {_BEDS[series]} {f'stays at {was}' if was == now else course}."


def _safe(answer: Answer) -> str:
    return f"To be {answer.request.confidence:.0%} safe"


def _from_to(before: float, after: float) -> str:
    return f"{words.chance(before)} → {words.chance(after)}".replace("under ", "<").replace("over ", ">")


def _busiest(most: Interval) -> Tile:
    return Tile("Busiest day", f"{words.about(most.median)} patients", f"very likely {words.span(most)}")


def _cost(changed: Answer) -> Tile:
    total, resources, operations = changed.bill.money, changed.request.resources, changed.bill.operations_put_off
    if operations:
        rest = (
            f"other changes: {money.saved_or_spent(total, resources)}"
            if any(total)
            else "still to be done, so no saving"
        )
        return Tile("Operations put off", words.about(operations), rest)
    low, middle, high = (money.money(each, resources) for each in total)
    spread = f"{high} to {low}" if total.high <= 0 else f"{low} to {high}"
    if total.low < 0 < total.high:
        spread = f"from {low} saved to {high} spent"
    label = "Money saved" if total.median < 0 else "Money spent"
    return Tile(label, middle, f"{'' if low == high else f'{spread}, '}{money.basis(changed)}")


def _put_off(changed: Answer, series: str) -> Tile:
    limit = put_off.BEYOND_TELLING * changed.site.open_beds[series]
    most = (each.median for answer in (changed.baseline, changed) if (each := answer.most_put_off(series)))
    told = (words.about(each) if each <= limit else f">{words.about(limit)}" for each in most)
    return Tile("Waiting or put off", " → ".join(told), "on the worst day; an estimate")


def _risk(answer: Answer, risk: Risk, as_a_chance: bool = False) -> Tile:
    """A capacity that is passed all the time is told by how often and how far."""
    capacity = risk.capacity
    opened = answer.paths.extra_beds.get(capacity.series)
    changes = "" if opened is None else " and those added" if opened.sum() > 0 else " less those closed"
    level = f"{outlook.capacity_name(capacity, words.bed_noun(capacity.series))}{changes}"
    status = status_of(risk.alarm)
    if risk.is_lasting and not as_a_chance:
        days = f"{words.count(risk.days_above.median)} of {len(risk.chance_by)}"
        return Tile(
            "Days over", days, f"above {level}, by about {words.plural(round(risk.usual_excess), 'patient')}", status
        )
    detail = f"of passing {level} by {words.short_day(answer.until)}"
    if risk.already_above:
        day, count = answer.observed.latest[capacity.series]
        detail += f"; {words.count(count - capacity.on_day(day))} over on {words.short_day(day)}"
    return Tile("Risk", words.capitalised(words.chance(risk.chance)), detail, status)


def _risk_before_and_after(changed: Answer, before: Risk, after: Risk) -> Tile:
    are_lasting = before.is_lasting and after.is_lasting
    tile = _risk(changed, after, as_a_chance=not are_lasting)
    if are_lasting:
        return tile._replace(value=f"{words.count(before.days_above.median)} → {tile.value}")
    return tile._replace(value=_from_to(before.chance, after.chance), status=status_of(after.chance))


def _fullest(answer: Answer, capacity: Capacity) -> Tile:
    most, day = answer.busiest(capacity.series), words.short_day(answer.busiest_date(capacity.series))
    return Tile(
        "Busiest day", f"{answer.fullest(capacity).median:.0%} full", f"{words.estimate(most)} patients, about {day}"
    )


def _to_add(answer: Answer, capacity: Capacity) -> Tile:
    beds, unit = answer.beds_to_add(capacity), words.bed_noun(capacity.series)
    if not beds:
        return Tile(_safe(answer), f"No more {unit}s")
    in_icu, nurses = answer.icu_among(capacity), words.plural(answer.nurses_to_add(capacity), "nurse")
    return Tile(
        _safe(answer), f"+{words.plural(beds, unit)}", f"{f'{in_icu:,} in ICU, ' if in_icu else ''}and {nurses} a shift"
    )


def _more_beds(answer: Answer, capacity: Capacity) -> str:
    """Beside those of another kind."""
    beds = words.plural(answer.beds_to_add(capacity), words.bed_noun(capacity.series))
    return f"{beds} in all" if capacity.series == "hospital" else beds


def _what_to_do(answer: Answer, capacity: Capacity) -> Tile:
    """The next step, or one to open for another kind of bed, or else the beds to add. The rest is named too."""
    to_open = (each for each in answer.advice if each.what == "open")
    if advice := steps.next_to_take(answer, capacity.series) or next(to_open, None):
        said = f"{steps.size_of(advice.step)}, {words.plural(steps.nurses_for(answer, advice.step), 'nurse')} a shift"
        if advice.what != "open":
            said += f"; chance that it is needed: {words.chance(advice.highest)}"
        elif advice.step.notice_days and steps.is_pressed_for_time(answer, advice):
            said += f"; ready on {words.short_day(steps.ready_on(answer, advice.step))}"
        elif advice.decide_by and advice.step.notice_days:
            said += f"; decide by {words.short_day(advice.decide_by)}"
        tile = Tile("What to do", steps.instruction(answer, advice), said)
    else:
        advice, tile = None, _to_add(answer, capacity)
    also = [steps.instruction(answer, each) for each in answer.advice if each.what == "open" and each is not advice]
    if advice and advice.what == "open" and (beyond := answer.beds_beyond_the_steps(advice.step.series)):
        also.append(f"All steps leave {words.count(beyond)} to find")
    told = {advice.step.series} if advice else {capacity.series, *(["icu"] if answer.icu_among(capacity) else [])}
    for other in (each for each in actions.short_kinds(answer) if each.series not in told):
        if (own := steps.next_to_take(answer, other.series)) is None:
            also.append(f"Add {_more_beds(answer, other)}")
        elif own.what != "open":
            also.append(steps.instruction(answer, own))
    more = f"{'. '.join(also[:3])}{'…' if len(also) > 3 else ''}"
    return tile._replace(detail=". ".join(filter(None, [tile.detail, more])))


def _since(answer: Answer, series: str) -> Tile | None:
    """The risk then and now, where a forecast was made then. Otherwise the counts."""
    news, risk = answer.news(series), answer.risk(series)
    before = news.chance_before if news else None
    if news and risk and before is not None and not risk.already_above and not (risk.is_lasting and before > 0.95):
        return Tile(since.title(answer, news), _from_to(before, risk.chance), since.main_cause(news))
    if series not in answer.observed.latest:
        return None
    (day, count), when = answer.observed.latest[series], outlook.when_counted(answer, series)
    week_before = answer.observed.of(series).get(day - pd.Timedelta(days=7))
    if week_before is None or pd.isna(week_before) or (answer.last_day - day).days > 7:
        return Tile("Latest count", f"{words.count(count)} patients", when)
    return Tile("Since last week", f"{words.count(week_before)} → {words.count(count)}", f"patients {when}")


def _flow_tiles(answer: Answer, series: str) -> list[Tile]:
    tiles = []
    if (latest := answer.observed.latest.get(series)) and (total := answer.observed.total_to(latest[0], series)):
        tiles.append(Tile(f"Week to {words.short_day(latest[0])}", words.count(total), f"{series} counted"))
    ends, weeks = answer.paths.by_week(series)
    for number in sorted({0, 1, len(ends) - 1} & set(range(len(ends)))):
        week = Interval.of(weeks[number])
        tiles.append(
            Tile(
                f"Week to {words.short_day(ends[number])}", words.about(week.median), f"very likely {words.span(week)}"
            )
        )
    return tiles


def _course(answer: Answer, series: str) -> str:
    """Which way the numbers go, as surely as the paths agree on it."""
    until, subject = words.day(answer.until), words.COUNTED[series].removesuffix(" a day")
    if (chances := answer.chances_of_a_rise_and_a_fall(series)) is None:
        return f"Expect about {words.about(answer.at_the_end(series).median)} {words.COUNTED[series]} on {until}."
    for share, way in zip(chances, ("more", "fewer"), strict=True):
        if share >= 0.6:
            return f"There will {'very likely' if share >= 0.9 else 'probably'} be {way} {subject} by {until}."
    return f"No clear rise or fall in {subject} is expected by {until}."
