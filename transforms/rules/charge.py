"""What a charge rule's file may say. `method` chooses among the shapes."""

from typing import Literal, Self

from pydantic import Field, model_validator

from transforms.rules.parsing import Ratio, Share, Sourced, Strict, by_method
from transforms.rules.regime import Rule
from transforms.rules.tax_law import Dated


class Inside(Strict):
    """The component that takes a charge inside the root."""

    life: Literal["c1o", "c1cs", "c2", "c3a", "c3b", "c3c", "c4b"] = "c1o"
    pc: Literal["r1", "r2", "r3", "r4", "r5", "rcat"] = "r3"
    health: Literal["h1", "h2", "h3", "h4"] = "h3"


class BaseCharge(Rule):
    kind: Literal["charge"]

    @property
    def unstated(self) -> list[str]:
        """The factors that someone must still give."""
        return [name for name, value in self if value is None and "factor" in name]


class Placed(BaseCharge):
    """`acl` adds the charge to ACL in full; `outside` and `inside` put it in the formula."""

    placement: Literal["acl", "outside", "inside"] = "outside"
    inside: Inside | None = None


class NoCharge(BaseCharge):
    method: Literal["none"]


class Graded(Placed):
    method: Literal["graded"]
    low_ratio: Ratio
    low_factor: Share
    middle_ratio: Ratio
    middle_factor: Share
    high_ratio: Ratio
    high_factor: Share
    floor_with_limits: Share
    floor_without_limits: Share

    @model_validator(mode="after")
    def _ratios_rise(self) -> Self:
        if not self.low_ratio < self.middle_ratio < self.high_ratio:
            raise ValueError("low_ratio, middle_ratio and high_ratio must rise in that order.")
        return self


class BySector(BaseCharge):
    method: Literal["by_sector"]
    life_factor: Share
    pc_factor: Share
    pc_factor_outside: Share
    pc_from_year: int | None = None


class ByStep(Placed):
    method: Literal["by_step"]
    future_factor: Share
    carryback_factor: Share
    own_return_carryback_factor: Share


class ByComponent(Placed):
    method: Literal["by_component"]
    persisting_factor: Share | None = None
    carryforward_factor: Share | None = None


class ByTiming(Placed):
    """The last factor holds for all later years."""

    method: Literal["by_timing"]
    yearly_factors: list[Share] | None = Field(None, min_length=1, max_length=30)


class Basel(Placed):
    method: Literal["basel"]
    sovereign_factor: Share | None = None


Charge = NoCharge | Graded | BySector | ByStep | ByComponent | ByTiming | Basel
CHARGE_METHODS: dict[str, type[Charge]] = by_method(Charge)


class Covariance(Strict):
    outside: list[str]
    terms: list[list[str]]
    against_operational: str | None = None


class RbcFormula(Sourced):
    life: Covariance
    pc: Covariance
    health: Covariance
    catastrophe_from_year: int


class ActionLevels(Sourced):
    company: float
    regulatory: float
    authorized: float
    mandatory: float


class Trend(Sourced):
    ceiling: float
    pc_combined_ratio_pct: float
    health_combined_ratio_pct: float
    life_trigger: float


class RbcLaw(Strict):
    formula: RbcFormula
    operational_risk: list[Dated]
    action_levels: ActionLevels
    trend: Trend
    life_trend_ceiling: list[Dated]
