"""Admission for one filer at a time, in ordinary Python. It imports nothing from the product.

None is an unknown figure. A shock is a dict with a study's keys, without their sections.
"""

from tests.transforms.plain import schedule

CHARACTERS = ("ordinary", "capital")
WIDE, NARROW, CLOSED = (3, 0.15), (1, 0.10), (0, 0)
# Window, horizon and share.
UNGATED = {"ssap10": (1, 1, 0.10), "ssap10r": (3, 3, 0.15), "acli_2008": (3, 5, 0.25)}


def first(*values):
    return next((value for value in values if value is not None), None)


def law_rate(filer):
    return 0.21 if filer["year"] >= 2017 else 0.35


def new_rate(filer, shock):
    return shock.get("tax_rate", law_rate(filer))


def has_note9(filer):
    return "gross_dta_ordinary" in filer


def before_dta(filer, name):
    if f"{name}_without_dta" in filer:
        return filer[f"{name}_without_dta"]
    return filer[name] - filer["dta_admitted"] if name in filer else None


def our_base(filer):
    return before_dta(filer, "surplus") - filer["edp"] - filer["goodwill"]


def loss_dta(filer, shock):
    return 0 if filer["sector"] == "fraternal" else shock.get("loss", 0) * new_rate(filer, shock)


def surplus_loss(filer, shock):
    loss = shock.get("loss", 0)
    return loss - min(filer.get("avr") or 0, loss - loss_dta(filer, shock))


def acl_scale(filer, shock):
    share = shock.get("acl_tax_share", 0) if filer["sector"] == "life" else 0
    return 1 - share + share * (1 - new_rate(filer, shock)) / (1 - law_rate(filer))


def balances(filer, shock):
    """The adjusted gross DTA before any loss, and the DTL, at the new rate."""
    scale = new_rate(filer, shock) / law_rate(filer)
    adjusted = {
        c: scale * (filer[f"gross_dta_{c}"] - filer[f"valuation_allowance_{c}"]) for c in CHARACTERS
    }
    return adjusted, {c: scale * filer[f"dtl_{c}"] for c in CHARACTERS}


def in_force(filer):
    year = filer["year"]
    if year < 2001:
        return "no_dta"
    return "ssap10" if year < 2009 else "ssap10r" if year < 2012 else "ssap101"


def tier_at(filer, ratio):
    if filer["sector"] == "title":
        return WIDE if ratio < 0.5 else NARROW if ratio <= 0.75 else CLOSED
    high, low = (1.15, 1) if filer["sector"] == "guaranty" else (3, 2)
    return WIDE if ratio > high else NARROW if ratio >= low else CLOSED


def our_gate(filer, shock, carryback):
    """The tier that the balance sheet gives, where it gives one."""
    if filer["sector"] == "title":
        if carryback is None:
            return None
        left = sum(balances(filer, shock)[0].values()) + loss_dta(filer, shock) - carryback
        base = our_base(filer) - surplus_loss(filer, shock)
        if base <= 0:
            return CLOSED
        return tier_at(filer, left / base)
    if "acl" not in filer:
        return None
    acl = filer["acl"] * acl_scale(filer, shock)
    return tier_at(filer, (before_dta(filer, "tac") - shock.get("loss", 0)) / acl)


def tier_of_limit(filer):
    limit = filer.get("filed_surplus_limit")
    bases = [
        base for base in (our_base(filer), filer.get("filed_adjusted_surplus") or 0) if base > 0
    ]
    if limit is None or not bases:
        return None
    if limit == 0:
        had_some = any(filer[f"filed_realizable_{c}"] for c in CHARACTERS)
        return CLOSED if had_some or not filer["filed_ratio_pct"] else None
    for base in bases:
        for tier in (WIDE, NARROW):
            if abs(limit - tier[1] * base) <= max(0.01 * limit, filer["printed_unit"]):
                return tier
    return None


def tier_of_ratio(filer):
    ratio = filer.get("filed_ratio_pct")
    return None if ratio is None else tier_at(filer, ratio / 100)


def filed_steps(filer):
    """Step (a) and the realizable DTA as filed, within what there is."""
    if "filed_carryback_ordinary" not in filer:
        return None
    adjusted, refund = balances(filer, {})[0], schedule.refund_limit(filer)
    carryback, realizable = {}, {}
    for c in ("capital", "ordinary"):
        carryback[c] = min(filer[f"filed_carryback_{c}"], adjusted[c], refund)
        refund -= carryback[c]
        realizable[c] = min(filer[f"filed_realizable_{c}"], adjusted[c] - carryback[c])
    return carryback, realizable


def own_terms(filer):
    """The window, horizon and share behind the filed amounts."""
    regime = in_force(filer)
    if regime == "no_dta":
        return None, None, None
    if regime != "ssap101":
        return UNGATED["ssap10r" if regime == "ssap10r" and filer["elects_10r"] else "ssap10"]
    filed = filed_steps(filer)
    carryback = sum(filed[0].values()) if filed else None
    tier = first(tier_of_limit(filer), tier_of_ratio(filer), our_gate(filer, {}, carryback))
    return 3, *(tier or (None, None))


def gate(filer, shock, carryback):
    if filer["sector"] == "title" or "acl" in filer:
        return our_gate(filer, shock, carryback)
    by_limit = tier_of_limit(filer) if in_force(filer) == "ssap101" else None
    if by_limit is not None and by_limit != tier_of_ratio(filer):
        return by_limit
    if filer.get("filed_ratio_pct") is None:
        return None
    ratio = filer["filed_ratio_pct"] / 100 / acl_scale(filer, shock)
    if loss := shock.get("loss", 0):
        if our_base(filer) <= 0:
            return None
        ratio *= 1 - loss / our_base(filer)
    return tier_at(filer, ratio)


def from_note9(filer, shock, character, window, horizon):
    """Step (a), the realizable DTA and a year's reversals, for one character."""
    adjusted, filed = balances(filer, shock)[0][character], filed_steps(filer)
    if filed is None:
        carryback = 0 if window == 0 or adjusted == 0 else None
        return carryback, 0 if horizon == 0 or adjusted == 0 else None, None
    total = (filed[0][character] + filed[1][character]) * new_rate(filer, shock) / law_rate(filer)
    own_a = min(filed[0][character], total)
    own_b = total - own_a
    own_window, own_horizon, _ = own_terms(filer)
    period = max(schedule.period(filer, character), 1)
    years, own_years = min(window, period), min(first(own_window, window), period)
    # One part of step (a) for each year of reversals.
    parts = [own_a / own_years] * own_years if own_years else []
    carryback, freed = sum(parts[:years]), sum(parts[years : horizon or 0])
    yearly = own_b / own_horizon + own_a / max(own_years, own_horizon) if own_horizon else None
    left = adjusted - carryback
    if horizon == 0 or left < 1e-9:
        return carryback, 0, yearly
    if horizon is None or not own_horizon:
        return carryback, None, yearly
    per_year = own_b / own_horizon if horizon <= own_horizon else yearly
    realizable = own_b + (horizon - own_horizon) * per_year
    return carryback, min(realizable + freed, left), yearly


def steps_a_and_b(filer, shock, window, horizon):
    if "schedule" in filer:
        adjusted = balances(filer, shock)[0]
        return schedule.steps(filer, new_rate(filer, shock), adjusted, window, horizon or 0)
    found = {c: from_note9(filer, shock, c, window, horizon) for c in CHARACTERS}
    return {c: found[c][0] for c in CHARACTERS}, {c: found[c][1] for c in CHARACTERS}


def with_step_c(filer, shock, carryback, future):
    adjusted, dtl = balances(filer, shock)
    adjusted["capital"] += loss_dta(filer, shock)
    left = {c: max(adjusted[c] - carryback[c] - future[c], 0) for c in CHARACTERS}
    offset = min(min(left["capital"], dtl["capital"]) + left["ordinary"], sum(dtl.values()))
    a, b = sum(carryback.values()), sum(future.values())
    return {
        "carryback": a,
        "future": b,
        "dtl_offset": offset,
        "net_admitted": a + b + offset - sum(dtl.values()),
    }


def limit_base(filer, regime):
    if regime not in ("ssap10", "ssap10r"):
        return our_base(filer)
    limit, share = filer.get("filed_surplus_limit"), own_terms(filer)[2]
    implied = limit / share if limit is not None and share else None
    return first(filer["prior_adjusted_surplus"], implied, our_base(filer))


def under_limits(filer, regime, shock):
    window = shock.get("carryback_years", UNGATED.get(regime, (3,))[0])
    carryback = steps_a_and_b(filer, shock, window, 0)[0]
    if None in carryback.values():
        return None
    tier = UNGATED[regime][1:] if regime in UNGATED else gate(filer, shock, sum(carryback.values()))
    if tier is None:
        # With no DTA left, Note 9 has nothing to realize under any tier.
        left = sum(balances(filer, shock)[0].values()) - sum(carryback.values())
        if "schedule" in filer or left > 1e-9 or shock.get("loss_is_realizable"):
            return None
        tier = CLOSED
    horizon, share = shock.get("horizon_years", tier[0]), shock.get("limit_share", tier[1])
    if regime not in UNGATED and tier != WIDE:
        horizon, share = min(horizon, tier[0]), min(share, tier[1])
    realizable = steps_a_and_b(filer, shock, window, horizon)[1]
    if None in realizable.values():
        return None
    if shock.get("loss_is_realizable") and horizon:
        realizable["capital"] += loss_dta(filer, shock)
    limit = max(share * (limit_base(filer, regime) - surplus_loss(filer, shock)), 0)
    future = {"capital": min(realizable["capital"], limit)}
    future["ordinary"] = min(realizable["ordinary"], limit - future["capital"])
    return with_step_c(filer, shock, carryback, future)


def under_election(filer, shock, elects):
    terms = ("carryback_years", "horizon_years", "limit_share")
    narrow = under_limits(filer, "ssap10", {k: v for k, v in shock.items() if k not in terms})
    if not elects:
        return narrow
    if narrow is None or "acl" not in filer:
        return None
    capital = before_dta(filer, "tac") - shock.get("loss", 0) + max(narrow["net_admitted"], 0)
    ratio = capital / (filer["acl"] * acl_scale(filer, shock))
    if ratio < (2.5 if filer["sector"] == "life" else 3):
        return narrow
    return under_limits(filer, "ssap10r", shock)


def discounted(filer, shock):
    """Listed reversals first, and then the rest at their average pace."""
    rate = new_rate(filer, shock)
    interest, value = 0.05 * (1 - rate), 0
    for character, left in balances(filer, shock)[0].items():
        years, pace = 0, None
        if "schedule" in filer:
            whole = left
            for years, amount in enumerate(schedule.reversals(filer, rate, character), 1):
                value += min(amount, left) / (1 + interest) ** years
                left -= min(amount, left)
            pace = (whole - left) / years
        else:
            pace = from_note9(filer, shock, character, 3, 0)[2]
        if left > 1e-9 and pace is None:
            return None
        if left > 1e-9 and pace > 0:
            annuity = pace * (1 - (1 + interest) ** (-left / pace)) / interest
            value += annuity / (1 + interest) ** years
    if shock.get("loss_is_realizable"):
        value += loss_dta(filer, shock) / (1 + interest)
    return value


def from_balance_sheet(filer, regime, shock):
    if regime not in ("uncapped", "no_dta"):
        return None
    whole = filer["dta_admitted"] - (filer["net_dtl"] or 0) + filer["dta_nonadmitted"]
    whole = whole * new_rate(filer, shock) / law_rate(filer) + loss_dta(filer, shock)
    return {"net_admitted": whole if regime == "uncapped" else min(whole, 0)}


def admitted(filer, regime, shock):
    """The net DTA, with the three steps where the regime has them; None where it cannot be known."""
    elects = filer["elects_10r"] is not False
    if regime == "in_force":
        regime, elects = in_force(filer), bool(filer["elects_10r"])
    if filer["sector"] == "fraternal":
        return {"net_admitted": 0}
    if not has_note9(filer):
        return from_balance_sheet(filer, regime, shock)
    adjusted, dtl = balances(filer, shock)
    nothing = dict.fromkeys(CHARACTERS, 0)
    if regime in ("uncapped", "half_of_reversals"):
        whole = sum(adjusted.values()) + loss_dta(filer, shock)
        return {"net_admitted": whole * (1 if regime == "uncapped" else 0.5) - sum(dtl.values())}
    if regime == "no_dta":
        return with_step_c(filer, shock, nothing, nothing)
    if regime == "discounted":
        value = discounted(filer, shock)
        return None if value is None else {"net_admitted": value - sum(dtl.values())}
    if regime == "asset_adequacy":
        if not (block := filer.get("block")):
            return None
        on_reserves = min(block["difference"] * new_rate(filer, shock), adjusted["ordinary"])
        amount = max(min(on_reserves, block["reserve"] - 1.05 * block["economic"]), 0)
        return with_step_c(filer, shock, nothing, nothing | {"ordinary": amount})
    if regime == "ssap10r":
        return under_election(filer, shock, elects)
    return under_limits(filer, regime, shock)
