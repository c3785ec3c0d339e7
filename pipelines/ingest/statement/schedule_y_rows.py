"""The rows of Schedule Y Part 1A: each company of a group, and who controls it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from pipelines.ingest.statement.document import Page
from pipelines.ingest.statement.words import Row

# The blank's numbers for the columns that we read. Years differ only in those after the last.
_GROUP, _COCODE = 1, 3
_NAME, _DOMICILE, _RELATION, _OWNER, _CONTROL, _PERCENT = range(8, 14)


@dataclass(frozen=True)
class Entity:
    """`percent` is what `owner` owns: 0 for other kinds of control, and None where it is not given."""

    page: int
    name: str
    cocode: str | None
    group_code: str | None
    domicile: str
    owner: str
    percent: float | None


def _edges(centres: dict[int, float]) -> dict[int, tuple[float, float]]:
    """Each column's left and right edge. A number stands over the middle of its column.

    The two narrow columns between the names are alike in width, which fixes their wide neighbours.
    """
    half = (centres[_RELATION] - centres[_DOMICILE]) / 2
    name_end, owner_start = centres[_DOMICILE] - half, centres[_RELATION] + half
    owner_end = 2 * centres[_OWNER] - owner_start
    control_end = 2 * centres[_CONTROL] - owner_end
    code_half = (centres[_COCODE + 1] - centres[_COCODE]) / 2
    return {
        _GROUP: (float("-inf"), centres[_GROUP] + code_half),
        _COCODE: (centres[_COCODE] - code_half, centres[_COCODE] + code_half),
        _NAME: (2 * centres[_NAME] - name_end - half / 2, name_end + half / 4),
        _DOMICILE: (name_end + half / 4, centres[_DOMICILE] + half),
        _RELATION: (centres[_DOMICILE] + half, owner_start),
        _OWNER: (owner_start, owner_end),
        _CONTROL: (owner_end, control_end),
        _PERCENT: (control_end, 2 * centres[_PERCENT] - control_end + half / 2),
    }


def _counts_the_columns(row: Row) -> bool:
    texts = [word.text for word in row.words]
    return len(texts) > _PERCENT and texts == [str(index + 1) for index in range(len(texts))]


def _cells(page: Page) -> list[dict[int, str]]:
    """The text of each row below the headings, by column. No rows where the columns are not found."""
    start = next((at for at, row in enumerate(page.rows) if _counts_the_columns(row)), None)
    if start is None:
        return []
    edges = _edges({number: word.centre for number, word in enumerate(page.rows[start].words, 1)})
    headings = (
        at
        for at, row in enumerate(page.rows[: start + 16])
        if re.search(r"name of entity|or affiliates", row.plain)
    )
    rows = []
    for row in page.rows[max(headings, default=start) + 1 :]:
        if row.plain.startswith("asterisk"):
            break
        cells = {
            number: " ".join(word.text for word in row.words if left <= word.centre < right).strip(
                ". "
            )
            for number, (left, right) in edges.items()
        }
        if any(cells[number] for number in (_NAME, _OWNER, _DOMICILE, _PERCENT)):
            rows.append(cells)
    return rows


def _entity(page: int, main: dict[int, str], lines: Sequence[dict[int, str]]) -> Entity:
    def whole(column: int) -> str:
        return " ".join(line[column] for line in lines if line[column])

    def code(column: int) -> str | None:
        found = re.match(r"\d{1,5}\b", main[column])
        return found[0] if found and int(found[0]) else None

    printed = re.match(r"\d{1,3}(\.\d+)?(?=[ %]|$)", main[_PERCENT])
    control = whole(_CONTROL).lower()
    percent = float(printed[0]) if printed else None
    if control and "own" not in control:
        percent = 0.0
    cocode = (digits := code(_COCODE)) and digits.zfill(5)
    return Entity(page, whole(_NAME), cocode, code(_GROUP), main[_DOMICILE], whole(_OWNER), percent)


def readings(pages: Sequence[Page]) -> list[list[Entity]]:
    """The entities, read in two ways: a name that wraps may stand above its row's figures, or below."""
    above: list[Entity] = []
    below: list[Entity] = []
    for page in pages:
        rows = _cells(page)
        mains = [
            at for at, row in enumerate(rows) if row[_DOMICILE] or row[_RELATION] or row[_PERCENT]
        ]
        for before, at, after in zip([-1, *mains], mains, [*mains[1:], len(rows)], strict=False):
            above.append(_entity(page.number, rows[at], rows[before + 1 : at + 1]))
            below.append(_entity(page.number, rows[at], rows[at:after]))
    return [above, below]
