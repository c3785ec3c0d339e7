"""Split a study's variants into queries. This is machinery, and decides no figure."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import polars as pl

from transforms.admission.facts import Facts, for_study
from transforms.admission.machinery.grid import Grid
from transforms.studies.outcome import outcome
from transforms.studies.spec import TAX_RATE, Choices

# Enough to keep the cores busy, and few enough to keep memory flat.
_ROWS_AT_ONCE = 5_000_000


@dataclass(frozen=True)
class Batch:
    """`rows` has a row for each filer and `variant`, which counts from 1."""

    rows: pl.LazyFrame
    variants: int


def _small_grids(grid: Grid, most_variants: int) -> Iterator[Grid]:
    """Halve the longest dimension until each part is small enough."""
    if math.prod(dimension.height for dimension in grid) <= most_variants:
        yield grid
        return
    longest, *others = sorted(grid, key=lambda dimension: -dimension.height)
    for half in longest.iter_slices(math.ceil(longest.height / 2)):
        yield from _small_grids([half, *others], most_variants)


def batches(position: Facts, choices: Choices) -> Iterator[Batch]:
    """Numbers vary within one query. Each name, list or tax rate makes a query of its own."""
    # Variants are numbered with the last key changing fastest, so each value adds an offset.
    offsets, stride = {}, 1
    for key in reversed(list(choices)):
        offsets[key] = [stride * index for index in range(len(choices[key]))]
        stride *= len(choices[key])
    numbers = [
        key for key in choices if isinstance(choices[key][0], int | float) and key != TAX_RATE
    ]
    others = sorted(choices.keys() - numbers, key=lambda key: key != TAX_RATE)
    grid = [
        pl.DataFrame({key: [float(value) for value in choices[key]], f"offset:{key}": offsets[key]})
        for key in numbers
    ]
    horizons = [*choices.get("admission.horizon_years", ())]
    horizons += [len(factors) for factors in choices.get("charge.yearly_factors", ())]
    most_variants = max(_ROWS_AT_ONCE // max(position.frame.height, 1), 1)
    rate, facts = None, None
    for picks in product(*(range(len(choices[key])) for key in others)):
        picked = dict(zip(others, picks, strict=True))
        settings = {key: values[picked.get(key, 0)] for key, values in choices.items()}
        if facts is None or settings.get(TAX_RATE) != rate:
            rate = settings.get(TAX_RATE)
            facts = for_study(position, rate, max(horizons, default=0))
        first = 1 + sum(offsets[key][index] for key, index in picked.items())
        variant = sum((pl.col(f"offset:{key}") for key in numbers), pl.lit(first, pl.Int64))
        for part in _small_grids(grid, most_variants):
            rows = outcome(facts, settings, part).with_columns(variant=variant)
            yield Batch(rows, math.prod(dimension.height for dimension in part))
