"""The `rules` view: every parameter that a publication used, with its source."""

from collections.abc import Iterator
from typing import Any

import polars as pl
from pydantic import BaseModel

from transforms.frames import complete
from transforms.rules import Rulebook
from transforms.rules.parsing import Sourced
from transforms.rules.tax_law import Dated

_TITLES = {"tax_law": "Federal tax law", "rbc": "The RBC formula, action levels and trend tests"}
_ABOUT = ("reference", "mark", "sources", "title")


def _values(part: Any, path: str, source: Sourced) -> Iterator[dict[str, Any]]:
    if isinstance(part, Sourced):
        source = Sourced(
            reference=part.reference or source.reference, mark=part.mark or source.mark
        )
    cited = {"parameter": path, "reference": source.reference or None, "mark": source.mark or None}
    if isinstance(part, Dated):
        yield cited | {
            "parameter": path.split("[")[0],
            "from_year": part.from_year,
            "value": part.value,
        }
    elif isinstance(part, BaseModel):
        sources = getattr(part, "sources", {})
        for key in dict.fromkeys([*type(part).model_fields, *sources]):
            if key not in _ABOUT and (value := getattr(part, key, "applies")) is not None:
                yield from _values(value, f"{path}.{key}".lstrip("."), sources.get(key, source))
    elif isinstance(part, list):
        for number, item in enumerate(part, 1):
            yield from _values(item, f"{path}[{number}]", source)
    elif isinstance(part, str | bool):
        yield cited | {"text_value": str(part).lower() if isinstance(part, bool) else part}
    else:
        yield cited | {"value": float(part)}


def rules(rulebook: Rulebook) -> pl.DataFrame:
    parts: list[tuple[str, str, BaseModel]] = [
        ("tax_law", "tax_law", rulebook.tax_law),
        ("rbc", "rbc", rulebook.rbc),
    ]
    parts += [("regime", name, regime) for name, regime in rulebook.regimes.items()]
    parts += [("charge", name, charge) for name, charge in rulebook.charges.items()]
    rows = [
        {
            "kind": kind,
            "rule": name,
            "title": getattr(rule, "title", "") or _TITLES.get(name, name),
            "from_year": getattr(rule, "from_year", None),
            "file": rulebook.files.get(name),
        }
        | value
        for kind, name, rule in parts
        for value in _values(rule, "", Sourced())
    ]
    return complete(pl.DataFrame(rows, infer_schema_length=None), "rules")
