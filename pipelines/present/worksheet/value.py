"""The steps of the regimes that have no horizon or limit."""

from pipelines.present.worksheet.sheet import Case, Part, Row, exact_percentage


def _admitted(part: Part, result: Row, remark: str) -> Part:
    gross = result["admitted_before_dtl"]
    part.total("Admitted", None if gross is None else gross - result["dtl_offset"], remark)
    return part


def _discounted(case: Case, rate: float) -> Part:
    part, result = Part("Discounting" + case.cite("discount_rate")), case.result
    after_tax = rate * (1 - result["tax_rate"])
    remark = f"{exact_percentage(rate)} x (1 - {exact_percentage(result['tax_rate'])})"
    part.total("After-tax rate", exact_percentage(after_tax), remark)
    remark = "DTA released, unless the schedule has ordinary reversals"
    for row in case.blocks:
        part.total(f"{row['block']}, year {row['year']}", -row["dta_change"], remark)
    remark = "tax on each reversal, up to the adjusted gross DTA, discounted from its year end"
    return _admitted(part, result, remark)


def _adequacy(case: Case, margin: float) -> Part:
    part = Part("Adequacy of the reserves" + case.cite("margin"))
    opening = {row["block"]: row for row in reversed(case.blocks)}
    for label, name in (
        ("Reserve", "book_reserve"),
        ("DTA on it", "dta"),
        ("Economic reserve", "economic_reserve"),
    ):
        total = sum(block[name] for block in opening.values()) if opening else None
        part.total(label, total, ", ".join(sorted(opening)))
    kept = f"{exact_percentage(1 + margin)} of the economic reserve"
    remark = f"that DTA at the filer's rate, up to the reserve less {kept}"
    return _admitted(part, case.result, remark)


def value_part(case: Case) -> Part | None:
    terms = case.parameters(case.result["applied_regime"])
    match terms.get("method"):
        case "discounted":
            return _discounted(case, terms["discount_rate"])
        case "asset_adequacy":
            return _adequacy(case, terms["margin"])
        case "share":
            remark = (
                f"{exact_percentage(terms['share'])} of the adjusted gross DTA, step (a) included"
            )
            return _admitted(Part("A fixed share" + case.cite("share")), case.result, remark)
    return None
