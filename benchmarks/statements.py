"""Time the reading of annual statements beside `pdftotext -layout`. The target is half its time.

python -m benchmarks.statements STATEMENT.pdf FOLDER ...
"""

import argparse
import io
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import pypdfium2

from pipelines.ingest.options import ReadOptions
from pipelines.ingest.reading import Reading, Unreadable
from pipelines.ingest.statement import read_statement

TARGET = 0.5
# A part of a statement may lack its code. The search for it is still made, and timed.
OPTIONS = ReadOptions(cocode="99999")


def without_bookmarks(data: bytes) -> bytes:
    """Renaming the outline leaves every other byte alone, unless it lies in a compressed stream."""
    stripped = data.replace(b"/Outlines", b"/Outlinez")
    if not any(True for _ in pypdfium2.PdfDocument(stripped).get_toc()):
        return stripped
    copy, saved = pypdfium2.PdfDocument.new(), io.BytesIO()
    copy.import_pages(pypdfium2.PdfDocument(data))
    copy.save(saved)
    return saved.getvalue()


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def side_by_side(path: Path, rounds: int) -> tuple[float, float]:
    """The best time of each, taken in turns so that both meet the same load on the machine."""

    def ours() -> None:
        read_statement(path.read_bytes(), OPTIONS, Reading())

    def pdftotext(*arguments: str) -> float:
        return seconds(lambda: subprocess.run(["pdftotext", *arguments], capture_output=True))

    times = [
        (seconds(ours), pdftotext("-layout", str(path), "-"), pdftotext("-v"))
        for _ in range(rounds)
    ]
    reading, converting, start_up = map(min, zip(*times, strict=True))
    return reading, converting - start_up


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path, help="statements, or folders of them")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    if not shutil.which("pdftotext"):
        parser.error("pdftotext is not installed. It comes with Poppler.")
    paths = [
        pdf
        for path in arguments.paths
        for pdf in (sorted(path.glob("*.pdf")) if path.is_dir() else [path])
    ]
    if not paths:
        parser.error("there is no PDF in those folders.")
    print(f"{'file':44}{'bookmarks':>10}{'ours':>9}{'pdftotext':>11}{'ratio':>7}")
    worst = 0.0
    with tempfile.TemporaryDirectory() as folder:
        for path in paths:
            try:
                read_statement(path.read_bytes(), OPTIONS, reading := Reading())
            except Unreadable as refusal:
                print(refusal.describe(path.name))
                continue
            if "recognised" in reading.records["filings"]:
                print(f"{path.name} needs recognition, which benchmarks.scans times.")
                continue
            stripped = Path(folder) / path.name
            stripped.write_bytes(without_bookmarks(path.read_bytes()))
            for form, file in (("as filed", path), ("stripped", stripped)):
                ours, theirs = side_by_side(file, arguments.rounds)
                worst = max(worst, ours / theirs)
                print(f"{path.name:44}{form:>10}{ours:8.2f}s{theirs:10.2f}s{ours / theirs:7.2f}")
    print(f"The worst ratio is {worst:.2f}, and the target {TARGET}.")
    return 0 if 0 < worst <= TARGET else 1


if __name__ == "__main__":
    sys.exit(main())
