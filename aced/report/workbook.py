"""The Excel workbook. It opens on the answer in words and whole numbers, with a chart."""

import io
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import pandas as pd

from aced.charts.frame import TITLES
from aced.charts.style import ALARM, COLOURS, NEUTRAL
from aced.intervals import RANGE_COLUMNS
from aced.report import actions, exports, money, notices, outlook, put_off, tiles, what_if, words
from aced.report.sheet import Sheet
from aced.report.stays import summary
from aced.report.winter_workbook import add_winter_sheets
from aced.workflow import Answer, WinterPlan

SHEET = "Summary"
COLUMNS, COLUMN_WIDTH, CHART_ROWS = 7, 21, 18
MODEL_ONLY = "Model only: not anchored to the latest counts, and the bands are too narrow."


def workbook(answer: Answer) -> bytes:
    columns = ["title", "unit", "mean", *RANGE_COLUMNS, "label_text", "caveat"]
    stays = {fit.group: pd.DataFrame(summary(answer.stays(fit))["quantities"]).T[columns] for fit in answer.fits}
    given, dates = {counts.group: counts for counts in answer.site.given}, answer.paths.dates
    by_date = [
        pd.DataFrame(
            {"series": risk.capacity.series, "level": risk.capacity.name, "beds": risk.capacity.on(dates)}
        ).assign(date=dates, chance_by=risk.chance_by.to_numpy())
        for risk in answer.risks
    ]
    sheets = {
        "About": _about(answer),
        "Figures": exports.figures_table(answer),
        "Forecast": exports.forecast_table(answer),
        "Capacity": exports.risk_table(answer),
        "Chance by date": pd.concat(by_date) if by_date else pd.DataFrame(),
        "Scenarios": exports.change_table(answer),
        "By group": exports.groups_table(answer),
        "Steps": exports.steps_table(answer),
        "Each week": exports.needs_table(answer),
        "Costs": exports.cost_table(answer),
        "Stays and outcomes": _stacked(
            {name: each.rename_axis("quantity").reset_index() for name, each in stays.items()}
        ),
        "Data": _stacked({name: counts.table.reset_index() for name, counts in given.items()}),
        "Findings": _stacked(
            {name: pd.DataFrame({"finding": [each.text for each in counts.findings]}) for name, counts in given.items()}
        ),
        "Track record": record.summary() if (record := answer.checked.record) else pd.DataFrame(),
    }
    return xlsx_bytes({name: table for name, table in sheets.items() if len(table)}, partial(_add_summary, answer))


def winter_workbook(plan: WinterPlan) -> bytes:
    """The workbook's winter sheets alone."""
    return xlsx_bytes({}, partial(add_winter_sheets, plan))


def xlsx_bytes(sheets: Mapping[str, pd.DataFrame], opening: Callable[[Any], None] | None = None) -> bytes:
    """`opening` adds a first sheet of its own to XlsxWriter's book."""
    buffer = io.BytesIO()
    options = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    with pd.ExcelWriter(buffer, "xlsxwriter", datetime_format="yyyy-mm-dd", engine_kwargs={"options": options}) as book:
        if opening:
            opening(book.book)
        for name, table in sheets.items():
            sheet = book.book.add_worksheet(name)
            # Otherwise text in braces is still taken for an array formula.
            sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell) if cell[2] else None)
            table.head(0).to_excel(book, sheet_name=name, index=False, freeze_panes=(1, 0))
            for place in range(table.shape[1]):
                column = table.iloc[:, place]
                if column.dtype.kind in "if" and not column.isin([float("inf"), -float("inf")]).any():
                    # Most cells are plain numbers, which pandas takes several times as long to write.
                    for row, (number, is_known) in enumerate(zip(column, column.notna(), strict=True), 1):
                        if is_known:
                            sheet.write_number(row, place, number)
                else:
                    column.to_excel(book, sheet_name=name, index=False, header=False, startrow=1, startcol=place)
            sheet.autofit(600)
    return buffer.getvalue()


def _stacked(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Groups' tables under each other, with a column for the group where there are several."""
    if len(tables) > 1:
        return pd.concat(tables, names=["group"]).reset_index("group")
    return next(iter(tables.values()), pd.DataFrame())


def _about(answer: Answer) -> pd.DataFrame:
    cautions = [*notices.cautions(answer), *([MODEL_ONLY] if answer.request.model_only else [])]
    cautions += [words.DEATHS_NOTE] if outlook.has_deaths_outside(answer) else []
    assumed = [name for name in answer.observed.series if name not in answer.observed.measured]
    rows = [
        ("Site", outlook.provenance(answer)),
        ("Headline", outlook.headline(answer)),
        ("Admissions", " ".join(outlook.describe_admissions(answer))),
        ("Fit", notices.headline(answer.verdict)),
        *((each.name, what_if.describe_saved(each, answer.site)) for each in answer.request.scenarios),
        *(("Caution", note) for note in cautions),
        *(("Not in the data", f"{name} rests mostly on assumptions.") for name in assumed),
        ("Quantiles", "q0.05 is the value that 5% of outcomes do not exceed; q0.5 is the middle estimate."),
        ("Capacity", f"{outlook.capacity_note(answer)} {put_off.walls_note(answer)}"),
        ("Each week", actions.weeks_note(answer)),
        ("Scenarios", f"{what_if.CAUSE_NOTE} {money.money_note(answer.request.resources)}"),
    ]
    return pd.DataFrame(rows, columns=["about", "text"])


def _add_summary(answer: Answer, book: Any) -> None:
    series, page = answer.lead_series, _Page(book)
    page.text(outlook.provenance(answer), font_color="#0B5C8F", bold=True)
    page.text(tiles.plain_answer(answer, series), font_size=16, bold=True)
    shown = tiles.overview_tiles(answer, series)
    page.table(pd.DataFrame({tile.label: [tile.value, tile.detail] for tile in shown}), headline_row=True)
    notes = [*notices.warnings(answer), *outlook.beside_the_figures(answer)]
    for note in [*notes, MODEL_ONLY] if answer.request.model_only else notes:
        page.text(note, font_color="#8A4B00")
    chart_row, page.row = page.row, page.row + CHART_ROWS
    page.text("What to do", bold=True, font_size=13)
    for sentence in filter(None, [*actions.what_to_do(answer), put_off.describe_put_off(answer, series)]):
        page.text(sentence)
    page.text("What to have ready", bold=True, font_size=13)
    page.table(actions.weeks_table(answer))
    page.text(f"{actions.weeks_note(answer)} {words.RANGE_NOTE}")
    if answer.scenarios:
        page.text("What if", bold=True, font_size=13)
        page.table(what_if.side_by_side(answer, series))
        costs = money.money_note(answer.request.resources)
        page.text(f"{what_if.describe_period(answer.scenarios)} {what_if.CAUSE_NOTE} {costs}")
    page.text(f"{TITLES[series]}, day by day", bold=True, font_size=13)
    days, first_row = _days(answer, series), page.row
    page.table(days)
    page.sheet.insert_chart(chart_row, 0, _chart(book, days, first_row, series))
    if answer.has_a_winter:
        add_winter_sheets(WinterPlan(answer), book)


class _Page(Sheet):
    def __init__(self, book: Any) -> None:
        super().__init__(book, SHEET, COLUMNS - 1, COLUMNS * COLUMN_WIDTH)
        self.sheet.set_column(0, COLUMNS + 4, COLUMN_WIDTH)

    def table(self, table: pd.DataFrame, headline_row: bool = False) -> None:
        head, plain = self._style(bold=True, bottom=1), self._style()
        number, day = self._style(num_format="#,##0"), self._style(num_format="ddd d mmm")
        for place, cells in enumerate([tuple(table.columns), *table.itertuples(index=False)]):
            style = (
                head if not place else self._style(bold=True, font_size=14) if headline_row and place == 1 else plain
            )
            for column, cell in enumerate(cells):
                if isinstance(cell, str):
                    self.sheet.write_string(self.row, column, cell, style)
                elif isinstance(cell, pd.Timestamp):
                    self.sheet.write_datetime(self.row, column, cell, day)
                elif pd.notna(cell):
                    self.sheet.write_number(self.row, column, round(cell), number)
            self.row += 1
        self.row += 1


def _days(answer: Answer, series: str) -> pd.DataFrame:
    dates = pd.date_range(answer.last_day - pd.Timedelta(days=13), answer.until)
    names = {0.5: "Middle estimate", 0.05: "90% range, from", 0.95: "90% range, to"}
    table = answer.paths.quantiles(series, list(names)).rename(columns=names).reindex(dates)
    table.insert(0, "Counted", answer.observed.of(series).reindex(dates))
    if risk := answer.risk(series):
        table["Capacity"] = risk.capacity.on(dates)
    return table.rename_axis("Date").reset_index()


def _chart(book: Any, days: pd.DataFrame, head: int, series: str) -> Any:
    chart, colour, last = book.add_chart({"type": "line"}), COLOURS[series], head + len(days)
    dots = {"type": "circle", "size": 5, "fill": {"color": colour}, "border": {"none": True}}
    looks: dict[str, dict[str, Any]] = {
        "Counted": {"line": {"none": True}, "marker": dots},
        "Middle estimate": {"line": {"color": colour, "width": 2.5}},
        "Capacity": {"line": {"color": ALARM, "width": 2}},
    }
    for column, name in enumerate(days.columns[1:], 1):
        cells = {"categories": [SHEET, head + 1, 0, last, 0], "values": [SHEET, head + 1, column, last, column]}
        edge = {"line": {"color": NEUTRAL, "width": 1, "dash_type": "dash"}}
        chart.add_series({"name": name} | cells | looks.get(name, edge))
    chart.set_title({"name": TITLES[series], "name_font": {"size": 12}})
    chart.set_x_axis({"date_axis": True, "num_format": "d mmm", "major_unit": 7, "major_unit_type": "days"})
    chart.set_y_axis({"num_format": "#,##0", "major_gridlines": {"visible": True, "line": {"color": "#E6E9EC"}}})
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 900, "height": 20 * (CHART_ROWS - 1)})
    return chart
