"""A reading as bytes. The archive keeps these, so every later version must be able to unpack them."""

import io
import json
import zipfile
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import polars as pl

from pipelines.ingest.reading import Problem, Reading, Remark


def packed(reading: Reading) -> bytes:
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as parts:
        about = {field.name: getattr(reading, field.name) for field in fields(reading)}
        about["records"] = tuple(reading.records)
        for kind, frame in reading.records.items():
            parts.writestr(kind, frame.write_ipc(None, compression="lz4").getvalue())
        parts.writestr("about.json", json.dumps(about, default=asdict))
    return data.getvalue()


def _made(kind: Any, values: dict[str, Any]) -> Any:
    """Without the fields that this version no longer has."""
    return kind(**{one.name: values[one.name] for one in fields(kind) if one.name in values})


def unpacked(path: Path) -> Reading | None:
    """None where the entry is missing, or its checksums show that it is damaged."""
    try:
        with zipfile.ZipFile(path) as parts:
            about = json.loads(parts.read("about.json"))
            about["records"] = {kind: pl.read_ipc(parts.read(kind)) for kind in about["records"]}
    except (OSError, zipfile.BadZipFile, KeyError, ValueError, EOFError, RuntimeError):
        return None
    about["problems"] = [_made(Problem, problem) for problem in about["problems"]]
    about["remarks"] = [_made(Remark, remark) for remark in about["remarks"]]
    reading: Reading = _made(Reading, about)
    return reading
