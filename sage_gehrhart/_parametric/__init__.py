"""Sums over polytopes with several parameters: family, chambers, formulas, pieces, series."""
