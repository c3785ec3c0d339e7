"""The sentences that open a profile."""

from collections.abc import Iterator

from pipelines.present.figures import money, percentage
from pipelines.present.report.exhibit import Row
from pipelines.present.report.queries import Queries
from pipelines.present.words import LEVELS, plural
from transforms.admission.lacking import why_no_figure

_BINDS = {
    "none": "No limit binds: all of its adjusted gross DTA is admitted.",
    "surplus_limit": "The limit that binds is the share of adjusted surplus, "
    "so a fall in surplus would cut the DTA too.",
    "horizon": "The limit that binds is the horizon: no more of the DTA is expected to be realized within it.",
    "gate": "The limit that binds is its RBC ratio, which is too low to admit any DTA against future income.",
    "untaxed": "As a fraternal it pays no federal income tax, and has no DTA.",
}


def _admission(result: Row, filing: Row) -> Iterator[str]:
    ours, filed = result["net_admitted"], result["filed_net"]
    if ours is not None and money(ours) != money(filed):
        beside = (
            ", as it has not filed one" if filed is None else f", where it filed {money(filed)}"
        )
        yield f"We compute a net admitted DTA of {money(ours)}{beside}. The next sentence is about our calculation."
    if binds := _BINDS.get(result["binding_limit"]):
        yield binds + " That is an estimate." * (result["basis"] == "estimated")
    else:
        yield f"We cannot tell which limit binds, because {why_no_figure(result['lacking'], filing)}."


def on_its_dta(queries: Queries, result: Row) -> Iterator[str]:
    as_filed = next(row for row in queries.rows("own_filings") if row["year"] == queries.year)
    if as_filed["dta_nonadmitted"]:
        yield f"As filed, a further {money(as_filed['dta_nonadmitted'])} of DTA is not admitted."
    yield from _admission(result, as_filed)


def _loss(result: Row) -> str:
    """The loss is worked out from the RBC ratio alone, so the sentence says what that leaves out."""
    loss, level = result["loss_to_action_level"], LEVELS[result["next_action_level"]].lower()
    effect = f"bring the {level} level"
    if result["trend_test"] == "triggered":
        effect = "put it there by its ratio alone"
    elif result["trend_test"] == "unknown":
        effect += " by its ratio alone"
    return (
        f"An unrealized loss of {money(loss)}, or {percentage(loss / result['surplus'], 0)} of "
        f"surplus, would {effect}" + (", by our estimate." if result["estimated"] else ".")
    )


def on_its_capital(result: Row) -> Iterator[str]:
    if result["trend_test"] == "triggered":
        yield (
            "It is already at the company action level, because the NAIC's trend test has "
            "triggered. Whether that test binds depends on its state's law."
        )
    elif result["trend_test"] == "unknown":
        yield (
            "It may already be at the company action level. Its RBC ratio is in the range of the "
            "trend test, and that test is unknown, because its inputs are not loaded."
        )
    elif result["action_level"] not in (None, "none"):
        yield f"It is at the {LEVELS[result['action_level']].lower()} level."
    if result["loss_to_action_level"] is not None:
        yield _loss(result)


def on_a_group(total: Row) -> Iterator[str]:
    once, summed = money(total["surplus"]), money(total["surplus_summed"])
    if total["surplus"] is not None:
        yield f"Its surplus is {once}" + (
            f", where a plain sum gives {summed}." if once != summed else "."
        )
    if total["total_to_surplus"] is not None:
        yield (
            f"With the {money(total['dta_nonadmitted'])} that is not admitted, its DTA is "
            f"{percentage(total['total_to_surplus'])} of surplus."
        )
    if total["may_count_twice"]:
        yield "It is not known who owns whom, so capital may count twice."
    if lacking := total["companies_lacking_a_term"]:
        yield (
            f"{plural(lacking, 'company lacks', 'companies lack')} a figure. Each ratio is only of "
            "the companies that give all of its terms, and may not be that of the whole group."
        )
    if total["not_loaded"]:
        yield f"These insurers of the group have no filing loaded, so their DTA is missing: {total['not_loaded']}."


def what_it_rests_on(queries: Queries) -> Iterator[str]:
    rests_on = queries.row("own_dependence")
    if planned := rests_on["planned"]:
        yield f"Of the DTA admitted before DTLs, {money(planned)} rests on tax planning."
    if carried := rests_on["carried"]:
        yield f"Carry-forwards make up {money(carried)} of the gross DTA."
