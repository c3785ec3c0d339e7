"""What a study does to a subsidiary reaches its owner, and totals count it once."""

import polars as pl
from polars import col

from transforms.arithmetic import Step, positive
from transforms.core.keys import FILING
from transforms.groups.consolidation import first_owners, with_held_shares

FIGURES = ("surplus", "tac", "acl")


def _with_subsidiaries(chosen: pl.DataFrame, links: pl.DataFrame) -> pl.DataFrame:
    found = chosen.select(FILING)
    while True:
        below = links.join(found.rename({"cocode": "owner"}), on=["owner", "year"], how="semi")
        if (below := below.join(found, on=FILING, how="anti")).is_empty():
            return found
        found = pl.concat([found, below.select(FILING).unique()])


def _turns(links: pl.DataFrame) -> dict[int, int]:
    """Subsidiaries go first: an owner's turn comes after that of all it owns."""
    turns: dict[int, int] = {}
    turn = 0
    while links.height:
        turn += 1
        waiting = links.filter(col("subsidiary").is_in(links["owner"].implode()))["owner"]
        turns |= dict.fromkeys(links.filter(~col("owner").is_in(waiting.implode()))["owner"], turn)
        links = links.filter(col("owner").is_in(waiting.implode()))
    return turns


def family(
    chosen: pl.DataFrame, position: pl.DataFrame, ownership: pl.DataFrame
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The chosen filers and their loaded subsidiaries, with what each holds and is held by.

    With them come the links: each `subsidiary` and `owner` by its filing_row, and the `share`.
    """
    loaded = position.select(*FILING, "level").filter(
        col("level") == "company", col("year").is_in(chosen["year"].unique().implode())
    )
    links = first_owners(loaded, ownership)
    filers = position.join(_with_subsidiaries(chosen, links), on=FILING, how="semi")
    filers = filers.join(chosen.select(*FILING, chosen=True), on=FILING, how="left")
    # Filers of one sector and band stand together, which makes summing a fifth quicker.
    filers = filers.sort("year", "sector", col("tac") / col("acl"), "cocode")
    filers = (
        filers.drop("filing_row")
        .with_row_index("filing_row")
        .with_columns(col("chosen").fill_null(False))
    )
    links = (
        links.join(
            filers.select("year", owner="cocode", owner_row="filing_row"), on=["owner", "year"]
        )
        .join(filers.select(*FILING, "filing_row", "surplus", "acl"), on=FILING)
        .select("share", "surplus", "acl", subsidiary="filing_row", owner="owner_row")
        .sort("owner", "subsidiary")
    )
    holdings = links.group_by(filing_row="owner").agg(
        holdings=(col("share") * positive(col("surplus"))).sum(),
        holdings_acl=(col("share") * positive(col("acl"))).sum(),
    )
    summed = col("chosen") & (col("level") == "company")
    rated = summed & col("tac").is_not_null() & (col("acl") > 0)
    filers = with_held_shares(
        filers, ownership, ["sector"], held_in_sector=summed, held_in_sector_ratio=rated
    )
    filers = with_held_shares(filers, ownership, [], held_in_all=summed, held_in_all_ratio=rated)
    filers = filers.join(holdings, on="filing_row", how="left", maintain_order="left").with_columns(
        turn=col("filing_row").replace_strict(_turns(links), default=0, return_dtype=pl.Int32),
        filed_acl="acl",
        is_owned=col("filing_row").is_in(links["subsidiary"].implode()),
    )
    return filers, links.select("subsidiary", "owner", "share")


def passed_on() -> Step:
    """The change in each figure at which an owner carries this filer, which is never below 0."""

    def change(filed: str, after: pl.Expr) -> pl.Expr:
        return positive(after) - positive(col(filed))

    surplus = pl.coalesce(
        change("surplus", col("surplus") + col("surplus_moved")), "surplus_moved", 0.0
    )
    return {
        "passes_surplus": surplus,
        "passes_tac": pl.coalesce(change("tac", col("tac_after")), surplus),
        "passes_acl": change("filed_acl", col("acl_after")).fill_null(0),
    }


def reaching(links: pl.DataFrame, passed: pl.DataFrame) -> pl.DataFrame:
    """For each link and variant, the owner's share of what the subsidiary passes on."""
    rows = links.join(
        passed, left_on="subsidiary", right_on="filing_row", maintain_order="left_right"
    )
    return rows.with_columns(
        (col(f"passes_{figure}") * col("share")).alias(f"reached_{figure}") for figure in FIGURES
    )
