"""Lists of companies: as a table, those that rely most on their DTA first, or named in a sentence."""

from collections.abc import Callable, Sequence

from pipelines.present.report.exhibit import Exhibit, Row
from pipelines.present.report.queries import MOST_ROWS, Queries
from pipelines.present.words import COMPANIES, name_of

RANKING = (
    "Companies that have a DTA and are under 300% of ACL without it come first, the lowest first. "
    "The others follow by the DTA's share of surplus."
)
MOST_NAMED = 5


def named(rows: Sequence[Row], words: Callable[[Row], str] = name_of) -> str:
    listed = "; ".join(map(words, rows[:MOST_NAMED]))
    return listed + (f"; and {len(rows) - MOST_NAMED:,} more" if rows[MOST_NAMED:] else "")


def company_table(
    queries: Queries, title: str, at_own_latest: bool = False, most: int | None = MOST_ROWS
) -> Exhibit:
    """The companies of the year, or each at its own latest year."""
    own = queries.given(at_own_latest=at_own_latest)
    exhibit = own.exhibit("companies", "Companies", title, most, nouns=COMPANIES)
    hidden = {
        "year": not at_own_latest,
        # It is worked out only for a company's latest year.
        "loss_to_company_action_level": not at_own_latest and queries.year < queries.latest_year,
        "trend_test": all(row["trend_test"] in (None, "not_applicable") for row in exhibit.rows),
    }
    return exhibit.without(*filter(hidden.get, hidden)).labelled(
        admitted_to_surplus="DTA / surplus", rbc_ratio="RBC ratio"
    )
