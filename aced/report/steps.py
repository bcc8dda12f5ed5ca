"""Steps of escalation in sentences and tables."""

import pandas as pd

from aced.report import words
from aced.report.money import money, seems_local
from aced.workflow import Advice, Answer, Step


def size_of(step: Step) -> str:
    return words.plural(step.beds, words.bed_noun(step.series))


def daily_cost(answer: Answer, step: Step) -> float:
    alone = step.beds * answer.request.resources.bed_day_cost(step.series)
    return alone if step.cost_per_day is None else step.cost_per_day


def nurses_for(answer: Answer, step: Step) -> int:
    return answer.request.resources.nurses_for(step.series, step.beds)


def is_pressed_for_time(answer: Answer, advice: Advice) -> bool:
    """Whether its notice is longer than the days that are left."""
    return advice.decide_by is not None and advice.decide_by <= answer.last_day


def instruction(answer: Answer, advice: Advice, name: str = "") -> str:
    """A few words, as on a tile."""
    name, day = name or advice.step.name, words.short_day
    if advice.what == "open" and advice.open_by:
        return f"Open {name} {'now' if is_pressed_for_time(answer, advice) else f'by {day(advice.open_by)}'}"
    if advice.what == "planned" and advice.open_by:
        return f"{name} opens on {day(advice.open_by)}"
    if advice.is_withdrawn:
        return f"Call off opening {name}"
    return {"hold": f"Keep {name} ready", "keep": f"Keep {name} open", "close": f"Stand {name} down"}[advice.what]


def ready_on(answer: Answer, step: Step) -> pd.Timestamp:
    """If it is decided on at once."""
    return answer.last_day + pd.Timedelta(days=step.notice_days + 1)


def next_to_take(answer: Answer, series: str) -> Advice | None:
    """The first to open; or else the last that can stand down; or else the first that is open, planned or on call."""
    own = [each for each in answer.advice if each.step.series == series]
    ordered = [
        *(each for each in own if each.what == "open"),
        *(each for each in reversed(own) if each.what == "close" or each.is_withdrawn),
        *(each for each in own if each.what == "hold" and 100 * each.highest >= answer.request.escalation.close_at),
        *(each for each in own if each.what in ("keep", "planned")),
    ]
    return next(iter(ordered), None)


def describe(answer: Answer, advice: Advice, in_brief: bool = False) -> str:
    step, chance = advice.step, words.chance(advice.highest)
    cost = money(daily_cost(answer, step), answer.request.resources)
    takes = f"{size_of(step)}, {words.plural(nurses_for(answer, step), 'nurse')} a shift, {cost} a day"
    takes += " at English costs" if step.cost_per_day is None and seems_local(answer.request.resources) else ""
    said = [f"{instruction(answer, advice)} ({takes})."]
    said += [] if in_brief else [f"In the busiest week, the chance that it is needed is {chance}."]
    if advice.what == "open" and advice.open_by and advice.decide_by:
        ready, notice = ready_on(answer, step), words.plural(step.notice_days, "day")
        if is_pressed_for_time(answer, advice):
            needed = f"It may be needed from {words.day(advice.open_by)}"
            said.append(f"{needed}, and with {notice} of notice is ready on {words.day(ready)}.")
        elif step.notice_days:
            said.append(f"It takes {notice} of notice, so decide by {words.day(advice.decide_by)}.")
    if advice.what in ("open", "keep") and (advice.stand_down or not in_brief):
        end = advice.stand_down
        said.append(f"Stand it down from {words.day(end)}." if end else "No day to stand it down is in sight.")
    return " ".join([*said, *([step.action] if advice.what == "open" and step.action else [])])


def steps_table(answer: Answer) -> pd.DataFrame:
    """As text, a row a step."""

    def row(advice: Advice) -> dict[str, str]:
        cells = {"Step": words.capitalised(advice.step.name), "Beds": size_of(advice.step)}
        for week, chance in zip(answer.weeks, advice.by_week, strict=True):
            cells[f"Needed {words.days_between(week.first_day, week.last_day, short=True)}"] = words.chance(chance)
        decide_by = "now" if is_pressed_for_time(answer, advice) else _day(advice.decide_by)
        return cells | {
            "Advice": words.capitalised(instruction(answer, advice, "it")),
            "Decide by": decide_by if advice.what == "open" else "",
            "Stand down from": _day(advice.stand_down),
        }

    return pd.DataFrame(map(row, answer.advice))


def steps_note(answer: Answer) -> str:
    sureness = answer.request.escalation
    return (
        f"A step is needed in a week if on some day there are more patients than the beds before it can hold. It is "
        f"to be opened when that chance reaches {sureness.open_at}%, and stays so until the chance is under "
        f"{sureness.close_at}%."
    )


def title_of(step: Step) -> str:
    state = "open now" if step.is_open else f"opens on {words.day(step.opens)}" if step.opens else ""
    notice = f"{words.plural(step.notice_days, 'day')} of notice" if step.notice_days else "no notice"
    return f"{step.name}: {size_of(step)}, {state or notice}"


def _day(day: pd.Timestamp | None) -> str:
    return words.short_day(day) if day else ""
