"""Step (a) and the with-and-without test for one filer, in ordinary Python."""

CHARACTERS = ("ordinary", "capital")


def taxed_as_life(filer):
    return (filer.get("taxed_as") or filer["sector"]) == "life"


def period(filer, character):
    if character == "capital":
        return 3
    if taxed_as_life(filer):
        return 0 if filer["year"] >= 2017 else 3
    return 2


def refund_limit(filer):
    limit = filer.get("parent_refund_limit")
    return float("inf") if limit is None else limit


def cell(filer, character, ahead, name):
    return filer["schedule"].get((character, ahead), {}).get(name) or 0


def step_a(filer, rate, adjusted, window):
    """By character and year of reversal."""
    paid = {
        (c, year): cell(filer, c, year, "taxes_paid") for c in CHARACTERS for year in (-2, -1, 0)
    }
    refund, took = refund_limit(filer), {c: dict.fromkeys(range(1, 4), 0) for c in CHARACTERS}
    for character, reaches in (("capital", ["capital"]), ("ordinary", CHARACTERS)):
        years = period(filer, character)
        for ahead in range(1, min(window, years) + 1):
            for source in ((c, year) for year in range(ahead - years, 1) for c in reaches):
                amount = min(
                    cell(filer, character, ahead, "reversal") * rate - took[character][ahead],
                    adjusted[character] - sum(took[character].values()),
                    paid[source],
                    refund,
                )
                paid[source] -= amount
                refund -= amount
                took[character][ahead] += amount
    return took


def _after_losses(filer, character, taxable, incomes, old_loss, refundable):
    """Work through the years in taxable income. `taxable` starts with the paid years."""
    limited = character == "ordinary" and taxed_as_life(filer)
    new_loss, old_used = 0, {}
    for year, income in incomes.items():
        if income < 0:
            loss = -income
            for earlier in range(year - period(filer, character), year):
                used = min(loss, taxable[earlier], refundable if earlier <= 0 else loss)
                taxable[earlier] -= used
                loss -= used
                if earlier <= 0:
                    refundable -= used
            new_loss += loss
            taxable[year] = 0
            continue
        if limited and filer["year"] >= 2018:
            old = min(old_loss, 0.8 * income)
            new = min(new_loss, 0.8 * income - old)
        elif limited and filer["year"] == 2017:
            old = min(old_loss, income)
            new = min(new_loss, 0.8 * (income - old))
        else:
            old = min(old_loss, income)
            new = min(new_loss, income - old)
        old_loss -= old
        new_loss -= new
        old_used[year] = old
        taxable[year] = income - old - new
    return refundable, old_used


def total_tax(filer, rate, horizon, reversing):
    """The tax that is left in all years, paid and projected, and the use of the carried losses."""
    taxable = dict.fromkeys(range(-2, horizon + 1), 0)
    refundable, used = refund_limit(filer) / rate, {}
    for character in ("capital", "ordinary"):
        counts = character in reversing
        incomes = {
            year: taxable[year]
            + cell(filer, character, year, "taxable_income")
            - counts * cell(filer, character, year, "reversal")
            for year in range(1, horizon + 1)
        }
        for year in (-2, -1, 0):
            taxable[year] += cell(filer, character, year, "taxes_paid") / rate
        old_loss = counts * cell(filer, character, 0, "loss_carryforward")
        refundable, used[character] = _after_losses(
            filer, character, taxable, incomes, old_loss, refundable
        )
    return rate * sum(taxable.values()), used


def steps(filer, rate, adjusted, window, horizon):
    took = step_a(filer, rate, adjusted, window)
    carryback = {c: sum(took[c].values()) for c in CHARACTERS}
    realizable = dict.fromkeys(CHARACTERS, 0)
    for years in range(1, horizon + 1):
        before = sum(realizable.values())
        without, with_capital, with_all = (
            total_tax(filer, rate, years, reversing)[0]
            for reversing in ((), ["capital"], CHARACTERS)
        )
        saved = {"capital": without - with_capital, "ordinary": with_capital - with_all}
        for c in CHARACTERS:
            same_reversals = sum(amount for year, amount in took[c].items() if year <= years)
            realizable[c] = max(0, min(saved[c] - same_reversals, adjusted[c] - carryback[c]))
        # The manual's choice: without a projected loss, a longer horizon never realizes less.
        incomes = [
            cell(filer, c, k, "taxable_income") for c in CHARACTERS for k in range(1, years + 1)
        ]
        if min(incomes) >= 0:
            realizable["ordinary"] = max(realizable["ordinary"], before - realizable["capital"])
    return carryback, realizable


def reversals(filer, rate, character):
    """The tax on what reverses in each of the six listed years, a carried loss included."""
    used = total_tax(filer, rate, 6, CHARACTERS)[1][character]
    return [
        rate * (cell(filer, character, year, "reversal") + used.get(year, 0))
        for year in range(1, 7)
    ]
