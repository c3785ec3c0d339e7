"""What a reader must know beside a study's totals, in the answer and in the report."""

import duckdb

from pipelines.present.figures import percentage
from pipelines.present.query import fetch, literal

COUNTED_ONCE = (
    "What happens to a subsidiary reaches its owner. The totals count it once, so they are "
    "not the sum of the companies' figures."
)


def _companies(count: int, varies: bool) -> str:
    return f"{'up to ' if varies else ''}{count:,} {'company' if count == 1 else 'companies'}"


def _acl_was_held(connection: duckdb.DuckDBPyConnection, where: str) -> list[str]:
    """For the first variant that changes the tax rate and gives no acl_tax_share."""
    life = fetch(
        connection,
        f"""SELECT * FROM study_summary
        ANTI JOIN (FROM study_variants WHERE parameter = 'shocks.acl_tax_share' AND value > 0)
        USING (study, variant)
        {where} AND sector = 'life' AND ratio_if_acl_moves <> ratio_after
        ORDER BY variant, year DESC LIMIT 2""",
    ).dicts()
    if not life:
        return []
    first = life[0]
    which = f" ({first['label']}, {first['year']})" if life[1:] else ""
    return [
        "ACL was held, although life RBC is after tax and moves with the rate. If all of it moved "
        f"(acl_tax_share = 1), the life ratio would be {percentage(first['ratio_if_acl_moves'])} "
        f"in place of {percentage(first['ratio_after'])}{which}. That is the bound."
    ]


def _other_years(connection: duckdb.DuckDBPyConnection, where: str) -> list[str]:
    """In a home of a few companies, it is easy to miss that their latest years differ."""
    ((companies, earlier, year),) = fetch(
        connection,
        f"""SELECT count(*), count_if(year < first), max(year) FILTER (year < first)
        FROM companies, (SELECT min(year) AS first FROM study_summary {where})""",
    ).rows
    if not earlier or companies > 25:
        return []
    return [
        f"Left out, with no filing as late as the study's year: {_companies(earlier, False)}. "
        f"For another year, set years = {year}."
    ]


def study_notes(
    connection: duckdb.DuckDBPyConnection, study: str, year: int | None = None
) -> list[str]:
    """For one year, or by default for all that the study has."""
    where = f"WHERE study = {literal(study)} AND band = 'all'" + (
        f" AND year = {year}" if year else ""
    )
    ((carried, uncharged, without_avr, cases),) = fetch(
        connection,
        f"""SELECT max(not_computed), max(charge_unknown), max(filers_without_avr), count(*)
        FROM study_summary {where} AND sector = 'all'""",
    ).rows
    notes = _other_years(connection, f"WHERE study = {literal(study)}")
    if carried:
        notes.append(
            f"Carried unchanged, for lack of what the study needs: {_companies(carried, cases > 1)}. "
            "The totals leave out the study's effect on them."
        )
    if uncharged:
        notes.append(
            f"The charge is unknown, and ACL stays as it was, for {_companies(uncharged, cases > 1)}."
        )
    if without_avr:
        notes.append(
            f"No asset valuation reserve (avr) is given for {_companies(without_avr, cases > 1)} "
            "on the life blank, so surplus takes all of the loss there."
        )
    consolidated = fetch(
        connection, f"FROM study_summary {where} AND sector = 'all' AND filers_owned > 0 LIMIT 1"
    )
    if consolidated.rows:
        notes.append(COUNTED_ONCE)
    return notes + _acl_was_held(connection, where)
