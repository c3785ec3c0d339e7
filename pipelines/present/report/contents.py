"""Gather all that the report says, from the warehouse alone."""

from dataclasses import dataclass

import duckdb

from pipelines.present.query import fetch
from pipelines.present.report import academy, audit, histories, what_ifs
from pipelines.present.report.composition import composition
from pipelines.present.report.exhibit import Exhibit, Row, Section, Source
from pipelines.present.report.filers import filers
from pipelines.present.report.groups import groups
from pipelines.present.report.headline import Headline, headline
from pipelines.present.report.valuation import valuation
from transforms.errors import Refusal

NOT_A_RANKING = "RBC ratios are a regulatory test of minimum capital, not a ranking of insurers."
SYNTHETIC = "SYNTHETIC DATA: these figures are invented, in whole or in part."
_MARKED = ("filings", "runoff", "carve_out", "cash_flow_surplus")


@dataclass(frozen=True)
class Report:
    title: str
    synthetic: bool
    publication: Row
    headline: Headline
    sections: list[Section]
    validation: Section
    filers: Exhibit

    @property
    def made_by(self) -> str:
        it = self.publication
        return (
            f"Publication {it['publication_id']}, {it['published_at']:%Y-%m-%d %H:%M} UTC, by "
            f"dtabridge {it['version']}."
        )

    @property
    def exhibits(self) -> list[Exhibit]:
        parts = (part for section in (*self.sections, self.validation) for part in section.parts)
        return [*(it for it in parts if isinstance(it, Exhibit)), self.filers]


def _report_year(connection: duckdb.DuckDBPyConnection, asked: int | None) -> int:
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
            "Nothing was loaded or published."
        )
    return asked or next(reversed(years), 0)


def gather(connection: duckdb.DuckDBPyConnection, year: int | None) -> Report:
    source = Source(connection, _report_year(connection, year))
    sections = [
        academy.bands(source),
        academy.sample_worksheet(source),
        academy.impact_of_limits(source),
        *(histories.history_section(source, sector) for sector in ("pc", "life", "health")),
        groups(source),
        composition(source),
        what_ifs.regimes(source),
        what_ifs.causes(source),
        what_ifs.charges(source),
        what_ifs.studies(source),
        valuation(source),
        audit.findings(source),
        audit.changes(source),
        audit.provenance(source),
    ]
    report = Report(
        "Deferred tax assets and risk-based capital" + (f", {source.year}" if source.year else ""),
        any(source.one(f"SELECT bool_or(synthetic) FROM {it}") for it in _MARKED),
        source.rows("FROM publication")[0],
        headline(source),
        sections,
        audit.validation(source),
        filers(source),
    )
    for number, exhibit in enumerate(report.exhibits, 1):
        exhibit.anchor = f"table-{number}"
    return report
