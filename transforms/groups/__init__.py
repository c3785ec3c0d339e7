"""Totals in which a subsidiary's capital counts once."""
