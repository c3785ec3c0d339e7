"""The sums of Note 9A that prove its recognised lines."""

from collections.abc import Iterator
from dataclasses import replace

from pipelines.ingest.statement.blanks import note_layout
from pipelines.ingest.statement.figures import Proof
from pipelines.ingest.statement.note_lines import FOOTINGS, Year
from pipelines.ingest.statement.proof import judged

_FOOTINGS = [
    *FOOTINGS.items(),
    ("admitted_gross", FOOTINGS["steps"]),
    ("admitted_gross", {"adjusted_gross": 1, "nonadmitted": -1}),
    ("net_admitted", {"admitted_gross": 1, "dtl": -1}),
]
# A ratio above this is one whose point was read as a comma.
_HIGHEST_PERCENT = 10_000


def _sums_below(name: str, year: Year) -> Iterator[float]:
    """They are sums of totals, so they say nothing of a split."""
    total = {other: entry.parts["total"] for other, entry in year.items()}
    for result, terms in _FOOTINGS:
        if name in terms and {result, *terms} <= total.keys() and not year[result].blank:
            yield sum(sign * total[term] for term, sign in terms.items()) - total[result]
    bounds = {"filed_realizable", "filed_surplus_limit"}
    if name in bounds and {*bounds, "filed_future"} <= total.keys():
        (other,) = bounds - {name}
        if total[name] < total[other]:
            yield total[name] - total["filed_future"]


def _proof(name: str, years_later: int, year: Year) -> Proof:
    entry, kind = year[name], note_layout().lines[name]
    columns = {one.part: one for one in entry.line.columns if one.years_later == years_later}
    printed = {part for part, column in columns.items() if column in entry.line.cells}
    is_split = "ordinary" in entry.parts
    if "ordinary" in columns.keys() - printed and not (
        kind.total_only or is_split or entry.line.aside
    ):
        # The total may stand alone only because its parts were too faint to see.
        return Proof.NONE
    if kind.percent and entry.parts["total"] > _HIGHEST_PERCENT:
        return Proof.NONE
    gaps = [] if entry.change_gap is None else [entry.change_gap]
    if is_split and "total" in printed:
        gaps.append(entry.parts["ordinary"] + entry.parts["capital"] - entry.parts["total"])
    if entry.blank or not is_split:
        gaps += _sums_below(name, year)
    return judged(gaps, entry.line, columns.values(), has_check=False)


def add_proofs(years: dict[int, Year]) -> None:
    for years_later, year in years.items():
        for name, entry in year.items():
            if entry.line.recognised:
                year[name] = replace(entry, proof=_proof(name, years_later, year))
