"""The ``gehrhart`` command."""
