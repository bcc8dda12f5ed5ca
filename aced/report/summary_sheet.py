"""The sheet that a workbook opens on: the answer in words and whole numbers, with a chart."""

from typing import Any

import pandas as pd

from aced.charts.frame import TITLES
from aced.charts.style import ALARM, COLOURS, NEUTRAL
from aced.decisions.impact import compare
from aced.forecast.prediction import Prediction
from aced.project.project import Project
from aced.report import actions, outlook, tiles, what_if, words
from aced.report.actions import CONFIDENCE

SHEET = "Summary"
COLUMNS, COLUMN_WIDTH, CHART_ROWS = 7, 21, 18
_LINE_HEIGHT = 15


def add_summary(book: Any, project: Project, forecasts: list[Prediction], notes: list[str]) -> None:
    """`book` is XlsxWriter's. The baseline comes first in `forecasts`."""
    result, resources = forecasts[0].days_ahead(), project.resources
    series, page = outlook.lead_series(result, project.capacity), _Page(book)
    page.text(outlook.provenance(result.hospital), font_color="#0B5C8F", bold=True)
    page.text(tiles.plain_answer(result, project.capacity, series), font_size=16, bold=True)
    shown = tiles.overview_tiles(project, result, series)
    page.table(pd.DataFrame({tile.label: [tile.value, tile.detail] for tile in shown}), headline_row=True)
    for note in notes:
        page.text(note, font_color="#8A4B00")
    chart_row, page.row = page.row, page.row + CHART_ROWS

    page.text("What to have ready", bold=True, font_size=13)
    page.table(actions.weeks_table(result, project.capacity, resources, CONFIDENCE))
    page.text(f"{actions.weeks_note(resources, CONFIDENCE)} {words.RANGE_NOTE}")
    if impacts := [compare(forecasts[0], each, project.capacity) for each in forecasts[1:]]:
        page.text("What if", bold=True, font_size=13)
        page.table(what_if.side_by_side(impacts, series, resources))
        page.text(f"{what_if.CAUSE_NOTE} {actions.MONEY_NOTE}")
    page.text(f"{TITLES[series]}, day by day", bold=True, font_size=13)
    days, first_row = _days(project, result, series), page.row
    page.table(days)
    page.sheet.insert_chart(chart_row, 0, _chart(book, days, first_row, series))


class _Page:
    """Written from the top down. Text is always written as text, whatever it begins with."""

    def __init__(self, book: Any) -> None:
        self.book, self.sheet, self.row = book, book.add_worksheet(SHEET), 0
        self.sheet.hide_gridlines(2)
        self.sheet.set_column(0, COLUMNS + 4, COLUMN_WIDTH)
        self.sheet.set_landscape()
        self.sheet.fit_to_pages(1, 0)

    def text(self, text: str, **looks: Any) -> None:
        style, scale = self._style(**looks), looks.get("font_size", 11) / 11
        self.sheet.merge_range(self.row, 0, self.row, COLUMNS - 1, "", style)
        self.sheet.write_string(self.row, 0, text, style)
        self.sheet.set_row(self.row, _LINE_HEIGHT * scale * (1 + len(text) * scale // (COLUMNS * COLUMN_WIDTH)) + 4)
        self.row += 1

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

    def _style(self, **looks: Any) -> Any:
        return self.book.add_format({"text_wrap": True, "valign": "top", "align": "left"} | looks)


def _days(project: Project, result: Prediction, series: str) -> pd.DataFrame:
    dates = pd.date_range(result.origin - pd.Timedelta(days=13), result.dates[-1])
    names = {0.5: "Middle estimate", 0.05: "90% range, from", 0.95: "90% range, to"}
    table = result.quantiles(series, list(names)).rename(columns=names).reindex(dates)
    table.insert(0, "Counted", result.hospital.observed.reindex(index=dates, columns=[series])[series])
    if risk := tiles.risk_for(result, project.capacity, series):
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
