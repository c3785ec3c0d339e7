"""A workbook of plain values, read back by other programs."""

import io
import random
from datetime import UTC, date, datetime
from decimal import Decimal

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from pipelines.present import plain_workbook
from pipelines.present.plain_workbook import xlsx_bytes
from pipelines.present.query import Result
from transforms.errors import Refusal


def read_back(result):
    book = CalamineWorkbook.from_filelike(io.BytesIO(xlsx_bytes({"P&C": result})))
    return book.get_sheet_by_name("P&C").to_python()


def test_each_kind_of_value_keeps_its_kind():
    pairs = [
        ("=1+1", "=1+1"),
        ("00123", "00123"),
        (" <a> & b\n", " <a> & b\n"),
        (True, True),
        (None, None),
        (-1234567.891, -1234567.891),
        (1e-7, 1e-7),
        (Decimal("2.50"), 2.5),
        (float("nan"), "nan"),
        (date(2024, 2, 29), datetime(2024, 2, 29)),
        (datetime(1900, 3, 1, 6, tzinfo=UTC), datetime(1900, 3, 1, 6)),
        (date(1900, 2, 28), "1900-02-28"),
        ([1, 2], "[1, 2]"),
    ]
    given, expected = zip(*pairs, strict=True)
    sheets = {"first": Result(["=A1"] * len(given), [given]), "empty": Result(["a"], [])}
    book = openpyxl.load_workbook(io.BytesIO(xlsx_bytes(sheets)))
    assert list(book["first"].values) == [("=A1",) * len(given), expected]
    assert {cell.data_type for row in book["first"] for cell in row} == {"s", "b", "n", "d"}
    assert (book["first"].freeze_panes, list(book["empty"].values)) == ("A2", [("a",)])


def test_any_text_and_any_number_come_back_as_they_were():
    draw = random.Random(1)
    signs = [*"=+-@<>&\"' \t\n\r\x01\x1fé€😀a_", "_x0041_", "]]>"]
    rows = [
        (
            "".join(draw.choices(signs, k=draw.randint(1, 8))),
            *(float(f"{draw.uniform(-1, 1):.14f}e{draw.randint(-20, 20)}") for _ in range(28)),
        )
        for _ in range(1001)
    ]
    columns = [f"c{number}" for number in range(29)]
    assert read_back(Result(columns, rows)) == [columns, *map(list, rows)]


def test_a_text_that_no_cell_holds_is_refused_by_its_place():
    assert len(read_back(Result(["a"], [("x" * 32_767,)]))[1][0]) == 32_767
    with pytest.raises(Refusal, match="Row 2, b: a text of 32,768 characters"):
        xlsx_bytes({"a": Result(["a", "b"], [(1, "x"), (2, "x" * 32_768)])})


def test_what_no_sheet_holds_is_refused(monkeypatch):
    monkeypatch.setattr(plain_workbook, "_MOST_ROWS", 2)
    with pytest.raises(Refusal, match="as CSV"):
        xlsx_bytes({"a": Result(["a"], [(1,), (2,), (3,)])})
