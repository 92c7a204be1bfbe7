"""The transfer engine: it sums over one variable after another, and lists no vertex."""
