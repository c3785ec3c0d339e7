"""Read a study file, and refuse each mistake by its key."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import PurePosixPath
from typing import Annotated, Any, Literal

from pydantic import Field

from transforms.errors import Refusal
from transforms.rules import Rulebook
from transforms.rules.charge import BaseCharge, Charge
from transforms.rules.parsing import Share, Strict, parse_toml, suggestion, validated
from transforms.rules.regime import IN_FORCE, Years
from transforms.studies.values import MOST_VARIANTS, expanded, too_many

AS_FILED = "as_filed"
LOSSES = ("shocks.loss", "shocks.loss_share_of_surplus", "shocks.loss_share_of_assets")
TAX_RATE, ACL_TAX_SHARE = "shocks.tax_rate", "shocks.acl_tax_share"
# Settings by their dotted keys, such as "shocks.tax_rate".
Settings = Mapping[str, Any]
Choices = Mapping[str, Sequence[Any]]


class _Admission(Strict):
    horizon_years: Years = 0
    limit_share: Share = 0
    carryback_years: Years = 0


class _Shocks(Strict):
    tax_rate: Annotated[float, Field(ge=0, le=0.9)] = 0
    loss: Annotated[float, Field(ge=0, le=1e13)] = 0
    loss_share_of_surplus: Share = 0
    loss_share_of_assets: Share = 0
    loss_is_realizable: bool = False
    acl_tax_share: Share = 0


class _Scenario(Strict):
    """Only for checking values: a key that a study leaves out has no default here."""

    regime: str = ""
    charge_rule: str = ""
    admission: _Admission | None = None
    shocks: _Shocks | None = None
    charge: dict[str, Any] | None = None


class StudyScope(Strict):
    title: str = ""
    years: list[Annotated[int, Field(ge=1990, le=2100)]] | Literal["latest", "all"] = "latest"
    sectors: list[Literal["life", "pc", "health", "fraternal", "title", "guaranty"]] | None = None
    cocodes: list[str] | None = None
    where: str = ""
    details: bool = True
    look_through: bool = True


class _Keys(StudyScope, _Scenario):
    baseline: Any = None


@dataclass(frozen=True)
class Study:
    """`choices` has the values of each key, the baseline's too. `variants` has every combination."""

    name: str
    file: str
    selection: StudyScope
    baseline: Settings
    choices: Choices
    variants: Sequence[Settings]

    @property
    def varied(self) -> list[str]:
        """The keys with more than one value."""
        return [key for key, values in self.choices.items() if len(values) > 1]


def _dotted(values: Mapping[str, Any]) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in values.items():
        if key in ("admission", "shocks", "charge") and isinstance(value, dict):
            flat |= {f"{key}.{name}": setting for name, setting in value.items()}
        else:
            flat[key] = value
    return flat


def _nested(key: str, value: Any) -> dict[str, Any]:
    section, _, name = key.partition(".")
    return {section: {name: value} if name else value}


def charge_rule(settings: Settings, rulebook: Rulebook, file: str = "") -> Charge | None:
    """The named rule with the study's changes, or None where ACL stays as filed."""
    name = settings.get("charge_rule", AS_FILED)
    if name == AS_FILED:
        return None
    rule = rulebook.charges[name]
    keys = {f"charge.{term}": term for term in type(rule).model_fields}
    own = {keys[key]: value for key, value in settings.items() if key in keys}
    changed = validated(type(rule), file, dict(rule) | own, within="charge")
    if changed.unstated:
        raise Refusal(
            f"{file}, charge.{changed.unstated[0]}: {name} has no factors of its own. State this one under [charge]."
        )
    return changed


def _check_names(file: str, choices: Choices, rulebook: Rulebook, own: Sequence[str]) -> None:
    for key, known in (
        ("regime", [*rulebook.regimes]),
        ("charge_rule", [*rulebook.charges, AS_FILED]),
    ):
        for name in (name for name in choices.get(key, ()) if name not in known):
            raise Refusal(f'{file}, {key}: "{name}" is not known. {suggestion(name, known)}')
    rules = [rulebook.charges[name] for name in choices.get("charge_rule", ()) if name != AS_FILED]
    keys = {key for rule in rules for key in type(rule).model_fields}
    keys -= {*BaseCharge.model_fields, "method", "inside"}
    for key in own:
        if key.startswith("charge.") and (term := key.removeprefix("charge.")) not in keys:
            hint = suggestion(term, keys) if keys else "Name a charge_rule that has it."
            raise Refusal(f"{file}, {key}: the study's charge rule has no such key. {hint}")
    if len(losses := [key for key in LOSSES if key in choices]) > 1:
        raise Refusal(
            f"{file}, {losses[1]}: there is already {losses[0]}. State the loss in one way."
        )
    changed = [key for key in own if key.startswith("admission.")]
    if changed and not any(rulebook.has_limits(name) for name in choices.get("regime", [IN_FORCE])):
        raise Refusal(
            f"{file}, {changed[0]}: the study's regime has no horizon or limit. Name one that has."
        )


def _choices(file: str, values: Mapping[str, Any], within: str = "") -> dict[str, Sequence[Any]]:
    prefix = f"{within}." if within else ""
    choices = {}
    for key, given in _dotted(values).items():
        if key.partition(".")[0] not in _Scenario.model_fields:
            validated(_Scenario if within else _Keys, file, {key: None}, within)
        choices[key] = expanded(file, prefix + key, given)
        if within and len(choices[key]) > 1:
            raise Refusal(f"{file}, {prefix}{key}: a baseline has one value for each key.")
    if (count := math.prod(map(len, choices.values()))) > MOST_VARIANTS:
        raise too_many(
            file, " by ".join(key for key, listed in choices.items() if len(listed) > 1), count
        )
    for key, listed in choices.items():
        for value in listed:
            validated(_Scenario, file, _nested(key, value), within)
    return choices


def _selection(file: str, values: dict[str, Any]) -> StudyScope:
    given = {key: values.pop(key) for key in list(values) if key in StudyScope.model_fields}
    for key in ("years", "sectors", "cocodes"):
        if key in given and (key, given[key]) not in (("years", "latest"), ("years", "all")):
            given[key] = expanded(file, key, given[key])
    years = given.get("years")
    if isinstance(years, list) and any(type(year) is not int for year in years):
        raise Refusal(f'{file}, years: give a year, a list or a range of years, "latest" or "all".')
    if "cocodes" in given:
        given["cocodes"] = [
            str(code).zfill(5) if str(code).isdigit() else code for code in given["cocodes"]
        ]
    return validated(StudyScope, file, given)


def with_setting(values: Mapping[str, Any], key: str, value: Any) -> dict[str, Any]:
    """Set a dotted key. A loss that is stated in one way takes the place of one stated in another."""
    section, _, rest = key.partition(".")
    if not rest:
        rivals = {loss.removeprefix("shocks.") for loss in LOSSES}
        return {name: old for name, old in values.items() if not {name, key} <= rivals} | {
            key: value
        }
    inner = values.get(section)
    return {**values, section: with_setting(inner if isinstance(inner, dict) else {}, rest, value)}


def load_study(file: str, content: bytes, rulebook: Rulebook) -> Study:
    return study_of(file, parse_toml(file, content), rulebook)


def study_of(file: str, given: Mapping[str, Any], rulebook: Rulebook) -> Study:
    values = dict(given)
    for key in values.keys() - _Keys.model_fields.keys():
        if (column := key.lower().removesuffix("s")) in ("state", "group", "group_code", "company"):
            example = "state = 'MA'" if column == "state" else "group_code = '3891'"
            raise Refusal(
                f'{file}, {key}: a study has no such key. Choose filers with where, as in where = "{example}".'
            )
    selection = _selection(file, values)
    if not isinstance(stated := values.pop("baseline", {}), dict):
        raise Refusal(
            f"{file}, baseline: this is a section. Write [baseline], with keys such as regime under it."
        )
    base, own = _choices(file, stated, "baseline"), _choices(file, values)
    _check_names(f"{file} [baseline]", base, rulebook, list(base))
    _check_names(file, base | own, rulebook, list(own))
    baseline = {key: listed[0] for key, listed in base.items()}
    choices = {key: values for key, values in base.items() if key not in own} | own
    variants = [
        dict(zip(choices, combination, strict=True)) for combination in product(*choices.values())
    ]
    charges = {
        repr([setting for setting in one.items() if setting[0].startswith("charge")]): one
        for one in (baseline, *variants)
    }
    for settings in charges.values():
        charge_rule(settings, rulebook, file)
    return Study(
        PurePosixPath(file.replace("\\", "/")).stem, file, selection, baseline, choices, variants
    )
