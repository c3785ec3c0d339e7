"""One company or group on two pages."""

from dataclasses import dataclass, replace

from pipelines.present.figures import money, percentage
from pipelines.present.published import Published
from pipelines.present.report.audit import open_findings
from pipelines.present.report.company_lists import company_table
from pipelines.present.report.composition import made_of
from pipelines.present.report.contents import Report
from pipelines.present.report.exhibit import Exhibit, Row, Section
from pipelines.present.report.headline import Headline, later_years, paragraphs
from pipelines.present.report.histories import history_chart
from pipelines.present.report.like_for_like import like_for_like, spans_2010
from pipelines.present.report.profile_sentences import (
    on_a_group,
    on_its_capital,
    on_its_dta,
    what_it_rests_on,
)
from pipelines.present.report.queries import Queries
from pipelines.present.report.search import find_company, group_title
from pipelines.present.selecting import up_to
from pipelines.present.selection import Selection
from pipelines.present.words import SECTORS, name_of, plural
from transforms.columns import LAST_YEAR
from transforms.errors import Refusal

_AMOUNTS = ("surplus", "dta_admitted", "dta_nonadmitted", "tac", "acl")
_RATIOS = ("admitted_to_surplus", "total_to_surplus", "rbc_ratio", "rbc_ratio_without_dta")


@dataclass(frozen=True)
class Profile:
    """The report, and the years that it could be of. Only a company has the last two."""

    report: Report
    years: list[int]
    cocode: str | None = None
    group_code: str | None = None


class NoFiling(Refusal):
    """The company or group is known, and has no filing for the year."""

    def __init__(self, code: str, year: int, years: list[int]) -> None:
        listed = ", ".join(map(str, years))
        super().__init__(f"{code} has no filing for {year}. Its filings are for {listed}.")
        self.years = years


def _standing(row: Row) -> tuple[bool, float]:
    """How fit a year is to be shown: the latest with surplus and a DTA is fittest.

    A group's year with fewer of its insurers loaded than the year before yields to that year.
    """
    has_figures = row["surplus"] is not None and row["dta_admitted"] is not None
    return has_figures, row["year"] - (1.5 if row.get("has_fewer_loaded") else 0)


def _year_shown(rows: list[Row], asked: int | None, code: str) -> Row:
    if not rows:
        raise Refusal(f"No company or group has the code {code}. A part of a name will do too.")
    by_year = {row["year"]: row for row in rows}
    if asked and asked not in by_year:
        raise NoFiling(code, asked, list(by_year))
    return by_year[asked] if asked else max(rows, key=_standing)


def _history(queries: Queries, name: str, *counts: str) -> Exhibit:
    exhibit = queries.exhibit(name, "By year", "Year by year", across=True, page_rows=8)
    exhibit = exhibit.showing("year", *_AMOUNTS, *_RATIOS, *counts).labelled(
        year="", rbc_ratio_without_dta="RBC ratio without the DTA", companies="Companies loaded"
    )
    is_across_2010 = spans_2010(row["year"] for row in exhibit.rows)
    return like_for_like(exhibit) if is_across_2010 else exhibit


def _sections(queries: Queries, history: Exhibit, peers: str) -> list[Section]:
    among = queries.exhibit("peers", "Peers", f"Among the loaded {peers}, {queries.year}")
    components = "Note 9C, or a table of components"
    return [
        Section("history", "History").add(history, history_chart(history)),
        Section("composition", "What the DTA is made of", empty=components).add(made_of(queries)),
        Section("peers", "Peers", empty="others that are loaded for the same year").add(among),
        Section("findings", "Findings").add(open_findings(queries, page_rows=3)),
    ]


def _figures(now: Row) -> list[tuple[str, str]]:
    return [
        ("Admitted DTA", money(now["dta_admitted"])),
        ("Share of surplus", percentage(now["admitted_to_surplus"])),
        ("RBC ratio (ACL basis)", percentage(now["rbc_ratio"], 0)),
        ("Without the DTA", percentage(now["rbc_ratio_without_dta"], 0)),
    ]


def _count_as_a_company(published: Published, queries: Queries, cocode: str) -> None:
    """Put a filer of level example or group into company_years, which has companies only."""
    if all(filing["level"] == "company" for filing in queries.rows("own_filings")):
        return
    import polars as pl

    from transforms.core.company_years import company_years

    filings = published.frame(queries.sql("own_filings")).with_columns(level=pl.lit("company"))
    own = company_years(filings, published.frame("FROM ownership_records"))
    others = published.frame("FROM company_years").filter(pl.col("cocode") != cocode)
    published.overlay("company_years", pl.concat([others, own]))


def _in_its_year(published: Published, queries: Queries, now: Row, years: list[int]) -> Queries:
    """Where a year was asked for, no view has a later one from here on."""
    if queries.selection.year:
        up_to(published, now["year"])
    return replace(queries, year=now["year"], latest_year=years[-1])


def _of_a_company(published: Published, whole: Queries, cocode: str) -> Profile:
    queries = whole.given(cocode=cocode)
    _count_as_a_company(published, queries, cocode)
    rows = queries.rows("company_history")
    now = _year_shown(rows, whole.selection.year, cocode)
    year, years, sector = now["year"], [row["year"] for row in rows], SECTORS[now["sector"]]
    queries = _in_its_year(published, queries, now, years)
    queries = queries.given(code=cocode, cocodes=[cocode], sector=now["sector"])
    group = now["group_code"] and f"group {now['group_code']}"
    about = (f"{sector} insurer {cocode}", now["state"], group, f"at year-end {year}.")
    result = queries.row("company_results")
    said = paragraphs(
        on_its_capital(result), on_its_dta(queries, result), what_it_rests_on(queries)
    )
    assumed = f"Its filing for {year} gives no state or group, so these are from another year."
    notes = [*[assumed] * bool(now["identity_assumed"]), *later_years(queries)]
    headline = Headline(", ".join(filter(None, about)), _figures(now), said, " ".join(notes))
    sections = _sections(queries, _history(queries, "company_history"), f"{sector} insurers")
    report = Report(name_of(now), now["synthetic"], queries.publication, year, headline, sections)
    return Profile(report, years, cocode, now["group_code"])


def _of_a_group(published: Published, whole: Queries, code: str) -> Profile:
    queries = whole.given(group_code=code)
    rows = queries.rows("group_history")
    now = _year_shown(rows, whole.selection.year, f"Group {code}")
    year, years = now["year"], [row["year"] for row in rows]
    queries = _in_its_year(published, queries, now, years)
    queries = queries.given(code=code, cocodes=queries.values("group_members"), sector=None)
    members = company_table(queries, f"Its companies in {year}", most=None)
    whose = f"Figures of {plural(now['companies'])}, consolidated, at year-end {year}."
    said = paragraphs(on_a_group(now), what_it_rests_on(queries))
    headline = Headline(whose, _figures(now), said, " ".join(later_years(queries)))
    history = _history(queries, "group_history", "companies", "companies_lacking_a_term")
    sections = [
        Section("companies", "Its companies").add(members.without("sector", "dta_nonadmitted")),
        *_sections(queries, history, "groups"),
    ]
    title = group_title(now)
    report = Report(title, now["synthetic"], queries.publication, year, headline, sections)
    return Profile(report, years)


def profile(published: Published, asked: str, year: int | None) -> Profile:
    """A code is a company's before it is a group's. `group:3891` asks for the group."""
    selection = Selection(published.number, year)
    whole = Queries(published.connection, LAST_YEAR, selection, later_number=published.later_number)
    group = asked.strip().removeprefix("group:").strip().lstrip("0")
    if whole.given(group_code=group, cocodes=[asked, asked.zfill(5)]).values("is_a_group")[0]:
        return _of_a_group(published, whole, group)
    return _of_a_company(published, whole, find_company(published.connection, asked))
