"""Find Schedule Y Part 1A, and work out which insurers own which, through any holding companies."""

import difflib
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain

from pipelines.ingest.statement import identity, search
from pipelines.ingest.statement.cells import Doubt
from pipelines.ingest.statement.document import Document, Page
from pipelines.ingest.statement.figures import Figures
from pipelines.ingest.statement.schedule_y_rows import Entity, readings
from pipelines.ingest.statement.words import plain
from transforms.word_lists import word_lists

_FIRST_YEAR = 2011
_TITLE = re.compile("details?of(the)?insuranceholdingcompanysystem")
# Schedule T comes just before it, and the supplemental interrogatories just after.
_BEFORE, _NEAR = "schedulet", re.compile("schedule[ty]|supplementalexhibitsandschedules")
_STRIDE, _WALK = 6, 40


def _is_part_1a(page: Page) -> bool:
    title = _TITLE.search(page.letters)
    return bool(title and (title.start() < 600 or "directlycontrolledby" in page.letters))


def _likely(document: Document, start: int) -> Iterator[int]:
    for landing in range(start + _STRIDE, min(start + search.REACH, document.length), _STRIDE):
        if found := _NEAR.search(document.page(landing).letters):
            onwards = found[0] == _BEFORE or "organizationalchart" in document.page(landing).letters
            yield from (
                range(landing, landing + _WALK) if onwards else range(landing, landing - _WALK, -1)
            )
            return


def _pages(document: Document, first: Page, start: int, has_group: bool) -> list[Page]:
    """Every page is tried only for a company that says it has a group."""
    marked = document.bookmarked("schedule y part 1 ?a")
    likely = chain(marked, _likely(document, start))
    tried = search.candidates(document, likely, start=start if has_group else document.length)
    found = next(
        (page for page in tried if _is_part_1a(page) and identity.same_statement(page, first)), None
    )
    if not found:
        return []
    low = high = found.index
    while found.index not in marked and low and _is_part_1a(document.page(low - 1)):
        low -= 1
    while high + 1 < document.length and _is_part_1a(document.page(high + 1)):
        high += 1
    return [document.page(index) for index in range(low, high + 1)]


def _key(name: str) -> str:
    return "".join(word_lists(__file__).get(word, word) for word in plain(name).split())


class _Group:
    """The rows of one reading, by the company that each is about."""

    def __init__(self, entities: list[Entity]) -> None:
        self.rows: dict[str, list[Entity]] = defaultdict(list)
        for entity in entities:
            # The same row may be printed once for each ultimate owner.
            same = ((one.owner, one.percent) for one in self.rows[_key(entity.name)])
            if (entity.owner, entity.percent) not in same:
                self.rows[_key(entity.name)].append(entity)
        self.insurers = {entity.cocode: entity for entity in entities if entity.cocode}
        self._none_above_one = all((entity.percent or 0) <= 1 for entity in entities)
        self.owners_found = sum(
            _key(entity.owner) in self.rows for entity in entities if entity.owner
        )

    def _insurers_at(self, name: str, seen: tuple[str, ...]) -> dict[str, float]:
        """The insurer of that name, or those that own the holding company of that name."""
        if (key := _key(name)) in self.rows:
            cocode = next((row.cocode for row in self.rows[key] if row.cocode), None)
            return {cocode: 1.0} if cocode else self.owners(key, seen)
        # It is outside the group, as a person is, or misspelt. That matters only if it could be an insurer's.
        for close in difflib.get_close_matches(key, self.rows, 1, 0.9):
            listed = self.rows[close][0].name
            if close not in seen and self._insurers_at(listed, seen):
                raise Doubt(f'its owner "{name}" is not listed, though "{listed}" is')
        return {}

    def owners(self, key: str, seen: tuple[str, ...] = ()) -> dict[str, float]:
        """The share that each first insurer up a chain holds."""
        if key in seen:
            raise Doubt("its owners go round in a circle")
        if sum(row.percent or 0 for row in self.rows[key]) > 100.5:
            raise Doubt(f"the shares of {self.rows[key][0].name} add to more than 100%")
        shares: dict[str, float] = defaultdict(float)
        for row in self.rows[key]:
            if row.percent == 0 or not row.owner or _key(row.owner) == key:
                continue
            for insurer, share in self._insurers_at(row.owner, (*seen, key)).items():
                if row.percent is None:
                    raise Doubt(f"the share of {row.name} that {row.owner} owns is not given")
                if self._none_above_one:
                    raise Doubt(
                        "no percentage in the schedule is above 1, so they may be fractions"
                    )
                shares[insurer] += share * row.percent / 100
        # Percentages that were rounded may add to a little over 100.
        whole = max(sum(shares.values()), 1.0)
        return {insurer: share / whole for insurer, share in shares.items()}

    def insurers_owners(self, cocode: str) -> dict[str, float]:
        """`owners`, unless the insurers among them lead back to this one."""
        found = self.owners(_key(self.insurers[cocode].name))
        above, waiting = set[str](), list(found)
        while waiting:
            if (owner := waiting.pop()) == cocode:
                raise Doubt("its owners go round in a circle")
            if owner not in above:
                above.add(owner)
                with suppress(Doubt):
                    waiting += self.owners(_key(self.insurers[owner].name))
        return found


def read_schedule_y(
    document: Document, first: Page, start: int, year: int, codes: identity.Codes, figures: Figures
) -> Entity | None:
    """Add the group's ownership for each year that the statement gives. Returns the filer's own row."""
    pages = _pages(document, first, start, bool(codes.group_code)) if year >= _FIRST_YEAR else []
    group = max(map(_Group, readings(pages)), key=lambda one: one.owners_found)
    if pages and codes.group_code and not group.insurers:
        figures.miss_page(
            f"page {pages[0].number}", "Schedule Y Part 1A lists no insurer that can be read"
        )
    rows, years = [], sorted({years_later for _, years_later in figures.cells})
    for cocode, entity in group.insurers.items():
        try:
            owners = group.insurers_owners(cocode)
        except Doubt as doubt:
            message = f"page {entity.page}: who owns {entity.name} is unknown, as {doubt}. Give it in a table."
            figures.findings.append(("statement_ownership_is_sound", message))
            continue
        about = {
            "cocode": cocode,
            "company": entity.name,
            "group_code": entity.group_code,
            "in_schedule_y": True,
            "place": f"page {entity.page}",
        }
        # A row without an owner says that no insurer owns this one.
        links: list[tuple[str | None, float | None]] = [*owners.items()] or [(None, None)]
        rows += [
            about | {"parent_cocode": owner, "share": share, "years_later": years_later}
            for owner, share in links
            for years_later in years
        ]
    figures.rows["ownership_inputs"] = rows
    return group.insurers.get(codes.cocode)
