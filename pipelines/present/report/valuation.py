"""The section on the valuation models."""

from functools import partial

from pipelines.present.report.exhibit import Section
from pipelines.present.report.queries import Queries


def valuation(queries: Queries) -> Section:
    section = Section(
        "valuation",
        "What a DTA is worth",
        "The valuation models, at each block's valuation date.",
        "a projection of a block of business",
    )
    model = partial(queries.listing, estimated="these are projections", page_rows=10)
    blocks, scenarios = ("block", "blocks"), ("scenario", "scenarios")
    return section.add(
        model("runoff", "Run-off", "Run-off", blocks),
        model("carve_out", "Carve-out", "The Canadian carve-out", blocks),
        model("cash_flow_surplus", "Cash-flow surplus", "Cash-flow surplus", scenarios),
        queries.exhibit(
            "regimes_and_value",
            "Regimes and value",
            f"Each regime beside the discounted value, {queries.year}",
            year=queries.year,
            left_out="those without both figures",
            page_rows=0,
        ),
    )
