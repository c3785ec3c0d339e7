"""A sheet laid out as Note 9A is: a caption, then ordinary, capital and total."""

from typing import Any, NamedTuple

from pipelines.present.worksheet.evaluation import Value, evaluated
from pipelines.present.worksheet.formulas import Term

AMOUNT, PERCENT, COUNT = "#,##0;(#,##0);0", "0.00%", "0"
_INPUT = {"font_color": "#0000FF", "bg_color": "#FFF9DB"}
_REMARK = {"font_color": "#555555", "indent": 1}


class Pair(NamedTuple):
    ordinary: Term
    capital: Term
    total: Term


class Form:
    """A number is an input, and a `Term` is a formula. Each call writes the next line and gives its cells."""

    def __init__(self, book: Any, name: str) -> None:
        self._book, self.sheet, self.line = book, book.add_worksheet(name), 0
        self._values: dict[str, Value] = {}
        for column, width in enumerate((58, 17, 17, 17, 62)):
            self.sheet.set_column(column, column, width)
        self.sheet.hide_gridlines(2)
        self.sheet.fit_to_pages(1, 0)

    def say(self, text: str, **look: Any) -> None:
        self.sheet.write_string(self.line, 0, text, self._book.add_format(look))
        self.line += 1

    def heading(
        self, text: str, columns: tuple[str, ...] = ("Ordinary", "Capital", "Total")
    ) -> None:
        look = {"bold": True, "font_color": "white", "bg_color": "#0B3C5D"}
        self.line += 1
        for column, words in enumerate((text, *columns, "")):
            aligned = self._book.add_format(look | {"align": "right" if column else "left"})
            self.sheet.write_string(self.line, column, words, aligned)
        self.line += 1

    def _cell(self, column: int, content: Term | float, number_format: str) -> Term:
        address, look = f"{'ABCD'[column]}{self.line + 1}", {"num_format": number_format}
        if isinstance(content, Term):
            value = self._values[address] = self.value(content)
            saved = "#N/A" if value is None else value
            self.sheet.write_formula(
                address, f"={content.text}", self._book.add_format(look), saved
            )
        else:
            self._values[address] = content
            self.sheet.write_number(address, content, self._book.add_format(look | _INPUT))
        return Term(address)

    def value(self, formula: Term) -> Value:
        """What a spreadsheet makes of it, with the cells written so far."""
        return evaluated(formula.text, self._values)

    def one(
        self, caption: str, content: Term | float, remark: str = "", number_format: str = AMOUNT
    ) -> Term:
        cell = self._cell(3, content, number_format)
        self.sheet.write_string(self.line, 0, caption)
        self.sheet.write_string(self.line, 4, remark, self._book.add_format(_REMARK))
        self.line += 1
        return cell

    def pair(
        self, caption: str, ordinary: Term | float, capital: Term | float, remark: str = ""
    ) -> Pair:
        first, second = self._cell(1, ordinary, AMOUNT), self._cell(2, capital, AMOUNT)
        return Pair(first, second, self.one(caption, first + second, remark))
