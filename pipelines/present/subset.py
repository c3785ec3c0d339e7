"""Narrow a publication to some companies, as if only they had been loaded."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import polars as pl

from pipelines.present.preview import preview
from pipelines.present.published import Published
from pipelines.present.query import fetch, literal
from pipelines.present.selecting import filings_where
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
    """`left_out` has the reason for each code. `assumed` meet the condition by another year's state or group."""

    cocodes: list[str]
    left_out: dict[str, str] = field(default_factory=dict)
    assumed: set[str] = field(default_factory=set)

    def keep(self, wanted: set[str], reason: str) -> None:
        self.left_out |= {cocode: reason for cocode in self.cocodes if cocode not in wanted}
        self.cocodes = [cocode for cocode in self.cocodes if cocode in wanted]


def choose(published: Published, selection: Selection, year: int) -> Chosen:
    def codes(rest: str) -> list[str]:
        return [
            cocode for (cocode,) in fetch(published.connection, f"SELECT cocode FROM {rest}").rows
        ]

    chosen = Chosen(loaded := codes("companies ORDER BY cocode"))
    if unknown := next((cocode for cocode in selection.exclude if cocode not in loaded), None):
        raise Refusal(
            f"--exclude: no loaded company has the code {unknown}. dtabridge sql companies lists them."
        )
    if selection.cocodes is not None:
        chosen.keep(set(selection.cocodes), "Not on the list")
        chosen.left_out |= dict.fromkeys(
            sorted(set(selection.cocodes) - set(loaded)), "On the list, but not loaded"
        )
    chosen.keep(set(loaded) - set(selection.exclude), "Excluded by name")
    if selection.where is not None or selection.top:
        chosen.keep(set(codes(f"filings WHERE year = {year}")), f"No filing for {year}")
    if selection.where is not None:
        meeting = filings_where(published.connection, selection.where, "--where", year)
        chosen.keep(
            {cocode for cocode, _ in meeting}, "The condition is not met, or not known to be"
        )
        as_filed = filings_where(
            published.connection, selection.where, "--where", year, as_filed=True
        )
        chosen.assumed = {cocode for cocode, _ in set(meeting) - set(as_filed)}
    if selection.top:
        by_size = codes(
            f"filings WHERE year = {year} AND admitted_assets IS NOT NULL ORDER BY admitted_assets DESC, cocode"
        )
        chosen.keep(set(by_size), "Admitted assets are not given")
        still_in = set(chosen.cocodes)
        chosen.keep(
            set([cocode for cocode in by_size if cocode in still_in][: selection.top]),
            f"Not among the largest {selection.top:,}",
        )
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
    connection = published.connection
    published.overlay(
        "left_out",
        pl.DataFrame(
            {"cocode": list(chosen.left_out), "reason": list(chosen.left_out.values())},
            dict.fromkeys(("cocode", "reason"), pl.String),
        ),
    )
    connection.execute(
        "CREATE OR REPLACE TEMP TABLE left_out AS SELECT cocode, company, reason FROM "
        "left_out LEFT JOIN companies USING (cocode)"
    )
    assumed = ", ".join(map(literal, chosen.assumed.intersection(chosen.cocodes)))
    connection.execute(
        "CREATE OR REPLACE TEMP TABLE selected_by_another_year AS SELECT cocode, company FROM companies "
        f"WHERE list_contains([{assumed}]::VARCHAR[], cocode)"
    )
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
        _narrow(published, choose(published, selection, year))
        studies = published.own_files("studies") if with_studies else {}
        preview(
            published,
            [load_study(file, text, published.rulebook) for file, text in studies.items()],
        )
    if selection.edges is not None:
        _with_bands(published, bands.checked_edges(selection.edges))
