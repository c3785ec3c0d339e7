"""Which dtabridge this is, and where its packaged files lie."""

import hashlib
import sys
from functools import cache
from pathlib import Path

VERSION = "0.2.0"

# Those that read a file, compute or judge a figure, or write a result.
_LIBRARIES = [
    "altair",
    "duckdb",
    "great_expectations",
    "jinja2",
    "numpy",
    "lxml",
    "python_calamine",
    "onnxruntime",
    "pandas",
    "polars",
    "pyarrow",
    "pydantic",
    "pypdfium2",
    "rapidocr",
    "vl_convert_python",
    "xlrd",
    "xlsxwriter",
]
_PACKAGE = Path(__file__).parent
# A wheel carries sql/, examples/ and dagster.yaml inside the package; a clone has them on top.
DATA = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parent


def _library_versions() -> list[str]:
    """From the names of the installed packages' folders, which is quicker than opening each."""
    folders = (path for entry in sys.path if entry for path in Path(entry).glob("*.dist-info"))
    return sorted(
        {path.name for path in folders if path.name.lower().partition("-")[0] in _LIBRARIES}
    )


@cache
def code_digest() -> str:
    """A hash of all code, rules and libraries, so that an edit counts as a new version without a release."""
    digest = hashlib.sha256(repr((sys.version_info[:2], _library_versions())).encode())
    packages = [_PACKAGE.with_name(name) for name in ("pipelines", "transforms", "expectations")]
    for folder in (*packages, DATA / "sql"):
        for path in sorted(folder.rglob("*")):
            if path.suffix in (".py", ".toml", ".sql", ".html", ".css"):
                digest.update(path.read_bytes())
    return digest.hexdigest()
