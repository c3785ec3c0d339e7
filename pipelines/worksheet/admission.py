"""The steps of admission, laid out to be followed with a pencil."""

from collections.abc import Iterator

from pipelines.figures import amount, percentage
from pipelines.worksheet.sheet import Case, Part
from pipelines.worksheet.value import value_part

_GATES = {
    "rbc": "(TAC less the filed net admitted DTA) / ACL",
    "filed_ratio": "as filed, since TAC or ACL is not given",
    "guaranty": "as filed, for a guaranty insurer without RBC",
    "no_rbc": "(adjusted gross DTA less step (a)) / adjusted surplus, for a filer without RBC",
    "election": "TAC / ACL with only the narrower regime's net DTA",
}
_SURPLUS = {
    "balance_sheet": "surplus less the filed net admitted DTA, EDP and goodwill",
    "prior_statement": "prior_adjusted_surplus",
    "filed_limit": "the filed limit over the share that the filer used",
    "filed_surplus": "as filed, since the balance sheet is not given",
}
_BINDING = {
    "none": "Nothing binds: all of the adjusted gross DTA is admitted.",
    "surplus_limit": "The limit on surplus binds.",
    "horizon": "The horizon binds: no more is realized within it.",
    "gate": "The gate binds: nothing is admitted against future income.",
    "share": "The regime admits a fixed share.",
    "offset_only": "The regime admits no net DTA.",
    "discounting": "The regime admits the present value of the reversals.",
    "adequacy": "The regime admits only the DTA on reserves, and only while they stay adequate.",
    "untaxed": "A fraternal pays no federal income tax, and has no DTA.",
}
_CORRIDORS = {
    "net_dtl": "The DTL is larger than the adjusted gross DTA.",
    "dtl_bites": "Each further dollar of DTL would lower the net admitted DTA.",
    "sheltered": "A further {} of DTL would not lower the net admitted DTA.",
}


def _gross(case: Case) -> Part:
    part, result = Part("Adjusted gross DTA"), case.result
    part.line("Gross DTA", case.filing, "gross_dta")
    part.line("Valuation allowance", case.filing, "valuation_allowance")
    part.total("Adjusted gross DTA", result["adjusted_gross_dta"], "gross less allowance")
    return part


def _carryback(case: Case) -> Part:
    result, part = case.result, Part("Step (a): against taxes paid" + case.cite("carryback_years"))
    kind = "life" if case.filing["sector"] == "life" else "other"
    periods = (case.law(f"{kind}_carryback_years"), case.law("capital_carryback_years"))
    part.rows.append(
        ("Carryback period, years", *periods, "", "tax law (secondary; see the rules view)")
    )
    part.total("Window, years", result["window_years"], "the regime's")
    for year in case.workings[: result["window_years"]]:
        part.line(
            f"Tax on reversals in {year['tax_year']}",
            year,
            "reversal_tax",
            f"at {percentage(result['tax_rate'])}",
        )
        part.line(
            "  carried back", year, "carryback", "to taxes paid within the period, oldest first"
        )
    if not case.workings:
        part.line("As filed", case.filing, "filed_carryback")
    remark = "within the adjusted gross DTA and any parent_refund_limit"
    part.line(
        "Step (a)",
        result,
        "carryback",
        remark + ("" if case.workings else "; pro rata for a shorter window"),
    )
    return part


def _with_and_without(case: Case) -> Part:
    headers = ("", "without", "with capital", "with all", "")
    part = Part("Tax within the horizon, without and with the reversals", headers)
    names = ("tax_without", "tax_with_capital", "tax_with_all")
    years = case.workings[: case.result["horizon_years"]]
    part.rows += [(str(year["tax_year"]), *(year[it] for it in names), "") for year in years]
    part.rows.append(
        ("Total", *(sum(year[it] for year in years) for it in names), "after losses are carried")
    )
    return part


def _future(case: Case) -> Part:
    result, part = case.result, Part("Step (b): against future income" + case.cite("tiers"))
    horizon = result["horizon_years"]
    if result["gate"]:
        cited = case.cite("no_rbc_ratio") if result["gate"] == "no_rbc" else ""
        if result["gate"] == "election":
            part.total("Net DTA without the election", result["net_without_election"])
        part.total(
            "Ratio at the gate", percentage(result["gate_ratio"], 2), _GATES[result["gate"]] + cited
        )
    part.total("Horizon, years", horizon)
    if case.workings:
        years = case.workings[: horizon or 0]

        def fall(first: str, second: str) -> float:
            return float(sum(year[first] - year[second] for year in years))

        part.split(
            "Tax saved",
            fall("tax_with_capital", "tax_with_all"),
            fall("tax_without", "tax_with_capital"),
        )
        taken = (sum(year[f"carryback_{it}"] for year in years) for it in ("ordinary", "capital"))
        part.split("Taken in step (a)", next(taken), next(taken), "of the same years' reversals")
        remark = "the difference, not below 0"
    else:
        own = result["own_horizon_years"]
        part.line(
            "Realizable as filed",
            case.filing,
            "filed_realizable",
            f"the filer's horizon is {amount(own)}",
        )
        remark = "as filed"
        if horizon is not None and own is not None and horizon < own:
            remark = f"ESTIMATE: filed x {horizon}/{own}" if horizon else "no horizon"
        elif horizon != own:
            remark = (
                "ESTIMATE: each further year adds an average year of the filed (a) and realizable"
            )
    part.line("Realizable", result, "realizable", f"{remark}; within what step (a) leaves")
    part.total(
        "Adjusted surplus", result["adjusted_surplus"], _SURPLUS.get(result["surplus_source"], "")
    )
    part.total(
        "Surplus limit",
        result["surplus_limit"],
        f"{percentage(result['limit_share'])} of that, not below 0",
    )
    part.line("Step (b)", result, "future", "the lesser of realizable and the limit, capital first")
    return part


def _offset(case: Case) -> Part:
    result, part = case.result, Part("Step (c): against DTLs" + case.cite("offset"))
    terms = [result[it] for it in ("adjusted_gross_dta", "carryback", "future")]
    part.total(
        "DTA left after (a) and (b)", None if None in terms else terms[0] - terms[1] - terms[2]
    )
    part.line("DTL", case.filing, "dtl")
    part.line(
        "Step (c)",
        result,
        "dtl_offset",
        "capital DTA against capital DTL only, ordinary against either",
    )
    return part


def _result(case: Case) -> Part:
    result, filing = case.result, case.filing
    part = Part("Result" + case.cite("method"), ("", "ours", "filed", ""))
    if result["basis"] != "balance_sheet":
        for label, name, line in (
            ("(a)", "carryback", "carryback"),
            ("(b)", "future", "future"),
            ("(c)", "dtl_offset", "offset"),
        ):
            filed = [filing[f"filed_{line}_{it}"] for it in ("ordinary", "capital")]
            part.rows.append(
                (f"Step {label}", result[name], None if None in filed else sum(filed), "")
            )
        part.rows.append(("Admitted before the DTL", result["admitted_before_dtl"], "", ""))
        part.rows.append(("Less the DTL", result["dtl"], "", ""))
    remark = (
        f"a difference of {amount(result['difference'])}"
        if result["difference"] is not None
        else ""
    )
    part.rows.append(("Net admitted DTA", result["net_admitted"], result["filed_net"], remark))
    part.rows.append(("Non-admitted DTA", result["nonadmitted"], filing["dta_nonadmitted"], ""))
    if result["nonadmitted_by_horizon"] is not None:
        part.rows.append(("  from the horizon", result["nonadmitted_by_horizon"], "", ""))
        part.rows.append(("  from the surplus limit", result["nonadmitted_by_limit"], "", ""))
    part.rows.append(("Valuation allowance", result["valuation_allowance"], "", "shown apart"))
    notes = (
        _BINDING.get(result["binding_limit"]),
        _CORRIDORS.get(result["corridor"], "").format(amount(result["headroom"])),
        result["assumptions"] and f"Assumed: {result['assumptions']}.",
        result["lacking"] and f"There is no figure. It needs {result['lacking']}.",
    )
    part.notes = [it for it in notes if it]
    return part


def admission_parts(case: Case) -> Iterator[Part]:
    result = case.result
    if result["adjusted_gross_dta"] is not None and result["binding_limit"] != "untaxed":
        yield _gross(case)
        if result["window_years"] is not None:
            yield _carryback(case)
        if result["horizon_years"] is not None:
            if case.workings and result["horizon_years"]:
                yield _with_and_without(case)
            yield _future(case)
        if part := value_part(case):
            yield part
        if result["horizon_years"] is not None or result["window_years"] is None:
            yield _offset(case)
    yield _result(case)
