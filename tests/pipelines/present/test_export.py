"""A query's result as a file."""

import duckdb
import pyarrow.parquet
import pytest

from pipelines.present.export import export


def saved(query, path):
    with duckdb.connect() as connection:
        export(connection, query, path)
    return path


@pytest.mark.parametrize(
    ("interval", "duration"),
    [
        ("'1 year 2 months 3 days 04:05:06.5'", "P1Y2M3DT4H5M6.5S"),
        ("'100 hours 10 seconds'", "P0Y0M0DT100H0M10S"),
        ("'1 microsecond'", "P0Y0M0DT0H0M0.000001S"),
        ("'1 month -1 day -0.5 seconds'", "P0Y1M-1DT0H0M-0.5S"),
        ("NULL", None),
    ],
)
def test_an_interval_is_an_iso_duration_in_parquet(tmp_path, interval, duration):
    path = saved(f"SELECT {interval}::INTERVAL AS a, [INTERVAL 1 DAY] AS a", tmp_path / "a.parquet")
    assert pyarrow.parquet.read_table(path).to_pylist() == [{"a": duration, "a_": ["1 day"]}]


def test_a_year_is_not_saved_as_360_days(tmp_path):
    path = saved("SELECT INTERVAL 1 YEAR AS a, (1, 2) AS a", tmp_path / "a.csv")
    assert path.read_text("utf-8-sig") == 'a,a\n1 year,"(1, 2)"\n'


@pytest.mark.parametrize("query", ["DESCRIBE SELECT 1", "EXPLAIN SELECT 1", "PRAGMA version"])
def test_a_statement_that_gives_rows_can_be_saved_like_a_query(tmp_path, query):
    assert len(saved(query, tmp_path / "a.csv").read_text("utf-8-sig").splitlines()) > 1


def test_every_type_can_be_saved_as_parquet(tmp_path):
    every = "SELECT * EXCLUDE (hugeint, uhugeint, timestamp_s), 1::VARIANT, MAP {} FROM test_all_types()"
    assert pyarrow.parquet.read_table(saved(every, tmp_path / "a.parquet")).num_rows == 3
