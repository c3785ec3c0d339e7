"""Admission: how much of a DTA counts as surplus, under any regime."""
