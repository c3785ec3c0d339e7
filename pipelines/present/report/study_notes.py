"""What a reader must know beside a study's totals, in the answer and in the report."""

from collections.abc import Iterator

from pipelines.present.figures import percentage
from pipelines.present.report.opening import FEW
from pipelines.present.report.queries import Queries
from pipelines.present.words import plural

COUNTED_ONCE = (
    "What happens to a subsidiary reaches its owner. The totals count it once, so they are "
    "not the sum of the companies' figures."
)


def study_notes(queries: Queries, with_counted_once: bool = True) -> Iterator[str]:
    """The notes on the study and the years that `queries` is given."""
    found = queries.row("study_caveats")
    up_to = "up to " if found["cases"] > 1 else ""
    # In a home of a few companies, it is easy to miss that their latest years differ.
    if (earlier := found["earlier_companies"]) and queries.publication["companies"] <= FEW:
        yield (
            f"Left out, with no filing as late as the study's year: {plural(earlier)}. "
            f"For another year, set years = {found['earlier_year']}."
        )
    if carried := found["carried"]:
        yield (
            f"Carried unchanged, for lack of what the study needs: {up_to}{plural(carried)}. "
            "The totals leave out the study's effect on them."
        )
    if uncharged := found["uncharged"]:
        yield f"The charge is unknown, and ACL stays as it was, for {up_to}{plural(uncharged)}."
    if without_avr := found["without_avr"]:
        yield (
            f"No asset valuation reserve (avr) is given for {up_to}{plural(without_avr)} "
            "on the life blank, so surplus takes all of the loss there."
        )
    if with_counted_once and found["is_consolidated"]:
        yield COUNTED_ONCE
    if held := queries.rows("study_acl_held"):
        first = held[0]
        which = f" ({first['label']}, {first['year']})" if held[1:] else ""
        yield (
            "ACL was held, although life RBC is after tax and moves with the rate. If all of it moved "
            f"(acl_tax_share = 1), the life ratio would be {percentage(first['ratio_if_acl_moves'])} "
            f"in place of {percentage(first['ratio_after'])}{which}. That is the bound."
        )
