"""A table saved in each of the ways that people save one."""

import csv
import io
from datetime import date

import openpyxl
import polars as pl
import xlwt

FILINGS = [
    ["cocode", "company", "sector", "year", "surplus", "dta_admitted", "unrealized_change"],
    ["00777", "Muñoz Mutual", "pc", 2024, 2500000, 80000.5, -60000],
    ["40001", "D’Arcy Life, Inc.", "life", 2024, 49000000, 0, 225000],
    ["50002", "NA", "health", 2024, 2700000, 1250, None],
]
SCHEDULES = [
    ["cocode", "character", "tax_year", "year", "taxes_paid", "reversal", "taxable_income"],
    ["00777", "ordinary", 2024, 2024, 1250000.5, None, None],
    ["00777", "ordinary", 2025, 2024, None, 1800000, -48000],
    ["00777", "capital", 2025, 2024, None, 0, 2600],
]
# In both tables, the year is the fourth column and amounts follow it.


def text(rows, separator=",", encoding="utf-8", ending="\r\n", **options):
    out = io.StringIO()
    csv.writer(out, delimiter=separator, lineterminator=ending, **options).writerows(rows)
    return out.getvalue().encode(encoding)


def xlsx(*sheets, change=lambda sheet: None, names=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(names[number] if names else f"Sheet {number}")
        for row in rows:
            sheet.append(row)
    change(sheet)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def xls(rows, change=lambda sheet: None):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data", cell_overwrite_ok=True)
    for line, row in enumerate(rows):
        for column, value in enumerate(row):
            sheet.write(line, column, value)
    change(sheet)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def parquet(rows):
    out = io.BytesIO()
    pl.DataFrame(rows[1:], rows[0], orient="row").write_parquet(out)
    return out.getvalue()


def amounts(rows, write, unknown=None):
    return [
        rows[0],
        *(
            [*row[:4], *(unknown if amount is None else write(amount) for amount in row[4:])]
            for row in rows[1:]
        ),
    ]


def column(rows, index, write):
    return [rows[0], *([*row[:index], write(row[index]), *row[index + 1 :]] for row in rows[1:])]


def accounting(amount):
    return " $-   " if amount == 0 else f" $({-amount:,.2f})" if amount < 0 else f" ${amount:,.2f} "


def european(amount, thousands="."):
    return f"{amount:,.2f}".translate(str.maketrans({",": thousands, ".": ",", "-": "−"}))


def thousands(rows):
    return amounts(rows, lambda amount: amount / 1000)


def stacked(rows):
    top = [*rows[0][:4], "($000)", None, None]
    return [top, [None] * 4 + rows[0][4:], *thousands(rows)[1:]]


def merge_header(sheet):
    for cells in ("A1:A2", "B1:B2", "C1:C2", "D1:D2", "E1:G1"):
        sheet.merge_cells(cells)


WAYS = {
    "a byte-order mark": lambda t: text(t, encoding="utf-8-sig"),
    "Windows-1252": lambda t: text(t, encoding="cp1252"),
    "Unicode text": lambda t: text(t, "\t", "utf-16"),
    "UTF-16 without a mark": lambda t: text(t, "\t", "utf-16-be"),
    "old Mac line ends": lambda t: text(t, ending="\r"),
    "all quoted": lambda t: text(t, quoting=csv.QUOTE_ALL),
    "pipes": lambda t: text(t, "|"),
    "a sep line": lambda t: b"sep=;\r\n" + text(t, ";"),
    "a separator at each end": lambda t: text([[None, *row, None] for row in t]),
    "decimal commas": lambda t: text(amounts(t, european), ";"),
    "no-break spaces": lambda t: text(amounts(t, lambda amount: european(amount, "\u00a0")), ";"),
    "accounting format": lambda t: text(amounts(t, accounting)),
    "trailing minus": lambda t: text(
        amounts(t, lambda amount: f"{-amount}-" if amount < 0 else amount)
    ),
    "exponents": lambda t: text(amounts(t, lambda amount: f"{amount:.9E}")),
    **{
        f"{word} for unknown": lambda t, w=word: text(amounts(t, str, w))
        for word in ("NA", "N/A", "NM", "XXX", " ")
    },
    "codes without zeros": lambda t: text(column(t, 0, int)),
    "codes with .0": lambda t: text(column(t, 0, float)),
    **{
        f"years as {form}": lambda t, f=form: text(column(t, 3, f.format))
        for form in ("{}Y", "FY{}", "12/31/{}", "{}-12-31", "31.12.{}", "{}.0")
    },
    "headers as words": lambda t: text(
        [[f" {header.replace('_', ' ').title()} " for header in t[0]], *t[1:]]
    ),
    "columns reversed": lambda t: text([row[::-1] for row in t]),
    "titles, blanks, a total and a footnote": lambda t: text(
        [
            ["Extract, 2024"],
            [],
            t[0],
            t[1],
            [],
            *t[2:],
            ["Total", None, None, None, 5, 6, 7],
            ["Source: us", " 2025"],
        ]
    ),
    "a repeated header": lambda t: text([*t[:2], t[0], *t[2:]]),
    "a unit in the title": lambda t: text([["(in thousands)"], *thousands(t)]),
    "a unit in a footnote": lambda t: text([*thousands(t), ["All amounts are in $000s."]]),
    "a row of units": lambda t: text([t[0], [None] * 4 + ["$000"] * 3, *thousands(t)[1:]]),
    "stacked headers": lambda t: text(stacked(t)),
    "merged headers": lambda t: xlsx(stacked(t), change=merge_header),
    "xlsx": lambda t: xlsx(column(column(t, 0, int), 3, lambda year: date(year, 12, 31))),
    "xlsx with notes and two sheets": lambda t: xlsx(
        [["Read me"], ["Made by us"]], t[:2], [t[0], *t[2:]]
    ),
    "xls": xls,
    "parquet": parquet,
}
