"""The explorer on the full synthetic industry, against the time that DuckDB takes to import.

python -m benchmarks.explorer
"""

import http.client
import re
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.measuring import best_seconds, report
from benchmarks.pipeline import DTABRIDGE, call

ROUNDS, CLIENTS = 9, 10
AMENDED = "SYN003430"


def get(address: str, path: str) -> str:
    connection = http.client.HTTPConnection(address.removeprefix("http://"))
    connection.request("GET", path)
    with connection.getresponse() as answer:
        if answer.status != 200:
            raise SystemExit(f"{path} gave {answer.status}.")
        return answer.read().decode()


def time_pages(address: str) -> None:
    """No address is asked for twice."""
    codes = re.findall(r'href="/company/(\w+)', get(address, "/industry"))[::2]
    get(address, "/what-if?loss=2")
    rounds = [
        best_seconds(
            lambda: call(sys.executable, "-c", "import duckdb"),
            lambda index=index: get(address, f"/company/{codes[index]}"),
            lambda index=index: get(
                address, f"/what-if?tax_rate={10 + index}&loss={5 + index}&limit=20"
            ),
            rounds=1,
        )
        for index in range(ROUNDS)
    ]
    bare, company, what_if = map(statistics.median, zip(*rounds, strict=True))
    report(
        "A company's page / import duckdb",
        company / bare,
        2,
        f"{company:.2f} s against {bare:.2f} s",
    )
    report("A what-if / import duckdb", what_if / bare, 2, f"{what_if:.2f} s")


def while_publishing(address: str, folder: Path) -> None:
    """Each answer must be, whole, that of the publication which it names."""
    paths = (f"/company/{AMENDED}", "/what-if?loss=10")
    before = {(path, get(address, path)) for path in paths}
    (amendment := folder / "amended.csv").write_text(
        f"cocode,year,surplus\n{AMENDED},2025,7000000\n"
    )
    command = [*DTABRIDGE, "run", str(amendment), "--home", str(folder / "home")]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as run:

        def client(number: int) -> list[tuple[str, str]]:
            path, answers, is_over = paths[number % 2], [], False
            while not is_over:
                is_over = run.poll() is not None
                answers.append((path, get(address, path)))
                time.sleep(3)
            return answers

        with ThreadPoolExecutor(CLIENTS) as clients:
            answers = [answer for own in clients.map(client, range(CLIENTS)) for answer in own]
    after = {(path, get(address, path)) for path in paths}
    if before & after:
        raise SystemExit("The run published nothing.")
    wrong = sum(answer not in before | after for answer in answers)
    report("Wrong answers to ten clients while a run publishes", wrong, 0, f"of {len(answers)}")


def main(folder: Path) -> None:
    call(*DTABRIDGE, "sample", folder / "files")
    call(*DTABRIDGE, "run", folder / "files", "--home", folder / "home")
    command = [*DTABRIDGE, "explore", "--port", "0", "--home", str(folder / "home")]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            address = server.stdout.readline().split()[1]
            time_pages(address)
            while_publishing(address, folder)
        finally:
            server.terminate()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
