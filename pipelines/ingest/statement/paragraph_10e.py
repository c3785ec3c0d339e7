"""The filed steps under SSAP No. 10R, which must include what paragraph 10.e admits.

Some filers print 10.e as the whole calculation again, and others as only the extra amounts.
The DTA that was admitted tells which.
"""

from dataclasses import replace

from pipelines.ingest.statement.cells import Doubt
from pipelines.ingest.statement.note_lines import Entry, Year

_STEPS = ("carryback", "future", "offset")
_BOUNDS = ("realizable", "surplus_limit")
FILED = tuple(f"filed_{it}" for it in (*_STEPS, *_BOUNDS))
ELECTED = tuple(f"elected_{it}" for it in _STEPS)


def with_paragraph_10e(year: Year, booked: float | None, elects: bool | None) -> Year:
    elected = [year[it] for it in ELECTED if it in year]
    if elects is False or not any(it.dollars for it in elected):
        return year
    slack = 10 * elected[0].unit
    whole = {it: year[f"elected_{it}"] for it in (*_STEPS, *_BOUNDS) if f"elected_{it}" in year}
    basic = {it: year[f"filed_{it}"] for it in (*_STEPS, *_BOUNDS) if f"filed_{it}" in year}
    added = {it: _sum(basic[it], whole[it]) for it in basic if it in whole}
    admitted = _admitted(year, booked)
    for steps in (whole, added) if elects else (basic, whole, added):
        if not all(it in steps for it in _STEPS):
            continue
        total = sum(steps[it].dollars for it in _STEPS)
        if any(abs(total - it) <= slack for it in admitted):
            chosen = _with_bounds(added, whole, slack) if steps is added else steps
            others = {name: it for name, it in year.items() if name not in FILED}
            return others | {f"filed_{name}": it for name, it in chosen.items()}
    raise Doubt("paragraph 10.e gives the admitted DTA neither alone nor added to 10.a to 10.c")


def _admitted(year: Year, booked: float | None) -> list[float]:
    """The gross DTA admitted, by the balance sheet and by the note's first table."""
    found = [booked + year["dtl"].dollars] if booked is not None and "dtl" in year else []
    if "adjusted_gross" in year and "nonadmitted" in year:
        found.append(year["adjusted_gross"].dollars - year["nonadmitted"].dollars)
    return found


def _with_bounds(added: Year, whole: Year, slack: float) -> Year:
    """Where the steps are extras, their bounds may still be whole: step (b) is the lesser."""
    steps = {it: added[it] for it in _STEPS}
    for source in (whole, added):
        bounds = {it: source[it] for it in _BOUNDS if it in source}
        lesser = min((it.dollars for it in bounds.values()), default=0.0)
        if len(bounds) == len(_BOUNDS) and abs(lesser - steps["future"].dollars) <= slack:
            return steps | bounds
    return steps


def _sum(basic: Entry, extra: Entry) -> Entry:
    scale = extra.unit / basic.unit
    parts = {
        part: it + extra.parts[part] * scale
        for part, it in basic.parts.items()
        if part in extra.parts
    }
    proofs = [entry.proof for entry in (basic, extra) if entry.proof is not None]
    return replace(basic, parts=parts, proof=min(proofs, default=None))
