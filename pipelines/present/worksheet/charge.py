"""From the admitted DTA on to the RBC charge, for each rule."""

from collections.abc import Iterator

from pipelines.present.figures import UNKNOWN, amount, percentage
from pipelines.present.words import LEVELS
from pipelines.present.worksheet.sheet import Case, Part, Row, exact_percentage

_TITLE = "RBC charge, on the DTA as filed"
_ACL = {
    "charge_removed": "The charge then in force is first taken out of the filed ACL.",
    "estimate_removed": "An estimate of the charge then in force is first taken out of the filed ACL.",
    "as_filed": "The filed ACL is used, with any charge that it holds.",
}
# Each {} is a parameter of the rule, as a percentage.
_METHODS = {
    "none": "There is no charge.",
    "graded": "The factor on the DTA is {low_factor} at a ratio of {low_ratio}, {middle_factor} at "
    "{middle_ratio} and {high_factor} at {high_ratio}. The charge is at least {floor_with_limits} "
    "of the DTA beyond step (a). Below {low_ratio}, the DTA is taken out of TAC instead.",
    "by_sector": "A life insurer is charged {life_factor} of what SSAP No. 10R adds. A P&C insurer is "
    "charged {pc_factor} of the DTA in R3, or {pc_factor_outside} outside the covariance where its "
    "RBC components are not loaded.",
    "by_step": "The charge is {future_factor} of step (b) and {carryback_factor} of step (a). Step (a) "
    "takes {own_return_carryback_factor} where the filer has its own tax return or an insurer parent's.",
    "by_component": "The charge is {carryforward_factor} of the DTA on carry-forwards, and "
    "{persisting_factor} of the rest.",
    "by_timing": "The DTA takes a factor for each year in which it reverses: {yearly_factors}.",
    "basel": "The DTA on carry-forwards is taken out of TAC, and the rest is charged {sovereign_factor}.",
}
_PLACEMENTS = {
    "acl": "added to ACL in full",
    "outside": "outside the covariance, so about half of it reaches ACL",
    "inside": "inside the covariance, so only a part of it reaches ACL",
}
_TREND = {
    "not_applicable": "Does not apply",
    "passed": "Passed",
    "triggered": "Triggered",
    "unknown": "Unknown",
}
_TREND_NOTES = {
    "triggered": "Where the trend test has triggered, it brings the company action level. Whether "
    "that binds depends on the state's law.",
    "unknown": "Where the trend test is unknown, the action level is by the ratio alone. The filer "
    "may be at the company action level.",
}


def _method(terms: Row) -> str:
    shown = {
        name: exact_percentage(value) if isinstance(value, float) else value
        for name, value in terms.items()
    }
    yearly = (str(value) for name, value in shown.items() if name.startswith("yearly_factors"))
    return _METHODS[terms["method"]].format_map(shown | {"yearly_factors": ", ".join(yearly)})


def _where_it_sits(case: Case, impact: Row) -> str:
    terms = case.parameters(impact["charge_rule"])
    if terms["method"] == "none":
        return ""
    in_r3 = terms["method"] == "by_sector" and case.filing["sector"] == "pc"
    usual = "inside" if in_r3 and case.has_rbc_components else "outside"
    return _PLACEMENTS[terms.get("placement", usual)]


def _charges(case: Case, impacts: list[Row]) -> Part:
    headers = ("ACL before", "Ratio without the DTA", "Graded factor", "Charge", "Added to ACL")
    part = Part(_TITLE, ("", *headers, "Where the charge sits"))
    preparer = case.filing["dta_admitted"] is None and case.result["filed_net"] is None
    part.notes = [
        f"The admitted DTA is {amount(impacts[0]['dta_admitted'])}."
        + " It is ours under the rule in force, as none is filed." * preparer,
        "The ratio without the DTA is TAC less the DTA, EDP and goodwill, over the ACL before the charge.",
        "The charges sit in different places, so compare them by what each adds to ACL.",
    ]
    for impact in impacts:
        rule = impact["charge_rule"]
        part.rows.append(
            (
                case.titles[rule],
                impact["acl_base"],
                percentage(impact["ex_dta_ratio"], 2),
                percentage(impact["factor"], 3),
                impact["charge"],
                impact["acl_added"],
                _where_it_sits(case, impact),
            )
        )
        part.notes.append(
            f"{case.titles[rule]}. {_method(case.parameters(rule))} {_ACL[impact['acl_basis']]}"
            + " The charge is an ESTIMATE." * impact["estimated"]
            + case.cite("method", rule)
        )
    return part


def _ratios(case: Case, impacts: list[Row]) -> Part:
    headers = ("Taken out of TAC", "TAC", "ACL", "TAC / ACL", "Action level", "Trend test")
    part = Part("RBC ratio after the charge", ("", *headers, ""))
    lines = [("As filed", "", impacts[0], "before")]
    lines += [
        (case.titles[impact["charge_rule"]], impact["tac_removed"], impact, "after")
        for impact in impacts
    ]
    for label, removed, impact, when in lines:
        trend = impact[f"trend_test_{when}"]
        part.rows.append(
            (
                label,
                removed,
                impact[f"tac_{when}"],
                impact[f"acl_{when}"],
                percentage(impact[f"ratio_{when}"], 2),
                LEVELS.get(impact[f"action_level_{when}"], UNKNOWN),
                _TREND.get(trend, UNKNOWN),
                "",
            )
        )
        if (note := _TREND_NOTES.get(trend)) and note not in part.notes:
            part.notes.append(note)
    return part


def charge_parts(case: Case, impacts: list[Row]) -> Iterator[Part]:
    if any(impact["ratio_before"] is not None for impact in impacts):
        yield _charges(case, impacts)
        yield _ratios(case, impacts)
    else:
        yield Part(_TITLE, (), notes=["There is no RBC ratio. It needs TAC and a positive ACL."])
