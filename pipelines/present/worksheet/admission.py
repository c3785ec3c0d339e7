"""The steps of admission, laid out to be followed with a pencil."""

from collections.abc import Iterator

from pipelines.present.figures import amount, percentage
from pipelines.present.worksheet.sheet import Case, Part, Row, exact_percentage
from pipelines.present.worksheet.value import value_part
from transforms.admission.lacking import why_no_figure
from transforms.columns import CHARACTERS

_GATES = {
    "rbc": "(TAC less the filed net admitted DTA) / ACL",
    "filed_ratio": "as filed, since TAC or ACL is not given",
    "own_tier": "TAC or ACL is not given, so the tier behind the filed limit stands for the gate",
    "guaranty": "as filed, for a guaranty insurer without RBC",
    "no_rbc": "(adjusted gross DTA less step (a)) / adjusted surplus, for a filer without RBC",
    "election": "TAC / ACL with only the narrower regime's net DTA",
}
_SURPLUS = {
    "balance_sheet": "surplus less the filed net admitted DTA, EDP and goodwill",
    "prior_statement": "as on the last filed statement",
    "filed_limit": "the filed limit over the share that the filer used",
    "filed_surplus": "as filed, since the balance sheet is not given",
}
_OWN_HORIZON = {
    "filed_limit": "its filed limit is that tier's share of adjusted surplus",
    "filed_ratio": "from its filed ratio, since its filed limit shows no tier",
    "gate": "from our gate, since neither a filed limit nor a filed ratio shows it",
    "regime": "that of the regime under which it filed",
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
    kind = "life" if (result.get("taxed_as") or case.filing["sector"]) == "life" else "other"
    status = "life" if kind == "life" else "non-life"
    periods = (case.law(f"{kind}_carryback_years"), case.law("capital_carryback_years"))
    remark = f"tax law for a filer taxed as {status}, from a secondary source"
    part.rows.append(("Carryback period, years", *periods, "", remark))
    part.total("Window, years", result["window_years"], "the regime's")
    at_rate = f"at {exact_percentage(result['tax_rate'])}"
    for year in case.projected[: result["window_years"]]:
        part.line(f"Tax on reversals in {year['tax_year']}", year, "reversal_tax", at_rate)
        part.line(
            "  carried back", year, "carryback", "to taxes paid within the period, oldest first"
        )
    remark = "within the adjusted gross DTA and any limit on the parent's refund"
    if not case.workings:
        part.line("As filed", case.filing, "filed_carryback")
        remark += "; pro rata for a shorter window" * case.window_shrinks_step_a
    part.line("Step (a)", result, "carryback", remark)
    return part


def _within_horizon(case: Case) -> list[Row]:
    """The workings of the horizon's years, after the row with the refund if there is one."""
    last = case.filing["year"] + (case.result["horizon_years"] or 0)
    return [row for row in case.workings if row["tax_year"] <= last]


def _with_and_without(case: Case) -> Part:
    headers = ("", "Without", "With capital", "With all", "")
    part = Part("Tax within the horizon, without and with the reversals", headers)
    names, years = ("tax_without", "tax_with_capital", "tax_with_all"), _within_horizon(case)
    for year in years:
        label, remark = str(year["tax_year"]), ""
        saved = sum(year.get(f"carried_loss_tax_{character}") or 0 for character in CHARACTERS)
        if year["tax_year"] == year["year"]:
            label, remark = "Refund", "of taxes paid, by losses that go back"
        elif saved:
            remark = f"the carried loss saves {amount(saved)}; the run without leaves it out"
        part.rows.append((label, *(year[name] for name in names), remark))
    totals = (sum(year[name] for year in years) for name in names)
    part.rows.append(("Total", *totals, "a loss goes back, oldest year first, and then forward"))
    return part


def _saved_on_schedule(case: Case, part: Part) -> str:
    years = _within_horizon(case)

    def total(name: str) -> float:
        return float(sum(year[name] or 0 for year in years))

    part.split(
        "Tax saved",
        total("tax_with_capital") - total("tax_with_all"),
        total("tax_without") - total("tax_with_capital"),
        "any refund included",
    )
    part.split(
        "Taken in step (a)",
        total("carryback_ordinary"),
        total("carryback_capital"),
        "of the same years' reversals",
    )
    return "the difference, not below 0"


def _saved_in_note9(case: Case, part: Part) -> str:
    result = case.result
    horizon, own = result["horizon_years"], result["own_horizon_years"]
    part.total(
        "The filer's own horizon", own, _OWN_HORIZON.get(result.get("own_horizon_source") or "", "")
    )
    part.line("Realizable as filed", case.filing, "filed_realizable")
    if not horizon:
        return "none without a horizon"
    remark = "as filed"
    if own is not None and horizon < own:
        remark = f"ESTIMATE: filed x {horizon}/{own}"
    elif horizon != own:
        remark = "ESTIMATE: each further year adds an average year of the filed (a) and realizable"
    if case.window_shrinks_step_a:
        remark += ", plus what a shorter window frees within the horizon"
    return remark


def _share(share: float | None) -> str:
    return "an unknown share" if share is None else exact_percentage(share)


def _future(case: Case) -> Part:
    result, part = case.result, Part("Step (b): against future income" + case.cite("tiers"))
    preparer = case.filing["dta_admitted"] is None
    if gate := result["gate"]:
        words = _GATES[gate] + (case.cite("no_rbc_ratio") if gate == "no_rbc" else "")
        if gate == "rbc" and preparer and case.filing.get("tac_without_dta") is not None:
            words = "TAC without the DTA / ACL"
        if gate == "election":
            part.total("Net DTA without the election", result["net_without_election"])
        part.total("Ratio at the gate", percentage(result["gate_ratio"], 2), words)
    part.total("Horizon, years", result["horizon_years"])
    remark = _saved_on_schedule(case, part) if case.workings else _saved_in_note9(case, part)
    part.line("Realizable", result, "realizable", f"{remark}; within what step (a) leaves")
    source = _SURPLUS.get(result["surplus_source"], "")
    stated = preparer and case.filing.get("surplus_without_dta") is not None
    if stated and result["surplus_source"] == "balance_sheet":
        source = "surplus without the DTA, less EDP and goodwill"
    part.total("Adjusted surplus", result["adjusted_surplus"], source)
    part.total(
        "Surplus limit",
        result["surplus_limit"],
        f"{_share(result['limit_share'])} of that, not below 0",
    )
    part.line("Step (b)", result, "future", "the lesser of realizable and the limit, capital first")
    return part


def _offset(case: Case) -> Part:
    result, part = case.result, Part("Step (c): against DTLs" + case.cite("offset"))
    terms = [result[name] for name in ("adjusted_gross_dta", "carryback", "future")]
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
    part = Part("Result" + case.cite("method"), ("", "Ours", "Filed", ""))
    if result["basis"] != "balance_sheet":
        for label, name, line in (
            ("(a)", "carryback", "carryback"),
            ("(b)", "future", "future"),
            ("(c)", "dtl_offset", "offset"),
        ):
            filed = [filing[f"filed_{line}_{character}"] for character in CHARACTERS]
            part.rows.append(
                (f"Step {label}", result[name], None if None in filed else sum(filed), "")
            )
        part.rows.append(("Admitted before the DTL", result["admitted_before_dtl"], "", ""))
        part.rows.append(("Less the DTL", result["dtl"], "", ""))
    difference = result["difference"]
    remark = "" if difference is None else f"a difference of {amount(difference)}"
    part.rows.append(("Net admitted DTA", result["net_admitted"], result["filed_net"], remark))
    part.rows.append(("Non-admitted DTA", result["nonadmitted"], filing["dta_nonadmitted"], ""))
    if result["nonadmitted_by_horizon"] is not None:
        part.rows.append(("  from the horizon", result["nonadmitted_by_horizon"], "", ""))
        part.rows.append(("  from the surplus limit", result["nonadmitted_by_limit"], "", ""))
    part.rows.append(("Valuation allowance", result["valuation_allowance"], "", "shown apart"))
    # On the very edge, nothing is left to shelter a further dollar.
    is_on_the_edge = result["corridor"] == "sheltered" and result["headroom"] < 0.5
    corridor = "dtl_bites" if is_on_the_edge else result["corridor"]
    notes = (
        _BINDING.get(result["binding_limit"]),
        _CORRIDORS.get(corridor, "").format(amount(result["headroom"])),
        result["lacking"]
        and "We have no figure and cannot tell which limit binds, because "
        f"{why_no_figure(result['lacking'], filing)}.",
    )
    part.notes = [note for note in notes if note]
    part.say_assumptions(result["assumptions"], result["basis"] == "estimated")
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
