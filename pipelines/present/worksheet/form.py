"""A sheet laid out as Note 9A is: a caption, then ordinary, capital and total."""

from typing import Any, NamedTuple

from pipelines.present.worksheet.formulas import Term

AMOUNT, PERCENT, COUNT = "#,##0;(#,##0);0", "0.00%", "0"


class Pair(NamedTuple):
    ordinary: Term
    capital: Term
    total: Term


class Form:
    """A number is an input, and a `Term` is a formula. Each call writes the next line and gives its cells."""

    def __init__(self, book: Any, name: str) -> None:
        self._book, self.sheet, self.line = book, book.add_worksheet(name), 0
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
            self.sheet.write_string(
                self.line,
                column,
                words,
                self._book.add_format(look | {"align": "right" if column else "left"}),
            )
        self.line += 1

    def _cell(self, column: int, content: Term | float, number_format: str) -> Term:
        if isinstance(content, Term):
            look = self._book.add_format({"num_format": number_format})
            self.sheet.write_formula(self.line, column, f"={content.text}", look, content.value)
        else:
            look = self._book.add_format(
                {"num_format": number_format, "font_color": "#0000FF", "bg_color": "#FFF9DB"}
            )
            self.sheet.write_number(self.line, column, content, look)
        return Term(
            f"{'ABCD'[column]}{self.line + 1}",
            content.value if isinstance(content, Term) else content,
        )

    def _end(self, caption: str, remark: str) -> None:
        self.sheet.write_string(self.line, 0, caption)
        self.sheet.write_string(
            self.line, 4, remark, self._book.add_format({"font_color": "#555555", "indent": 1})
        )
        self.line += 1

    def one(
        self, caption: str, content: Term | float, remark: str = "", number_format: str = AMOUNT
    ) -> Term:
        cell = self._cell(3, content, number_format)
        self._end(caption, remark)
        return cell

    def pair(
        self,
        caption: str,
        ordinary: Term | float,
        capital: Term | float,
        remark: str = "",
        number_format: str = AMOUNT,
    ) -> Pair:
        first, second = (
            self._cell(1, ordinary, number_format),
            self._cell(2, capital, number_format),
        )
        total = (
            self._cell(3, first + second, number_format)
            if number_format == AMOUNT
            else first + second
        )
        self._end(caption, remark)
        return Pair(first, second, total)
