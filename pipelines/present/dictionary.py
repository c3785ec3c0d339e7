"""Write docs/dictionary.md from the registry: `make docs`."""

import sys
from itertools import groupby
from pathlib import Path

from transforms.columns import LAYERS, Table, by_layer, tables

_OPENING = """\
# Data dictionary

Generated from `transforms/columns/` by `make docs`. Amounts are dollars, and ratios are fractions
unless a name ends in `_pct`. An empty value is unknown, not zero. The same text is on each column
in DuckDB. Headers match whatever their case, spacing and punctuation.

Most people need only the views in bold. The view `contents` has this list, with your own views too.
"""


def _section(table: Table) -> list[str]:
    key = f" Key: {', '.join(f'`{name}`' for name in table.key)}." if table.key else ""
    lines = ["", f"### {table.name}", "", table.meaning + key, ""]
    if table.like:
        lines += [f"It has the input columns of [{table.like}](#{table.like}), and these.", ""]
    headers = ["column", "type", "meaning", *(["in a file"] if table.inputs else [])]
    lines += [f"| {' | '.join(headers)} |", "|" + "---|" * len(headers)]
    inherited = tables()[table.like].inputs if table.like else ()
    for column in (column for column in table.columns.values() if column.name not in inherited):
        cells = [f"`{column.name}`", column.sql_type, column.comment]
        if table.inputs:
            also = "; also " + "; ".join(column.spellings) if column.spellings else ""
            cells.append(f"yes{also}" if column.name in table.inputs else "no")
        lines.append(f"| {' | '.join(cells)} |")
    return lines


def _link(table: Table) -> str:
    link = f"[{table.name}](#{table.name})"
    return f"**{link}**" if table.start_here else link


def dictionary() -> str:
    index, sections = ["| layer | what | views |", "|---|---|---|"], []
    for layer, of_layer in groupby(by_layer(tables().values()), lambda table: table.layer):
        listed = list(of_layer)
        index.append(f"| `{layer}` | {LAYERS[layer]} | {', '.join(map(_link, listed))} |")
        sections += [
            "",
            f"## {LAYERS[layer]}",
            *(line for table in listed for line in _section(table)),
        ]
    return "\n".join([_OPENING, *index, *sections, ""])


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(dictionary(), "utf-8")
