"""The process that answers one query of the SQL box. It exits with 3 after saying why it cannot."""

import json
import sys
from pathlib import Path

import duckdb

from pipelines.home.folder import Home
from pipelines.present.export import csv_bytes, xlsx_bytes
from pipelines.present.figures import as_text, is_number
from pipelines.present.query import Result, reading, spelled_out
from transforms.errors import Refusal

ROWS_ON_A_PAGE, ROWS_IN_A_FILE = 500, 200_000
_LONGEST_PAGE = 3_000_000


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
        raise Refusal(
            "The result is too large for a page. Ask for fewer columns or rows, or shorter texts."
        )
    return data


def answer(home: Home, publication: int, query: str, form: str) -> bytes:
    most = ROWS_ON_A_PAGE if form == "page" else ROWS_IN_A_FILE
    with reading(home, publication if home.archive.is_dir() else None) as connection:
        try:
            statements = connection.extract_statements(spelled_out(query))
            if [statement.type for statement in statements] != [duckdb.StatementType.SELECT]:
                raise Refusal("Give one SELECT. A query here can only read the warehouse.")
            cursor = connection.execute(statements[0])
            result = Result(
                [column[0] for column in cursor.description], cursor.fetchmany(most + 1)
            )
        except duckdb.PermissionException:
            raise Refusal("A query here can only read the warehouse, and no file.") from None
        except duckdb.Error as error:
            raise Refusal(f"The query failed. {str(error)[:2000]}") from None
    if form == "page":
        return _for_the_page(result)
    if len(result.rows) > most:
        raise Refusal(
            f"The result is too large: it has over {most:,} rows. Narrow it, or save it with dtabridge sql --output."
        )
    return csv_bytes(result) if form == "csv" else xlsx_bytes({"result": result})


if __name__ == "__main__":
    root, *asked = json.load(sys.stdin.buffer)
    try:
        sys.stdout.buffer.write(answer(Home(Path(root)), *asked))
    except Refusal as refusal:
        sys.stderr.buffer.write(str(refusal).encode())
        sys.exit(3)
