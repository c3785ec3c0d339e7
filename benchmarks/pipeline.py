"""Whole commands, as real processes, against the time that their libraries take to import.

    python -m benchmarks.pipeline [--quick]

--quick leaves out the run on ten times the filers, which takes minutes and needs 20 GB of disk.
"""

import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import psutil

from benchmarks.measuring import best_seconds, report

DTABRIDGE = (sys.executable, "-m", "dtabridge")
ROUNDS = 3


def call(*command: object) -> None:
    subprocess.run(list(map(str, command)), check=True, capture_output=True)


def watched(*command: object) -> tuple[float, float]:
    """Seconds, and the peak of resident gigabytes summed over the process and its children."""
    start, peak = time.perf_counter(), 0
    with psutil.Popen(
        list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as run:
        while run.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(
                    peak, sum(process.memory_info().rss for process in (run, *run.children()))
                )
            time.sleep(0.1)
    if run.returncode:
        raise SystemExit(f"{command} failed.")
    return time.perf_counter() - start, peak / 1e9


def imports() -> float:
    return watched(sys.executable, "-c", "import dagster, great_expectations, polars, duckdb")[0]


def full_run(files: Path, home: Path) -> tuple[float, float]:
    shutil.rmtree(home, ignore_errors=True)
    return watched(*DTABRIDGE, "run", files, "--home", home)


def tiny_home(folder: Path, _: Path, number: int) -> float:
    table = folder / "tiny.csv"
    table.write_text(
        "cocode,year,sector,surplus,dta_admitted,dta_nonadmitted,tac,acl\n"
        + "".join(f"{code},2024,pc,1000,80,30,1000,{100 * code}\n" for code in range(1, 5))
    )
    return full_run(table, folder / f"tiny {number}")[0]


def one_more_study(folder: Path, home: Path, number: int) -> float:
    study = folder / f"loss {number}.toml"
    study.write_text(f"shocks.loss_share_of_surplus = {number / 20}")
    return watched(*DTABRIDGE, "study", study, "--home", home)[0]


def amendment(folder: Path, home: Path, number: int) -> float:
    shutil.rmtree(home / "studies", ignore_errors=True)
    amended = folder / f"amended {number}.csv"
    amended.write_text(f"cocode,year,surplus\nSYN003430,2024,{number}000000\n")
    return watched(*DTABRIDGE, "run", amended, "--home", home)[0]


def main(folder: Path) -> None:
    files, home = folder / "files", folder / "home"
    call(*DTABRIDGE, "sample", files)
    imports()
    rounds = [(imports(), *full_run(files, home)) for _ in range(ROUNDS)]
    floor, seconds, memory = map(statistics.median, zip(*rounds, strict=True))
    report("Full run / F", seconds / floor, 3.5, f"{seconds:.1f} s, F = {floor:.1f} s")
    report(
        "Full run, GB",
        memory,
        2,
        f"warehouse {(home / 'warehouse.duckdb').stat().st_size / 1e6:.0f} MB",
    )

    on_disk = sum(path.stat().st_size for path in home.rglob("*") if path.is_file())
    warehouse = (home / "warehouse.duckdb").stat().st_size
    report("A new home / its warehouse", on_disk / warehouse, 4, f"{on_disk / 1e6:.0f} MB")

    bare, again, query, worksheet = best_seconds(
        lambda: call(sys.executable, "-c", "import duckdb"),
        lambda: call(*DTABRIDGE, "run", files, "--home", home),
        lambda: call(*DTABRIDGE, "sql", "implied_charge_latest", "--home", home),
        lambda: call(*DTABRIDGE, "explain", "SYN003430", "--home", home),
        rounds=7,
    )
    report("Nothing new / F", again / floor, 0.1, f"{again:.2f} s")
    report("sql / import duckdb", query / bare, 3, f"{query:.2f} s against {bare:.2f} s")
    report("explain / import duckdb", worksheet / bare, 3, f"{worksheet:.2f} s")

    for what, command, target in (
        ("A preview", ("study", "--set", "shocks.tax_rate=0.15"), 0.3),
        ("A profile", ("profile", "SYN003430", "--output", folder / "profile.html"), 0.5),
        ("A state's report", ("report", "--where", "state = 'MA'", "--output", folder / "memo"), 1),
    ):
        beside, taken = best_seconds(
            imports, partial(call, *DTABRIDGE, *command, "--home", home), rounds=ROUNDS
        )
        report(f"{what} / F", taken / beside, target, f"{taken:.1f} s, F = {beside:.1f} s")

    for what, change, target in (
        ("A tiny home", tiny_home, 1.5),
        ("One more study", one_more_study, 1.75),
        ("A small amendment", amendment, 3.5),
    ):
        pairs = [(imports(), change(folder, home, number)) for number in range(1, ROUNDS + 1)]
        beside, taken = map(statistics.median, zip(*pairs, strict=True))
        report(f"{what} / F", taken / beside, target, f"{taken:.1f} s, F = {beside:.1f} s")

    if "--quick" not in sys.argv:
        call(*DTABRIDGE, "sample", folder / "more", "--companies", 45_000)
        longer, memory = full_run(folder / "more", home)
        report("Ten times the filers / full run", longer / seconds, 10, f"{longer:.0f} s")
        report(
            "Ten times the filers, GB",
            memory,
            8,
            f"warehouse {(home / 'warehouse.duckdb').stat().st_size / 1e6:.0f} MB",
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
