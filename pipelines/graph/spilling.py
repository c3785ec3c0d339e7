"""Keep a large table on disk, a part at a time, so that memory never holds it whole."""

from collections.abc import Iterable
from pathlib import Path

import polars as pl


def spill(parts: Iterable[pl.DataFrame], folder: Path) -> pl.LazyFrame:
    folder.mkdir()
    files = []
    for number, part in enumerate(parts):
        files.append(folder / f"{number}.parquet")
        try:
            part.write_parquet(files[-1], compression="uncompressed", statistics=True)
        except pl.exceptions.ComputeError as error:
            raise OSError(f"{files[-1]} could not be written: {error}") from None
    return pl.scan_parquet(files, glob=False, hive_partitioning=False)
