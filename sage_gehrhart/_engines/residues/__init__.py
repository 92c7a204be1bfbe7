"""Integrals from the constraints alone, as sums of residues over the feasible bases."""
