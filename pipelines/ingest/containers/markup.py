"""What a browser would show of a web page: its text with its fonts, and the cells of its tables."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import lxml.html

from pipelines.ingest.containers.sheet import Font, Run
from pipelines.ingest.files.limits import LIMITS, within_limit

_UNSHOWN = ("script", "style", "head", "template")
_BLOCK = re.compile(r"p|div|br|li|caption|table|t[rdh]|hr|h[1-6]|center")
_PLAIN = Font()
_RAISED = re.compile(
    r"vertical-align:(super|sub)|position:relative;top:-|top:-[\d.]+\w+;position:relative"
)


def _span(cell: Any, name: str, most: int) -> int:
    found = re.match(r"\s*(\d{1,7})", cell.get(name) or "")
    return min(max(int(found[1]), 1), most) if found else 1


class Markup:
    def __init__(self, text: bytes) -> None:
        within_limit("text", 8 * len(text))
        parser = lxml.html.HTMLParser(encoding="utf-8", remove_comments=True, remove_pis=True)
        self.root = lxml.html.document_fromstring(text, parser)
        self._classes: dict[str, str] = defaultdict(str)
        for rules in (style.text or "" for style in self.root.iter("style")):
            for selectors, _, rule in (block.rpartition("{") for block in rules.split("}")):
                for name in re.findall(r"\.([\w-]+)\s*(?:,|$)", selectors):
                    self._classes[name] += rule

    def css(self, element: Any) -> str:
        rules = (self._classes.get(name, "") for name in (element.get("class") or "").split())
        return "".join(";".join([*rules, element.get("style") or ""]).lower().split())

    def font(self, element: Any, around: Font = _PLAIN) -> Font:
        css = self.css(element)
        return Font(
            around.struck
            or element.tag in ("s", "strike", "del")
            or bool(re.search("line-through(?!:none)", css)),
            around.raised
            or element.tag in ("sup", "sub")
            or (element.tag not in ("td", "th", "tr") and bool(_RAISED.search(css))),
        )

    def is_hidden(self, element: Any) -> bool:
        return "display:none" in self.css(element) or element.get("hidden") is not None

    def runs(self, element: Any, around: Font = _PLAIN) -> Iterator[Run]:
        font = self.font(element, around)
        yield element.text or "", font
        for child in element:
            # A hidden part of a cell is a key for sorting, and no part of its figure.
            if self.is_shown(child):
                # A line break must keep two figures apart, and a space would group their digits.
                yield "\n" if self.is_block(child) else "", Font()
                yield from self.runs(child, font)
            yield child.tail or "", font

    def is_block(self, element: Any) -> bool:
        return _BLOCK.fullmatch(element.tag) is not None

    def has_text(self, element: Any) -> bool:
        return element.tag not in _UNSHOWN

    def is_shown(self, element: Any) -> bool:
        return self.has_text(element) and not self.is_hidden(element)


class Spans:
    """Places the cells of a table's rows, in order, in the columns of its grid."""

    def __init__(self) -> None:
        self._row = 0
        # For each column, the last row that a cell from above covers.
        self._covered: dict[int, int] = {}

    def of(self, row: Any) -> Iterator[tuple[Any, int, int, int]]:
        """Each cell with its first column, and how many columns and rows it covers."""
        self._row, column = self._row + 1, 0
        for cell in row.iter("td", "th"):
            while self._covered.get(column, 0) >= self._row:
                column += 1
            within_limit("columns", column + 1)
            wide, down = _span(cell, "colspan", LIMITS["columns"]), _span(cell, "rowspan", 65_534)
            if down > 1:
                self._covered |= dict.fromkeys(range(column, column + wide), self._row + down - 1)
            yield cell, column, wide, down
            column += wide
