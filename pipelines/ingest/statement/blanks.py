"""The layouts of the NAIC blanks and of Note 9, which are data in layouts/."""

from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from transforms.word_lists import word_lists


@dataclass(frozen=True)
class PageLayout:
    """Each of `lines` has a `caption`, and the figure that each part of the line gives."""

    name: str
    bookmark: str
    mark: str
    columns: list[tuple[int, str]]
    lines: list[dict[str, str]]
    again: list[dict[str, str]] = field(default_factory=list)
    without_sums: list[str] = field(default_factory=list)
    balances: list[dict[str, int]] = field(default_factory=list)
    other_mark: str = ""
    title: str = ""
    sum: tuple[str, str, str, str] | None = None


@dataclass(frozen=True)
class Blank:
    """The first of `sectors` is the usual one; the others file on the same blank.

    `combined_ratio` has each divisor of that ratio, with the amounts that are divided by it.
    """

    sectors: list[str]
    liabilities_mark: str
    jurat_mark: str
    pages: dict[str, PageLayout]
    combined_ratio: dict[str, list[str]]


@dataclass(frozen=True)
class NoteLine:
    name: str
    caption: str = ""
    paragraph: str = ""
    since: int | None = None
    loaded: bool = True
    positive: bool = False
    total_only: bool = False
    percent: bool = False
    aside: bool = False


@dataclass(frozen=True)
class NoteLayout:
    ignored: str
    lines: dict[str, NoteLine]


@cache
def shared_page(name: str) -> PageLayout:
    return PageLayout(**_load("every_blank")[name])


@cache
def blanks() -> list[Blank]:
    return [_blank(_load(name)) for name in ("life", "health", "pc")]


@cache
def note_layout() -> NoteLayout:
    note = _load("note9")
    lines = {name: NoteLine(name, **line) for name, line in note["lines"].items()}
    return NoteLayout(note["ignored"], lines)


def _blank(own: dict[str, Any]) -> Blank:
    pages = {}
    for name, shared in _load("every_blank").items():
        added = own.get(name, {})
        lines = shared["lines"] + added.get("lines", [])
        pages[name] = PageLayout(**shared | added | {"lines": lines})
    if "revenue" in own:
        pages["revenue"] = PageLayout(**own["revenue"])
    marks = own["liabilities_mark"], own["jurat_mark"]
    return Blank(own["sectors"], *marks, pages, own.get("combined_ratio", {}))


def _load(name: str) -> dict[str, Any]:
    return word_lists(Path(__file__).with_name("layouts") / name)
