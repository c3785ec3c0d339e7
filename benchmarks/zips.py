"""Reading a zip of many small files, beside a folder of the same, and beside a zip of a quarter as many.

python -m benchmarks.zips
"""

import tempfile
import zipfile
from pathlib import Path

from benchmarks.measuring import best_seconds, report
from pipelines.home.folder import Home
from pipelines.home.progress import Progress
from pipelines.ingest.intake.draft import drafting
from pipelines.ingest.intake.loads import take_in
from pipelines.ingest.options import ReadOptions

MEMBERS = 2000


def written(folder: Path, count: int) -> tuple[Path, Path]:
    (loose := folder / f"{count}").mkdir()
    with zipfile.ZipFile(packed := folder / f"{count}.zip", "w") as members:
        for number in range(1, count + 1):
            text = f"cocode,year,sector,surplus\n{number},2024,pc,100\n"
            members.writestr(f"{number}.csv", text)
            (loose / f"{number}.csv").write_text(text, "utf-8")
    return loose, packed


def load(path: Path) -> None:
    """All that a run does with its files, in a new home, before the assets start."""
    with tempfile.TemporaryDirectory() as home, drafting(Home(Path(home)), Progress(), "") as draft:
        take_in(draft, [path], ReadOptions())


def main(folder: Path) -> None:
    loose, packed = written(folder, MEMBERS)
    _, fewer = written(folder, MEMBERS // 4)
    of_folder, of_zip, of_fewer = best_seconds(
        lambda: load(loose), lambda: load(packed), lambda: load(fewer), rounds=2
    )
    detail = f"{of_zip:.1f} s and {of_folder:.1f} s"
    report(f"a zip of {MEMBERS:,} files, over a folder of them", of_zip / of_folder, 1.25, detail)
    report("four times the members", of_zip / of_fewer, 4.8, f"{of_fewer:.1f} s for the fewer")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
