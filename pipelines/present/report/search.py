"""Find a company by its code, or by a part of its name."""

import duckdb

from pipelines.ingest.options import company_code
from pipelines.present.report.exhibit import Row
from pipelines.present.report.queries import Queries
from transforms.errors import Refusal

_MOST_NAMED = 12


def companies_like(connection: duckdb.DuckDBPyConnection, asked: str, most: int) -> list[Row]:
    """Codes and names: of the company with this code or this very name, or else of those that have it in theirs."""
    queries = Queries(connection).given(text=asked.strip(), cocode=company_code(asked), most=most)
    return queries.rows("companies_like")


def find_company(connection: duckdb.DuckDBPyConnection, asked: str) -> str:
    """Digits are a code, and never a part of one, since a slip must not give another company."""
    if asked.strip().isdigit():
        return company_code(asked)
    found = companies_like(connection, asked, _MOST_NAMED + 1)
    if not found:
        raise Refusal(
            f'No company has the code "{asked}", or that in its name. dtabridge sql companies lists them.'
        )
    if len(found) > 1:
        listed = "".join(
            f"\n  {row['cocode']}  {row['company'] or ''}" for row in found[:_MOST_NAMED]
        )
        raise Refusal(
            f'"{asked}" fits several companies. Give the code of one:{listed}'
            + "\n  and more" * (len(found) > _MOST_NAMED)
        )
    return str(found[0]["cocode"])
