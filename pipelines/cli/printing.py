"""Print a result as a table, CSV or JSON, on standard output."""

import json
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from pipelines.cli.console import complain, data_stream, printable
from pipelines.present.export import distinct_names, exact, write_csv
from pipelines.present.figures import as_text, is_number
from pipelines.present.query import Result

if TYPE_CHECKING:
    from pipelines.present.report.contents import Report
    from pipelines.present.report.exhibit import Exhibit
    from pipelines.present.worksheet import Worksheet

MOST_TABLE_ROWS = 1000


def print_table(
    headers: Sequence[str], rows: Sequence[Sequence[str]], right: Sequence[bool], title: str = ""
) -> None:
    """Lines are as long as they need to be: a figure is never cut or folded to fit."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    def cell(text: str) -> Text:
        # Before the stream would, since the columns are measured here.
        return Text(printable(" ".join(text.splitlines())))

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for header, at_right in zip(headers, right, strict=True):
        table.add_column(cell(header), justify="right" if at_right else "left", no_wrap=True)
    for row in rows:
        table.add_row(*map(cell, row))
    console = Console(width=1_000_000, color_system=None)
    with console.capture() as drawn:
        console.print(table)
    if title:
        print(f"\n{title}")
    print("\n".join(line.rstrip() for line in drawn.get().splitlines()))


def print_json(value: Any) -> None:
    def plain(item: Any) -> Any:
        if isinstance(item, dict):
            return {key: plain(inner) for key, inner in item.items()}
        return [plain(inner) for inner in item] if isinstance(item, list | tuple) else exact(item)

    print(json.dumps(plain(value), ensure_ascii=False, indent=1, default=str), file=data_stream())


def print_result(result: Result, form: str) -> None:
    if form == "csv":
        write_csv(result, data_stream())
    elif form == "json":
        names = distinct_names(result.columns)
        print_json([dict(zip(names, row, strict=True)) for row in result.rows])
    else:
        rows = result.rows[:MOST_TABLE_ROWS]
        right = [any(is_number(row[index]) for row in rows) for index in range(len(result.columns))]
        print_table(result.columns, [[as_text(value) for value in row] for row in rows], right)
        if len(result.rows) > len(rows):
            complain(
                f"These are the first {len(rows):,} of {len(result.rows):,} rows. "
                "--format csv gives them all."
            )


def print_worksheet(sheet: "Worksheet") -> None:
    print("\n".join(sheet.heading))
    for part in sheet.parts:
        print(f"\n{part.title}")
        lines = [line for line in (part.headers, *part.text_rows()) if any(line)]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        for label, *figures, remark in lines:
            cells = (
                figure.rjust(width) for figure, width in zip(figures, widths[1:], strict=False)
            )
            print("  ".join(["", label.ljust(widths[0]), *cells, remark]).rstrip())
        for note in part.notes:
            print(f"  {note}")


def synthetic_mark(is_synthetic: bool) -> str:
    return " (SYNTHETIC DATA)" if is_synthetic else ""


def print_exhibit(exhibit: "Exhibit", is_synthetic: bool = False) -> None:
    """Print what a page shows of an exhibit."""
    title = f"{exhibit.title}, {exhibit.unit}{synthetic_mark(is_synthetic)}"
    for header, *rows in exhibit.tables():
        right = [index not in exhibit.at_left for index in range(len(header))]
        print_table(header, rows, right, title)
    if exhibit.remark:
        print(exhibit.remark)


def print_report(report: "Report") -> None:
    from pipelines.present.report.contents import earlier_warning

    headline, title = report.headline, report.title + synthetic_mark(report.synthetic)
    figures = (f"{label}: {figure}" for label, figure in headline.figures)
    title = f"{title}\n{earlier_warning(report.publication)}".strip()
    lines = [title, headline.whose, *figures, *headline.paragraphs, headline.notes]
    print("\n".join(lines).rstrip())
    for exhibit in report.exhibits:
        print_exhibit(exhibit)
