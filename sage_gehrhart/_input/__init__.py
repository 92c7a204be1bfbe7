"""From what users type or store to a ``Description``."""
