"""The IO manager: each asset's result goes to staging, and comes from there."""

from typing import Any

import dagster as dg
import polars as pl

from pipelines.staging.store import Staging
from transforms.frames import Table

_PREVIEW_ROWS, _PREVIEW_COLUMNS = 5, 12


def as_table(frame: pl.DataFrame) -> dg.TableMetadataValue:
    # Table metadata is shown as text, where Markdown would act on a company's name.
    rows = (
        {name: None if cell is None else str(cell) for name, cell in row.items()}
        for row in frame.iter_rows(named=True)
    )
    schema = dg.TableSchema([dg.TableColumn(name) for name in frame.columns])
    return dg.MetadataValue.table([dg.TableRecord(dict(row)) for row in rows], schema)


def _preview(frame: Table) -> dict[str, Any]:
    top = frame.lazy().head(_PREVIEW_ROWS).collect()
    names = [column.name for column in top if column.count()][:_PREVIEW_COLUMNS]
    if "synthetic" in top.columns and True in top["synthetic"].to_list():
        names = list(dict.fromkeys(["synthetic", *names]))
    return {
        "preview": as_table(top.select(pl.selectors.by_name(names))),
        "dagster/row_count": frame.lazy().select(pl.len()).collect().item(),
    }


class StagingIOManager(dg.IOManager):
    def __init__(self, staging: Staging) -> None:
        self._staging = staging

    def handle_output(self, context: dg.OutputContext, obj: Any) -> None:
        self._staging.write(context.asset_key.to_user_string(), obj)
        if isinstance(obj, pl.DataFrame | pl.LazyFrame):
            context.add_output_metadata(_preview(obj))

    def load_input(self, context: dg.InputContext) -> Any:
        """A large table is lazy, and is read whole only for an asset that asks for a DataFrame."""
        value = self._staging.read(context.asset_key.to_user_string())
        wanted = context.dagster_type.typing_type
        if wanted is pl.DataFrame and isinstance(value, pl.LazyFrame):
            return value.collect(engine="in-memory")
        return value.lazy() if wanted is pl.LazyFrame else value
