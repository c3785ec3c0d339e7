"""A seeded, invented industry, as the files that a user would load."""

import numpy as np
import polars as pl

from transforms.core.keys import FILING
from transforms.rules import load_rules
from transforms.synthetic.companies import invent_balance_sheets, invent_companies
from transforms.synthetic.dta_components import invent_components, with_tax_planning
from transforms.synthetic.groups import DEPTH, with_groups, with_holdings
from transforms.synthetic.rbc_components import with_rbc_components
from transforms.synthetic.tax_notes import invent_schedules, invent_tax_positions, with_note9

_FIRST = (*FILING, "company", "sector", "synthetic")


def synthetic_industry(companies: int, years: range, seed: int) -> dict[str, pl.DataFrame]:
    random, rulebook = np.random.default_rng(seed), load_rules()
    rows = invent_balance_sheets(random, invent_companies(random, companies, years), years)
    rows = invent_tax_positions(random, rows, rulebook)
    rows = with_rbc_components(random, rows, rulebook)
    rows = with_tax_planning(random, with_groups(random, rows))
    schedules = invent_schedules(rows)
    filings = with_note9(rows, schedules, rulebook)
    # An owner's limit depends on its subsidiaries' surplus, and so on their own DTA.
    for _ in range(DEPTH):
        filings = with_note9(with_holdings(rows, filings), schedules, rulebook)
    given = [
        name for name in filings.columns if filings[name].count() and name not in (*_FIRST, "level")
    ]
    files = {
        "filings": filings.select(*_FIRST, *given),
        "schedules": schedules,
        "components": invent_components(random, filings),
    }
    whole_dollars = (pl.selectors.float() - pl.selectors.ends_with("_pct")).round().cast(pl.Int64)
    return {
        name: frame.with_columns(whole_dollars) for name, frame in files.items() if frame.height
    }
