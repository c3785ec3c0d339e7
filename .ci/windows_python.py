"""Install conda-forge's Python for Windows where there is no micromamba, with conda's own library."""

import asyncio
import sys
from pathlib import Path

import rattler


async def install(prefix: Path, downloads: Path) -> None:
    windows = rattler.GenericVirtualPackage(
        rattler.PackageName("__win"), rattler.Version("10"), rattler.BuildString("0")
    )
    packages = await rattler.solve(
        ["conda-forge"],
        ["python=3.11"],
        gateway=rattler.Gateway(cache_dir=downloads),
        platforms=["win-64", "noarch"],
        virtual_packages=[windows],
    )
    await rattler.install(
        packages, prefix, downloads, platform=rattler.Subdir("win-64"), show_progress=False
    )


if __name__ == "__main__":
    asyncio.run(install(*map(Path, sys.argv[1:])))
