"""Which dtabridge this is, and where its packaged files lie.

The code has three versions, each a hash of some files and libraries and of the version before it.
So an edit counts without a release, and a new style sheet reads no scan again.
"""

import hashlib
import sys
from functools import cache
from pathlib import Path
from typing import NamedTuple

VERSION = "0.2.0"

_PACKAGE = Path(__file__).parent
# A wheel carries sql/, examples/ and dagster.yaml inside the package; a clone has them on top.
DATA = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parent


class CodeVersions(NamedTuple):
    readers: str
    calculations: str
    presentation: str


# The longest path that fits a file says whose it is. tests/test_code_versions.py holds this to the imports.
_OWNERS = {
    "expectations": "calculations",
    "pipelines": "calculations",
    "pipelines/cli": "presentation",
    "pipelines/home/progress.py": "readers",
    "pipelines/ingest": "readers",
    "pipelines/present/figures.py": "presentation",
    "pipelines/present/report": "presentation",
    "pipelines/present/study_words.py": "presentation",
    "pipelines/present/words.py": "presentation",
    "pipelines/present/worksheet": "presentation",
    "pipelines/web": "presentation",
    "sql": "calculations",
    "sql/report": "presentation",
    "transforms": "calculations",
    "transforms/arithmetic.py": "readers",
    "transforms/columns": "readers",
    "transforms/composition": "readers",
    "transforms/core": "readers",
    "transforms/errors.py": "readers",
    "transforms/frames.py": "readers",
    "transforms/rules/parsing.py": "readers",
    "transforms/states.py": "readers",
    "transforms/states.toml": "readers",
    "transforms/word_lists.py": "readers",
    "transforms/wording.py": "readers",
}
_LIBRARIES = {
    "readers": "lxml numpy onnxruntime pandas polars pyarrow pydantic pypdfium2 pyreadstat "
    "python_calamine rapidocr xlrd",
    "calculations": "duckdb great_expectations",
    "presentation": "altair jinja2 vl_convert_python xlsxwriter",
}


def owner(path: str) -> str:
    """The first of the three versions that moves with a file, such as pipelines/ingest/kinds.py."""
    while path not in _OWNERS:
        path = path[: path.rindex("/")]
    return _OWNERS[path]


def source_files() -> dict[str, bytes]:
    """The content of each file of code, rules or style, by its path in a clone."""
    packages = [_PACKAGE.with_name(name) for name in ("pipelines", "transforms", "expectations")]
    return {
        path.relative_to(folder.parent).as_posix(): path.read_bytes()
        for folder in (*packages, DATA / "sql")
        for path in sorted(folder.rglob("*"))
        if path.suffix in (".py", ".toml", ".sql", ".html", ".css")
        and "_data" not in path.relative_to(folder).parts
    }


@cache
def code_versions() -> CodeVersions:
    # A library's version is in the name of its folder, which is quicker than opening each.
    installed = {
        path.name for entry in sys.path if entry for path in Path(entry).glob("*.dist-info")
    }
    files, digest, found = source_files(), hashlib.sha256(repr(sys.version_info[:2]).encode()), []
    for part in CodeVersions._fields:
        libraries = _LIBRARIES[part].split()
        used = sorted(name for name in installed if name.lower().partition("-")[0] in libraries)
        digest.update(repr(used).encode())
        digest.update(b"".join(content for path, content in files.items() if owner(path) == part))
        found.append(digest.hexdigest())
    return CodeVersions(*found)
