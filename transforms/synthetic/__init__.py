"""A seeded, invented industry, as the files that a user would load."""

import numpy as np
import polars as pl

from transforms.rules import load_rules
from transforms.synthetic.companies import invent_balance_sheets, invent_companies
from transforms.synthetic.components import with_components
from transforms.synthetic.tax_notes import invent_schedules, invent_tax_positions, with_note9

_FIRST = ("cocode", "year", "company", "sector", "synthetic")


def synthetic_industry(companies: int, years: range, seed: int) -> dict[str, pl.DataFrame]:
    random, rulebook = np.random.default_rng(seed), load_rules()
    rows = invent_balance_sheets(random, invent_companies(random, companies, years), years)
    rows = invent_tax_positions(random, rows, rulebook)
    rows = with_components(random, rows, rulebook)
    schedules = invent_schedules(rows)
    filings = with_note9(rows, schedules, rulebook)
    given = [it for it in filings.columns if filings[it].count() and it not in (*_FIRST, "level")]
    files = {"filings": filings.select(*_FIRST, *given), "schedules": schedules}
    whole_dollars = (pl.selectors.float() - pl.selectors.ends_with("_pct")).round().cast(pl.Int64)
    return {
        name: frame.with_columns(whole_dollars) for name, frame in files.items() if frame.height
    }
