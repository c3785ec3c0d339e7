"""A study's values: one, a list, or a range."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from pydantic import Field

from transforms.errors import Refusal
from transforms.rules.parsing import Strict, validated

MOST_VARIANTS = 20_000


class _Range(Strict):
    start: float = Field(alias="from")
    to: float
    step: float = Field(1, gt=0)


def too_many(file: str, key: str, count: int) -> Refusal:
    return Refusal(
        f"{file}, {key}: this makes {count:,} variants, and the limit is {MOST_VARIANTS:,}. "
        "Take fewer values or larger steps."
    )


def expanded(file: str, key: str, given: Any) -> Sequence[Any]:
    if isinstance(given, dict):
        span = validated(_Range, file, given, within=key)
        # In decimal, so that 0.1 + 0.05 is 0.15 and the last value is reached.
        start, end, step = (Decimal(str(number)) for number in (span.start, span.to, span.step))
        if end < start:
            raise Refusal(f"{file}, {key}: the range ends before it starts. Swap from and to.")
        if (count := int((end - start) / step) + 1) > MOST_VARIANTS:
            raise too_many(file, key, count)
        whole = all(isinstance(number, int) for number in given.values())
        return [(int if whole else float)(start + step * index) for index in range(count)]
    # The factors by year are one value, though a list; a grid of them is a list of lists.
    single = not isinstance(given, list) or (
        key.endswith("yearly_factors") and not any(isinstance(value, list) for value in given)
    )
    if not single and not given:
        raise Refusal(f"{file}, {key}: the list is empty. Give a value, or remove the key.")
    return [given] if single else list(given)
