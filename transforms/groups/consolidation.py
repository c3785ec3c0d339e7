"""Count a subsidiary's capital once.

An insurer carries one that it owns at that company's surplus, and holds its TAC and ACL too. So a
total takes out the share of each member that other members hold. The DTA lines do not stack.
"""

from collections.abc import Mapping, Sequence

import polars as pl
from polars import col

from transforms.arithmetic import positive
from transforms.core.keys import FILING


def first_owners(
    members: pl.DataFrame, ownership: pl.DataFrame, within: Sequence[str] = ()
) -> pl.DataFrame:
    """For each member, the first member up each of its chains, as `owner` and `share`.

    A chain passes through every non-member, and shares multiply along it. A member counts as an
    owner only of those alike in `within`, such as its sector.
    """
    key = [*within, *FILING]
    links = ownership.select("year", "parent_cocode", at="cocode", link_share="share")
    owners = members.select(*within, "year", at="cocode")
    climbing = members.select(*key, at="cocode", share=1.0)
    found = [climbing.clear()]
    # No chain is longer than the list, unless there is a circle, which a blocking check refuses.
    for _ in range(ownership.height):
        climbing = (
            climbing.join(links, on=["at", "year"], maintain_order="left_right")
            .group_by(*key, "parent_cocode", maintain_order=True)
            .agg(share=(col("share") * col("link_share")).sum())
            .rename({"parent_cocode": "at"})
        )
        found.append(climbing.join(owners, on=owners.columns, how="semi", maintain_order="left"))
        climbing = climbing.join(owners, on=owners.columns, how="anti", maintain_order="left")
        if climbing.is_empty():
            break
    shares = pl.concat(found).group_by(*key, "at", maintain_order=True).agg(col("share").sum())
    return shares.rename({"at": "owner"})


def with_held_shares(
    rows: pl.DataFrame, ownership: pl.DataFrame, within: Sequence[str], **members: pl.Expr
) -> pl.DataFrame:
    """Add, under each name, the share of the row that other members hold.

    Each name has its own test of who is a member, since an owner that lacks a term is none for it.
    """
    key = [*within, *FILING]
    tests = rows.select(**{name: test.fill_null(False) for name, test in members.items()})
    done: dict[str, pl.Series] = {}
    for test in tests:
        # Most companies give every term, so most tests choose the same members.
        if same := next((name for name in done if tests[name].equals(test)), None):
            done[test.name] = done[same]
            continue
        held = (
            first_owners(rows.select(key).filter(test), ownership, within)
            .group_by(key)
            .agg(col("share").sum())
        )
        done[test.name] = (
            rows.select(key)
            .join(held, on=key, how="left", maintain_order="left")["share"]
            .fill_null(0)
        )
    return rows.with_columns(**done)


def once(amount: str, held: str) -> pl.Expr:
    """A member's part in a consolidated total. An owner carries a subsidiary at no less than 0."""
    carried = col("surplus" if amount == "admitted_assets" else amount)
    return col(amount) - (col(held) * positive(carried)).fill_null(0)


def counted_once(
    rows: pl.DataFrame,
    ownership: pl.DataFrame,
    within: Sequence[str],
    terms: Mapping[str, tuple[str, pl.Expr]],
) -> pl.DataFrame:
    """`terms` names each result, with the amount that it is of and the test of its members."""
    members = {f"held:{name}": test for name, (_, test) in terms.items()}
    parts = {name: once(amount, f"held:{name}") for name, (amount, _) in terms.items()}
    return with_held_shares(rows, ownership, within, **members).with_columns(**parts).drop(members)
