"""One company or group on two pages."""

from collections.abc import Iterable
from dataclasses import dataclass

from pipelines.present.figures import money, percentage
from pipelines.present.published import Published
from pipelines.present.report.audit import open_findings
from pipelines.present.report.composition import made_of
from pipelines.present.report.contents import Report
from pipelines.present.report.exhibit import Exhibit, Row, Section
from pipelines.present.report.headline import Headline
from pipelines.present.report.histories import history_chart
from pipelines.present.report.profile_sentences import of_a_company, of_a_group, of_either
from pipelines.present.report.queries import Queries
from pipelines.present.report.search import find_company
from pipelines.present.words import COMPANIES, SECTORS, name_of, plural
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


def _standing(row: Row) -> tuple[bool, float]:
    """How fit a year is to be shown: the latest with surplus and a DTA is fittest.

    A group's year with fewer of its insurers loaded than the year before yields to that year.
    """
    has_figures = row["surplus"] is not None and row["dta_admitted"] is not None
    return has_figures, row["year"] - (1.5 if row.get("has_fewer_loaded") else 0)


def _year_shown(rows: list[Row], asked: int | None, code: str) -> Row:
    if not rows:
        raise Refusal(
            f"No company or group has the code {code}. dtabridge sql companies lists them."
        )
    by_year = {row["year"]: row for row in rows}
    if asked and asked not in by_year:
        years = ", ".join(map(str, by_year))
        raise Refusal(f"{code} has no filing for {asked}. Pass --year with one of {years}.")
    return by_year[asked] if asked else max(rows, key=_standing)


def _history(queries: Queries, name: str, *counts: str) -> Exhibit:
    exhibit = queries.exhibit(name, "By year", "Year by year", across=True, page_rows=8)
    return exhibit.showing("year", *_AMOUNTS, *_RATIOS, *counts).labelled(
        year="", rbc_ratio_without_dta="RBC ratio without the DTA", companies="Companies loaded"
    )


def _sections(queries: Queries, history: Exhibit, peers: str) -> list[Section]:
    among = queries.exhibit("peers", "Peers", f"Among the loaded {peers}, {queries.year}")
    components = "Note 9C, or a table of components"
    return [
        Section("history", "History").add(history, history_chart(history)),
        Section("composition", "What the DTA is made of", empty=components).add(made_of(queries)),
        Section("peers", "Peers", empty="others that are loaded for the same year").add(among),
        Section("findings", "Findings").add(open_findings(queries, page_rows=3)),
    ]


def _headline(now: Row, whose: str, sentences: Iterable[str]) -> Headline:
    figures = [
        ("Admitted DTA", money(now["dta_admitted"])),
        ("Share of surplus", percentage(now["admitted_to_surplus"])),
        ("RBC ratio (ACL basis)", percentage(now["rbc_ratio"], 0)),
        ("Without the DTA", percentage(now["rbc_ratio_without_dta"], 0)),
    ]
    return Headline(whose, figures, list(sentences))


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


def _of_a_company(published: Published, cocode: str, asked: int | None) -> Profile:
    queries = Queries(published.connection, LAST_YEAR).given(cocode=cocode)
    _count_as_a_company(published, queries, cocode)
    rows = queries.rows("company_history")
    now = _year_shown(rows, asked, cocode)
    year, years, sector = now["year"], [row["year"] for row in rows], SECTORS[now["sector"]]
    queries = queries.given(year, code=cocode, cocodes=[cocode], sector=now["sector"])
    group = now["group_code"] and f"group {now['group_code']}"
    about = (f"{sector} insurer {cocode}", now["state"], group, f"at year-end {year}")
    sentences = [*of_a_company(queries, now), *of_either(queries, years[-1])]
    headline = _headline(now, ", ".join(filter(None, about)), sentences)
    sections = _sections(queries, _history(queries, "company_history"), f"{sector} insurers")
    report = Report(name_of(now), now["synthetic"], queries.publication, year, headline, sections)
    return Profile(report, years, cocode, now["group_code"])


def _of_a_group(published: Published, code: str, asked: int | None) -> Profile:
    queries = Queries(published.connection, LAST_YEAR).given(group_code=code)
    rows = queries.rows("group_history")
    now = _year_shown(rows, asked, code)
    year, years = now["year"], [row["year"] for row in rows]
    members = queries.given(year).listing(
        "group_members", "Companies", "Each at its own latest year", COMPANIES, page_rows=8
    )
    cocodes = queries.given(year).values("group_members")
    queries = queries.given(year, code=code, cocodes=cocodes, sector=None)
    whose = f"the {plural(now['companies'])} loaded, consolidated, at year-end {year}"
    headline = _headline(now, whose, [*of_a_group(now), *of_either(queries, years[-1])])
    history = _history(queries, "group_history", "companies", "companies_lacking_a_term")
    listed = members.labelled(admitted_to_surplus="DTA / surplus")
    sections = [
        Section("companies", "Its companies").add(listed),
        *_sections(queries, history, "groups"),
    ]
    title = f"Group {code}, which includes {now['largest_company']}"
    report = Report(title, now["synthetic"], queries.publication, year, headline, sections)
    return Profile(report, years)


def profile(published: Published, asked: str, year: int | None) -> Profile:
    """A code is a company's before it is a group's. `group:3891` asks for the group."""
    group = asked.strip().removeprefix("group:").strip().lstrip("0")
    queries = Queries(published.connection).given(group_code=group, cocodes=[asked, asked.zfill(5)])
    if queries.values("is_a_group")[0]:
        return _of_a_group(published, group, year)
    return _of_a_company(published, find_company(published.connection, asked), year)
