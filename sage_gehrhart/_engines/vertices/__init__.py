"""The vertex engine: Brion's theorem, with character sums and Barvinok's decomposition."""
