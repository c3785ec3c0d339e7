"""Find the header in a grid, and say what each column holds."""

from dataclasses import dataclass, field

import polars as pl

from pipelines.ingest.grid import Grid
from pipelines.ingest.headers import PERCENT, best_kind, match, nearest
from pipelines.ingest.kinds import Kind
from pipelines.ingest.reading import Remark, Unreadable
from transforms.columns import Column


@dataclass(frozen=True)
class Field:
    """A grid column that is understood. `year` is set where years stand side by side."""

    cell: str
    header: str
    column: Column
    exponent: int | None = None
    year: int | None = None


@dataclass
class Layout:
    """`width` is the number of cells in the header; `exponent` is the unit that a title states."""

    kind: Kind
    fields: list[Field]
    body: pl.DataFrame
    width: int
    exponent: int | None = None
    remarks: list[Remark] = field(default_factory=list)


def find_layout(grid: Grid) -> Layout:
    top = grid.cells.row(0, named=True)
    headers = {name: top[name] for name in grid.names if top[name]}
    kind, _ = best_kind(list(headers.values()))
    layout = Layout(kind, [], grid.cells.slice(1), top["fields"])
    place = grid.place(top["row"])
    for cell, header in headers.items():
        if not (found := match(header, kind)):
            message = (
                f'{place}: the column "{header}" is not known, and was not loaded. '
                f"The nearest known one is {nearest(header, kind)}."
            )
            layout.remarks.append(Remark("unknown_column", message))
            continue
        column, exponent = found
        if exponent is not None and (exponent == PERCENT) == (column.unit == "dollars"):
            raise Unreadable(f'"{header}" has a unit that {column.name} cannot have.', place)
        if any(it.column == column for it in layout.fields):
            raise Unreadable(f"two columns are {column.name}. Remove or rename one.", place)
        layout.fields.append(Field(cell, header, column, exponent))
    return layout
