"""The filed steps under SSAP No. 10R, which must include what paragraph 10.e admits.

Some filers print 10.e as the whole calculation again, and others as only the extra amounts.
The DTA that was admitted tells which.
"""

from dataclasses import replace

from pipelines.ingest.statement.cells import Doubt
from pipelines.ingest.statement.note_lines import Entry, Year

_STEPS = ("carryback", "future", "offset")
_BOUNDS = ("realizable", "surplus_limit")
FILED = tuple(f"filed_{step}" for step in (*_STEPS, *_BOUNDS))
ELECTED = tuple(f"elected_{step}" for step in _STEPS)


def _steps_of(year: Year, prefix: str) -> Year:
    names = {step: f"{prefix}_{step}" for step in (*_STEPS, *_BOUNDS)}
    return {step: year[name] for step, name in names.items() if name in year}


def with_paragraph_10e(year: Year, booked: float | None, elects: bool | None) -> Year:
    elected = [year[name] for name in ELECTED if name in year]
    if elects is False or not any(entry.dollars for entry in elected):
        return year
    slack = 10 * elected[0].unit
    whole, basic = _steps_of(year, "elected"), _steps_of(year, "filed")
    added = {step: _sum(basic[step], whole[step]) for step in basic if step in whole}
    admitted = _admitted(year, booked)
    for steps in (whole, added) if elects else (basic, whole, added):
        if not all(step in steps for step in _STEPS):
            continue
        total = sum(steps[step].dollars for step in _STEPS)
        if any(abs(total - amount) <= slack for amount in admitted):
            chosen = _with_bounds(added, whole, slack) if steps is added else steps
            others = {name: entry for name, entry in year.items() if name not in FILED}
            return others | {f"filed_{name}": entry for name, entry in chosen.items()}
    raise Doubt("paragraph 10.e gives the admitted DTA neither alone nor added to 10.a to 10.c")


def _admitted(year: Year, booked: float | None) -> list[float]:
    """The gross DTA admitted, by the balance sheet and by the note's first table."""
    found = [booked + year["dtl"].dollars] if booked is not None and "dtl" in year else []
    if "adjusted_gross" in year and "nonadmitted" in year:
        found.append(year["adjusted_gross"].dollars - year["nonadmitted"].dollars)
    return found


def _with_bounds(added: Year, whole: Year, slack: float) -> Year:
    """Where the steps are extras, their bounds may still be whole: step (b) is the lesser."""
    steps = {step: added[step] for step in _STEPS}
    for source in (whole, added):
        bounds = {bound: source[bound] for bound in _BOUNDS if bound in source}
        lesser = min((entry.dollars for entry in bounds.values()), default=0.0)
        if len(bounds) == len(_BOUNDS) and abs(lesser - steps["future"].dollars) <= slack:
            return steps | bounds
    return steps


def _sum(basic: Entry, extra: Entry) -> Entry:
    scale = extra.unit / basic.unit
    parts = {
        part: amount + extra.parts[part] * scale
        for part, amount in basic.parts.items()
        if part in extra.parts
    }
    proofs = [entry.proof for entry in (basic, extra) if entry.proof is not None]
    return replace(basic, parts=parts, proof=min(proofs, default=None))
