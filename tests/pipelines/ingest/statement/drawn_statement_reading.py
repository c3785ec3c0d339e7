"""Read a drawn statement, and what the usual one must give."""

from pipelines.ingest.options import ReadOptions
from pipelines.ingest.reading import Reading
from pipelines.ingest.statement import read_statement
from tests.pipelines.ingest.statement.drawn_statement import draw

_DESCRIPTIVE = {"cocode", "filer", "year", "company", "sector", "state", "group_code", "place"}
_DESCRIPTIVE |= {
    "years_later",
    "printed_unit",
    "note9_unsplit",
    "recognised",
    "audited",
    "position",
}

THIS_YEAR = {
    "dta_admitted": 4_100_000, "dta_nonadmitted": 1_100_000, "edp": 64_000,
    "admitted_assets": 98_400_000, "net_dtl": 0, "surplus": 31_000_000,
    "unrealized_change": -420_000, "tac": 33_000_000, "acl": 4_400, "avr": 2_000_000,
    "gross_dta_ordinary": 7_000_000, "gross_dta_capital": 900_000,
    "valuation_allowance_ordinary": 0, "valuation_allowance_capital": 200_000,
    "dtl_ordinary": 2_000_000, "dtl_capital": 500_000,
    "filed_carryback_ordinary": 0, "filed_carryback_capital": 150_000,
    "filed_future_ordinary": 3_950_000, "filed_future_capital": 0,
    "filed_realizable_ordinary": 3_950_000, "filed_realizable_capital": 0,
    "filed_offset_ordinary": 1_950_000, "filed_offset_capital": 550_000,
    "filed_surplus_limit": 4_025_400, "filed_ratio_pct": 656.818, "filed_adjusted_surplus": 26_836_000,
}  # fmt: skip
LAST_YEAR = {
    "dta_admitted": 3_700_000, "dta_nonadmitted": 900_000, "edp": 0, "admitted_assets": 91_000_000, "net_dtl": 0,
    "surplus": 28_500_000, "unrealized_change": 310_000, "tac": 30_000_000, "acl": 4_300,
    "avr": 1_500_000,
    "gross_dta_ordinary": 6_000_000, "gross_dta_capital": 800_000,
    "valuation_allowance_ordinary": 0, "valuation_allowance_capital": 0,
    "dtl_ordinary": 1_800_000, "dtl_capital": 400_000,
    "filed_carryback_ordinary": 0, "filed_carryback_capital": 0,
    "filed_future_ordinary": 3_700_000, "filed_future_capital": 0,
    "filed_realizable_ordinary": 3_800_000, "filed_realizable_capital": 0,
    "filed_offset_ordinary": 1_400_000, "filed_offset_capital": 800_000,
    "filed_surplus_limit": 3_700_000, "filed_ratio_pct": 611.6, "filed_adjusted_surplus": 24_800_000,
}  # fmt: skip


class Read:
    def __init__(self, source, **options):
        self.reading = Reading()
        data = source if isinstance(source, bytes) else draw(source)
        read_statement(data, ReadOptions(**options), self.reading)
        self.records = self.reading.records["filings"]
        self.filer = self.records.row(0, named=True)
        self.findings = [remark.message for remark in self.reading.remarks]

    def amounts(self, years_later=0):
        rows = self.records.filter(years_later=years_later).to_dicts()
        cells = [
            cell
            for row in rows
            for cell in row.items()
            if cell[0] not in _DESCRIPTIVE and cell[1] is not None
        ]
        assert len(cells) == len(dict(cells))
        return dict(cells)

    def assert_as_usual(self):
        assert self.findings == []
        for years_later, (usual, ratio) in enumerate([(THIS_YEAR, 105), (LAST_YEAR, 98)]):
            if self.filer["sector"] not in ("life", "fraternal"):
                usual = without(usual, "avr") | {"combined_ratio_pct": ratio}
            assert self.amounts(years_later) == usual


def without(amounts, *starts):
    return {name: amount for name, amount in amounts.items() if not name.startswith(starts)}
