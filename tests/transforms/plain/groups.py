"""Consolidation and look-through, one company at a time, sharing no code with the engine."""


def held_by_members(company, members, owners):
    """`owners` gives each company's owners and their shares. A chain ends at its first member."""
    return sum(
        share * (1 if owner in members else held_by_members(owner, members, owners))
        for owner, share in owners.get(company, {}).items()
    )


def consolidated(companies, owners, amount, also=()):
    """The total over those that give the amount and all of `also`, or None if none does."""
    members = {
        company["cocode"]: company
        for company in companies
        if all(company[name] is not None for name in (amount, *also))
    }
    carried = "surplus" if amount == "admitted_assets" else amount
    parts = [
        company[amount] - held_by_members(code, members, owners) * max(company[carried] or 0, 0)
        for code, company in members.items()
    ]
    return sum(parts) if parts else None


def first_loaded_owners(company, loaded, owners):
    found = {}
    for owner, share in owners.get(company, {}).items():
        above = {owner: 1} if owner in loaded else first_loaded_owners(owner, loaded, owners)
        for name, part in above.items():
            found[name] = found.get(name, 0) + share * part
    return found


def surplus_changes(surplus, owners, share_lost):
    """For companies with no DTA to gain or lose: each one's change, and the consolidated total."""
    above = {code: first_loaded_owners(code, surplus, owners) for code in surplus}

    def passed_on(code):
        return max(surplus[code] + change(code), 0) - max(surplus[code], 0)

    def change(code):
        holds = {other: above[other][code] for other in surplus if code in above[other]}
        own = surplus[code] - sum(share * max(surplus[other], 0) for other, share in holds.items())
        return -share_lost * max(own, 0) + sum(
            share * passed_on(other) for other, share in holds.items()
        )

    changes = {code: change(code) for code in surplus}
    twice = sum(sum(above[code].values()) * passed_on(code) for code in surplus)
    return changes, sum(changes.values()) - twice
