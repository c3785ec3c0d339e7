"""Paragraph 11 as live formulas, in the layout of Note 9A. It follows transforms/admission/paragraph_11.py."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from pipelines.present.worksheet.form import COUNT, PERCENT, Form, Pair
from pipelines.present.worksheet.formulas import AND, IF, MAX, MIN, UNKNOWN, Term, ratio_is, term
from pipelines.present.worksheet.sheet import exact_percentage
from transforms.admission.facts import Facts
from transforms.admission.table import under
from transforms.columns import CHARACTERS
from transforms.rules.regime import Limits, Tier

Row = Mapping[str, Any]
# From a horizon and a character, 0 for ordinary and 1 for capital, to the realizable DTA.
Realizable = Callable[[Term, int], Term]
_SIGNS = {"ratio_above": ">", "ratio_from": ">=", "ratio_below": "<", "ratio_up_to": "<="}


@dataclass
class Inputs:
    """`facts` is the one row of `gathered`."""

    gathered: Facts
    facts: Row
    adjusted: Pair
    dtl: Pair
    pairs: dict[str, Pair] = field(default_factory=dict)
    cells: dict[str, Term] = field(default_factory=dict)


def _ours(inputs: Inputs, regime: Limits) -> Row:
    """Our own result under these limits, for what is no formula."""
    gathered = inputs.gathered
    rulebook = replace(gathered.rulebook, regimes={**gathered.rulebook.regimes, "this one": regime})
    return under(replace(gathered, rulebook=rulebook), ["this one"]).row(0, named=True)


def _typed(form: Form, facts: Row, caption: str, name: str, remark: str = "") -> Pair:
    return form.pair(caption, facts[f"{name}_ordinary"] or 0, facts[f"{name}_capital"] or 0, remark)


def write_inputs(form: Form, gathered: Facts) -> Inputs:
    facts = gathered.frame.row(0, named=True)
    form.heading("1. Components of the net DTA")
    gross = _typed(form, facts, "(a) Gross deferred tax assets", "gross_dta")
    allowance = _typed(form, facts, "(b) Statutory valuation allowance", "valuation_allowance")
    whole = MAX(gross.total - allowance.total, 0)
    capital = MIN(MAX(gross.capital - allowance.capital, 0), whole)
    adjusted = form.pair(
        "(c) Adjusted gross deferred tax assets", whole - capital, capital, "1(a) less 1(b)"
    )
    dtl = _typed(form, facts, "(f) Deferred tax liabilities", "dtl")
    inputs = Inputs(gathered, facts, adjusted, dtl)

    form.heading("From the balance sheet and the RBC report", ("", "", ""))
    surplus, tac = facts["surplus_before_dta"], facts["tac_before_dta"]
    held = 0 if facts["is_preparer"] else facts["dta_admitted"] or max(facts["filed_net"] or 0, 0)
    for name, caption, amount in (
        ("surplus", "Surplus", None if surplus is None else surplus + held),
        ("tac", "Total adjusted capital", None if tac is None else tac + held),
        ("held", "Admitted DTA that those hold", held),
        ("intangible", "Admitted EDP equipment and goodwill", facts["intangible"]),
        ("acl", "Authorized control level RBC", facts["acl"]),
        ("refund", "Most that the parent would refund", facts["parent_refund_limit"]),
    ):
        if amount is not None:
            inputs.cells[name] = form.one(caption, amount)
    if not facts["scheduled"]:
        form.heading("From the filer's own projection")
        realizable = (
            "filed_realizable" if facts["filed_realizable_ordinary"] is not None else "filed_future"
        )
        inputs.pairs["carryback"] = _typed(
            form, facts, "Taxes paid that are recoverable by carryback", "filed_carryback"
        )
        inputs.pairs["realizable"] = _typed(
            form, facts, "DTA expected to be realized beyond that", realizable
        )
        inputs.cells["own_horizon"] = form.one(
            "Years that this expectation covers",
            facts["own_horizon"] or 0,
            "another horizon is an ESTIMATE, pro rata"
            if facts["own_horizon"]
            else "none, so a horizon gives #N/A until you type in the years and the DTA",
            COUNT,
        )
    return inputs


def _write_tier(
    form: Form, years: Term | float, share: Term | float, why_years: str, why_share: str = ""
) -> tuple[Term, Term]:
    horizon = form.one("Horizon, in years", years, why_years, COUNT)
    return horizon, form.one("Share of adjusted surplus allowed", share, why_share, PERCENT)


def _tier(
    form: Form, regime: Limits, inputs: Inputs, result: Row, step_a: Pair, base: Term
) -> tuple[Term, Term]:
    """The horizon and the share of adjusted surplus."""
    gate, cells = inputs.facts["filer_gate"], inputs.cells
    if not regime.gated:
        tier, why = regime.tiers[0], "the regime's"
        return _write_tier(form, tier.horizon_years, tier.limit_share, why, why)
    if gate == "own_tier":
        why = "the tier behind the filed limit, as TAC or ACL is not given"
        return _write_tier(form, result["horizon_years"], result["limit_share"], why, why)
    if gate == "rbc":
        top, bottom = cells["tac"] - cells["held"], cells["acl"]
        words = "TAC less the admitted DTA, over ACL"
    elif gate == "no_rbc":
        top, bottom = inputs.adjusted.total - step_a.total, base
        words = "1(c) less 2(a), over adjusted surplus"
    else:
        filed = form.one(
            "Ratio as filed", (inputs.facts["filed_ratio_pct"] or 0) / 100, "", PERCENT
        )
        top, bottom, words = filed * 100, term(100), "as filed"
    ratio = IF(bottom.compared(">", 0), top / bottom, 0)
    form.one("(a) Ratio that decides the horizon and the limit", ratio, words, PERCENT)
    own_tiers = {"guaranty": regime.guaranty_tiers, "no_rbc": regime.no_rbc_tiers}
    tiers = own_tiers.get(gate, regime.tiers)
    horizon, allowed = term(0), term(0)
    for tier in reversed(tiers):
        tests = [ratio_is(top, bottom, _SIGNS[name], edge) for name, edge in tier.bounds.items()]
        fits = AND(*tests) if len(tests) > 1 else tests[0] if tests else term(1)
        horizon = IF(fits, tier.horizon_years, horizon)
        allowed = IF(fits, tier.limit_share, allowed)
    if gate == "rbc":
        # A filer without a positive ACL has another gate, which is not on this sheet.
        horizon = IF(bottom.compared(">", 0), horizon, UNKNOWN)
    return _write_tier(form, horizon, allowed, "; ".join(map(_tier_words, tiers)))


def _tier_words(tier: Tier) -> str:
    """Such as "from 200% up to 300%: 1 and 10%"."""
    bounds = " ".join(
        f"{name.removeprefix('ratio_')} {exact_percentage(at)}" for name, at in tier.bounds.items()
    )
    return (
        f"{bounds.replace('_', ' ')}: {tier.horizon_years} and {exact_percentage(tier.limit_share)}"
    )


def _within(wanted: Pair, room: tuple[Term, Term], unsplit: bool) -> tuple[Term, Term]:
    """By character. A total that came without its split may hold capital too."""
    capital = wanted.capital + MAX(wanted.ordinary - room[0], 0) if unsplit else wanted.capital
    return MIN(wanted.ordinary, room[0]), MIN(capital, room[1])


def _from_note9(form: Form, inputs: Inputs, window: int) -> tuple[Pair, Realizable]:
    """Step (a), and the realizable DTA for a horizon. It follows transforms/admission/from_note9.py."""
    facts, adjusted, unsplit = inputs.facts, inputs.adjusted, inputs.facts["note9_unsplit"]
    ordinary, capital = _within(inputs.pairs["carryback"], adjusted[:2], unsplit)
    if refund := inputs.cells.get("refund"):
        capital = MIN(capital, MAX(refund, 0))
        ordinary = MIN(ordinary, MAX(refund, 0) - capital)
    own = form.pair("Recoverable by carryback, within 1(c)", ordinary, capital)
    left = (adjusted.ordinary - own.ordinary, adjusted.capital - own.capital)
    expected = form.pair(
        "Expected to be realized, within what that leaves",
        *_within(inputs.pairs["realizable"], left, unsplit),
    )
    own_years = [facts[f"own_years_back_{character}"] or 0 for character in CHARACTERS]
    years = [min(window, max(facts[f"period_{character}"], 1)) for character in CHARACTERS]
    shrunk = [
        own[at] * years[at] / own_years[at] if years[at] < own_years[at] else own[at]
        for at in (0, 1)
    ]
    step_a = own
    if shrunk != list(own[:2]):
        caption = f"Of the carryback, within a window of {window} years"
        step_a = form.pair(caption, shrunk[0], shrunk[1], "ESTIMATE, pro rata")

    def realizable(horizon: Term, at: int) -> Term:
        own_horizon = inputs.cells["own_horizon"]
        yearly = IF(own_horizon.compared(">", 0), expected[at] / own_horizon, 0)
        is_longer = horizon.compared(">", own_horizon)
        more = IF(is_longer, own[at] / MAX(own_horizon, own_years[at], 1), 0)
        amount = expected[at] + (horizon - own_horizon) * (yearly + more)
        if years[at] < own_years[at]:
            amount += own[at] * MAX(MIN(horizon, own_years[at]) - years[at], 0) / own_years[at]
        room = adjusted[at] - step_a[at]
        # A filer whose own gate was closed has no average year.
        is_unknown = AND(own_horizon.compared("=", 0), room.compared(">", 0))
        return IF(horizon.compared("=", 0), 0, IF(is_unknown, UNKNOWN, MIN(amount, room)))

    return step_a, realizable


def _from_schedule(form: Form, inputs: Inputs, regime: Limits) -> tuple[Pair, Realizable]:
    """Step (a), and the realizable DTA for each horizon that a tier has."""
    tiers, adjusted = (*regime.tiers, *regime.guaranty_tiers, *regime.no_rbc_tiers), inputs.adjusted
    results = {}
    for years in sorted({tier.horizon_years for tier in tiers}):
        whole = [Tier(horizon_years=years, limit_share=1)]
        results[years] = _ours(inputs, Limits(carryback_years=regime.carryback_years, tiers=whole))
    caption = "Taxes paid that are recoverable by carryback"
    source = "from the schedule; see the sheet Steps"
    paid = _typed(form, results[min(results)], caption, "carryback", source)
    saved = {}
    for years, row in results.items():
        caption = f"Tax saved within {years} year{'s' * (years != 1)}, beyond that"
        saved[years] = _typed(form, row, caption, "realizable", "the with-and-without test")
    step_a = form.pair("Recoverable by carryback, within 1(c)", *_within(paid, adjusted[:2], False))

    def realizable(horizon: Term, at: int) -> Term:
        found, room = term(0), adjusted[at] - step_a[at]
        for years, amounts in saved.items():
            found = IF(horizon.compared("=", years), MIN(amounts[at], room), found)
        return found

    return step_a, realizable


def write_admission(form: Form, regime: Limits, inputs: Inputs) -> Term:
    """Gives the net admitted DTA under these limits, whatever the filer elects."""
    cells, adjusted, dtl = inputs.cells, inputs.adjusted, inputs.dtl
    result = _ours(inputs, regime.model_copy(update={"election": None}))
    form.heading(f"Workings under {regime.title or 'this regime'}")
    if inputs.facts["scheduled"]:
        step_a, realizable_within = _from_schedule(form, inputs, regime)
    else:
        step_a, realizable_within = _from_note9(form, inputs, regime.carryback_years)
    form.heading("3. Ratio and adjusted surplus", ("", "", ""))
    on_sheet = (
        cells["surplus"] - cells["held"] - cells["intangible"] if "surplus" in cells else None
    )
    caption = "(b) Adjusted capital and surplus"
    if on_sheet and result["surplus_source"] == "balance_sheet":
        base = form.one(caption, on_sheet, "surplus less the admitted DTA, EDP and goodwill")
    else:
        is_known = result["adjusted_surplus"] is not None
        remark = "as filed, or behind the filed limit" if is_known else "NOT KNOWN: type it in"
        base = form.one(caption, result["adjusted_surplus"] or 0, remark)
    horizon, share = _tier(form, regime, inputs, result, step_a, on_sheet or base)

    form.heading("2. Admission calculation")
    caption = "(a) Federal income taxes paid, recoverable through carrybacks"
    step_a = form.pair(caption, step_a.ordinary, step_a.capital)
    caption = "(b)1. Expected to be realized within the horizon"
    realizable = form.pair(caption, realizable_within(horizon, 0), realizable_within(horizon, 1))
    limit = form.one("(b)2. Allowed by the limit", MAX(share * base, 0), "the share, of 3(b)")
    capital = MIN(realizable.capital, limit)
    step_b = form.pair(
        "(b) The lesser of (b)1 and (b)2",
        MIN(realizable.ordinary, limit - capital),
        capital,
        "capital goes first",
    )
    left = [MAX(adjusted[at] - step_a[at] - step_b[at], 0) for at in (0, 1)]
    capital = MIN(left[1], dtl.capital)
    step_c = form.pair(
        "(c) Offset by deferred tax liabilities",
        MIN(left[0], dtl.total - capital),
        capital,
        "a capital DTA only against capital DTLs",
    )
    admitted = form.pair(
        "(d) Deferred tax assets admitted",
        step_a.ordinary + step_b.ordinary + step_c.ordinary,
        step_a.capital + step_b.capital + step_c.capital,
        "2(a) + 2(b) + 2(c)",
    )

    form.heading("Result", ("", "", ""))
    nonadmitted = MAX(adjusted.total - admitted.total, 0)
    form.one("Deferred tax assets non-admitted", nonadmitted, "1(c) less 2(d)")
    return form.one("Net admitted deferred tax asset", admitted.total - dtl.total, "2(d) less 1(f)")


def write_election(
    form: Form, regime: Limits, otherwise: Limits, inputs: Inputs, elects: bool
) -> Term:
    """Both calculations, and the choice between them: SSAP No. 10R, paragraph 10.d."""
    assert regime.election
    narrower = write_admission(form, otherwise, inputs)
    wider = write_admission(form, regime, inputs)
    cells, is_life = inputs.cells, inputs.facts["sector"] in ("life", "fraternal")
    form.heading("The election", ("", "", ""))
    chosen = form.one(
        "Elects the wider limits: 1 for yes, 0 for no", int(elects), "", COUNT
    ).compared("=", 1)
    if_elected = UNKNOWN
    if {"tac", "acl"} <= cells.keys() and inputs.facts["acl"] > 0:
        ratio = regime.election.life_ratio if is_life else regime.election.other_ratio
        needed = form.one("RBC ratio needed, on the ACL basis", ratio, "", PERCENT)
        tac = cells["tac"] - cells["held"] + MAX(narrower, 0)
        capital = form.one("TAC with only the narrower limits' DTA", tac)
        qualifies = ratio_is(capital, cells["acl"], ">=", needed)
        if_elected = IF(cells["acl"].compared(">", 0), IF(qualifies, wider, narrower), UNKNOWN)
    return form.one(
        "Net admitted deferred tax asset, after the election", IF(chosen, if_elected, narrower)
    )
