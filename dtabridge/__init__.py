"""Deferred tax assets and risk-based capital of US insurers.

The names here are the public Python interface. The packages `pipelines`, `transforms` and
`expectations` are the implementation, and may change in any release.
"""

from pipelines.version import VERSION as __version__

__all__ = ["__version__"]
