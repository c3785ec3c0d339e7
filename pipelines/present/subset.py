"""Narrow a publication to some companies, as if only they had been loaded."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import polars as pl

from pipelines.present.preview import preview
from pipelines.present.published import Published
from pipelines.present.report.queries import Queries, in_report_year
from pipelines.present.selection import Selection
from pipelines.present.where import filings_where
from transforms import bands
from transforms.admission.causes import nonadmitted_by_band
from transforms.analyses import analysed
from transforms.columns import tables
from transforms.errors import Refusal
from transforms.studies.spec import load_study

_NOT_ELSEWHERE = "(cocode, year) NOT IN (SELECT (cocode, year) FROM elsewhere)"


@dataclass
class Chosen:
    """The codes that are still in, the largest company first, and the reason for each that is not."""

    cocodes: list[str]
    left_out: dict[str, str] = field(default_factory=dict)

    def keep(self, wanted: Iterable[str], reason: str) -> None:
        wanted = set(wanted)
        self.left_out |= {cocode: reason for cocode in self.cocodes if cocode not in wanted}
        self.cocodes = [cocode for cocode in self.cocodes if cocode in wanted]


def _choose(published: Published, selection: Selection, year: int) -> Chosen:
    """Among the companies that are of the sector, state and group in any year."""
    companies = Queries(published.connection, year).rows("candidates")
    loaded = {company["cocode"] for company in companies}
    if unknown := next((cocode for cocode in selection.exclude if cocode not in loaded), None):
        raise Refusal(
            f"--exclude: no loaded company has the code {unknown}. dtabridge sql companies lists them."
        )
    chosen = Chosen([company["cocode"] for company in companies if company["is_ever_in"]])
    if selection.cocodes is not None:
        listed, ever_in = set(selection.cocodes), set(chosen.cocodes)
        chosen.keep(listed, "Not on the list")
        chosen.left_out |= dict.fromkeys(
            listed - ever_in, "On the list, but not among those chosen"
        )
        chosen.left_out |= dict.fromkeys(listed - loaded, "On the list, but not loaded")
    chosen.keep(loaded - set(selection.exclude), "Excluded by name")
    if selection.where is not None or selection.top:
        filed = (company["cocode"] for company in companies if company["has_filing"])
        chosen.keep(filed, f"No filing for {year}")
        is_in = (company["cocode"] for company in companies if company["is_in"])
        chosen.keep(is_in, f"In another sector, state or group in {year}")
    if selection.where is not None:
        meeting = filings_where(published.connection, selection.where, "--where", year)
        chosen.keep(dict(meeting), "The condition is not met, or not known to be")
    if selection.top:
        sized = (row["cocode"] for row in companies if row["admitted_assets"] is not None)
        chosen.keep(sized, "Admitted assets are not given")
        chosen.keep(chosen.cocodes[: selection.top], f"Not among the largest {selection.top:,}")
    # A company that is gone, or has not begun, is not left out of the year. One on a list is.
    for company in companies:
        if not company["is_expected"] and company["cocode"] not in (selection.cocodes or ()):
            chosen.left_out.pop(company["cocode"], None)
    return chosen


def _none_selected(selection: Selection, chosen: Chosen, year: int) -> Refusal:
    counts = Counter(chosen.left_out.values()).items()
    reasons = "".join(f" {reason}: {count:,} left out." for reason, count in counts)
    return Refusal(
        f"No company with a filing for {year} is selected by: {selection.words}.{reasons}"
    )


def _narrow_views(published: Published, chosen: Chosen) -> None:
    columns = {"cocode": pl.String, "reason": pl.String}
    left_out = pl.DataFrame(list(chosen.left_out.items()), columns, orient="row")
    names = published.frame("SELECT cocode, company FROM companies")
    published.overlay("left_out", left_out.join(names, on="cocode", how="left"))
    published.overlay("chosen", pl.DataFrame({"cocode": chosen.cocodes}, {"cocode": pl.String}))
    for view, table in tables().items():
        if table.subset == "by_company":
            published.narrow(view, table.subset_where)
            if table.is_by_year:
                published.narrow(view, f"cocode IS NULL OR year IS NULL OR {_NOT_ELSEWHERE}")
        elif table.subset in ("empty", "by_study"):
            published.narrow(view, "false")


def _total_again(published: Published) -> None:
    @cache
    def result_of(name: str) -> Any:
        if name == "rulebook":
            return published.rulebook
        if tables()[name].subset == "recomputed":
            return analysed(name, result_of)
        return published.frame(f"FROM {name}")

    for view in (view for view, table in tables().items() if table.subset == "recomputed"):
        published.overlay(view, result_of(view))


def narrow_to_companies(
    published: Published, selection: Selection, year: int, with_studies: bool
) -> int:
    """Keep only the selected companies in every view, and return the year to report on.

    That is `year`, unless no year was asked for and these companies all stopped before it. A state
    whose only insurer last filed for 2009 then gets a report on 2009.
    Afterwards `left_out` has the companies that were not chosen, with the reason.
    """
    condition = selection.condition or "true"
    elsewhere = f"SELECT cocode, year FROM company_years WHERE ({condition}) IS NOT TRUE"
    published.overlay("elsewhere", published.frame(elsewhere))
    chosen = _choose(published, selection, year)
    _narrow_views(published, chosen)
    years = Queries(published.connection).values("years")
    if year not in years and (selection.year or not years):
        raise _none_selected(selection, chosen, year)
    _total_again(published)
    studies = published.own_files("studies") if with_studies else {}
    preview(
        published, [load_study(file, text, published.rulebook) for file, text in studies.items()]
    )
    return year if year in years else in_report_year(published.connection, None).year


def with_bands(published: Published, edges: Sequence[float]) -> None:
    """From here on, the views by band have these edges."""
    edges = bands.checked_edges(edges)
    years, filings = published.frame("FROM company_years"), published.frame("FROM filings")
    ratios = bands.company_ratios(years, edges)
    impact = published.frame("FROM rbc_impact").with_columns(
        band=bands.band(pl.col("tac_before"), pl.col("acl_before"), edges)
    )
    in_force = published.frame("FROM admission WHERE regime = 'in_force'")
    published.overlay("nonadmitted_by_band", nonadmitted_by_band(years, filings, in_force, edges))
    published.overlay("company_ratios", ratios)
    published.overlay("capitalization_bands", bands.capitalization_bands(ratios, edges))
    published.overlay("charge_by_band", analysed("charge_by_band", lambda _: impact))
