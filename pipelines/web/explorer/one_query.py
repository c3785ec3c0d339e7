"""The process that answers one query of the SQL page."""

import json
import os
import sys
import threading
from pathlib import Path

import duckdb

from pipelines.home.folder import Home
from pipelines.present.export import csv_bytes
from pipelines.present.figures import as_text, is_number
from pipelines.present.plain_workbook import xlsx_bytes
from pipelines.present.query import Result, as_shown, reading, spelled_out
from transforms.errors import Refusal

ROWS_ON_A_PAGE, ROWS_IN_A_FILE = 500, 200_000
_LONGEST_PAGE = 3_000_000
# Exit codes. After a refusal, standard error has its words.
REFUSED, OUT_OF_TIME = 3, 4


def _for_the_page(result: Result) -> bytes:
    rows = result.rows[:ROWS_ON_A_PAGE]
    shown = {
        "columns": result.columns,
        "rows": [[as_text(value) for value in row] for row in rows],
        "at_right": [
            any(is_number(row[index]) for row in rows) for index in range(len(result.columns))
        ],
        "has_more": len(result.rows) > len(rows),
    }
    if len(data := json.dumps(shown).encode()) > _LONGEST_PAGE:
        return json.dumps(shown | {"rows": [], "has_more": True}).encode()
    return data


def _first_rows(home: Home, publication: int, query: str, count: int) -> Result:
    with reading(home, publication if home.archive.is_dir() else None) as connection:
        try:
            statements = connection.extract_statements(spelled_out(connection, query))
            if [statement.type for statement in statements] != [duckdb.StatementType.SELECT]:
                raise Refusal("Give one SELECT. A query here can only read the warehouse.")
            return as_shown(connection, statements[0].query, count)
        except duckdb.PermissionException:
            raise Refusal("A query here can only read the warehouse, and no file.") from None
        except duckdb.Error as error:
            raise Refusal(f"The query failed. {str(error)[:2000]}") from None


def answer(home: Home, publication: int, query: str, form: str, seconds: float) -> bytes:
    """The query has `seconds`. Writing its rows to a file does not count against them."""
    most = ROWS_ON_A_PAGE if form == "page" else ROWS_IN_A_FILE
    timer = threading.Timer(seconds, os._exit, [OUT_OF_TIME])
    timer.start()
    try:
        result = _first_rows(home, publication, query, most + 1)
    finally:
        timer.cancel()
    if form == "page":
        return _for_the_page(result)
    if len(result.rows) > most:
        raise Refusal(
            f"The result has over {most:,} rows, which is more than a download holds. "
            "Take it in parts, such as one year at a time."
        )
    return csv_bytes(result) if form == "csv" else xlsx_bytes({"result": result})


if __name__ == "__main__":
    root, *asked = json.load(sys.stdin.buffer)
    try:
        sys.stdout.buffer.write(answer(Home(Path(root)), *asked))
    except Refusal as refusal:
        sys.stderr.buffer.write(str(refusal).encode())
        sys.exit(REFUSED)
