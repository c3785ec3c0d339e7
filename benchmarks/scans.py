"""How often recognition is wrong, and how long it takes.

    python -m benchmarks.scans FOLDER [--dpi 150 250 300] [--whole]

Each statement in the folder that has sound text is turned into a scan, and what loads from that is
compared with what loads from its text. The scan is of the pages that matter, or with --whole of all
down to the five-year page. A statement with unreadable fonts is timed beside six whole pages of it.
"""

import argparse
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import polars as pl

from benchmarks.measuring import report
from benchmarks.scanning import pictures, scanned
from pipelines.home.progress import Progress
from pipelines.ingest.options import ReadOptions
from pipelines.ingest.reading import Reading, Unreadable
from pipelines.ingest.statement import read_statement
from pipelines.ingest.statement.document import Document
from pipelines.ingest.statement.recognition.document import RecognisingDocument
from transforms.composition.components import component_of


def read(data: bytes, **options: object) -> Reading:
    read_statement(data, ReadOptions(**options), reading := Reading())  # type: ignore[arg-type]
    return reading


def figures(reading: Reading) -> dict[tuple[object, ...], float]:
    cells = (
        reading.records["filings"]
        .select("cocode", "year", pl.col(pl.Float64).exclude("printed_unit"))
        .unpivot(index=["cocode", "year"])
        .drop_nulls()
    )
    found = {tuple(key): value for *key, value in cells.rows()}
    for row in reading.records.get("dta_components", pl.DataFrame()).to_dicts():
        if row["amount"] is None:
            continue
        key = (
            row["cocode"],
            row["year"],
            row["side"],
            row["character"],
            component_of(row["component"]),
        )
        found[key] = found.get(key, 0) + row["amount"]
    return found


def trial(path: Path, dpi: int, whole: bool) -> tuple[int, int, int]:
    """How many figures the text gives, how many of them the scan gives, and how many it gets wrong."""
    data = path.read_bytes()
    text = read(data)
    filer, right = text.records["filings"].row(0, named=True), figures(text)
    used = {
        int(place.split()[1])
        for kind in ("filings", "dta_components")
        for place in text.records[kind]["place"]
    }
    pages = list(range(1, max(used) + 2)) if whole else sorted(used)
    scan = scanned(pictures(data, pages, dpi), dpi, seed=dpi + len(data))
    start = time.perf_counter()
    try:
        reading = read(scan, cocode=filer["cocode"], year=filer["year"])
    except Unreadable as refusal:
        print(f"{path.name} at {dpi} dpi: {refusal}", flush=True)
        return len(right), 0, 0
    got = figures(reading)
    wrong = {key: (value, right.get(key)) for key, value in got.items() if value != right.get(key)}
    lines = [
        f"{path.name}, {len(pages)} pages at {dpi} dpi: {len(got) - len(wrong)} of {len(right)}, "
        f"{len(wrong)} wrong, in {time.perf_counter() - start:.0f} s",
        *(f"  WRONG {key}: {values}" for key, values in wrong.items()),
        *(
            f"  {remark.message}"
            for remark in reading.remarks
            if remark.check_name != "recognised_figure_has_a_sum"
        ),
    ]
    print("\n".join(lines), flush=True)
    return len(right), len(got) - len(wrong), len(wrong)


def unreadable_pages(path: Path) -> list[int]:
    document = Document(path.read_bytes())
    return [index for index in range(min(document.length, 60)) if document.page(index).garbled]


def time_fonts(path: Path, pages: list[int]) -> None:
    """The six pages are spread evenly over those that are unreadable."""
    data = path.read_bytes()
    document = RecognisingDocument(Document(data), Progress())
    document.page(pages[0]).top(1)
    start = time.perf_counter()
    read(data, cocode="99999")
    ours = time.perf_counter() - start
    for index in pages[1 :: len(pages) // 6][:6]:
        assert document.page(index).rows
    six = time.perf_counter() - start - ours
    report(f"{path.name} / six whole pages", ours / six, 1, f"{ours:.0f} s against {six:.0f} s")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path, help="statements, or folders of them")
    parser.add_argument("--dpi", nargs="*", type=int, default=[150, 200, 250, 300])
    parser.add_argument("--whole", action="store_true")
    arguments = parser.parse_args()
    sound, wrong_in_all = [], 0
    for given in arguments.paths:
        for path in sorted(given.glob("*.pdf")) if given.is_dir() else [given]:
            if len(pages := unreadable_pages(path)) > 6:
                time_fonts(path, pages)
            else:
                sound.append(path)
    for dpi in arguments.dpi if sound else []:
        with ProcessPoolExecutor(2, max_tasks_per_child=1) as pool:
            trials = pool.map(trial, sound, [dpi] * len(sound), [arguments.whole] * len(sound))
            printed, loaded, wrong = map(sum, zip(*trials, strict=True))
        print(
            f"At {dpi} dpi, {loaded} of {printed} figures load ({loaded / printed:.1%}), and {wrong} wrong ones."
        )
        wrong_in_all += wrong
    return int(wrong_in_all > 0)


if __name__ == "__main__":
    sys.exit(main())
