"""Deferred tax assets and risk-based capital of US insurers.

The names here are the public Python interface; docs/python.md describes them. The packages
`pipelines`, `transforms` and `expectations` are the implementation, and may change.
"""

from typing import TYPE_CHECKING, Any

from pipelines.version import VERSION as __version__
from transforms.errors import Refusal

if TYPE_CHECKING:
    from dtabridge._frames import (
        admission,
        capitalization_bands,
        implied_charge,
        industry_history,
        query,
        rbc_impact,
        read_filings,
        read_ownership,
        read_schedules,
        study,
    )

__all__ = [
    "Refusal",
    "__version__",
    "admission",
    "capitalization_bands",
    "implied_charge",
    "industry_history",
    "query",
    "rbc_impact",
    "read_filings",
    "read_ownership",
    "read_schedules",
    "study",
]


def __getattr__(name: str) -> Any:
    # Polars is imported on first use, so that `python -m dtabridge` starts as fast as the command.
    if name not in __all__:
        raise AttributeError(f"module 'dtabridge' has no attribute {name!r}")
    from dtabridge import _frames

    return getattr(_frames, name)


def __dir__() -> list[str]:
    return __all__
