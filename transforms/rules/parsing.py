"""Read TOML into a strict model, and name the key of each mistake."""

import difflib
import tomllib
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal, TypeVar, get_args

from pydantic import BaseModel, Field, ValidationError

from transforms.errors import Refusal

Share = Annotated[float, Field(ge=0, le=1)]
Ratio = Annotated[float, Field(ge=0, le=50)]


class Strict(BaseModel, extra="forbid", strict=True, allow_inf_nan=False, defer_build=True):
    """Unknown keys and values of the wrong type are refused."""


class Sourced(Strict):
    """Where a value comes from. A part of a file that says nothing has the file's source."""

    reference: str = ""
    mark: Literal["", "secondary", "unverified", "our choice"] = ""


Model = TypeVar("Model", bound=BaseModel)


def by_method(shapes: Any) -> dict[str, Any]:
    """Each model of a union, under the one value that its `method` may have."""
    return {
        get_args(shape.model_fields["method"].annotation)[0]: shape for shape in get_args(shapes)
    }


def suggestion(word: str, known: Iterable[str]) -> str:
    names = sorted(known)
    close = difflib.get_close_matches(word, names, n=1)
    return f"Did you mean {close[0]}?" if close else f"Known: {', '.join(names)}."


def toml_text(file: str, data: bytes) -> str:
    """Notepad may save with a byte-order mark, or as UTF-16."""
    try:
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        raise Refusal(f"{file}: the text is not UTF-8. Save it as UTF-8.") from None


def parse_toml(file: str, text: str | bytes) -> dict[str, Any]:
    try:
        return tomllib.loads(toml_text(file, text) if isinstance(text, bytes) else text)
    except tomllib.TOMLDecodeError as error:
        raise Refusal(
            f"{file}: this is not valid TOML. {error}. Text needs straight quotes, and 15% is written 0.15."
        ) from None


def _keys(model: type[BaseModel]) -> set[str]:
    schema = model.model_json_schema()
    parts = (schema, *schema.get("$defs", {}).values())
    return {key for part in parts for key in part.get("properties", ())}


def validated(model: type[Model], file: str, values: Mapping[str, Any], within: str = "") -> Model:
    """`within` is the key under which the values stand in their file."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        lines = []
        for mistake in error.errors():
            key = "".join(
                f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in (within, *mistake["loc"])
            ).lstrip(".")
            if mistake["type"] == "extra_forbidden":
                word = str(mistake["loc"][-1])
                others = _keys(model) - {word}
                cause = f"this key is not known here. {suggestion(word, others)}"
            elif mistake["type"] == "missing":
                cause = "this key is needed. Add it."
            elif mistake["type"] == "value_error":
                cause = str(mistake["ctx"]["error"])
            else:
                is_ratio = mistake["type"].startswith("less") and "year" not in key
                hint = " Ratios are fractions: 15% is 0.15." if is_ratio else ""
                cause = f"{mistake['input']!r} cannot be used. {mistake['msg']}.{hint}"
            lines.append(f"{file}, {key}: {cause}" if key else f"{file}: {cause}")
        raise Refusal("\n".join(lines)) from None
