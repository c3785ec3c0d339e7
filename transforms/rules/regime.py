"""What a regime file may say. `method` chooses among the shapes."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from transforms.rules.parsing import Ratio, Share, Sourced, by_method

Years = Annotated[int, Field(ge=0, le=30)]
_OPEN_ENDS = {"ratio_above": 1, "ratio_below": -1}


class Rule(Sourced):
    """`from_year` and `to_year` say when a rule was in force. It is run on every year."""

    title: str = ""
    from_year: int | None = None
    to_year: int | None = None
    sources: dict[str, Sourced] = Field(default_factory=dict)

    @property
    def uses(self) -> list[str]:
        """The other regimes that this one names."""
        return []

    @model_validator(mode="after")
    def _sources_name_keys(self) -> Self:
        if unknown := self.sources.keys() - {*type(self).model_fields, "offset", "no_rbc_ratio"}:
            raise ValueError(
                f"sources names {', '.join(sorted(unknown))}, which is no key of this file."
            )
        return self


class Tier(Sourced):
    ratio_above: Ratio | None = None
    ratio_from: Ratio | None = None
    ratio_below: Ratio | None = None
    ratio_up_to: Ratio | None = None
    horizon_years: Years
    limit_share: Share

    @property
    def bounds(self) -> dict[str, float]:
        names = ("ratio_above", "ratio_from", "ratio_below", "ratio_up_to")
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}

    def span(self) -> tuple[tuple[float, int], tuple[float, int]]:
        """The lowest and highest ratio that fit. The second number orders an open end."""
        ends = {name: (edge, _OPEN_ENDS.get(name, 0)) for name, edge in self.bounds.items()}
        lows = [ends[name] for name in ("ratio_above", "ratio_from") if name in ends]
        highs = [ends[name] for name in ("ratio_below", "ratio_up_to") if name in ends]
        return max(lows, default=(-1.0, 0)), min(highs, default=(float("inf"), 0))


class Election(Sourced):
    otherwise: str
    life_ratio: Ratio
    other_ratio: Ratio


class Limits(Rule):
    """The three steps: carryback, future income within a horizon and a limit, and DTLs."""

    method: Literal["limits"] = "limits"
    carryback_years: Years = 3
    surplus_basis: Literal["current", "prior"] = "current"
    election: Election | None = None
    tiers: list[Tier] = Field(min_length=1)
    guaranty_tiers: list[Tier] = Field(default_factory=list)
    no_rbc_tiers: list[Tier] = Field(default_factory=list)

    @property
    def uses(self) -> list[str]:
        return [self.election.otherwise] if self.election else []

    @property
    def tier_lists(self) -> list[list[Tier]]:
        return [self.tiers, self.guaranty_tiers, self.no_rbc_tiers]

    @property
    def gated(self) -> bool:
        return bool(self.tiers[0].bounds)

    @model_validator(mode="after")
    def _every_tier_can_apply(self) -> Self:
        for key in ("tiers", "guaranty_tiers", "no_rbc_tiers"):
            spans = [tier.span() for tier in getattr(self, key)]
            for number, (low, high) in enumerate(spans):
                if any(first <= low and high <= last for first, last in spans[:number]):
                    raise ValueError(
                        f"{key}[{number + 1}] can never apply, since an earlier tier fits first. "
                        "Put the strongest filers' tier first."
                    )
        return self


class FixedShare(Rule):
    method: Literal["share"]
    share: Share


class OffsetOnly(Rule):
    method: Literal["offset_only"]


class Discounted(Rule):
    method: Literal["discounted"]
    discount_rate: Annotated[float, Field(ge=0, le=0.5)]


class AssetAdequacy(Rule):
    method: Literal["asset_adequacy"]
    margin: Share


class LeastOf(Rule):
    method: Literal["least_of"] = "least_of"
    least_of: list[str] = Field(min_length=2)

    @property
    def uses(self) -> list[str]:
        return self.least_of


class Period(Sourced):
    from_year: int
    regime: str


class ByYear(Rule):
    method: Literal["by_year"]
    periods: list[Period]

    @property
    def uses(self) -> list[str]:
        return [period.regime for period in self.periods]


Regime = Limits | FixedShare | OffsetOnly | Discounted | AssetAdequacy | LeastOf | ByYear
IN_FORCE = "in_force"
METHODS: dict[str, type[Regime]] = by_method(Regime)
