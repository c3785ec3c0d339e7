"""From the admitted DTA on to the RBC charge, for each rule."""

from pipelines.present.figures import percentage
from pipelines.present.worksheet.sheet import Case, Part, Row

_ACL = {
    "charge_removed": "the charge then in force is taken out of the filed ACL",
    "estimate_removed": "an estimate of the charge then in force is taken out of the filed ACL",
    "as_filed": "the filed ACL is used, with any charge that it holds",
}
_METHODS = {
    "none": "no charge",
    "graded": "the larger of factor x DTA and the floor x (DTA less step (a)), or below low_ratio the DTA leaves TAC",
    "by_sector": "life_factor x what ssap10r adds, or pc_factor x DTA in R3",
    "by_step": "future_factor x step (b), plus a carryback factor x step (a)",
    "by_component": "a factor on dta_carryforwards, and another on the rest",
    "by_timing": "a factor for each year of reversal",
    "basel": "dta_carryforwards leave TAC; sovereign_factor x the rest",
}


def _terms(case: Case, rule: str) -> str:
    own = case.parameters(rule)
    shown = (
        f"{key} {value}"
        for key, value in own.items()
        if key not in ("kind", "method", "from_year", "to_year")
    )
    return "; ".join(filter(None, (_METHODS[own["method"]], ", ".join(shown))))


def charge_part(case: Case, impacts: list[Row]) -> Part:
    part = Part(
        "RBC charge, on the DTA as filed", ("", *(impact["charge_rule"] for impact in impacts), "")
    )
    if not any(impact["ratio_before"] is not None for impact in impacts):
        return Part(part.title, (), notes=["There is no ratio. It needs tac and a positive acl."])

    def line(label: str, name: str, remark: str = "", places: int | None = None) -> None:
        figures = (impact[name] for impact in impacts)
        shown = figures if places is None else (percentage(figure, places) for figure in figures)
        part.rows.append((label, *shown, remark))

    preparer = case.filing["dta_admitted"] is None and case.result["filed_net"] is None
    remark = "ours under the rule in force, as none is filed" if preparer else ""
    line("Admitted DTA", "dta_admitted", remark)
    line("ACL before the charge", "acl_base")
    line("Ratio without the DTA", "ex_dta_ratio", "(TAC less DTA, EDP and goodwill) / that ACL", 2)
    line("Graded factor", "factor", places=3)
    line("Charge", "charge")
    line(
        "Added to ACL",
        "acl_added",
        "in full, or half outside the root, with operational risk from 2018",
    )
    line("Taken out of TAC", "tac_removed")
    line("TAC after", "tac_after")
    line("ACL after", "acl_after")
    first = impacts[0]
    line("TAC / ACL after", "ratio_after", f"filed: {percentage(first['ratio_before'], 2)}", 2)
    line("Action level", "action_level_after", f"filed: {first['action_level_before']}")
    line("Trend test", "trend_test_after")
    for impact in impacts:
        rule, estimate = impact["charge_rule"], " The charge is an ESTIMATE." * impact["estimated"]
        part.notes.append(
            f"{rule}: {_terms(case, rule)}; {_ACL[impact['acl_basis']]}.{estimate}{case.cite('method', rule)}"
        )
    return part
