"""One known table, written in random ways. Each must read as that table, or be refused with a cause.

python -m tests.pipelines.ingest.tables.test_any_way 5000    # more seeds, and the share refused
"""

import io
import random
import sys
import zipfile
from collections import Counter
from dataclasses import replace

import pytest

from pipelines.ingest.reading import Unreadable
from tests.making import read
from tests.pipelines.ingest.tables.containers import PLAIN, RICH, TEXT, TYPED, Cell, Page, zipped

KEYS, AMOUNTS = ["cocode", "company", "sector", "year"], ["surplus", "tac", "acl", "dta_admitted"]
TABLE = [
    ["00777", "Muñoz Mutual", "pc", 2023, 2_500_000, 2_600_000, 610_000, 80_500],
    ["40001", "Total Life & Annuity", "life", 2023, 49_000_000, 52_500_000, 6_000_000, 0],
    ["00777", "Muñoz Mutual", "pc", 2024, -150_000, 2_750_000, 640_000, None],
    ["50002", "NA Care", "health", 2024, 2_700_000, 2_700_000, 1_000_000, 12_000],
]
CAPTIONS = [
    "Insurer's number",
    "Legal name",
    "Kind",
    "Reporting date",
    "Net worth",
    "Capital held",
    "Capital needed",
    "Tax asset",
]
SECTORS = {"pc": "Property & casualty insurers", "life": "LIFE", "health": "Health companies"}
PHRASES = {
    3: [
        "in thousands",
        "$000",
        "in $1,000s",
        "000s omitted",
        "USD thousands",
        "$ in thousands",
        "$K",
    ],
    6: ["in millions", "$MM", "dollars in millions", "$ millions"],
    0: ["in dollars", "in whole dollars"],
}
SCOPES = [
    "none",
    "title",
    "footnote",
    "header",
    "row of units",
    "row",
    "cell",
    "sheet",
    "file",
    "block",
    "except",
]


class Writer:
    def __init__(self, seed):
        self.draw = draw = random.Random(seed)
        self.container, self.write = draw.choice([*(RICH | TEXT | PLAIN | TYPED).items()])
        self.is_rich, self.is_typed = self.container in RICH, self.container in TYPED
        self.shape = draw.choice(
            ["wide", "long"] if self.is_typed else ["wide", "wide", "long", "turned", "sections"]
        )
        self.scope = draw.choice([scope for scope in SCOPES if self._can_have(scope)])
        self.exponent = 0 if self.scope == "none" else draw.choice([3, 3, 6])
        self.phrase = draw.choice(PHRASES[self.exponent])
        self.by_row = [draw.choice([0, 3, 6]) for _ in TABLE]
        self.order = draw.sample(AMOUNTS, len(AMOUNTS))

    def _can_have(self, scope):
        if self.is_typed:
            return scope in ("none", "row", "file")
        return {
            "sheet": self.container not in (*TEXT, "HTML"),
            "cell": self.container not in PLAIN,
            "block": self.shape == "sections",
            "row of units": self.shape != "long",
        }.get(scope, True)

    def sometimes(self, possible=True):
        return possible and self.draw.random() < 0.25

    def amount(self, number, name):
        value, exponent = TABLE[number][4 + AMOUNTS.index(name)], self.exponent
        if value is None:
            return (
                None if self.is_typed else self.draw.choice([None, "NA", ".", "NaN", ".a", "<NA>"])
            )
        if self.scope in ("row", "block", "cell"):
            exponent = self.by_row[number]
        exponent = 0 if (self.scope, name) == ("except", "acl") else exponent
        shown = value / 10**exponent if exponent else value
        if self.scope == "cell" and exponent:
            return Cell(shown, suffix={3: "K", 6: "M"}[exponent])
        if self.sometimes(self.is_rich or self.container in TEXT):
            return Cell(
                shown, old="987" * self.sometimes(self.is_rich), mark=self.draw.choice("123")
            )
        return shown

    def header(self, name):
        if self.is_typed:
            return name
        words = self.draw.choice([name, name.upper(), name.replace("_", " ").title()])
        words += f" ({self.phrase})" * (self.scope == "header" and name in AMOUNTS)
        if self.sometimes(name in AMOUNTS and self.scope != "footnote"):
            return (
                Cell(words, mark="2")
                if self.is_rich
                else words + self.draw.choice([" (1)", "*", " [a]", "²"])
            )
        return words

    def unit_of(self, number):
        return [{0: "dollars", 3: "$000", 6: "Millions"}[self.by_row[number]]] * (
            self.scope == "row"
        )

    def long(self):
        item, value = self.draw.choice(
            [("item", "value"), ("variable", "amount"), ("line", "value")]
        )
        labels = {name: self.header(name) for name in self.order}
        rows = [
            [*TABLE[number][:4], labels[name], self.amount(number, name), *self.unit_of(number)]
            for number in range(len(TABLE))
            for name in self.order
        ]
        return [
            [*KEYS, item, value, *["units"] * (self.scope == "row")],
            *self.draw.sample(rows, len(rows)),
        ]

    def wide(self):
        header = [*map(self.header, [*KEYS, *self.order]), *["scale"] * (self.scope == "row")]
        top = [
            header,
            *[[None] * 4 + [self.phrase] * 4 + [None] * (len(header) - 8)]
            * (self.scope == "row of units"),
        ]
        if self.sometimes(not self.is_typed and self.shape == "wide" and len(top) == 1):
            top.insert(
                self.draw.choice([0, 1]), [*CAPTIONS, *["Stated in"] * (self.scope == "row")]
            )
        body = [
            [*row[:4], *(self.amount(number, name) for name in self.order), *self.unit_of(number)]
            for number, row in enumerate(TABLE)
        ]
        if self.shape == "turned":
            return [list(row) for row in zip(*top, *body, strict=True)]
        if self.shape == "sections":
            return self.in_sections(top, body)
        if self.sometimes(self.is_rich):
            body[0][3], body[1][3] = Cell(2023, down=1), None
        if self.sometimes(self.is_rich):
            body.insert(
                2,
                [
                    Cell(value, struck=True)
                    for value in ("60003", "Gone Re", "pc", 2024, 1, 2, 3, 4)
                ],
            )
        if self.sometimes(not self.is_typed):
            body.append([None, "Total", None, None, 9, 9, 9, 9, *[None] * (len(header) - 8)])
        return top + body

    def in_sections(self, top, body):
        def without_sector_and_year(row):
            return [*row[:2], *row[4:]]

        rows = [without_sector_and_year(row) for row in top]
        for number, row in enumerate(body):
            unit = f" ({self.draw.choice(PHRASES[self.by_row[number]])})" * (self.scope == "block")
            if number % 2 == 0:
                rows += [[]] * self.sometimes() + [
                    [self.draw.choice([row[3], f"Year-end {row[3]}", f"FY{row[3]}"])]
                ]
            rows += [[SECTORS[row[2]] + unit], without_sector_and_year(row)]
        return rows

    def file(self):
        rows, phrase, draw = (
            self.long() if self.shape == "long" else self.wide(),
            self.phrase,
            self.draw,
        )
        title = {
            "title": draw.choice(
                [
                    f"Capital summary ({phrase})",
                    f"All amounts {phrase}",
                    f"Deferred tax by filer, {phrase}",
                ]
            ),
            "except": draw.choice(
                [
                    f"Amounts {phrase}, except ACL, which is in dollars",
                    f"Figures {phrase}; ACL in whole dollars",
                ]
            ),
        }.get(self.scope, "Prepared for the committee" * self.sometimes(not self.is_typed))
        notes = [draw.choice([f"All figures are {phrase}.", f"Source: our files ({phrase})"])] * (
            self.scope == "footnote"
        )
        notes += ["Employee counts are in thousands."] * self.sometimes(not self.is_typed)
        notes += ["1 Restated after the examination."] * self.sometimes(not self.is_typed)
        rows = [
            *[[title], []] * bool(title),
            *rows,
            *[[]] * bool(notes),
            *([note] for note in notes),
        ]
        page = Page(rows, f"Filers ({phrase})" if self.scope == "sheet" else "Data")
        if self.sometimes(self.is_rich):
            page = replace(page, hidden={draw.randrange(len(rows))})
        return f"filers ({phrase}).dat" if self.scope == "file" else "filers.dat", self.write(page)


def outcome(seed):
    """None where the table came back, or else why it was refused. Other figures fail."""
    writer = Writer(seed)
    name, data = writer.file()
    try:
        reading = read(data, name)
    except Unreadable as refusal:
        return refusal.cause
    if reading.problems:
        return reading.problems[0].cause
    rows = reading.records["filings"].group_by(KEYS).agg(AMOUNTS)
    found = [
        [
            *row[:4],
            *(max((one for one in values if one is not None), default=None) for values in row[4:]),
        ]
        for row in rows.rows()
    ]
    assert sorted(found) == sorted(TABLE), (
        seed,
        writer.container,
        writer.shape,
        writer.scope,
        found,
    )
    return None


def test_a_table_written_in_any_way_comes_back_or_is_refused_and_few_are_refused():
    refused = [cause for seed in range(300) if (cause := outcome(seed))]
    assert len(refused) < 6, refused


@pytest.mark.parametrize("container", RICH | TEXT | PLAIN | TYPED)
def test_a_file_with_bytes_changed_or_cut_off_gives_a_result_or_a_refusal(container):
    draw = random.Random(container)
    writers = (writer for writer in map(Writer, range(10_000)) if writer.container == container)
    refusals = 0
    for _, writer in zip(range(4), writers, strict=False):
        sound = writer.file()[1]
        for _ in range(10):
            try:
                reading = read(mutated(sound, draw))
            except Unreadable:
                refusals += 1
            else:
                assert reading.rows_read >= reading.rows_loaded + reading.rows_set_aside
    assert refusals


def mutated(data, draw):
    """In a zip it is a part that changes, since its checksum would stop any change to the whole."""

    def change(content):
        content = bytearray(content)
        for _ in range(draw.randint(1, 3)):
            at = draw.randrange(len(content) + 1)
            content[at : at + draw.choice([0, 1, 1, 7, 10**6])] = draw.choice(
                [b'"', b"<", b"9999999", b"\n", b"-", b"", b"Z"]
            )
        return bytes(content)

    if not data.startswith(b"PK"):
        return change(data)
    with zipfile.ZipFile(io.BytesIO(data)) as packed:
        parts = {name: packed.read(name) for name in packed.namelist()}
    name = draw.choice([name for name in parts if "theme" not in name and "Props" not in name])
    return zipped(parts | {name: change(parts[name])})


if __name__ == "__main__":
    causes = Counter(map(outcome, range(int(sys.argv[1]))))
    for cause, count in causes.most_common():
        print(count, cause or "came back")
