"""Gather all that the report says, from the warehouse alone."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import duckdb

from pipelines.present.query import fetch
from pipelines.present.report import academy, audit, histories, opening, what_ifs
from pipelines.present.report.composition import composition
from pipelines.present.report.exhibit import Exhibit, Row, Section, Source, plural
from pipelines.present.report.filers import filers
from pipelines.present.report.groups import groups
from pipelines.present.report.headline import Headline, headline
from pipelines.present.report.studies import studies
from pipelines.present.report.valuation import valuation
from transforms.errors import Refusal

NOT_A_RANKING = (
    "RBC ratios are a regulatory test of minimum capital, not a ranking of insurers. "
    "DTA is deferred tax asset, TAC total adjusted capital, and ACL authorized control level risk-based capital (RBC)."
)
SYNTHETIC = "SYNTHETIC DATA: these figures are invented, in whole or in part."
_MARKED = ("filings", "runoff", "carve_out", "cash_flow_surplus")


@dataclass(frozen=True)
class Report:
    """What a page, a workbook and a Word document all show. `beside` is only in the workbook."""

    title: str
    synthetic: bool
    publication: Row
    headline: Headline
    sections: list[Section]
    beside: Sequence[Exhibit] = ()
    validation: Section | None = None
    year: int = 0

    def __post_init__(self) -> None:
        for number, exhibit in enumerate(self.exhibits, 1):
            exhibit.anchor = f"table-{number}"

    @property
    def made_by(self) -> str:
        made = self.publication
        return (
            f"Publication {made['publication_id']}, {made['published_at']:%Y-%m-%d %H:%M} UTC, by "
            f"dtabridge {made['version']}."
        )

    @property
    def on_page(self) -> list[Section]:
        return [section for section in self.sections if section.on_page]

    @property
    def not_shown(self) -> list[str]:
        """What each section that has nothing to show would need."""
        return [
            f"{section.title} needs {section.empty}."
            for section in self.sections
            if section.empty and not section.parts
        ]

    @property
    def exhibits(self) -> list[Exhibit]:
        parts = (
            part
            for section in (*self.sections, self.validation)
            if section
            for part in section.parts
        )
        return [*(part for part in parts if isinstance(part, Exhibit)), *self.beside]


def report_year(connection: duckdb.DuckDBPyConnection, asked: int | None) -> int:
    """By default the latest year in which a sum has both parts of the DTA; 0 where nothing is filed."""
    query = (
        "SELECT year FROM filings GROUP BY year ORDER BY bool_or(dta_admitted + dta_nonadmitted IS NOT NULL AND "
        "level IN ('company', 'industry')), year"
    )
    years = [int(year) for (year,) in fetch(connection, query).rows]
    if asked and asked not in years:
        listed = ", ".join(map(str, sorted(years)))
        raise Refusal(
            f"The report year is {asked}, and the filings are for {listed or 'no year'}. "
            "Nothing was changed."
        )
    return asked or next(reversed(years), 0)


def _note_the_absent(source: Source, sections: Sequence[Section]) -> None:
    """A table of one year's companies lacks those with no figures for that year.

    Where a table counts the filings that lack its terms, only companies with no filing are added.
    """
    this_year = f"FROM filings WHERE year = {source.year}"
    unfiled = source.one(f"SELECT count(*) FROM companies ANTI JOIN ({this_year}) USING (cocode)")
    for part in (part for section in sections for part in section.parts if source.absent):
        if (
            isinstance(part, Exhibit)
            and f"year = {source.year}" in part.sql
            and not part.sheet.startswith("App 1")
            and "industry row" not in part.population
        ):
            number = unfiled if part.left_out[:1].isdigit() else len(source.absent)
            absent = f"{plural(number)} with no figures for {source.year}" if number else ""
            part.left_out = "; ".join(filter(None, (absent, part.left_out)))


def outline(source: Source, title: str) -> Report:
    """A report with nothing in it yet, apart from its publication and whether that is synthetic."""
    synthetic = any(source.one(f"SELECT bool_or(synthetic) FROM {view}") for view in _MARKED)
    return Report(
        title,
        synthetic,
        source.rows("FROM publication")[0],
        Headline("", [], []),
        [],
        year=source.year,
    )


def _headed(source: Source, selected: str) -> Report:
    opens = headline(source)
    if selected:
        whose = opens.whose.replace(" loaded", "") or "the companies"
        opens = replace(opens, whose=f"{whose}, selected as: {selected}")
    title = "Deferred tax assets and risk-based capital" + (
        f", {source.year}" if source.year else ""
    )
    return replace(outline(source, title), headline=opens)


def _histories(source: Source) -> list[Section]:
    return [histories.history_section(source, sector) for sector in ("pc", "life", "health")]


def overview(source: Source, selected: str = "") -> Report:
    """The report's headline, histories and bands alone."""
    sections = [*_histories(source), academy.bands(source)]
    _note_the_absent(source, sections)
    return replace(_headed(source, selected), sections=sections)


def gather(connection: duckdb.DuckDBPyConnection, year: int | None, selected: str = "") -> Report:
    """`selected` says in words which subset the connection shows, if any."""
    source = Source(connection, report_year(connection, year))
    sections = [
        opening.opening(source),
        *([opening.selection(source, selected)] if selected else []),
        academy.bands(source),
        academy.sample_worksheet(source),
        academy.impact_of_limits(source),
        *_histories(source),
        studies(source),
        groups(source),
        composition(source),
        what_ifs.regimes(source),
        what_ifs.causes(source),
        what_ifs.charges(source),
        valuation(source),
        audit.findings(source),
        audit.changes(source),
        audit.provenance(source),
    ]
    _note_the_absent(source, sections[1:])
    return replace(
        _headed(source, selected),
        sections=sections,
        beside=[filers(source)],
        validation=audit.validation(source),
    )
