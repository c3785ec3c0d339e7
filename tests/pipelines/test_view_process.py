"""A user's query: what it may do, and the types of its columns."""

import duckdb
import pytest

from pipelines.staging import sql_views
from pipelines.staging.view_process import view_rows
from pipelines.staging.warehouse import WarehouseFile
from tests.making import MORE, filings
from transforms.columns import own_table
from transforms.errors import Refusal


def rows_of(query):
    return view_rows("sql/a.sql", query, {"filings": filings({"surplus": 5}).to_arrow()}, 60)


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("FROM read_csv('{}')", "and no file"),
        ("FROM '{}'", ""),
        ("FROM read_text('{}')", "and no file"),
        ("FROM glob('{}')", "and no file"),
        ("SELECT nothing FROM filings", "nothing"),
        ("SELECT cocode::DATE FROM filings", "Conversion"),
        ("SELECT 1 AS a, 2 AS A", "same name"),
        (f"SELECT {2**127 - 1}::HUGEINT", "DECIMAL"),
    ],
)
def test_a_view_reads_no_file_and_its_fault_names_its_own(tmp_path, query, cause):
    (tmp_path / "other.csv").write_text(MORE)
    with pytest.raises(Refusal, match=f"(?s)^sql/a.sql: .*{cause}"):
        rows_of(query.format(tmp_path / "other.csv"))


def test_a_view_may_be_a_pivot():
    query = sql_views.own_query(
        "sql/a.sql", b"PIVOT (SELECT sector, surplus FROM filings) ON sector USING sum(surplus)"
    )
    assert sql_views.views_read(query, ["filings", "loads"]) == ["filings"]
    assert [[*row.values()] for row in rows_of(query).to_pylist()] == [[5]]


def test_a_view_keeps_its_order_where_its_columns_are_cast():
    rows = rows_of("SELECT range::HUGEINT AS n FROM range(300000) ORDER BY -range")
    assert rows["n"].to_pylist() == list(reversed(range(300000)))


def stored(tmp_path, query):
    warehouse = WarehouseFile(tmp_path / "warehouse.duckdb")
    warehouse.store(own_table("mine", ""), rows_of(query))
    return duckdb.connect(warehouse.close(), read_only=True)


def test_a_type_that_duckdb_1_0_lacks_is_stored_as_text_at_any_depth(tmp_path):
    types = {
        "TIME '09:30'": "TIME",
        "[TIME '09:30']": "TIME[]",
        "INTERVAL 1 MONTH": "INTERVAL",
        "'09:30'::TIME_NS": "VARCHAR",
        "now()::TIMESTAMPTZ_NS": "VARCHAR",
        "1::VARIANT": "VARCHAR",
        "[1::BIGNUM]::BIGNUM[1]": "VARCHAR[1]",
        "{'a b': ['09:30'::TIME_NS], 'n': 1}": 'STRUCT("a b" VARCHAR[], n INTEGER)',
        "MAP {1: 'POINT(1 2)'::GEOMETRY}": "MAP(INTEGER, VARCHAR)",
        "row(1, '09:30'::TIME_NS)": "STRUCT(element1 INTEGER, element2 VARCHAR)",
        "union_value(t := '09:30'::TIME_NS)": "VARCHAR",
        "NULL": "INTEGER",
        "1::HUGEINT": "DECIMAL(38,0)",
    }
    with stored(tmp_path, f"SELECT {', '.join(types)}") as warehouse:
        assert list(map(str, warehouse.sql("FROM mine").types)) == list(types.values())


def test_a_value_of_any_type_reads_the_same_in_the_warehouse(tmp_path):
    every = "SELECT * EXCLUDE (hugeint, uhugeint, tuple) FROM test_all_types()"
    with stored(tmp_path, every) as warehouse:
        theirs, ours = (
            warehouse.sql(f"SELECT COLUMNS(*)::VARCHAR FROM ({query})").fetchall()
            for query in (every, "FROM mine")
        )
    assert ours == theirs
