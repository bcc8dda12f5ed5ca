"""A sheet of the workbook that is read as a page."""

from typing import Any

_LINE_HEIGHT = 15


class Sheet:
    """Written from the top down. Text is always written as text, whatever it begins with."""

    def __init__(self, book: Any, name: str, last_column: int, letters: int) -> None:
        """A paragraph reaches to `last_column`, and has about so many `letters` in a line."""
        self.book, self.sheet, self.name, self.row = book, book.add_worksheet(name), name, 0
        self._last_column, self._letters = last_column, letters
        self.sheet.hide_gridlines(2)
        self.sheet.set_landscape()
        self.sheet.fit_to_pages(1, 0)

    def text(self, text: str, **looks: Any) -> None:
        style, scale = self._style(**looks), looks.get("font_size", 11) / 11
        self.sheet.merge_range(self.row, 0, self.row, self._last_column, "", style)
        self.sheet.write_string(self.row, 0, text, style)
        self.sheet.set_row(self.row, _LINE_HEIGHT * scale * (1 + len(text) * scale // self._letters) + 4)
        self.row += 1

    def _style(self, **looks: Any) -> Any:
        return self.book.add_format({"text_wrap": True, "valign": "top", "align": "left"} | looks)
