"""Admission for one filer at a time, in plain Python, to set beside the engine."""

import random

CHARACTERS = ("ordinary", "capital")
# Window, horizon and share of the widest tier.
TERMS = {
    "ssap10": (1, 1, 0.10),
    "ssap10r": (3, 3, 0.15),
    "ssap101": (3, 3, 0.15),
    "acli_2008": (3, 5, 0.25),
}


def random_filer(draw: random.Random, number, losses=True):
    def amount(most):
        return 0.0 if draw.random() < 0.15 else round(draw.uniform(0, most), 2)

    year = draw.choice([2005, 2008, 2009, 2011, 2012, 2016, 2017, 2024])
    filer = {
        "cocode": f"{number:05d}",
        "year": year,
        "sector": draw.choice(["life", "pc", "health"]),
    }
    for it in CHARACTERS:
        gross = filer[f"gross_dta_{it}"] = amount(300)
        filer[f"valuation_allowance_{it}"] = round(gross * draw.choice([0, 0, 0.3, 1]), 2)
        filer[f"dtl_{it}"] = amount(90)
        filer[f"filed_carryback_{it}"], filer[f"filed_realizable_{it}"] = amount(60), amount(200)
    filer |= {
        "surplus": draw.uniform(-100, 2000),
        "dta_admitted": amount(100),
        "edp": amount(20),
        "goodwill": amount(20),
        "tac": draw.uniform(100, 600),
        "acl": 100.0,
        "elects_10r": draw.choice([True, False, None]),
        "parent_refund_limit": draw.choice([None, None, amount(60)]),
    }
    schedule = []
    if number % 2:
        for it in CHARACTERS:
            schedule += [(it, ahead, amount(30), None, None) for ahead in range(-4, 1)]
            low = -150 if losses else 0
            schedule += [
                (it, ahead, None, amount(150), draw.uniform(low, 250)) for ahead in range(1, 7)
            ]
    return filer, schedule


def law(filer):
    new, life = filer["year"] >= 2017, filer["sector"] == "life"
    periods = {"capital": 3, "ordinary": (0 if new else 3) if life else 2}
    return (0.21 if new else 0.35), periods, (0.8 if new and life else 1)


def taxable(incomes, period, limit):
    result, pool = {}, 0
    for year, income in enumerate(incomes):
        offset = min(pool, max(income, 0) * limit)
        result[year], pool, loss = max(income, 0) - offset, pool - offset, max(-income, 0)
        for earlier in range(max(year - period, 0), year):
            used = min(loss, result[earlier])
            result[earlier], loss = result[earlier] - used, loss - used
        pool += loss
    return list(result.values())


def from_schedule(filer, schedule, adjusted, window, horizon):
    rate, periods, limit = law(filer)
    cells = {(it, ahead): amounts for it, ahead, *amounts in schedule}
    paid = {key: amounts[0] for key, amounts in cells.items() if key[1] <= 0}
    refund = filer["parent_refund_limit"] if filer["parent_refund_limit"] is not None else 1e18
    took = {it: [0] * 7 for it in CHARACTERS}
    for it, reaches in (("capital", ["capital"]), ("ordinary", CHARACTERS)):
        for ahead in range(1, min(window, periods[it]) + 1):
            for key in ((c, year) for year in range(ahead - periods[it], 1) for c in reaches):
                wanted = min(
                    cells[it, ahead][1] * rate - took[it][ahead], adjusted[it] - sum(took[it])
                )
                amount = min(wanted, paid[key], refund)
                paid[key], refund, took[it][ahead] = (
                    paid[key] - amount,
                    refund - amount,
                    took[it][ahead] + amount,
                )

    def tax(years, *reversing):
        income = {
            it: [cells[it, k][2] - cells[it, k][1] * (it in reversing) for k in range(1, years + 1)]
            for it in CHARACTERS
        }
        gains = taxable(income["capital"], 3, 1)
        whole = [one + other for one, other in zip(income["ordinary"], gains, strict=True)]
        return rate * sum(taxable(whole, periods["ordinary"], limit))

    realizable = dict.fromkeys(CHARACTERS, 0)
    for years in range(1, horizon + 1):
        before = sum(realizable.values())
        saved = {
            "capital": tax(years) - tax(years, "capital"),
            "ordinary": tax(years, "capital") - tax(years, *CHARACTERS),
        }
        for it in CHARACTERS:
            realizable[it] = max(
                0, min(saved[it] - sum(took[it][: years + 1]), adjusted[it] - sum(took[it]))
            )
        if all(cells[it, k][2] >= 0 for it in CHARACTERS for k in range(1, years + 1)):
            realizable["ordinary"] = max(realizable["ordinary"], before - realizable["capital"])
    return {it: sum(took[it]) for it in CHARACTERS}, realizable


def gated(filer):
    ratio = (filer["tac"] - filer["dta_admitted"]) / filer["acl"]
    return (3, 3, 0.15) if ratio > 3 else (3, 1, 0.10) if ratio >= 2 else (3, 0, 0)


def from_note(filer, adjusted, window, horizon):
    year, periods = filer["year"], law(filer)[1]
    elected = 2009 <= year <= 2011 and filer["elects_10r"]
    own_window, own_horizon, _ = (
        gated(filer) if year >= 2012 else TERMS["ssap10r" if elected else "ssap10"]
    )
    refund = filer["parent_refund_limit"] if filer["parent_refund_limit"] is not None else 1e18
    carryback, realizable = {}, {}
    for it in ("capital", "ordinary"):
        filed = min(filer[f"filed_carryback_{it}"], adjusted[it], refund)
        refund -= filed
        reach, own_reach = min(window, periods[it]), min(own_window, periods[it])
        carryback[it] = filed * reach / own_reach if reach < own_reach else filed
        amount, room = (
            min(filer[f"filed_realizable_{it}"], adjusted[it] - filed),
            adjusted[it] - carryback[it],
        )
        if horizon == 0 or room <= 0:
            amount = 0
        elif own_horizon == 0:
            return None
        elif horizon <= own_horizon:
            amount *= horizon / own_horizon
        else:
            amount += (horizon - own_horizon) * (
                amount / own_horizon + filed / max(own_reach, own_horizon)
            )
        realizable[it] = min(amount, room)
    return carryback, realizable


def admitted(filer, schedule, regime):
    """Steps (a), (b) and (c) and the net DTA, or None where the filing lacks something."""
    if regime == "in_force":
        regime = (
            "ssap101"
            if filer["year"] >= 2012
            else "ssap10r"
            if filer["year"] >= 2009 and filer["elects_10r"]
            else "ssap10"
        )
    if regime == "ssap10r":
        narrow = admitted(filer, schedule, "ssap10")
        if narrow is None or filer["elects_10r"] is False:
            return narrow
        ratio = (filer["tac"] - filer["dta_admitted"] + max(narrow[3], 0)) / filer["acl"]
        if ratio < (2.5 if filer["sector"] == "life" else 3):
            return narrow
    window, horizon, share = gated(filer) if regime == "ssap101" else TERMS[regime]
    adjusted = {
        it: filer[f"gross_dta_{it}"] - filer[f"valuation_allowance_{it}"] for it in CHARACTERS
    }
    found = (
        from_schedule(filer, schedule, adjusted, window, horizon)
        if schedule
        else from_note(filer, adjusted, window, horizon)
    )
    if found is None:
        return None
    carryback, realizable = found
    limit = max(
        0, share * (filer["surplus"] - filer["dta_admitted"] - filer["edp"] - filer["goodwill"])
    )
    future = {"capital": min(realizable["capital"], limit)}
    future["ordinary"] = min(realizable["ordinary"], limit - future["capital"])
    left = {it: adjusted[it] - carryback[it] - future[it] for it in CHARACTERS}
    dtl = filer["dtl_ordinary"] + filer["dtl_capital"]
    offset = min(min(left["capital"], filer["dtl_capital"]) + left["ordinary"], dtl)
    steps = sum(carryback.values()), sum(future.values()), offset
    return *steps, sum(steps) - dtl
