"""The reader of statutory annual statements, as PDF files. docs/statements.md describes it."""

from pipelines.ingest.statement.reader import read_statement

__all__ = ["read_statement"]
