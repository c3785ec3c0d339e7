"""Audited statutory statements, as the SEC's EDGAR holds them: web pages, often within a longer filing."""
