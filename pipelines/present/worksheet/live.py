"""Paragraph 11 as live formulas, in the layout of Note 9A. It follows transforms/admission/paragraph_11.py."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from pipelines.present.worksheet.form import COUNT, PERCENT, Form, Pair
from pipelines.present.worksheet.formulas import AND, IF, MAX, MIN, ROUND, UNKNOWN, Term, term
from transforms.rules.regime import Limits, Tier

Row = Mapping[str, Any]
# From a window and a horizon to the ordinary and capital amounts of step (a) and of the realizable DTA.
OnSchedule = Callable[[int, int], Row]
_SIGNS = {"ratio_above": ">", "ratio_from": ">=", "ratio_below": "<", "ratio_up_to": "<="}
_WORDS = {
    "ratio_above": "above",
    "ratio_from": "from",
    "ratio_below": "below",
    "ratio_up_to": "up to",
}


@dataclass
class Inputs:
    facts: Row
    adjusted: Pair
    dtl: Pair
    pairs: dict[str, Pair] = field(default_factory=dict)
    cells: dict[str, Term] = field(default_factory=dict)


def _typed(form: Form, facts: Row, caption: str, name: str, remark: str = "") -> Pair:
    return form.pair(caption, facts[f"{name}_ordinary"] or 0, facts[f"{name}_capital"] or 0, remark)


def write_inputs(form: Form, facts: Row) -> Inputs:
    form.heading("1. Components of the net DTA")
    gross = _typed(form, facts, "(a) Gross deferred tax assets", "gross_dta")
    allowance = _typed(form, facts, "(b) Statutory valuation allowance", "valuation_allowance")
    whole = MAX(gross.total - allowance.total, 0)
    capital = MIN(MAX(gross.capital - allowance.capital, 0), whole)
    adjusted = form.pair(
        "(c) Adjusted gross deferred tax assets", whole - capital, capital, "1(a) less 1(b)"
    )
    inputs = Inputs(facts, adjusted, _typed(form, facts, "(f) Deferred tax liabilities", "dtl"))

    form.heading("From the balance sheet and the RBC report", ("", "", ""))
    before = {
        "Surplus": facts["surplus_before_dta"],
        "Total adjusted capital": facts["tac_before_dta"],
    }
    held = 0 if facts["is_preparer"] else facts["dta_admitted"] or max(facts["filed_net"] or 0, 0)
    given = {
        **{
            caption: None if amount is None else amount + held for caption, amount in before.items()
        },
        "Admitted DTA that those hold": held,
        "Admitted EDP equipment and goodwill": facts["intangible"],
        "Authorized control level RBC": facts["acl"],
        "Most that the parent would refund": facts["parent_refund_limit"],
    }
    names = ("surplus", "tac", "held", "intangible", "acl", "refund")
    for name, (caption, amount) in zip(names, given.items(), strict=True):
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


def _tier(
    form: Form, regime: Limits, inputs: Inputs, result: Row, step_a: Pair, base: Term
) -> tuple[Term, Term]:
    """The horizon and the share of adjusted surplus."""
    gate, cells = inputs.facts["filer_gate"], inputs.cells
    if not regime.gated or gate == "own_tier":
        why = (
            "the tier behind the filed limit, as TAC or ACL is not given"
            if regime.gated
            else "the regime's"
        )
        years, share = (
            (result["horizon_years"], result["limit_share"])
            if regime.gated
            else (regime.tiers[0].horizon_years, regime.tiers[0].limit_share)
        )
        return form.one("Horizon, in years", years, why, COUNT), form.one(
            "Share of adjusted surplus allowed", share, why, PERCENT
        )
    if gate == "rbc":
        top, bottom, words = (
            cells["tac"] - cells["held"],
            cells["acl"],
            "TAC less the admitted DTA, over ACL",
        )
    elif gate == "no_rbc":
        top, bottom, words = (
            inputs.adjusted.total - step_a.total,
            base,
            "1(c) less 2(a), over adjusted surplus",
        )
    else:
        top = form.one("Ratio as filed", (inputs.facts["filed_ratio_pct"] or 0) / 100, "", PERCENT)
        bottom, words = term(1), "as filed"
    form.one(
        "(a) Ratio that decides the horizon and the limit",
        IF(bottom.compared(">", 0), top / bottom, 0),
        words,
        PERCENT,
    )
    tiers: list[Tier] = {"guaranty": regime.guaranty_tiers, "no_rbc": regime.no_rbc_tiers}.get(
        gate, regime.tiers
    )
    horizon, allowed = term(0), term(0)
    for tier in reversed(tiers):
        # Amounts are compared, so that a ratio of exactly 300% is not tipped over by rounding.
        tests = [
            ROUND(top - bottom * edge, 8 if bottom.text == "1" else 3).compared(_SIGNS[name], 0)
            for name, edge in tier.bounds.items()
        ]
        fits = AND(*tests) if len(tests) > 1 else tests[0] if tests else term(1)
        horizon, allowed = (
            IF(fits, tier.horizon_years, horizon),
            IF(fits, tier.limit_share, allowed),
        )
    rule = "; ".join(
        " ".join(f"{_WORDS[name]} {edge:.0%}" for name, edge in tier.bounds.items())
        + f": {tier.horizon_years} and {tier.limit_share:.0%}"
        for tier in tiers
    )
    return form.one("Horizon, in years", horizon, rule, COUNT), form.one(
        "Share of adjusted surplus allowed", allowed, "", PERCENT
    )


def _within(wanted: Pair, room: tuple[Term, Term], unsplit: bool) -> tuple[Term, Term]:
    """By character. A total that came without its split may hold capital too."""
    capital = wanted.capital + MAX(wanted.ordinary - room[0], 0) if unsplit else wanted.capital
    return MIN(wanted.ordinary, room[0]), MIN(capital, room[1])


def _from_note9(
    form: Form, inputs: Inputs, window: int
) -> tuple[Pair, Callable[[Term], tuple[Term, Term]]]:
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
    own_years = [facts[f"own_years_back_{character}"] or 0 for character in ("ordinary", "capital")]
    years = [
        min(window, max(facts[f"period_{character}"], 1)) for character in ("ordinary", "capital")
    ]
    shrunk = [
        own[at] * years[at] / own_years[at] if years[at] < own_years[at] else own[at]
        for at in (0, 1)
    ]
    step_a = (
        own
        if shrunk == list(own[:2])
        else form.pair(
            f"Of the carryback, within a window of {window} years",
            shrunk[0],
            shrunk[1],
            "ESTIMATE, pro rata",
        )
    )

    def realizable(horizon: Term) -> tuple[Term, Term]:
        own_horizon, found = inputs.cells["own_horizon"], []
        for at in (0, 1):
            yearly = IF(own_horizon.compared(">", 0), expected[at] / own_horizon, 0)
            more = IF(
                horizon.compared(">", own_horizon), own[at] / MAX(own_horizon, own_years[at], 1), 0
            )
            amount = expected[at] + (horizon - own_horizon) * (yearly + more)
            if years[at] < own_years[at]:
                amount += own[at] * MAX(MIN(horizon, own_years[at]) - years[at], 0) / own_years[at]
            room = adjusted[at] - step_a[at]
            # A filer whose own gate was closed has no average year.
            is_unknown = AND(own_horizon.compared("=", 0), room.compared(">", 0))
            found.append(
                IF(horizon.compared("=", 0), 0, IF(is_unknown, UNKNOWN, MIN(amount, room)))
            )
        return found[0], found[1]

    return step_a, realizable


def _from_schedule(
    form: Form, inputs: Inputs, regime: Limits, on_schedule: OnSchedule
) -> tuple[Pair, Callable[[Term], tuple[Term, Term]]]:
    horizons = sorted(
        {
            tier.horizon_years
            for tier in (*regime.tiers, *regime.guaranty_tiers, *regime.no_rbc_tiers)
        }
    )
    results, adjusted = (
        {years: on_schedule(regime.carryback_years, years) for years in horizons},
        inputs.adjusted,
    )
    paid = _typed(
        form,
        results[horizons[0]],
        "Taxes paid that are recoverable by carryback",
        "carryback",
        "from the schedule; see the sheet Steps",
    )
    saved = {
        years: _typed(
            form,
            row,
            f"Tax saved within {years} year{'s' * (years != 1)}, beyond that",
            "realizable",
            "the with-and-without test",
        )
        for years, row in results.items()
    }
    step_a = form.pair("Recoverable by carryback, within 1(c)", *_within(paid, adjusted[:2], False))

    def realizable(horizon: Term) -> tuple[Term, Term]:
        found = [term(0), term(0)]
        for years, amounts in saved.items():
            found = [
                IF(
                    horizon.compared("=", years),
                    MIN(amounts[at], adjusted[at] - step_a[at]),
                    found[at],
                )
                for at in (0, 1)
            ]
        return found[0], found[1]

    return step_a, realizable


def write_admission(
    form: Form, regime: Limits, inputs: Inputs, result: Row, on_schedule: OnSchedule
) -> Term:
    """Gives the net admitted DTA. `result` is ours under this regime, for what is no formula."""
    cells, adjusted, dtl = inputs.cells, inputs.adjusted, inputs.dtl
    form.heading(f"Workings under {regime.title or 'this regime'}")
    if inputs.facts["scheduled"]:
        step_a, realizable_within = _from_schedule(form, inputs, regime, on_schedule)
    else:
        step_a, realizable_within = _from_note9(form, inputs, regime.carryback_years)
    form.heading("3. Ratio and adjusted surplus", ("", "", ""))
    on_sheet = (
        cells["surplus"] - cells["held"] - cells["intangible"] if "surplus" in cells else None
    )
    if on_sheet and result["surplus_source"] == "balance_sheet":
        base = form.one(
            "(b) Adjusted capital and surplus",
            on_sheet,
            "surplus less the admitted DTA, EDP and goodwill",
        )
    else:
        base = form.one(
            "(b) Adjusted capital and surplus",
            result["adjusted_surplus"] or 0,
            "as filed, or behind the filed limit",
        )
    horizon, share = _tier(form, regime, inputs, result, step_a, on_sheet or base)

    form.heading("2. Admission calculation")
    step_a = form.pair(
        "(a) Federal income taxes paid, recoverable through carrybacks",
        step_a.ordinary,
        step_a.capital,
    )
    realizable = form.pair(
        "(b)1. Expected to be realized within the horizon", *realizable_within(horizon)
    )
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
    form.one(
        "Deferred tax assets non-admitted",
        MAX(adjusted.total - admitted.total, 0),
        "1(c) less 2(d)",
    )
    return form.one("Net admitted deferred tax asset", admitted.total - dtl.total, "2(d) less 1(f)")


def write_election(
    form: Form, regime: Limits, inputs: Inputs, elects: bool, narrower: Term, wider: Term
) -> Term:
    """SSAP No. 10R, paragraph 10.d."""
    assert regime.election
    cells, is_life = inputs.cells, inputs.facts["sector"] in ("life", "fraternal")
    form.heading("The election", ("", "", ""))
    chosen = form.one(
        "Elects the wider limits: 1 for yes, 0 for no", int(elects), "", COUNT
    ).compared("=", 1)
    if {"tac", "acl"} <= cells.keys() and cells["acl"].value > 0:
        needed = form.one(
            "RBC ratio needed, on the ACL basis",
            regime.election.life_ratio if is_life else regime.election.other_ratio,
            "",
            PERCENT,
        )
        capital = form.one(
            "TAC with only the narrower limits' DTA",
            cells["tac"] - cells["held"] + MAX(narrower, 0),
        )
        chosen = AND(chosen, ROUND(capital - needed * cells["acl"], 3).compared(">=", 0))
    return form.one(
        "Net admitted deferred tax asset, after the election", IF(chosen, wider, narrower)
    )
