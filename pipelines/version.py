"""Which dtabridge this is, and where its packaged files lie."""

import hashlib
from functools import cache
from pathlib import Path

VERSION = "0.1.0"

_PACKAGE = Path(__file__).parent
# A wheel carries sql/, examples/ and dagster.yaml inside the package; a clone has them on top.
DATA = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parent


@cache
def code_digest() -> str:
    """A hash of all code and rules, so that an edit counts as a new version without a release."""
    digest = hashlib.sha256()
    packages = [_PACKAGE.with_name(name) for name in ("pipelines", "transforms", "expectations")]
    for folder in (*packages, DATA / "sql"):
        for path in sorted(folder.rglob("*")):
            if path.suffix in (".py", ".toml", ".sql", ".html", ".css"):
                digest.update(path.read_bytes())
    return digest.hexdigest()
