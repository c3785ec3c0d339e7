"""Risk-based capital: the formula, action levels, and charges on the DTA."""
