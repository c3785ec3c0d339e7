import polars as pl

from pipelines.ingest.intake.records import loads_table, records
from pipelines.ingest.kinds import KINDS
from tests.making import CLEAN, loaded
from transforms.changes import changes
from transforms.core import merge
from transforms.implied_charge import implied_charge


def publication(*files):
    read = loaded(*files)
    tables = {kind.records: records(read, kind) for kind in KINDS.values()}
    filings = merge.filings(tables["filing_records"])
    return tables | {
        "loads": loads_table([load for load, _ in read], {}),
        "filings": filings,
        "implied_charge": implied_charge(filings),
    }


def listed(found, table="filings"):
    return found.filter(table_name=table).drop("table_name", "synthetic", "cocode", "year").rows()


def test_nothing_moves_between_equal_publications():
    assert changes(publication(CLEAN), publication(CLEAN)).is_empty()


def test_each_cell_is_traced_to_the_load_that_moved_it():
    cent, other = (
        "cocode,year,surplus\n777,2024,2500000.01\n",
        "cocode,year,tac\n777,2024,3000000\n",
    )
    found = changes(publication(CLEAN), publication(CLEAN, cent, other))
    assert listed(found) == [
        ("00777, 2024", "surplus", 2500000, 2500000.01, None, "load 2 (2.csv)"),
        ("00777, 2024", "tac", 2500000, 3000000, None, "load 3 (3.csv)"),
    ]
    ratio = found.filter(figure_of="companies, pc, 2024", column_name="ratio_reported")
    assert ratio.select("old_value", "new_value").row(0) == (2.5 / 1.2, 2.5)


def test_a_figure_that_becomes_known_and_a_filing_that_goes_are_changes():
    more = "cocode,year,sector,unrealized_change\n50002,2024,health,0\n9,2024,pc,\n"
    assert set(listed(changes(publication(CLEAN, more), publication(CLEAN)))) == {
        ("00009, 2024", None, None, None, "gone", "forgetting load 2 (2.csv)"),
        ("50002, 2024", "unrealized_change", 0, None, None, "forgetting load 2 (2.csv)"),
    }


def test_a_move_with_no_load_behind_it_is_put_down_to_a_rule_or_the_version():
    old = publication(CLEAN)
    new = old | {"implied_charge": old["implied_charge"].with_columns(pl.col("acl") + 1)}
    assert set(changes(old, new)["through"]) == {"a rule, a study or the version"}
