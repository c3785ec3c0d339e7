"""Tables whose columns have types: Parquet, Stata, SAS, and a frame in Python."""

import io
import tempfile
import warnings
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

import polars as pl

from pipelines.ingest.files.limits import within_limit, within_table_limits
from pipelines.ingest.reading import Unreadable
from pipelines.ingest.tables.grid import Grid, Note, cell_name

_NOT_TEXT = "(not plain text)"


def _as_text(column: pl.Series) -> pl.Series:
    kind = column.dtype
    if kind == pl.Binary:
        with suppress(pl.exceptions.PolarsError):
            return column.cast(pl.String)
    if kind.is_nested() or kind in (pl.Binary, pl.Object, pl.Duration):
        return pl.repeat(_NOT_TEXT, len(column), eager=True)
    if kind == pl.Float32:
        # From 2 ** 24 on it holds only whole numbers, and its shortest form would drop their digits.
        wide = column.cast(pl.Float64).cast(pl.String)
        short = column.fill_nan(None).cast(pl.String)
        return wide.zip_with((column.abs() >= 2**24) & column.is_not_nan(), short)
    if kind.is_float():
        return column.fill_nan(None).cast(pl.String)
    if kind.is_decimal():
        return column.cast(pl.String).str.replace(r"\.0*$|(\.[0-9]*[1-9])0+$", "${1}")
    if kind == pl.Datetime:
        return column.dt.strftime("%Y-%m-%d %H:%M:%S")
    return column.cast(pl.String)


def grid_of_frame(frame: pl.DataFrame) -> Grid:
    """The header is row 0, so that the frame's rows count from 1. NaN is pandas' word for blank."""
    body = pl.DataFrame(
        _as_text(column).alias(cell_name(index)) for index, column in enumerate(frame)
    )
    cells = pl.concat([pl.DataFrame([frame.columns], body.schema, orient="row"), body])
    return Grid(cells.with_columns(fields=frame.width).with_row_index("row"))


def from_pandas(frame: Any) -> pl.DataFrame:
    """A named index counts as columns. A column of mixed objects is taken as text."""
    import pyarrow

    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    if twice := next(iter(frame.columns[frame.columns.duplicated()]), None):
        raise Unreadable(f'two columns are called "{twice}". Remove or rename one.')
    columns = []
    for name, column in frame.items():
        try:
            columns.append(pl.Series(str(name), pyarrow.array(column, from_pandas=True)))
        except (pyarrow.ArrowException, OverflowError):
            pairs = zip(column, column.isna(), strict=True)
            texts = [None if absent else str(value) for value, absent in pairs]
            columns.append(pl.Series(str(name), texts, pl.String))
    return pl.DataFrame(columns)


def _unpacked_size(array: Any) -> int:
    """A dictionary keeps each text once, however many rows have it."""
    import pyarrow
    import pyarrow.compute as compute

    if not pyarrow.types.is_dictionary(array.type) or pyarrow.types.is_primitive(
        array.type.value_type
    ):
        return int(array.nbytes)
    return int(
        compute.sum(compute.binary_length(array.dictionary).take(array.indices)).as_py() or 0
    )


def read_parquet(data: bytes) -> Grid:
    import pyarrow.parquet

    about = pyarrow.parquet.read_metadata(io.BytesIO(data))
    within_table_limits(about.num_rows, about.num_columns)
    groups = [about.row_group(number) for number in range(about.num_row_groups)]
    within_limit("text", sum(group.total_byte_size for group in groups))
    chunks = [group.column(number) for group in groups for number in range(about.num_columns)]
    # These unpack to any size and cannot be kept as a dictionary, so they are read a few rows at a time.
    risky = {
        chunk.path_in_schema
        for chunk in chunks
        if any("DELTA" in name and "ARRAY" in name for name in chunk.encodings)
    }
    risky |= {column.path for column in about.schema if column.length > 64}
    texts = {
        chunk.path_in_schema for chunk in chunks if chunk.physical_type == "BYTE_ARRAY"
    } - risky
    file = pyarrow.parquet.ParquetFile(io.BytesIO(data), read_dictionary=sorted(texts))
    fields = [field for field in file.schema_arrow if not field.name.startswith("__index_level_")]
    flat = [field.name for field in fields if not pyarrow.types.is_nested(field.type)]
    batches, size = [], 0
    for batch in file.iter_batches(16 if risky else 131_072, columns=flat):
        size += sum(map(_unpacked_size, batch.columns))
        within_limit("text", size)
        batch.validate(full=True)
        batches.append(batch)
    table = (
        pyarrow.Table.from_batches(batches)
        if batches
        else file.schema_arrow.empty_table().select(flat)
    )
    plain = [
        column.cast(column.type.value_type) if pyarrow.types.is_dictionary(column.type) else column
        for column in table.columns
    ]
    frame = pl.DataFrame(pyarrow.table(plain, table.column_names))
    nested = {field.name: pl.lit(_NOT_TEXT) for field in fields if field.name not in flat}
    return grid_of_frame(frame.with_columns(**nested))


def _with_labels(frame: pl.DataFrame, labels: dict[str, str | None], title: str | None) -> Grid:
    """A variable's label may name it where a short name does not, and may state its unit."""
    captions = {
        cell_name(index): label
        for index, name in enumerate(frame.columns)
        if (label := labels.get(name))
    }
    titles = [Note("the file's label", title)] if title else []
    return replace(grid_of_frame(frame), labels=captions, titles=titles)


def read_stata(data: bytes) -> Grid:
    import pandas

    with (
        warnings.catch_warnings(action="ignore"),
        pandas.read_stata(io.BytesIO(data), iterator=True) as reader,
    ):
        labels: dict[str, str | None] = dict(reader.variable_labels())
        return _with_labels(from_pandas(cast(Any, reader).read()), labels, reader.data_label)


def read_sas(data: bytes) -> Grid:
    try:
        import pyreadstat
    except ImportError:
        raise Unreadable(
            'it is a SAS file, which needs an extra. In dtabridge\'s folder, run: pip install ".[sas]"'
        ) from None
    read = pyreadstat.read_xport if data.startswith(b"HEADER") else pyreadstat.read_sas7bdat
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "table").write_bytes(data)
        frame, about = read(str(path))
    return _with_labels(from_pandas(frame), about.column_names_to_labels, about.file_label)
