"""Split a study's variants into queries, subsidiaries first. This is machinery, and decides no figure."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product

import polars as pl
from polars import col

from transforms.admission.facts import Facts, for_study
from transforms.admission.machinery.grid import Grid, worked_out
from transforms.studies.look_through import FIGURES, reaching
from transforms.studies.outcome import outcome
from transforms.studies.spec import TAX_RATE, Choices, Settings

# Enough to keep the cores busy, and few enough to keep memory flat. Owners take far more room.
_ROWS_AT_ONCE, _OWNED_ROWS_AT_ONCE = 5_000_000, 400_000
# Keeps the columns that are wanted of each filer's outcome, with those that it passes on to an owner.
Finish = Callable[[pl.LazyFrame], pl.LazyFrame]


@dataclass(frozen=True)
class Batch:
    """`rows` has a row for each filer and `variant`, which counts from 1.

    `owned` has those again that another filer owns, and `reached` what went along each link.
    """

    rows: pl.LazyFrame
    owned: pl.DataFrame | None = None
    reached: pl.DataFrame | None = None


def _small_grids(grid: Grid, most_variants: int) -> Iterator[Grid]:
    """Halve the longest dimension until each part is small enough."""
    if math.prod(dimension.height for dimension in grid) <= most_variants:
        yield grid
        return
    longest, *others = sorted(grid, key=lambda dimension: -dimension.height)
    for half in longest.iter_slices(math.ceil(longest.height / 2)):
        yield from _small_grids([half, *others], most_variants)


def _batch(
    facts: Facts,
    links: pl.DataFrame,
    settings: Settings,
    grid: Grid,
    variant: pl.Expr,
    finish: Finish,
) -> Batch:
    def of_grid(filers: pl.DataFrame) -> pl.LazyFrame:
        return finish(
            outcome(replace(facts, frame=filers), settings, grid).with_columns(variant=variant)
        )

    if links.is_empty():
        return Batch(of_grid(facts.frame))
    turns = facts.frame.partition_by("turn", as_dict=True)
    first = turns.pop((0,))
    # One row, multiplied by the grid, is a row for each variant.
    variants = worked_out(pl.LazyFrame({"variant": [0]}), [{"variant": variant}], grid).collect()
    done = of_grid(first.filter("is_owned")).collect(engine="in-memory")
    along_links = []
    for _, owners in sorted(turns.items()):
        own_links = links.filter(col("owner").is_in(owners["filing_row"].implode()))
        along_links.append(reaching(own_links, done.select("filing_row", "variant", "^passes_.*$")))
        reached = (
            along_links[-1]
            .group_by("variant", filing_row="owner", maintain_order=True)
            .agg(
                *(col(f"reached_{figure}").sum() for figure in FIGURES),
                reached_estimated=col("passes_estimated").any(),
            )
        )
        rows = owners.join(reached, on="filing_row").join(variants, on="variant")
        found = finish(outcome(replace(facts, frame=rows), settings, (), is_owner=True))
        done = pl.concat([done, found.collect(engine="in-memory")], how="vertical_relaxed")
    everyone = pl.concat(
        [of_grid(first.filter(~col("is_owned"))), done.lazy()], how="vertical_relaxed"
    )
    owned = done.filter(col("filing_row").is_in(links["subsidiary"].implode()))
    return Batch(everyone, owned, pl.concat(along_links))


def batches(
    position: Facts, links: pl.DataFrame, choices: Choices, finish: Finish
) -> Iterator[Batch]:
    """Numbers vary within one query. Each name, list or tax rate makes a query of its own."""
    # Variants are numbered with the last key changing fastest, so each value adds an offset.
    offsets, stride = {}, 1
    for key in reversed(list(choices)):
        offsets[key] = [stride * index for index in range(len(choices[key]))]
        stride *= len(choices[key])
    numbers = [
        key for key in choices if isinstance(choices[key][0], int | float) and key != TAX_RATE
    ]
    others = sorted(choices.keys() - numbers, key=lambda key: (key != TAX_RATE, key))
    grid = [
        pl.DataFrame({key: [float(value) for value in choices[key]], f"offset:{key}": offsets[key]})
        for key in numbers
    ]
    horizons = [*choices.get("admission.horizon_years", ())]
    horizons += [len(factors) for factors in choices.get("charge.yearly_factors", ())]
    most_variants = min(
        _ROWS_AT_ONCE // max(position.frame.height, 1), _OWNED_ROWS_AT_ONCE // max(links.height, 1)
    )
    rate, facts = None, None
    for picks in product(*(range(len(choices[key])) for key in others)):
        picked = dict(zip(others, picks, strict=True))
        settings = {key: values[picked.get(key, 0)] for key, values in choices.items()}
        if facts is None or settings.get(TAX_RATE) != rate:
            rate = settings.get(TAX_RATE)
            facts = for_study(position, rate, max(horizons, default=0))
        first = 1 + sum(offsets[key][index] for key, index in picked.items())
        variant = sum((col(f"offset:{key}") for key in numbers), pl.lit(first, pl.Int64))
        for part in _small_grids(grid, max(most_variants, 1)):
            yield _batch(facts, links, settings, part, variant, finish)
