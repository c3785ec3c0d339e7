"""Make the inputs of tests."""

import csv
from pathlib import Path

import polars as pl

from pipelines.home.catalog import Load
from pipelines.ingest.formats import read_file
from pipelines.ingest.intake.records import records
from pipelines.ingest.kinds import KINDS
from pipelines.ingest.options import ReadOptions
from transforms.admission.facts import gather_facts
from transforms.columns import CHARACTERS
from transforms.core import merge
from transforms.core.merge import filer_key
from transforms.frames import complete, schema
from transforms.rbc.position import rbc_position
from transforms.rules import load_rules

ROOT = Path(__file__).parent.parent
PUBLISHED = ROOT / "examples" / "published"

CLEAN = """\
cocode,company,sector,year,surplus,dta_admitted,dta_nonadmitted,tac,acl,unrealized_change
00777,Muñoz Mutual,pc,2024,2500000,80000,30000,2500000,600000,-60000
40001,"D’Arcy Life, Inc.",life,2024,49000000,3500000,0,52500000,6000000,225000
50002,NA Care,health,2024,2700000,0,125000,2700000,1000000,
"""
MORE = "cocode,year,sector,surplus\n9,2024,pc,100\n"


def printed(name):
    with (ROOT / "tests" / "cases" / f"{name}.printed.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def filings(*rows, **shared):
    """A filings frame: life companies of 2024, numbered from 1, unless a row says otherwise."""
    usual = {"year": 2024, "sector": "life", "level": "company", "synthetic": False}
    usual |= {"note9_unsplit": False, "printed_unit": 1.0}
    full = [{"cocode": f"{n:05d}"} | usual | shared | row for n, row in enumerate(rows, 1)]
    frame = complete(pl.DataFrame(full, infer_schema_length=None), "filings")
    return frame.with_columns(filer_key())


def schedules(*rows, cocode="00001", year=2024):
    """Rows of (character, years ahead, taxes paid, reversal, taxable income[, carried loss])."""
    full = [
        (cocode, year, character, year + ahead, *amounts, None)[:8]
        for character, ahead, *amounts in rows
    ]
    return pl.DataFrame(full, schema("schedules"), orient="row")


def note9(**lines):
    """Note 9 columns: an amount is ordinary, and a pair is ordinary and capital."""
    usual = dict.fromkeys(("valuation_allowance", "dtl", "filed_carryback", "filed_realizable"), 0)
    pairs = {
        line: amounts if isinstance(amounts, tuple) else (amounts, 0)
        for line, amounts in (usual | lines).items()
    }
    return {
        f"{line}_{c}": amount
        for line, pair in pairs.items()
        for c, amount in zip(CHARACTERS, pair, strict=True)
    }


def position(rows, listed=None, own=None):
    """Where charges and studies start."""
    facts = gather_facts(rows, schedules() if listed is None else listed, load_rules(own))
    return rbc_position(facts, rows)


def read(data, name="file.csv", **options):
    return read_file(name, data.encode() if isinstance(data, str) else data, ReadOptions(**options))


def loaded(*files, batches=None):
    """Each file in a run of its own, unless `batches` says which go together."""
    contents = [file.read_bytes() if isinstance(file, Path) else file for file in files]
    return [
        (
            Load(
                n,
                batches[n - 1] if batches else n,
                f"{n}.csv",
                "",
                "{}",
                "active",
                "2025-03-01 00:00:00",
            ),
            read(content),
        )
        for n, content in enumerate(contents, 1)
    ]


def filings_in(*files):
    return merge.filings(records(loaded(*files), KINDS["filings"]))


def one(frame, **where):
    return frame.filter(**where).row(named=True) if where else frame.row(named=True)
