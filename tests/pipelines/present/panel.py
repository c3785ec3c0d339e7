"""A small invented industry with three publications, and its figures worked out plainly."""

import csv
import io
import random

YEARS = range(2008, 2013)
SECTORS = {"life": "Life", "pc": "P&C"}
STATES = ("IA", "MA")
GROUPS = ("70", "80")


def _figures(draw):
    surplus = draw.randrange(2000, 6000)
    return {
        "admitted_assets": surplus * 3 + draw.randrange(999),
        "surplus": surplus,
        "tac": surplus + draw.randrange(100),
        "acl": surplus // draw.choice((2, 3, 4, 8)),
        "dta_admitted": draw.randrange(1, 900),
        "dta_nonadmitted": draw.randrange(1, 900),
        "valuation_allowance_ordinary": draw.randrange(50),
        "valuation_allowance_capital": 0,
    }


def publications(seed=7):
    """The filings of each. Companies come, go and move. The second amends, and the third changes all from 2011."""
    draw, first = random.Random(seed), []
    for number in range(1, 17):
        begins, ends = draw.choice((2008, 2008, 2008, 2010)), draw.choice((2009, 2011, 2012, 2012))
        state, group = draw.choice(STATES), draw.choice((*GROUPS, None))
        for year in range(begins, max(begins, ends) + 1):
            if draw.random() < 0.2:
                state, group = draw.choice(STATES), draw.choice((*GROUPS, None))
            who = {
                "cocode": f"{number:05d}",
                "company": f"Insurer {chr(64 + number)}",
                "year": year,
            }
            place = {"sector": list(SECTORS)[number % 2], "state": state, "group_code": group}
            first.append(who | place | _figures(draw))
    for row in first:
        members = [
            other["cocode"]
            for other in first
            if (other["year"], other["group_code"]) == (row["year"], row["group_code"])
        ]
        is_owned = row["group_code"] and row["cocode"] != members[0] and draw.random() < 0.4
        row["parent_cocode"] = members[0] if is_owned else None
    second = [row | _figures(draw) if draw.random() < 0.3 else row for row in first]
    third = [row | _figures(draw) if row["year"] >= 2011 else row for row in second]
    return {1: first, 2: second, 3: third}


def as_csv(rows):
    writer = csv.DictWriter(text := io.StringIO(), rows[0])
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def selected(rows, year, sector=None, state=None, group=None, top=None, least_surplus=None):
    """Sector, state and group choose in each year. The other two choose once, in the report year."""
    rows = [
        row
        for row in rows
        if row["year"] <= year
        and sector in (None, row["sector"])
        and state in (None, row["state"])
        and group in (None, row["group_code"])
    ]
    if not (top or least_surplus):
        return rows
    chosen = [row for row in rows if row["year"] == year and row["surplus"] >= (least_surplus or 0)]
    largest = sorted(chosen, key=lambda row: -row["admitted_assets"])[:top]
    return [row for row in rows if row["cocode"] in {one["cocode"] for one in largest}]


def total(rows, name):
    return sum(row[name] for row in rows)


def counted_once(rows, name):
    """An owner holds all of its subsidiary's capital."""
    codes = {row["cocode"] for row in rows}
    return total([row for row in rows if row["parent_cocode"] not in codes], name)


def headline(rows):
    admitted, nonadmitted = total(rows, "dta_admitted"), total(rows, "dta_nonadmitted")
    ratio = counted_once(rows, "tac") / (2 * counted_once(rows, "acl"))
    return [
        f"${admitted:,}",
        f"${nonadmitted:,}",
        f"{(admitted + nonadmitted) / counted_once(rows, 'surplus'):.1%}",
        f"{nonadmitted / (ratio * (admitted + nonadmitted)):.1%}",
    ]


def by_reliance(rows):
    def rank(row):
        without = row["tac"] - row["dta_admitted"]
        if without < 3 * row["acl"]:
            return 0, without / row["acl"]
        return 1, -row["dta_admitted"] / row["surplus"]

    return sorted(rows, key=rank)
