"""The winter plan in sentences."""

import pandas as pd

from aced.report import notices, words
from aced.report.calendars import ON_A_PAGE, describe_calendar
from aced.report.money import money
from aced.report.tiles import Tile
from aced.workflow import THREE_WINTERS, Month, Tracking, Virus, Winter, WinterPlan

NEARLY_FULL = 0.9


def span_of(plan: WinterPlan) -> str:
    first, last = plan.days[0], plan.days[-1]
    return f"{words.day(first) if first.year == last.year else words.full_day(first)} to {words.full_day(last)}"


def month_name(month: Month) -> str:
    return f"{month.first_day:%B}"


def headline(plan: WinterPlan, series: str) -> str:
    """Before any scheme, and then with them."""
    beds, nouns = plan.beds[series], f"{words.bed_noun(series)}s"
    opening, (mild, typical, severe) = f"From {span_of(plan)}", (plan.tightest(series, each) for each in THREE_WINTERS)
    opening += f", at {beds.target:g}% full" if beds.target < 100 else ""
    before = "before any scheme" if plan.schemes else "with no scheme counted"
    if plan.days[-1] < plan.span.first:
        most = words.count(severe.needed)
        return f"{opening}, up to {most} {nouns} are needed, {before}. The winter begins after these weeks."
    if beds.capacity is None:
        low, middle, high = (words.count(each.needed) for each in (mild, typical, severe))
        return (
            f"{opening}, a typical winter needs {middle} {nouns}, a mild one {low} and a severe one {high}, {before}."
        )
    if max(typical.gap, severe.gap) <= 0:
        return f"{opening}, the {words.count(severe.open)} {nouns} are enough even for a severe winter, {before}."
    if typical.gap <= 0:
        needs = f"the {nouns} are enough for a typical winter, but a severe one needs {words.count(severe.gap)} more"
    else:
        more = words.plural(typical.gap, f"more {words.bed_noun(series)}")
        needs = f"a typical winter needs {more} and a severe one {words.count(severe.gap)}"
    return f"{opening}, {needs}, {before}.{_with_the_schemes(plan, series)}"


def _with_the_schemes(plan: WinterPlan, series: str) -> str:
    if not plan.schemes:
        return ""
    typical, severe = (max(plan.most_left(series, each).left, 0) for each in THREE_WINTERS[1:])
    schemes = "the scheme" if len(plan.schemes) == 1 else f"the {len(plan.schemes)} schemes"
    if not max(typical, severe):
        return f" With {schemes}, there are enough for both."
    if not typical:
        return f" With {schemes}, only a severe one is short, by {words.count(severe)}."
    return f" With {schemes}, they are still {words.count(typical)} and {words.count(severe)} short."


def tiles(plan: WinterPlan, series: str) -> list[Tile]:
    shown = [_tile(plan, series, winter) for winter in THREE_WINTERS]
    if plan.schemes:
        by_month = list(zip(*plan.costs.values(), strict=True))
        total = sum(cost.money for month in by_month for cost in month)
        posts = max(sum(cost.posts for cost in month) for month in by_month)
        staff = f"with up to {posts:,g} whole-time staff" if posts > 0 else "with no further staff"
        label = "The schemes save" if total < 0 else "Still to spend" if plan.begun else "The schemes cost"
        shown.append(Tile(label, money(total, plan.answer.request.resources), staff))
    return shown


def _tile(plan: WinterPlan, series: str, winter: Winter) -> Tile:
    month, unit = plan.tightest(series, winter), words.bed_unit(series)
    if plan.beds[series].capacity is None:
        detail = f"for {words.plural(month.patients, 'patient')} in {month_name(month)}"
        return Tile(plan.title(winter), words.plural(month.needed, unit), detail)
    detail, worst = f"{words.count(month.needed)} needed in {month_name(month)}", plan.most_left(series, winter)
    if plan.schemes and max(month.gap, worst.left) > 0:
        left = f"{words.count(worst.left)} short in {month_name(worst)}" if worst.left > 0 else "none short"
        detail += f"; with the schemes, {left}"
    return Tile(
        plan.title(winter), f"+{words.plural(month.gap, unit)}" if month.gap > 0 else f"No more {unit}s", detail
    )


def needed_note(plan: WinterPlan, *kinds: str) -> str:
    beds = [plan.beds[series] for series in kinds]
    full = words.listed([f"{each.target:g}% of the {words.bed_noun(each.series)}s" for each in beds])
    gap = " The gap is the beds needed less those open, so one below 0 is beds to spare." if beds[0].capacity else ""
    return f"The beds needed hold the patients of the month's busiest day, with {full} full.{gap}"


def describe_bridge(plan: WinterPlan, series: str, winter: Winter, month: Month) -> str:
    def state(beds: int) -> str:
        return f"{words.plural(abs(beds), words.bed_noun(series))} {'short' if beds > 0 else 'to spare'}"

    opening = f"In a{plan.title(winter)[1:]}, {month_name(month)} {'is' if month.gap > 0 else 'has'} {state(month.gap)}"
    if not plan.schemes:
        return f"{opening}."
    closed = month.gap - month.left
    effect = f"close {words.count(closed)}" if closed >= 0 else f"widen the gap by {words.count(-closed)}"
    worst = plan.most_left(series, winter)
    elsewhere = f" Most is left in {month_name(worst)}: {state(worst.left)}." if worst.left > max(month.left, 0) else ""
    return f"{opening}. The schemes {effect}, which leaves {state(month.left)}.{elsewhere}"


def sharing(plan: WinterPlan, series: str) -> str:
    """Why a scheme's figure may not be its size."""
    answer, target = plan.answer, plan.beds[series].target
    changes = [change for scheme in plan.schemes for change in scheme.changes if change.what != "beds"]
    waves, share = {virus.group for virus in plan.viruses}, answer.request.outlook.wave_share
    of_a_wave = any(getattr(change, "group", "none") in (None, *waves) for change in changes) and waves
    said = {
        "Each scheme is credited with the beds that it would close alone. Where schemes help the same patients, the "
        "overlap is shared among them, so that their figures add up.": True,
        f"At {target:g}% full, 100 fewer patients close {10_000 / target:.0f} beds.": changes and target < 100,
        f"Of the beds that a virus no longer fills, {share:g}% count: the rest of those patients would be in hospital "
        "anyway.": of_a_wave and answer.group is None and answer.has_others and share < 100,
        "One that runs for part of a month may close less there, since the other days still need the beds.": any(
            0 < cost.days < len(month)
            for costs in plan.costs.values()
            for cost, month in zip(costs, plan.months, strict=True)
        ),
        "A scheme that is 50% likely counts for half of its beds, and for all of its cost.": any(
            each.likelihood < 100 for each in plan.schemes
        ),
    }
    return " ".join(sentence for sentence, applies in said.items() if applies)


def meaning(plan: WinterPlan, cure: str = ON_A_PAGE, with_calendar: bool = True) -> str:
    """What the winters are, and what they rest on."""
    sentences = [
        "About 1 winter in 10 peaks below the mild one, and 1 in 10 above the severe. The early and the late winter "
        "are of typical size. These chances could be checked on only a few winters.",
        *_sources(plan),
    ]
    if plan.has_ordinary_patients:
        growth, who = plan.choices.growth, "Other patients" if plan.viruses else "Patients"
        change = f"{'grow' if growth > 0 else 'fall'} by {abs(growth):g}% a year" if growth else "do not grow"
        sentences.append(f"{who} follow the calendar, and {change}.")
    for winter in (winter for winter in plan.winters if winter.year is not None):
        if lacking := [words.whose(each.group) for each in plan.viruses if winter.year not in each.past.years]:
            were = "were" if len(lacking) > 1 else "was"
            name = plan.span.name_of(winter.year or 0)
            sentences.append(
                f"In {name} {words.listed(lacking)} {were} not counted, so a winter like it takes a typical wave."
            )
    sentences += [describe_calendar(plan.answer.site.given[0], cure)] if with_calendar else []
    return " ".join(dict.fromkeys(sentences))


def _sources(plan: WinterPlan) -> list[str]:
    alike: dict[str, list[str]] = {}
    for virus in plan.viruses:
        alike.setdefault(_source(plan, virus), []).append(_name_of(plan, virus))
    return [f"The size of {words.listed(names)} comes from {source}." for source, names in alike.items()]


def _source(plan: WinterPlan, virus: Virus) -> str:
    if virus.expected.years:
        own = set(virus.expected.years) <= set(virus.past.years)
        names = words.listed([plan.span.name_of(year) for year in virus.expected.years])
        return f"{names} {'here' if own else 'at the sites in the file'}, and from the latest counts"
    if virus.expected.is_by_size:
        return "its share of the beds at other sites, since the data hold no past winter"
    return "the latest counts alone, which say little: add past winters if you can"


def _name_of(plan: WinterPlan, virus: Virus) -> str:
    disease = next(fit.counts.disease for fit in plan.answer.site.fits if fit.group == virus.group)
    return "the wave" if not virus.group and disease == "other" else words.whose(virus.group or disease)


def cautions(plan: WinterPlan, series: str) -> list[str]:
    answer, said = plan.answer, []
    if plan.span.first <= plan.days[-1] < plan.span.last:
        said.append(f"The winter goes on to {words.full_day(plan.span.last)}, which is beyond these weeks.")
    if plan.span.season == "none":
        said.append(
            "This site has no seasons, so the winters are low, middling and high courses of one wave. Another wave can "
            "come in any month, so do not count on the months that look quiet."
        )
    latest, beds_open = answer.observed.latest.get(series), answer.site.open_beds.get(series)
    if answer.group is None and answer.has_others and latest and beds_open and latest[1] >= NEARLY_FULL * beds_open:
        said.append(
            "These beds are nearly full now. Patients who are put off today are not counted, and would need more."
        )
    said += _short_at_other_times(plan, series)
    of_schemes = {
        "The counts show the effect of {} already, so only its end changes the gap.": plan.running,
        "The data cover the start of {}. If that is running, say so on its card, or its beds are counted twice.": [
            each for each in plan.begun if each not in plan.running
        ],
        "No day of {} is in these months, so neither its beds nor its cost are counted.": [
            each for each in plan.schemes if not any(month.days for month in plan.costs[each.name])
        ],
    }
    said += [text.format(words.listed([f"“{each.name}”" for each in own])) for text, own in of_schemes.items() if own]
    return [*said, *notices.cautions(answer, series, of_the_data=True)]


def _short_at_other_times(plan: WinterPlan, series: str) -> list[str]:
    """Schemes that are dated for the usual peak may miss an early or a late one."""
    if not (plan.schemes and plan.beds[series].capacity):
        return []
    typical, worst = (
        plan.most_left(series, THREE_WINTERS[1]).left,
        {each: plan.most_left(series, each) for each in plan.winters if each.kind in ("early", "late")},
    )
    return [
        f"With the schemes, a{plan.title(winter)[1:]} is {words.count(month.left)} short in {month_name(month)}."
        for winter, month in worst.items()
        if month.left > max(typical, 0)
    ]


def describe_so_far(plan: WinterPlan, virus: Virus) -> str:
    name = _name_of(plan, virus)
    if not virus.past.years:
        return f"The data hold no earlier winter of {name} to set beside this one."
    if not virus.past.is_under_way():
        return f"It is too soon to tell which past winter this one is like, since {name} has not risen far enough."
    if (alike := virus.most_alike()) is None:
        return f"So far {name} is not following any earlier winter closely."
    return f"So far {name} is following a{plan.title(alike)[1:]}. That is a likeness, and not a forecast."


def describe_tracking(tracking: Tracking) -> str:
    fixed, weeks, peaks = (
        words.full_day(tracking.fixed.last_day),
        tracking.so_far,
        tracking.weeks[pd.Timestamp(tracking.fixed.since) :].max(),
    )
    if weeks.empty:
        return (
            f"The plan was fixed on the data to {fixed}. As its winter's counts are added, they will be drawn over it."
        )
    highest = (
        f"The busiest week so far, to {words.day(weeks.index[int(weeks['counted'].argmax())])}, had on average "
        f"{words.plural(round(weeks['counted'].max()), 'patient')}. That plan's mild winter peaks at "
        f"{words.count(peaks['mild'])}, its typical at {words.count(peaks['typical'])} and its severe at "
        f"{words.count(peaks['severe'])}."
    )
    if not tracking.can_tell:
        return f"It is too soon to tell which winter of the plan of {fixed} the counts follow. {highest}"
    name, shift = tracking.follows
    beyond = {"above": "are above even the severe winter", "below": "are below even the mild winter"}
    course = f"{beyond.get(name, f'follow the {name} winter')} of the plan of {fixed}"
    course += f", about {abs(shift)} weeks {'later' if shift > 0 else 'earlier'}" if abs(shift) > 1 else ""
    if tracking.counts.index[-1] > pd.Timestamp(tracking.fixed.until):
        return f"That winter is over. In all, the counts {course}. {highest}"
    return f"So far the counts {course}. {highest} Before its peak, an early winter can look like a larger one."
