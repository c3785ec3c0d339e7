"""Seeded random filers of every basis, drawn so that each limit binds in some."""

import random

import polars as pl

from tests.making import filings
from transforms.frames import complete

CHARACTERS = ("ordinary", "capital")
YEARS = (2000, 2005, 2008, 2009, 2011, 2012, 2016, 2017, 2018, 2024, 2024)
SECTORS = ("life", "life", "life", "pc", "pc", "health", "title", "guaranty", "fraternal")


def _amount(draw, most):
    return 0.0 if draw.random() < 0.15 else round(draw.uniform(0, most), 2)


def _balance_sheet(draw, filer):
    dta, sector = _amount(draw, 120), filer["sector"]
    filer |= {
        "surplus": round(draw.uniform(-100, 2500), 2),
        "admitted_assets": round(draw.uniform(2500, 9000), 2),
        "dta_admitted": dta,
        "dta_nonadmitted": _amount(draw, 200),
        "net_dtl": 0.0 if dta else draw.choice([None, _amount(draw, 60)]),
        "edp": _amount(draw, 20),
        "goodwill": _amount(draw, 20),
        "avr": _amount(draw, 150) if sector == "life" and draw.random() < 0.7 else None,
    }
    if sector not in ("title", "guaranty") and draw.random() < 0.85:
        filer |= {"tac": round(draw.uniform(120, 700), 2), "acl": 100.0}


def _as_preparer(filer):
    filer["surplus_without_dta"] = filer.pop("surplus")
    filer["tac_without_dta"] = filer.pop("tac", None)
    for name in ("dta_admitted", "dta_nonadmitted", "net_dtl"):
        del filer[name]


def _note9(draw, filer):
    for character in CHARACTERS:
        filer[f"filed_carryback_{character}"] = _amount(draw, 60)
        filer[f"filed_realizable_{character}"] = _amount(draw, 200)
    base = filer["surplus"] - filer["dta_admitted"] - filer["edp"] - filer["goodwill"]
    if draw.random() < 0.3:
        base = filer["filed_adjusted_surplus"] = round(draw.uniform(100, 3000), 2)
    share = draw.choice([0.15, 0.15, 0.1, 0.1009, 0.1489, 0.125, 0, None])
    filer["filed_surplus_limit"] = None if share is None else max(share * base, 0.0)
    most = {"title": 100, "guaranty": 160}.get(filer["sector"], 600)
    filer["filed_ratio_pct"] = draw.choice([None, round(draw.uniform(most / 4, most), 1)])


def _schedule(draw, filer, losses):
    filer["schedule"] = schedule = {}
    for character in CHARACTERS:
        for ahead in range(-3, 1):
            schedule[character, ahead] = {"taxes_paid": _amount(draw, 30)}
        schedule[character, 0]["loss_carryforward"] = draw.choice([None, _amount(draw, 400)])
        for ahead in range(1, 7):
            schedule[character, ahead] = {
                "reversal": _amount(draw, 250),
                "taxable_income": round(draw.uniform(-150 if losses else 0, 250), 2),
            }
    if draw.random() < 0.5:
        reserve = draw.uniform(500, 1000)
        filer["block"] = {
            "reserve": reserve,
            "difference": draw.uniform(0, 500),
            "economic": reserve * draw.uniform(0.7, 1),
        }


def random_filer(draw, number, losses=True):
    filer = {
        "cocode": f"{number:05d}",
        "year": draw.choice(YEARS),
        "sector": draw.choice(SECTORS),
        "taxed_as": draw.choice([None, None, None, "life", "nonlife"]),
        "elects_10r": draw.choice([True, False, None]),
        "parent_refund_limit": draw.choice([None, None, _amount(draw, 60)]),
        "prior_adjusted_surplus": draw.choice([None, None, _amount(draw, 2000)]),
        "printed_unit": 0.01,
    }
    _balance_sheet(draw, filer)
    if filer["sector"] == "fraternal":
        return filer | {"dta_admitted": 0.0, "dta_nonadmitted": 0.0, "net_dtl": 0.0}
    kind = draw.choices(["schedule", "preparer", "note9", "gross", "sheet"], [7, 2, 9, 1, 1])[0]
    if kind != "sheet":
        for character in CHARACTERS:
            gross = filer[f"gross_dta_{character}"] = _amount(draw, 300)
            filer[f"valuation_allowance_{character}"] = gross * draw.choice([0, 0, 0, 0.25, 1])
            filer[f"dtl_{character}"] = _amount(draw, 90)
    if kind in ("schedule", "preparer"):
        _schedule(draw, filer, losses)
    if kind == "preparer":
        _as_preparer(filer)
    if kind == "note9":
        _note9(draw, filer)
    return filer


def random_filers(seed, count=500, losses=True):
    draw = random.Random(seed)
    return [random_filer(draw, number, losses) for number in range(count)]


def as_tables(filers):
    """The filings, the schedules and the run-off blocks."""
    flat = ({k: v for k, v in filer.items() if k not in ("schedule", "block")} for filer in filers)
    listed = [
        {"cocode": filer["cocode"], "year": filer["year"], "character": character}
        | {"tax_year": filer["year"] + ahead, **amounts}
        for filer in filers
        for (character, ahead), amounts in filer.get("schedule", {}).items()
    ]
    blocks = [
        {
            "block": filer["cocode"],
            "cocode": filer["cocode"],
            "statement_year": filer["year"],
            "book_reserve": filer["block"]["reserve"],
            "economic_reserve": filer["block"]["economic"],
            "dta": filer["block"]["difference"] * 0.25,
            "tax_rate": 0.25,
        }
        for filer in filers
        if "block" in filer
    ]
    return (
        filings(*flat),
        complete(pl.DataFrame(listed, infer_schema_length=None), "schedules"),
        complete(pl.DataFrame(blocks), "runoff"),
    )
