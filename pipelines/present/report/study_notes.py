"""What a reader must know beside a study's totals, in the answer and in the report."""

from collections.abc import Iterator
from typing import NamedTuple

from pipelines.present.figures import money, percentage
from pipelines.present.report.opening import FEW
from pipelines.present.report.queries import Queries
from pipelines.present.study_words import study_settings
from pipelines.present.words import plural

COUNTED_ONCE = (
    "What happens to a subsidiary reaches its owner. The totals count it once, so they are "
    "not the sum of the companies' figures."
)


class Note(NamedTuple):
    """`advice` names a key or a column, so only a terminal shows it."""

    text: str
    advice: str = ""


def _acl_held(queries: Queries) -> Iterator[Note]:
    if not (held := queries.rows("study_acl_held")):
        return
    first, which = held[0], ""
    if held[1:]:
        variant, study = first["variant"], queries.parameters["study"]
        label = study_settings(queries.connection, study, queries.titles, [variant]).label(variant)
        which = f" ({'; '.join(filter(None, [label, str(first['year'])]))})"
    yield Note(
        "ACL was held, although life RBC moves with the tax rate. If all of it moved, the life "
        f"ratio would be {percentage(first['ratio_if_acl_moves'])} in place of "
        f"{percentage(first['ratio_after'])}{which}.",
        "To move it, set shocks.acl_tax_share = 1.",
    )


def study_notes(queries: Queries, with_counted_once: bool = True) -> Iterator[Note]:
    """The notes on the study and the years that `queries` is given."""
    found = queries.row("study_caveats")

    def companies(count: int) -> str:
        return ("up to " if found["cases"] > 1 else "") + plural(count)

    if found["cases"] == 1 and found["loss"]:
        released = found["avr_release"]
        yield Note(
            f"The loss is {money(found['loss'])}, before tax."
            + f" The asset valuation reserve takes {money(released)} of it, so surplus falls by less than TAC."
            * bool(released)
        )
    if unknown := found["trend_unknown"]:
        yield Note(
            f"The trend test is unknown for {companies(unknown)}, which may be at the company "
            "action level too."
        )
    if carried := found["carried"]:
        yield Note(
            f"The DTA stays as it was for {companies(carried)}, for lack of data."
            + " The loss is still taken, where its size is known." * bool(found["loss"])
        )
    if found["loss"] and found["has_estimates"]:
        yield Note("The loss is as stated, and is no part of the estimated change.")
    if uncharged := found["uncharged"]:
        yield Note(f"The charge is unknown for {companies(uncharged)}. ACL stays as it was there.")
    if without_avr := found["without_avr"]:
        yield Note(
            f"No asset valuation reserve is given for {companies(without_avr)} on the life blank. "
            "Surplus takes all of the loss there.",
            "The reserve's input column is avr.",
        )
    if with_counted_once and found["is_consolidated"]:
        yield Note(COUNTED_ONCE)
    yield from _acl_held(queries)


def of_earlier_filers(queries: Queries) -> Iterator[str]:
    """For a terminal. In a home of a few companies, it is easy to miss that their latest years differ."""
    earlier = queries.row("study_earlier_filers")
    if earlier["companies"] and queries.publication["companies"] <= FEW:
        yield (
            f"The study does not cover {plural(earlier['companies'])} whose filings are all of "
            f"earlier years. For another year, set years = {earlier['year']}."
        )
