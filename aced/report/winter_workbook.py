"""The winter plan as two sheets of the workbook. All that is added, divided or priced is a formula."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from xlsxwriter.utility import xl_rowcol_to_cell

from aced.charts.style import ALARM
from aced.charts.winter import CLOSED
from aced.report import outlook, winter, winter_tables, words
from aced.report.sheet import Sheet
from aced.series import LABELS
from aced.workflow import THREE_WINTERS, Cost, Month, Resources, Scenario, Winter, WinterPlan

BEDS_SHEET, COSTS_SHEET = "Winter plan", "Winter costs"
CHART_ROWS, LETTERS_ACROSS = 16, 130
INPUT_NOTE = "Change any blue figure, and the black ones follow."
PRICED = (
    "ward_bed_day_cost",
    "icu_bed_day_cost",
    "ward_patients_per_nurse",
    "icu_patients_per_nurse",
    "hours_a_week",
    "leave_percent",
)


class Formula(NamedTuple):
    text: str
    value: float  # for a reader that does not calculate


class _Sheet(Sheet):
    def __init__(self, book: Any, name: str, columns: int) -> None:
        super().__init__(book, name, max(columns, 6), LETTERS_ACROSS)
        self.sheet.set_column(0, 0, 46)
        self.sheet.set_column(1, columns + 1, 14)

    def head(self, *titles: str) -> None:
        self.row += 1
        for column, title in enumerate(titles):
            looks = {"bold": True, "bottom": 1, "align": "right" if column else "left"}
            self.sheet.write_string(self.row, column, title, self.book.add_format(looks))
        self.row += 1

    def line(self, label: str, cells: Sequence[float | Formula], bold: bool = False) -> list[str]:
        """Gives the cells' addresses."""
        self.sheet.write_string(self.row, 0, label, self.book.add_format({"bold": bold}))
        for column, cell in enumerate(cells, 1):
            value = cell.value if isinstance(cell, Formula) else cell
            looks = {"bold": bold, "num_format": "#,##0" if value == round(value) else "#,##0.0#"}
            if isinstance(cell, Formula):
                self.sheet.write_formula(self.row, column, f"={cell.text}", self.book.add_format(looks), value)
            else:
                self.sheet.write_number(
                    self.row, column, value, self.book.add_format(looks | {"font_color": "#0B4FD0"})
                )
        self.row += 1
        return [xl_rowcol_to_cell(self.row - 1, column, True, True) for column in range(1, len(cells) + 1)]


class _Bridge(NamedTuple):
    """Addresses, for each month."""

    gap: list[str]
    closed: list[list[str]]
    left: list[str]


def add_winter_sheets(plan: WinterPlan, book: Any) -> None:
    series, sheet = next(iter(plan.beds)), _Sheet(book, BEDS_SHEET, len(plan.months))
    sheet.text(f"Winter plan: {outlook.provenance(plan.answer)}", font_color="#0B5C8F", bold=True)
    sheet.text(f"As ACED wrote it: {winter.headline(plan, series)}", font_size=13, bold=True)
    sheet.text(" ".join([winter.meaning(plan), *winter.cautions(plan, series)]))
    sheet.text(f"{INPUT_NOTE} A gap below 0 is beds to spare. {winter.sharing(plan, series) * bool(plan.schemes)}")
    has_a_chart, chart_row = plan.beds[series].capacity is not None, sheet.row
    sheet.row += CHART_ROWS * has_a_chart
    sheet.head("Assumptions", "Percent")
    kinds = [kind for kind, beds in plan.beds.items() if beds.capacity or kind == series]
    targets = {kind: sheet.line(f"Target occupancy: {LABELS[kind]}", [plan.beds[kind].target])[0] for kind in kinds}
    likely = [
        sheet.line(f"Likely to be delivered: {each.name}", [100 if each in plan.running else each.likelihood])[0]
        for each in plan.schemes
    ]
    bridges = {
        (kind, each): _add_bridge(sheet, plan, kind, each, targets[kind], likely)
        for kind in kinds
        for each in plan.winters
    }
    if has_a_chart:
        sheet.sheet.insert_chart(chart_row, 0, _waterfall(sheet, plan, series, bridges[series, plan.planned_for]))
    if plan.schemes or any(plan.kinds_to_open):
        _add_costs(_Sheet(book, COSTS_SHEET, len(plan.months) + 1), plan, bridges)


def _add_bridge(sheet: _Sheet, plan: WinterPlan, series: str, of: Winter, target: str, likely: list[str]) -> _Bridge:
    months = plan.bridge(series, of)
    sheet.head(f"{plan.title(of)}: {LABELS[series]}", *winter_tables.month_titles(plan))
    patients = sheet.line("Patients on the tightest day", [month.patients for month in months])
    formulas = (f"ROUNDUP(ROUND(100*{cell}/{target},6),0)" for cell in patients)
    needed = sheet.line(
        "Beds needed", [Formula(text, month.needed) for text, month in zip(formulas, months, strict=True)]
    )
    if plan.beds[series].capacity is None:
        return _Bridge([], [], [])
    beds_open = sheet.line("Beds open", [month.open for month in months])
    cells = zip(needed, beds_open, months, strict=True)
    gap, closed = sheet.line("Gap", [Formula(f"{a}-{b}", month.gap) for a, b, month in cells], bold=True), []
    for scheme, share in zip(plan.schemes, likely, strict=True):
        in_full = sheet.line(
            f"    {scheme.name}, if delivered in full", [month.in_full[scheme.name] for month in months]
        )
        counted = (
            Formula(f"ROUND({cell}*{share}/100,0)", month.closed[scheme.name])
            for cell, month in zip(in_full, months, strict=True)
        )
        closed.append(sheet.line(f"Closed by {scheme.name}", list(counted)))
    left = [Formula("-".join(cells), month.left) for month, *cells in zip(months, gap, *closed, strict=True)]
    return _Bridge(gap, closed, sheet.line("Left", left, bold=True))


def _waterfall(sheet: _Sheet, plan: WinterPlan, series: str, cells: _Bridge) -> Any:
    """Stacked columns on an unseen base. A bar that crosses nought has a part on each side."""
    month: Month = plan.tightest(series, plan.planned_for)
    place = plan.bridge(series, plan.planned_for).index(month)
    nought, reached = Formula("0", 0), Formula(cells.gap[place], month.gap)
    bars = [("Gap", nought, reached)]
    for (name, beds), closed in zip(month.closed.items(), cells.closed, strict=True):
        bars.append((name, reached, reached := Formula(f"{reached.text}-{closed[place]}", reached.value - beds)))
    bars.append(("Left", nought, Formula(cells.left[place], month.left)))
    sheet.head("For the chart", "Base", "Above 0", "Below 0")
    first = sheet.row
    for name, start, end in bars:
        both, (low, high) = f"{start.text},{end.text}", sorted((start.value, end.value))
        base = Formula(f"MAX(MIN({both}),0)+MIN(MAX({both}),0)", max(low, 0) + min(high, 0))
        above = Formula(f"MAX({both},0)-MAX(MIN({both}),0)", max(high, 0) - max(low, 0))
        sheet.line(name, [base, above, Formula(f"MIN({both},0)-MIN(MAX({both}),0)", min(low, 0) - min(high, 0))])
    chart, colours = (
        sheet.book.add_chart({"type": "column", "subtype": "stacked"}),
        [ALARM, *[CLOSED] * len(plan.schemes), ALARM],
    )
    seen: dict[str, Any] = {
        "points": [{"fill": {"color": each}} for each in colours],
        "data_labels": {"value": True, "num_format": "#,##0;#,##0;", "font": {"color": "#FFFFFF", "bold": True}},
    }
    for column, looks in enumerate(({"fill": {"none": True}, "border": {"none": True}}, seen, seen), 1):
        rows = {key: [sheet.name, first, at, sheet.row - 1, at] for key, at in (("categories", 0), ("values", column))}
        chart.add_series(rows | looks | {"gap": 50})
    nouns = words.capitalised(words.bed_noun(series))
    title = f"{nouns}s short in {month.first_day:%B %Y}, in a{plan.title(plan.planned_for)[1:]}"
    chart.set_title({"name": title, "name_font": {"size": 12}})
    chart.set_x_axis({"label_position": "low"})
    chart.set_y_axis({"num_format": "#,##0", "major_gridlines": {"visible": True, "line": {"color": "#E6E9EC"}}})
    chart.set_legend({"none": True})
    chart.set_size({"width": 800, "height": 20 * (CHART_ROWS - 1)})
    return chart


def _add_costs(sheet: _Sheet, plan: WinterPlan, bridges: dict[tuple[str, Winter], _Bridge]) -> None:
    resources, titles = plan.answer.request.resources, winter_tables.month_titles(plan)
    sheet.text(f"Staff and cost of the winter plan, in {resources.currency}", font_size=13, bold=True)
    sheet.text(f"{INPUT_NOTE} {winter_tables.costs_note(plan)}")
    sheet.head("Assumptions", "")
    prices = {
        name: sheet.line(str(Resources.model_fields[name].title), [getattr(resources, name)])[0] for name in PRICED
    }
    totals = [_add_scheme(sheet, titles, prices, each, plan.costs[each.name]) for each in plan.schemes]
    if totals:
        sheet.head("All the schemes", *titles, "In all")
        by_month = list(zip(*plan.costs.values(), strict=True))
        posts, money = (
            ["+".join(cells) for cells in zip(*(each[part] for each in totals), strict=True)] for part in (0, 1)
        )
        _with_total(sheet, "Whole-time posts", "MAX", posts, [sum(each.posts for each in month) for month in by_month])
        _with_total(sheet, "Cost", "SUM", money, [sum(each.money for each in month) for month in by_month])
    for each in THREE_WINTERS if any(plan.kinds_to_open) else ():
        _add_the_rest(sheet, plan, prices, each, bridges)


def _add_scheme(
    sheet: _Sheet, titles: list[str], prices: dict[str, str], scheme: Scenario, costs: list[Cost]
) -> tuple[list[str], list[str]]:
    """Gives the addresses of its posts and its cost."""
    sheet.head(scheme.name, *titles, "In all")
    per_day, staff = (
        sheet.line(*each)[0]
        for each in (("Its own cost a day", [scheme.cost_per_day]), ("Its own staff", [scheme.staff]))
    )
    labels = (
        "Ward beds opened",
        "ICU beds opened",
        "Ward bed-days",
        "ICU bed-days",
        "Days running",
        "Cost of starting",
    )
    ward, icu, ward_days, icu_days, days, once = (
        sheet.line(label, [cost[number] for cost in costs]) for number, label in enumerate(labels)
    )
    own = [(f"+IF({runs}>0,{staff},0)", f"+{start}+{runs}*{per_day}") for runs, start in zip(days, once, strict=True)]
    return _add_prices(sheet, prices, list(zip(ward, icu, ward_days, icu_days, strict=True)), own, costs)


def _add_the_rest(
    sheet: _Sheet, plan: WinterPlan, prices: dict[str, str], of: Winter, bridges: dict[tuple[str, Winter], _Bridge]
) -> None:
    costs = plan.cost_of_the_rest(of)
    sheet.head(f"{winter_tables.REST}: {of.kind}", *winter_tables.month_titles(plan), "In all")
    left, critical = (
        [f"'{BEDS_SHEET}'!{cell}" for cell in bridges[kind, of].left] if kind else ["0"] * len(costs)
        for kind in plan.kinds_to_open
    )
    icu = sheet.line(
        "ICU beds", [Formula(f"MAX({cell},0)", cost.icu_beds) for cell, cost in zip(critical, costs, strict=True)]
    )
    among = [f"-{cell}" if plan.kinds_to_open[0] == "hospital" else "" for cell in icu]
    ward = sheet.line(
        "Ward beds", [Formula(f"MAX({a}{b},0)", cost.ward_beds) for a, b, cost in zip(left, among, costs, strict=True)]
    )
    days = sheet.line("Days", [cost.days for cost in costs])
    beds = [(a, b, f"{a}*{n}", f"{b}*{n}") for a, b, n in zip(ward, icu, days, strict=True)]
    _add_prices(sheet, prices, beds, [("", "")] * len(costs), costs)


def _add_prices(
    sheet: _Sheet,
    prices: dict[str, str],
    beds: Sequence[Sequence[str]],
    own: Sequence[Sequence[str]],
    costs: list[Cost],
) -> tuple[list[str], list[str]]:
    """By month, `beds` are the ward's and ICU's beds and bed-days, and `own` is added to the posts and the cost."""
    ward_cost, icu_cost, ward_ratio, icu_ratio, hours, leave = (prices[name] for name in PRICED)
    on_a_shift = [f"-INT(-ROUND({ward}/{ward_ratio}+{icu}/{icu_ratio},6))" for ward, icu, *_ in beds]
    nurses = _with_total(sheet, "Nurses on each shift", "MAX", on_a_shift, [cost.nurses for cost in costs])
    posts = [f"-INT(-{cell}*24*7/({hours}*(1-{leave}/100))){more[0]}" for cell, more in zip(nurses, own, strict=True)]
    money = [f"{ward}*{ward_cost}+{icu}*{icu_cost}{more[1]}" for (*_, ward, icu), more in zip(beds, own, strict=True)]
    return (
        _with_total(sheet, "Whole-time posts", "MAX", posts, [cost.posts for cost in costs]),
        _with_total(sheet, "Cost", "SUM", money, [cost.money for cost in costs]),
    )


def _with_total(sheet: _Sheet, label: str, total: str, formulas: list[str], values: Sequence[float]) -> list[str]:
    """`total` is SUM, or MAX for the most at one time."""
    across = ":".join(xl_rowcol_to_cell(sheet.row, column) for column in (1, len(formulas)))
    in_all = Formula(f"{total}({across})", sum(values) if total == "SUM" else max(values))
    return sheet.line(label, [*map(Formula, formulas, values), in_all], bold=total == "SUM")[:-1]
