"""Write docs/dictionary.md from the registry: `make docs`."""

import sys
from pathlib import Path

from transforms.columns import Table, tables

_OPENING = """\
# Data dictionary

Generated from `transforms/columns/` by `make docs`. Amounts are dollars, and ratios are fractions
unless a name ends in `_pct`. An empty value is unknown, not zero. The same text is on each column
in DuckDB. Headers match whatever their case, spacing and punctuation.
"""


def _section(table: Table) -> list[str]:
    key = f" Key: {', '.join(f'`{name}`' for name in table.key)}." if table.key else ""
    lines = ["", f"## {table.name}", "", table.meaning + key, ""]
    if table.like:
        lines += [f"It has the input columns of [{table.like}](#{table.like}), and these.", ""]
    headers = ["column", "type", "meaning", *(["in a file"] if table.inputs else [])]
    lines += [f"| {' | '.join(headers)} |", "|" + "---|" * len(headers)]
    inherited = tables()[table.like].inputs if table.like else ()
    for column in (it for it in table.columns.values() if it.name not in inherited):
        cells = [f"`{column.name}`", column.sql_type, column.comment]
        if table.inputs:
            also = "; also " + "; ".join(column.spellings) if column.spellings else ""
            cells.append(f"yes{also}" if column.name in table.inputs else "no")
        lines.append(f"| {' | '.join(cells)} |")
    return lines


def dictionary() -> str:
    names = sorted(tables())
    contents = ", ".join(f"[{name}](#{name})" for name in names)
    sections = (line for name in names for line in _section(tables()[name]))
    return "\n".join([_OPENING, contents, *sections, ""])


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(dictionary(), "utf-8")
