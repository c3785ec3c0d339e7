"""Gather all that the report says, from the warehouse alone."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from pipelines.present.report import academy, audit, opening, what_ifs
from pipelines.present.report.composition import composition, groups
from pipelines.present.report.exhibit import Exhibit, Row, Section
from pipelines.present.report.headline import Headline, headline
from pipelines.present.report.histories import APPENDICES, history_section
from pipelines.present.report.queries import Queries
from pipelines.present.report.studies import studies
from pipelines.present.report.valuation import valuation
from pipelines.present.report.who_is_selected import who_is_selected
from pipelines.present.words import plural

NOT_A_RANKING = (
    "RBC ratios are a regulatory test of minimum capital, not a ranking of insurers. "
    "DTA is deferred tax asset, TAC total adjusted capital, and ACL authorized control level risk-based capital (RBC)."
)
SYNTHETIC = "SYNTHETIC DATA: these figures are invented, in whole or in part."


def earlier_warning(publication: Row) -> str:
    number, later = publication["publication_id"], publication["later_number"]
    return (
        f"EARLIER PUBLICATION: this is number {number}, and the latest is {later}." if later else ""
    )


@dataclass(frozen=True)
class Report:
    """What a page, a workbook and a Word document all show. `beside` is only in the workbook."""

    title: str
    synthetic: bool
    publication: Row
    year: int = 0
    headline: Headline = field(default_factory=Headline)
    sections: Sequence[Section] = ()
    beside: Sequence[Exhibit] = ()
    validation: Section | None = None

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
    def warnings(self) -> list[str]:
        """What stands at the top of every page and sheet."""
        return list(filter(None, (SYNTHETIC * self.synthetic, earlier_warning(self.publication))))

    @property
    def on_page(self) -> list[Section]:
        return [section for section in self.sections if section.on_page]

    @property
    def not_shown(self) -> list[str]:
        """What each section that has nothing to show would need."""
        return [section.needs for section in self.sections if section.needs]

    @property
    def exhibits(self) -> list[Exhibit]:
        sections = filter(None, (*self.sections, self.validation))
        return [*(exhibit for section in sections for exhibit in section.exhibits), *self.beside]


def _note_the_absent(queries: Queries, exhibits: Sequence[Exhibit]) -> None:
    """Say of each table of the year's companies that it lacks those with no figures for the year.

    Where a table counts the filings that lack its terms, only companies with no filing are added.
    """
    unfiled = sum(not company["has_filing"] for company in queries.absent)
    for exhibit in exhibits:
        number = unfiled if exhibit.counts_lacking else len(queries.absent)
        if number and exhibit.year == queries.year:
            absent = (
                f"{plural(number)} that filed for {queries.year - 1} and not for {queries.year}"
            )
            exhibit.left_out = "; ".join(filter(None, (absent, exhibit.left_out)))


def _report(queries: Queries, sections: Sequence[Section]) -> Report:
    year, publication = queries.year, queries.publication
    title = "Deferred tax assets and risk-based capital" + (f", {year}" if year else "")
    opens = headline(queries)
    report = Report(title, publication["synthetic"], publication, year, opens, sections)
    _note_the_absent(queries, report.exhibits)
    return report


def _histories(queries: Queries) -> list[Section]:
    return [history_section(queries, sector) for sector in APPENDICES]


def overview(queries: Queries) -> Report:
    """The report's headline, histories and bands alone."""
    return _report(queries, [*_histories(queries), academy.bands(queries)])


def gather(queries: Queries) -> Report:
    """The whole report."""
    sections = [
        opening.opening(queries),
        who_is_selected(queries),
        academy.bands(queries),
        academy.sample_worksheet(queries),
        academy.impact_of_limits(queries),
        *_histories(queries),
        studies(queries),
        groups(queries),
        composition(queries),
        what_ifs.regimes(queries),
        what_ifs.causes(queries),
        what_ifs.charges(queries),
        valuation(queries),
        audit.findings(queries),
        audit.changes(queries),
        audit.provenance(queries),
    ]
    report = _report(queries, sections)
    return replace(report, beside=[audit.filers(queries)], validation=audit.validation(queries))
