"""Find a company or a group by its code, or by words of its name in any order."""

import re

import duckdb

from pipelines.ingest.options import company_code
from pipelines.present.report.exhibit import Row
from pipelines.present.report.queries import Queries
from transforms.errors import Refusal

_MOST_NAMED = 12


def _companies_like(queries: Queries, asked: str) -> list[Row]:
    """The closest first: the code, the very name, the words as they stand, and the words in any order."""
    return queries.given(text=asked.strip(), cocode=company_code(asked)).rows("companies_like")


def group_title(group: Row) -> str:
    return f"Group {group['group_code']}, which includes {group['largest_company']}"


def companies_and_groups(queries: Queries, asked: str) -> list[Row]:
    """A `code` for the profile, and a `name`. A group has no name, so it is found by its companies'."""
    without_the_word = re.sub(r"(?i)\bgroup\b:?", " ", asked).strip()
    companies = _companies_like(queries, asked)
    is_same_search = without_the_word == asked.strip()
    in_groups = companies if is_same_search else _companies_like(queries, without_the_word)
    members = [row["cocode"] for row in in_groups]
    groups = queries.given(group_code=without_the_word.lstrip("0"), cocodes=members or [""])
    found = [row | {"code": row["cocode"], "name": row["company"]} for row in companies]
    for group in groups.rows("groups_like"):
        row = group | {
            "code": f"group:{group['group_code']}",
            "cocode": None,
            "name": group_title(group),
        }
        found.insert(0 if group["has_the_code"] else len(found), row)
    return found


def find_company(connection: duckdb.DuckDBPyConnection, asked: str) -> str:
    """Digits are a code, and never a part of one, since a slip must not give another company."""
    if asked.strip().isdigit():
        return company_code(asked)
    found = _companies_like(Queries(connection), asked)
    if not found:
        raise Refusal(
            f'No company has the code "{asked}", or those words in its name. Try fewer words.'
        )
    closest = [row for row in found if row["closeness"] == found[0]["closeness"]]
    if len(closest) > 1:
        listed = "".join(
            f"\n  {row['cocode']}  {row['company'] or ''}" for row in closest[:_MOST_NAMED]
        )
        raise Refusal(
            f'"{asked}" fits several companies. Give the code of one:{listed}'
            + "\n  and more" * (len(closest) > _MOST_NAMED)
        )
    return str(closest[0]["cocode"])
