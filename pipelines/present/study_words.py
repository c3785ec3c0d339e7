"""A study's settings in words, made from its parameters and their values."""

import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal, NamedTuple

import duckdb

from pipelines.present.figures import amount
from pipelines.present.query import fetch, literal
from pipelines.present.words import capitalized, plural

# Values by their dotted keys, such as {"shocks.tax_rate": 0.15}.
Settings = Mapping[str, Any]
AS_FILED = "the figures as filed"


class _Parameter(NamedTuple):
    """In `phrase`, {} is the value. Without one, the phrase is as in "low factor of 50%"."""

    name: str
    unit: Literal["rule", "years", "year", "share", "shares", "dollars", "choice"]
    phrase: str = ""


# Any other key is a charge's own factor, floor or ratio.
_PARAMETERS = {
    "regime": _Parameter("admission rule", "rule", "{}"),
    "charge_rule": _Parameter("RBC charge", "rule", "{}"),
    "admission.horizon_years": _Parameter("horizon", "years"),
    "admission.limit_share": _Parameter("limit", "share"),
    "admission.carryback_years": _Parameter("carryback", "years"),
    "shocks.tax_rate": _Parameter("tax rate", "share"),
    "shocks.acl_tax_share": _Parameter(
        "share of life ACL that moves", "share", "{} of life ACL moving with the tax rate"
    ),
    "shocks.loss": _Parameter("loss", "dollars"),
    "shocks.loss_share_of_surplus": _Parameter(
        "loss as a share of surplus", "share", "loss of {} of surplus"
    ),
    "shocks.loss_share_of_assets": _Parameter(
        "loss as a share of assets", "share", "loss of {} of assets"
    ),
    "shocks.loss_is_realizable": _Parameter("DTA on the loss", "choice", "DTA on the loss {}"),
    "charge.placement": _Parameter("place of the charge", "choice", "charge {}"),
    "charge.yearly_factors": _Parameter("yearly factors", "shares"),
    "charge.pc_from_year": _Parameter("first year of the P&C charge", "year", "P&C charge from {}"),
    "charge.pc_factor": _Parameter("P&C factor", "share"),
    "charge.pc_factor_outside": _Parameter("P&C factor outside the covariance", "share"),
}
_CHOICES = {
    "true": "realizable",
    "false": "not realizable",
    "acl": "added to ACL in full",
    "outside": "outside the covariance",
    "inside": "inside the covariance",
}


def _parameter(key: str) -> _Parameter:
    return _PARAMETERS.get(key) or _Parameter(key.rpartition(".")[2].replace("_", " "), "share")


def parameter_words(key: str) -> str:
    """admission.horizon_years is the horizon."""
    return _parameter(key).name


def percent_digits(share: float) -> str:
    """0.125 is 12.5, with as many decimals as it has, up to ten digits in all."""
    return f"{Decimal(f'{100 * share:.10g}'):f}"


def value_words(key: str, value: Any, titles: Mapping[str, str]) -> str:
    """A horizon of 3 is 3 years. `titles` are those of the rules."""
    match _parameter(key).unit:
        case "rule":
            return "ACL as filed" if value == "as_filed" else titles.get(value) or str(value)
        case "years":
            return plural(int(value), "year", "years")
        case "year":
            return str(int(value))
        case "share":
            return f"{percent_digits(value)}%"
        case "shares":
            return ", ".join(f"{percent_digits(share)}%" for share in json.loads(value))
        case "dollars":
            return f"${amount(value)}"
        case "choice":
            return _CHOICES[value]


def settings_words(settings: Settings, titles: Mapping[str, str]) -> str:
    """As in "horizon of 3 years; limit of 20%". A rule's title may have commas of its own."""

    def phrase(key: str) -> str:
        name, _, template = _parameter(key)
        return (template or f"{name} of {{}}").format(value_words(key, settings[key], titles))

    return "; ".join(map(phrase, settings))


@dataclass(frozen=True)
class StudySettings:
    """`fixed` holds in every variant, and `variants` has, by number, what sets each apart."""

    baseline: Settings
    fixed: Settings
    variants: Mapping[int, Settings]
    titles: Mapping[str, str]

    @property
    def varied(self) -> list[str]:
        return list(self.variants.get(1, ()))

    def label(self, variant: int) -> str:
        """Empty if the study has only one."""
        return capitalized(settings_words(self.variants.get(variant, {}), self.titles))

    @property
    def description(self) -> str:
        """What the study sets, what it varies, and what it is compared with."""
        sentences = {
            "Settings": settings_words(self.fixed, self.titles),
            "Varied": "; ".join(map(parameter_words, self.varied)),
            "Compared with": settings_words(self.baseline, self.titles) or AS_FILED,
        }
        return " ".join(f"{label}: {words}." for label, words in sentences.items() if words)


def study_settings(
    connection: duckdb.DuckDBPyConnection,
    study: str,
    titles: Mapping[str, str],
    variants: Collection[int] = (),
) -> StudySettings:
    """From study_variants. Of a grid, only the first variant and those asked for are read."""
    listed = ", ".join(map(str, {0, 1, *variants}))
    query = f"""SELECT variant, parameter, varied, value, text_value FROM study_variants
        WHERE study = {literal(study)} AND variant IN ({listed}) ORDER BY rowid"""
    baseline: dict[str, Any] = {}
    fixed: dict[str, Any] = {}
    apart: dict[int, dict[str, Any]] = {}
    for variant, key, is_varied, number, text in fetch(connection, query).rows:
        own = apart.setdefault(variant, {}) if variant and is_varied else fixed
        (own if variant else baseline)[key] = text if number is None else number
    return StudySettings(baseline, fixed, apart, titles)
