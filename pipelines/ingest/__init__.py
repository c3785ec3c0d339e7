"""Readers: one a format, all giving the same records."""
