"""Invented groups, in which an owner's capital holds its subsidiaries'."""

import numpy as np
import polars as pl
from polars import col

from transforms.arithmetic import positive
from transforms.core.keys import FILING
from transforms.word_lists import word_lists

# A subsidiary may own one itself, and that one owns none.
DEPTH = 2
_IN_GROUPS, _MEAN_SIZE, _UNDER_A_HOLDING_COMPANY, _OWNED_AT_ONE_REMOVE = 0.6, 4, 0.3, 0.2
_STATES: list[str] = word_lists(__file__)["states"]


def _families(random: np.random.Generator, companies: pl.DataFrame) -> list[list[str]]:
    """Codes, the largest first. Most of a family is of one sector."""
    families = []
    able = companies.filter(col("sector").is_in(["pc", "life", "health"]))
    able = able.with_columns(draw=random.random(able.height)).filter(col("draw") < _IN_GROUPS)
    mixed = pl.lit(random.random(able.height) < 0.15)
    able = able.sort(pl.when(~mixed).then("sector"), "draw")
    start = 0
    while start + 1 < able.height:
        size = 1 + int(random.geometric(1 / (_MEAN_SIZE - 1)))
        families.append(able.slice(start, size).sort("size", descending=True)["cocode"].to_list())
        start += size
    return families


def with_groups(random: np.random.Generator, rows: pl.DataFrame) -> pl.DataFrame:
    """A company leaves its group for the years in which the insurer that owns it does not file."""
    companies = rows.select("cocode", "sector", "size").unique("cocode", maintain_order=True)
    links: list[tuple[str, str, str | None, str]] = []
    for number, (top, *others) in enumerate(_families(random, companies), 1):
        group = f"SYN{number:04d}"
        holding = f"SYNH{number:04d}" if random.random() < _UNDER_A_HOLDING_COMPANY else None
        links.append((top, group, holding, top))
        for place, cocode in enumerate(others):
            if holding:
                links.append((cocode, group, holding, cocode))
            else:
                owner = others[0] if place and random.random() < _OWNED_AT_ONE_REMOVE else top
                links.append((cocode, group, owner, top))
    names = dict.fromkeys(("cocode", "group_code", "parent_cocode", "top"), pl.String)
    states = companies.select("cocode", state=pl.lit(random.choice(_STATES, companies.height)))
    rows = rows.join(
        pl.DataFrame(links, names, orient="row"), on="cocode", how="left", maintain_order="left"
    ).join(states, on="cocode", maintain_order="left")
    filed = pl.concat_str(FILING).implode()
    stays = pl.concat_str("top", "year").is_in(filed) & (
        pl.concat_str("parent_cocode", "year").is_in(filed) | (col("top") == col("cocode"))
    )
    return rows.with_columns(pl.when(stays).then(name) for name in ("group_code", "parent_cocode"))


def with_holdings(rows: pl.DataFrame, filings: pl.DataFrame) -> pl.DataFrame:
    """Add to each owner's own figures those that its subsidiaries file."""
    held = filings.group_by("year", cocode="parent_cocode").agg(
        positive(col("surplus", "tac", "acl")).sum().name.prefix("held_")
    )
    rows = rows.join(held, on=FILING, how="left", maintain_order="left")
    surplus, tac, acl = (col(f"held_{name}").fill_null(0) for name in ("surplus", "tac", "acl"))
    return rows.with_columns(
        col("surplus", "surplus_without_dta", "admitted_assets") + surplus,
        col("tac", "tac_without_dta") + tac,
        col("acl") + acl,
        col("elects_10r") & (col("tac") + tac > 3.2 * (col("acl") + acl)).fill_null(False),
        (col("^rbc_.*$") * (1 + acl / col("acl"))).round(),
    )
