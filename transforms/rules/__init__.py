"""The rulebook: the TOML files beside this module, and a user's own."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from transforms.errors import Refusal
from transforms.rules.charge import CHARGE_METHODS, Charge, RbcLaw
from transforms.rules.parsing import Model, parse_toml, suggestion, validated
from transforms.rules.regime import IN_FORCE, METHODS, ByYear, Limits, Regime
from transforms.rules.tax_law import TaxLaw

_FOLDER = Path(__file__).parent


@dataclass(frozen=True)
class Rulebook:
    """`files` names the file of each of the user's rules."""

    tax_law: TaxLaw
    rbc: RbcLaw
    regimes: Mapping[str, Regime]
    charges: Mapping[str, Charge]
    files: Mapping[str, str]

    def regime(self, name: str) -> Regime:
        if name not in self.regimes:
            raise Refusal(f'There is no regime "{name}". {suggestion(name, self.regimes)}')
        return self.regimes[name]

    def reaches(self, name: str, other: str) -> bool:
        return name == other or any(self.reaches(used, other) for used in self.regimes[name].uses)

    def has_limits(self, name: str) -> bool:
        regime = self.regimes[name]
        return isinstance(regime, Limits) or any(map(self.has_limits, regime.uses))

    @property
    def longest_horizon(self) -> int:
        limits = [regime for regime in self.regimes.values() if isinstance(regime, Limits)]
        tiers = [tier for regime in limits for listed in regime.tier_lists for tier in listed]
        yearly = [
            len(getattr(charge, "yearly_factors", None) or ()) for charge in self.charges.values()
        ]
        return max(*yearly, *(tier.horizon_years for tier in tiers))


@cache
def _built_in() -> dict[str, dict[str, Any]]:
    paths = sorted(_FOLDER.glob("*/*.toml"))
    return {path.stem: parse_toml(path.name, path.read_bytes()) for path in paths}


def _inherited(
    name: str, raw: Mapping[str, dict[str, Any]], file: str, seen: tuple[str, ...] = ()
) -> dict[str, Any]:
    """A file that is `based_on` another names only what it changes."""
    own = dict(raw[name])
    if (parent := own.pop("based_on", None)) is None:
        return own
    if not isinstance(parent, str) or parent not in raw or parent in (*seen, name):
        others = raw.keys() - {*seen, name}
        raise Refusal(
            f"{file}, based_on: {parent!r} is not another rule. {suggestion(str(parent), others)}"
        )
    base = _inherited(parent, raw, file, (*seen, name))
    described = ("title", "from_year", "to_year", "reference", "mark")
    base = {key: value for key, value in base.items() if key not in described}
    if isinstance(base.get("sources"), dict):
        base["sources"] = {key: source for key, source in base["sources"].items() if key not in own}
    return base | own


def _rule(file: str, values: Mapping[str, Any], method: str, shapes: Mapping[str, Any]) -> Any:
    """Read a rule in the shape that its method names."""
    if method not in shapes:
        raise Refusal(f'{file}, method: "{method}" is not known. {suggestion(method, shapes)}')
    return validated(shapes[method], file, values)


def _regime(name: str, file: str, values: Mapping[str, Any]) -> Any:
    method = str(values.get("method", "least_of" if "least_of" in values else "limits"))
    shapes = {key: shape for key, shape in METHODS.items() if key != "by_year" or name == IN_FORCE}
    return _rule(file, values, method, shapes)


def _check_references(
    name: str, regimes: Mapping[str, Regime], file: str, seen: tuple[str, ...] = ()
) -> None:
    regime = regimes[name]
    key = "election.otherwise" if isinstance(regime, Limits) else "least_of"
    for other in regime.uses:
        if other not in regimes:
            raise Refusal(
                f'{file}, {key}: there is no regime "{other}". {suggestion(other, regimes)}'
            )
        if other in (*seen, name):
            raise Refusal(f"{file}, {key}: {other} leads back to itself. Name another regime.")
        if isinstance(regime, Limits) and not isinstance(regimes[other], Limits):
            raise Refusal(f"{file}, {key}: {other} has no tiers. Name a regime such as ssap10.")
        if not isinstance(regimes[other], ByYear):
            _check_references(other, regimes, file, (*seen, name))


def _law(model: type[Model], file: str) -> Model:
    return validated(model, file, parse_toml(file, (_FOLDER / file).read_bytes()))


def load_rules(own: Mapping[str, bytes] | None = None) -> Rulebook:
    """`own` holds the content of a user's files, by path. A rule is named by its file."""
    raw, files = dict(_built_in()), {}
    for file, content in (own or {}).items():
        name = Path(file).stem
        if name in (*raw, "as_filed", "tax_law", "rbc") or not re.fullmatch(r"\w[\w .-]*", name):
            raise Refusal(f'{file}: the name "{name}" is taken or has odd signs. Rename the file.')
        raw[name], files[name] = parse_toml(file, content), file
    regimes, charges = {}, {}
    for name in raw:
        file = files.get(name, name)
        if (values := _inherited(name, raw, file)).get("kind") == "charge":
            charges[name] = _rule(file, values, str(values.get("method")), CHARGE_METHODS)
        else:
            regimes[name] = _regime(name, file, values)
    for name in regimes:
        _check_references(name, regimes, files.get(name, name))
    return Rulebook(_law(TaxLaw, "tax_law.toml"), _law(RbcLaw, "rbc.toml"), regimes, charges, files)
