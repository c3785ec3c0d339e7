"""Kill runs at seeded random moments, and check the home after each. `make kills` takes 20 minutes.

    python -m tests.pipelines.home.random_kills [COUNT [SEED]]

Every other kill falls just after the build is finished, since publishing takes so little of a run.
"""

import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from pipelines.home.catalog import Catalog
from pipelines.home.folder import Home
from tests.pipelines.faults import whole_publication


def start(home, number):
    path = home.root.parent / f"{number}.csv"
    path.write_text(f"cocode,year,sector,surplus\n{number + 1},2024,pc,100\n")
    command = [sys.executable, "-m", "dtabridge", "run", path, "--home", home.root]
    return subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def main(folder, count=50, seed=1):
    home, chance, outcomes = Home(folder / "é home"), random.Random(seed), Counter()
    began = time.monotonic()
    assert start(home, 0).wait() == 0
    length = time.monotonic() - began
    for number in range(1, count + 1):
        old = whole_publication(home.root)
        new = (old[0] + 1, [*old[1], f"{number}.csv"])
        run = start(home, number)
        while number % 2 and run.poll() is None and not home.publication(new[0]).exists():
            time.sleep(0.001)
        time.sleep(chance.uniform(0, 0.08 if number % 2 else length))
        run.kill()
        run.wait()
        found, accepted = whole_publication(home.root), len(Catalog(home).loads()) > len(old[1])
        assert found == old or (found == new and accepted), (number, found)
        outcomes[
            "new" if found == new else "old, with the load accepted" if accepted else "old"
        ] += 1
        again = [sys.executable, "-m", "dtabridge", "run", "--home", home.root]
        assert (
            subprocess.Popen(again, stdout=subprocess.DEVNULL) if accepted else start(home, number)
        ).wait() == 0
        assert whole_publication(home.root) == new, number
        print(f"{number} of {count}: {dict(outcomes)}", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary), *map(int, sys.argv[1:]))
