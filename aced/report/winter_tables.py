"""The winter plan as tables: of text for pages, and of numbers for files."""

from collections.abc import Callable, Sequence

import pandas as pd

from aced.errors import InputError
from aced.intervals import RANGE_COLUMNS
from aced.report import words
from aced.report.money import in_full, starting_costs_note, with_currency
from aced.workflow import NO_CHANGE, Cost, Month, Scenario, Winter, WinterPlan

ITEMS = ("needed", "open", "gap", "left")
REST = "Opening beds for what is left"


def month_titles(plan: WinterPlan) -> list[str]:
    """With the year only where a month comes twice, and with its days where only some are planned for."""
    repeats = len({month[0].month for month in plan.months}) < len(plan.months)

    def title(month: pd.DatetimeIndex) -> str:
        is_whole = len(month) == month[0].days_in_month
        name = f"{month[0]:%b}" if is_whole else words.days_between(month[0], month[-1], short=True)
        return f"{name} {month[0]:%Y}" if repeats else name

    return list(map(title, plan.months))


def signed(beds: float) -> str:
    return f"{beds:+,.0f}".replace("-", "−") if beds else "0"


def scheme_title(plan: WinterPlan, scheme: Scenario) -> str:
    if scheme in plan.running:
        return f"{scheme.name} (running)"
    name = f"{scheme.name} (scheme)" if scheme.name.casefold() in ITEMS else scheme.name
    return name if scheme.likelihood == 100 else f"{name} ({scheme.likelihood:g}% likely)"


def needs_table(plan: WinterPlan, series: str, winters: Sequence[Winter] = ()) -> pd.DataFrame:
    """A row a winter: the beds needed, with the gap in brackets."""
    is_judged, rows = plan.beds[series].capacity is not None, []
    for winter in winters or plan.winters:
        months = plan.bridge_with(series, winter, ())
        cells = (f"{each.needed:,} ({signed(each.gap)})" if is_judged else f"{each.needed:,}" for each in months)
        rows.append([plan.title(winter), *cells])
    beds_open = ["Beds open", *(f"{month.open:,}" for month in plan.bridge_with(series, plan.planned_for, ()))]
    head = f"{words.capitalised(words.bed_noun(series))}s needed{' (gap)' if is_judged else ''}"
    return pd.DataFrame([*rows, *([beds_open] if is_judged else [])], columns=[head, *month_titles(plan)])


def bridge_table(plan: WinterPlan, series: str, winter: Winter) -> pd.DataFrame:
    """It adds up from the gap down."""
    months = plan.bridge(series, winter)

    def row(name: str, cell: Callable[[Month], str]) -> list[str]:
        return [name, *map(cell, months)]

    rows = [row("Needed", lambda each: f"{each.needed:,}"), row("Open", lambda each: f"{each.open:,}")]
    rows.append(row("Gap", lambda each: signed(each.gap)))
    rows += [
        [scheme_title(plan, each), *(signed(-month.closed[each.name]) for month in months)] for each in plan.schemes
    ]
    rows.append(row("Left", lambda each: signed(each.left)))
    table = pd.DataFrame(rows, columns=[f"{words.capitalised(words.bed_noun(series))}s", *month_titles(plan)])
    return _with_totals(table, 2, len(rows) - 1)


def _with_totals(table: pd.DataFrame, *rows: int) -> pd.DataFrame:
    """These rows are shown in bold."""
    table.attrs["totals"] = rows
    return table


def costs_table(plan: WinterPlan, winter: Winter) -> pd.DataFrame:
    """Whole sums, so that the table adds up by hand both ways."""
    resources = plan.answer.request.resources

    def row(name: str, months: Sequence[tuple[float, int]]) -> list[str]:
        in_all = (max(posts for posts, _ in months), sum(spent for _, spent in months))
        return [name, *(cell(*each) for each in (*months, in_all))]

    def cell(posts: float, spent: int) -> str:
        amount = in_full(spent, resources)
        return f"{amount}\n{posts:,g} staff" if posts else amount if spent else "–"

    def figures(costs: Sequence[Cost]) -> list[tuple[float, int]]:
        return [(cost.posts, round(cost.money)) for cost in costs]

    each = {name: figures(costs) for name, costs in plan.costs.items()}
    rows = [row(name, months) for name, months in each.items()]
    if len(each) > 1:
        by_month = zip(*each.values(), strict=True)
        rows.append(
            row("All the schemes", [(sum(p for p, _ in month), sum(s for _, s in month)) for month in by_month])
        )
    rest = plan.cost_of_the_rest(winter)
    if any(cost.ward_beds or cost.icu_beds for cost in rest):
        rows.append(row(f"{REST} in a{plan.title(winter)[1:]}", figures(rest)))
    table = pd.DataFrame(rows, columns=["Cost and staff", *month_titles(plan), "In all"])
    return _with_totals(table, len(each)) if len(each) > 1 else table


def costs_note(plan: WinterPlan) -> str:
    resources = plan.answer.request.resources
    ward, icu = (with_currency(f"{resources.bed_day_cost(kind):,.10g}", resources) for kind in ("ward", "icu"))
    return (
        "Staff are whole-time posts: nurses for the beds opened, and a scheme's own. Cost is what is still to pay in "
        f"these months: a scheme's own, and {ward} a day for each bed opened, or {icu} in ICU. Staff are not priced "
        f"apart. {starting_costs_note(resources)}"
    ).rstrip()


def bridge_figures(plan: WinterPlan) -> pd.DataFrame:
    """A row for each winter, kind of bed with a capacity, month and item."""
    kinds, rows = [series for series, beds in plan.beds.items() if beds.capacity], []
    if not kinds:
        raise InputError("A bridge sets the beds needed against the beds open. Give a capacity, such as hospital=500.")
    for winter, series in ((winter, series) for winter in plan.winters for series in kinds):
        for month in plan.bridge(series, winter):
            closed = [(f"{name} (scheme)" if name in ITEMS else name, beds) for name, beds in month.closed.items()]
            items = [("needed", month.needed), ("open", month.open), ("gap", month.gap), *closed, ("left", month.left)]
            rows += [(winter.key, series, f"{month.first_day:%Y-%m}", *item) for item in items]
    return pd.DataFrame(rows, columns=["winter", "series", "month", "item", "beds"])


def cost_figures(plan: WinterPlan) -> pd.DataFrame:
    """A row for each scheme and month."""
    rows = [
        (name, f"{month[0]:%Y-%m}", cost.ward_beds, cost.icu_beds, cost.nurses, cost.posts, cost.money)
        for name, costs in plan.costs.items()
        for month, cost in zip(plan.months, costs, strict=True)
    ]
    return pd.DataFrame(rows, columns=["scheme", "month", "ward_beds", "icu_beds", "nurses", "posts", "cost"])


def winter_figures(plan: WinterPlan) -> pd.DataFrame:
    """A row for each winter and kind of bed: with no change, and then with each scenario alone and in full."""
    scenarios = (NO_CHANGE, *plan.answer.request.scenarios)
    return pd.DataFrame(
        _figures(plan, scenario, winter, series)
        for scenario in scenarios
        for winter in plan.winters
        for series in plan.beds
    )


def _figures(plan: WinterPlan, scenario: Scenario, winter: Winter, series: str) -> dict[str, object]:
    alone = [scenario.model_copy(update={"likelihood": 100})] if scenario.changes else []
    beds, busiest = plan.beds[series], plan.busiest(series, winter, scenario)
    left = max(month.left for month in plan.bridge_with(series, winter, alone))
    return (
        {"winter": plan.title(winter), "scenario": scenario.name, "series": series}
        | {f"highest_{name}": value for name, value in zip(RANGE_COLUMNS, busiest.patients, strict=True)}
        | {"peak_from": busiest.first_day, "peak_to": busiest.last_day}
        | {
            "beds_enough": beds.needed_for(busiest.patients.median),
            "beds_to_add": max(left, 0) if beds.capacity else None,
        }
    )
