"""Write the synthetic industry to files."""

from pathlib import Path

from pipelines.home.files import write_whole
from transforms.synthetic import synthetic_industry


def write_sample(
    folder: Path, companies: int = 4500, years: range = range(2003, 2026), seed: int = 1
) -> list[Path]:
    paths = []
    for name, frame in synthetic_industry(companies, years, seed).items():
        paths.append(folder / f"synthetic-{name}.csv")
        write_whole(paths[-1], frame.write_csv().encode())
    return paths
