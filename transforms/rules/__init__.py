"""Dated parameters, read from the TOML files beside this module."""

import tomllib
from dataclasses import dataclass
from pathlib import Path

import polars as pl
from pydantic import BaseModel


class Dated(BaseModel, extra="forbid", frozen=True):
    from_year: int
    value: float
    reference: str
    mark: str = ""


class TaxLaw(BaseModel, extra="forbid", frozen=True):
    deferred_rate: list[Dated]

    def by_year(self, name: str) -> pl.Expr:
        """The parameter's value in each row's year."""
        steps = reversed(getattr(self, name))
        return pl.coalesce(
            pl.when(pl.col("year") >= step.from_year).then(step.value) for step in steps
        ).alias(name)


@dataclass(frozen=True)
class Rulebook:
    tax_law: TaxLaw


def load_rules() -> Rulebook:
    text = (Path(__file__).parent / "tax_law.toml").read_text("utf-8")
    return Rulebook(TaxLaw(**tomllib.loads(text)))
