"""The first page: who relies most on its DTA, what changed, and who is left out."""

from pipelines.present.figures import amount, percentage
from pipelines.present.report.exhibit import (
    Exhibit,
    Measure,
    Row,
    Section,
    Source,
    plural,
    share,
    text,
)
from pipelines.present.report.headline import money
from pipelines.present.report.listing import amounts, listing
from pipelines.present.words import in_words

# With no more companies than this, the report opens with every one of them.
FEW = 25
_NAMED = 5
COMPANY = [
    text("cocode", "Code"),
    text("company", "Company"),
    Measure("year", "Year", "year"),
    text("state", "State"),
    *amounts(surplus="Surplus", dta_admitted="Admitted DTA"),
    share("admitted_to_surplus", "DTA / surplus"),
    share("rbc_ratio", "RBC ratio (ACL basis)", places=0),
    share("rbc_ratio_without_dta", "Without the DTA", places=0),
    Measure("loss_to_company_action_level", "Loss to company action level"),
]


def name_of(row: Row) -> str:
    return str(row["company"] or row["cocode"])


def named(rows: list[Row], words: list[str] | None = None) -> str:
    listed = "; ".join(words or map(name_of, rows[:_NAMED]))
    return listed + (f"; and {len(rows) - _NAMED:,} more" if rows[_NAMED:] else "")


def _exposed(source: Source) -> Exhibit:
    few = source.one("SELECT count(*) FROM companies") <= FEW
    exhibit = listing(
        source,
        "Companies",
        "Each company, at its own latest year"
        if few
        else "The companies that rely most on their DTA",
        COMPANY,
        f"FROM companies WHERE {few} OR year >= {source.year} ORDER BY admitted_to_surplus DESC NULLS LAST, cocode",
        "company",
        page_rows=FEW if few else 8,
    )
    exhibit.population += ", each at its own latest year"
    return exhibit


def _needs_its_dta(source: Source) -> str:
    rows = source.rows(
        f"FROM company_ratios WHERE year = {source.year} AND acl > 0 AND tac >= 2 * acl AND "
        "tac - dta_admitted < 2 * acl ORDER BY tac DESC, cocode"
    )
    return (
        f"Without its DTA, each of these would be below the company action level of 200% of ACL: {named(rows)}."
        if rows
        else ""
    )


def _moved_most(source: Source) -> str:
    rows = source.rows(
        "SELECT cocode, now.company, now.dta_admitted - earlier.dta_admitted AS change FROM company_ratios AS now "
        f"JOIN company_ratios AS earlier USING (cocode) WHERE now.year = {source.year} AND "
        f"earlier.year = {source.year - 1} "
        "AND change <> 0 ORDER BY abs(change) DESC, cocode LIMIT 3"
    )
    moves = (
        f"{name_of(row)}, {'up' if row['change'] > 0 else 'down'} {money(abs(row['change']))}"
        for row in rows
    )
    return f"In {source.year} the admitted DTA moved most at: {'; '.join(moves)}." if rows else ""


def _change_words(row: Row) -> str:
    if row["column_name"] is None or row["remark"]:
        return f"{name_of(row)}, {row['year']} ({row['remark']})"
    written = percentage if row["column_name"].endswith("_rate") else amount
    figure = in_words("column_name", row["column_name"], {})
    return f"{name_of(row)}, {row['year']} ({figure} from {written(row['old_value'])} to {written(row['new_value'])})"


def _since_last(source: Source) -> str:
    if source.one("SELECT publication_id FROM publication") == 1:
        return ""
    if not_compared := source.one("SELECT remark FROM changes WHERE table_name = 'publication'"):
        return str(not_compared)
    rows = source.rows(
        "SELECT changes.*, coalesce(company, split_part(figure_of, ', ', 1)) AS company, right(figure_of, 4) AS year "
        "FROM changes LEFT JOIN (SELECT filer || ', ' || year AS figure_of, company FROM "
        "filings) USING (figure_of) WHERE table_name = 'filings' "
        "QUALIFY row_number() OVER (PARTITION BY figure_of ORDER BY abs(new_value - old_value) DESC, column_name) = 1 "
        "ORDER BY abs(new_value - old_value) DESC NULLS LAST, year DESC, figure_of"
    )
    if rows:
        return (
            "Since the last publication, these filings changed: "
            f"{named(rows, [*map(_change_words, rows[:_NAMED])])}."
        )
    moved = source.one("SELECT count(*) FROM changes")
    return (
        "Since the last publication no filing changed, but other figures did; the workbook lists them."
        if moved
        else "No figure moved since the last publication."
    )


def _absent(source: Source) -> str:
    """Among many companies, those that stopped filing long ago are no news."""
    rows = source.absent
    if len(rows) > FEW:
        rows = [row for row in rows if row["year"] >= source.year - 1]
    if not rows:
        return ""
    words = [f"{name_of(row)} ({row['year']})" for row in rows[:_NAMED]]
    return (
        f"The totals are for {source.year}, and leave out {plural(len(rows))} with no figures for "
        f"that year: {named(rows, words)}."
    )


def _preparers(source: Source) -> str:
    rows = source.rows(
        f"FROM filings WHERE year = {source.year} AND level = 'company' AND dta_admitted IS NULL "
        "AND surplus_without_dta IS NOT NULL ORDER BY surplus_without_dta DESC, cocode"
    )
    return (
        (
            "Companies that have not filed yet are in no total of filed figures, and are in the rules, "
            f"charges and studies with the DTA that we compute: {named(rows)}."
        )
        if rows
        else ""
    )


def opening(source: Source) -> Section:
    section = Section("companies", "Who relies on a DTA, and what changed", "")
    exposed = _exposed(source)
    return section.add(
        exposed,
        _absent(source),
        _preparers(source),
        _needs_its_dta(source),
        " ".join(filter(None, (_moved_most(source), _since_last(source)))),
    )


def selection(source: Source, words: str) -> Section:
    """For a subset, whose connection has the views left_out and selected_by_another_year."""
    section = Section(
        "selection",
        "Who is left out",
        f"The selection is: {words}. Its totals are consolidated within itself, and in its studies "
        "nothing reaches an owner from a subsidiary that is left out.",
    )
    rows = source.rows("FROM left_out ORDER BY reason, cocode")
    reasons = (
        f"{reason}: {named([row for row in rows if row['reason'] == reason])}."
        for reason in dict.fromkeys(row["reason"] for row in rows)
    )
    if assumed := source.rows("FROM selected_by_another_year ORDER BY cocode"):
        section.add(
            f"These give no state for {source.year}, and were selected by the state and group of "
            f"their nearest year: {named(assumed)}."
        )
    measures = [text("cocode", "Code"), text("company", "Company"), text("reason", "Why")]
    return section.add(
        *reasons if rows else ["No loaded company is left out."],
        source.exhibit(
            "Left out",
            "The companies that are left out",
            measures,
            "FROM left_out ORDER BY reason, cocode",
            page_rows=0,
        ),
    )
