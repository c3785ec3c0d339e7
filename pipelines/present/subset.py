"""Narrow a publication to some companies, as if only they had been loaded."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import polars as pl

from pipelines.present.preview import preview
from pipelines.present.published import Published
from pipelines.present.report.queries import Queries
from pipelines.present.where import filings_where
from transforms import bands
from transforms.analyses import analysed
from transforms.columns import tables
from transforms.errors import Refusal
from transforms.studies.spec import load_study


@dataclass(frozen=True)
class Selection:
    """`where` and `top` look at the report year's filings."""

    where: str | None = None
    cocodes: Sequence[str] | None = None
    exclude: Sequence[str] = ()
    top: int | None = None
    edges: Sequence[float] | None = None
    where_in_words: str = ""

    @property
    def narrows(self) -> bool:
        return self.where is not None or self.cocodes is not None or bool(self.exclude or self.top)

    @property
    def words(self) -> str:
        parts = (
            self.cocodes is not None and f"on a list of {len(self.cocodes):,} codes",
            self.where and (self.where_in_words or f"where {self.where}"),
            self.exclude and f"without {', '.join(self.exclude)}",
            self.top and f"the largest {self.top:,} by admitted assets",
        )
        return "; ".join(str(part) for part in parts if part)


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
    companies = Queries(published.connection, year).rows("candidates")
    chosen = Chosen([company["cocode"] for company in companies])
    loaded = set(chosen.cocodes)
    if unknown := next((cocode for cocode in selection.exclude if cocode not in loaded), None):
        raise Refusal(
            f"--exclude: no loaded company has the code {unknown}. dtabridge sql companies lists them."
        )
    if selection.cocodes is not None:
        chosen.keep(selection.cocodes, "Not on the list")
        not_loaded = sorted(set(selection.cocodes) - loaded)
        chosen.left_out |= dict.fromkeys(not_loaded, "On the list, but not loaded")
    chosen.keep(loaded - set(selection.exclude), "Excluded by name")
    if selection.where is not None or selection.top:
        filed = (company["cocode"] for company in companies if company["has_filing"])
        chosen.keep(filed, f"No filing for {year}")
    if selection.where is not None:
        meeting = filings_where(published.connection, selection.where, "--where", year)
        chosen.keep(dict(meeting), "The condition is not met, or not known to be")
    if selection.top:
        sized = (row["cocode"] for row in companies if row["admitted_assets"] is not None)
        chosen.keep(sized, "Admitted assets are not given")
        chosen.keep(chosen.cocodes[: selection.top], f"Not among the largest {selection.top:,}")
    if not chosen.cocodes:
        reasons = "".join(
            f"{reason}: {count:,} left out. "
            for reason, count in Counter(chosen.left_out.values()).items()
        )
        raise Refusal(
            f"No company is selected. {reasons}The report year is {year}; --year chooses another."
        )
    return chosen


def _narrow(published: Published, chosen: Chosen) -> None:
    columns = {"cocode": pl.String, "reason": pl.String}
    left_out = pl.DataFrame(list(chosen.left_out.items()), columns, orient="row")
    names = published.frame("SELECT cocode, company FROM companies")
    published.overlay("left_out", left_out.join(names, on="cocode", how="left"))
    published.overlay("chosen", pl.DataFrame({"cocode": chosen.cocodes}))
    conditions = {"by_company": None, "empty": "false", "by_study": "false"}
    for view, table in tables().items():
        if table.subset in conditions and view in published.views:
            published.narrow(view, conditions[table.subset] or table.subset_where)

    @cache
    def result_of(name: str) -> Any:
        if name == "rulebook":
            return published.rulebook
        if tables()[name].subset == "recomputed":
            return analysed(name, result_of)
        return published.frame(f"FROM {name}")

    for view in (view for view, table in tables().items() if table.subset == "recomputed"):
        published.overlay(view, result_of(view))


def _with_bands(published: Published, edges: Sequence[float]) -> None:
    ratios = bands.company_ratios(published.frame("FROM company_years"), edges)
    impact = published.frame("FROM rbc_impact").with_columns(
        band=bands.band(pl.col("tac_before"), pl.col("acl_before"), edges)
    )
    published.overlay("company_ratios", ratios)
    published.overlay("capitalization_bands", bands.capitalization_bands(ratios, edges))
    published.overlay("charge_by_band", analysed("charge_by_band", lambda _: impact))


def select(
    published: Published, selection: Selection, year: int, with_studies: bool = True
) -> None:
    """From here on, the connection's views are the subset's, and `left_out` has the other companies."""
    if selection.narrows:
        _narrow(published, _choose(published, selection, year))
        studies = published.own_files("studies") if with_studies else {}
        preview(
            published,
            [load_study(file, text, published.rulebook) for file, text in studies.items()],
        )
    if selection.edges is not None:
        _with_bands(published, bands.checked_edges(selection.edges))
