"""
The ``gehrhart`` command: ``options``, then a problem (``loading``), ``results`` and ``output``.

Neither this module nor ``main`` and ``options`` import Sage, so that the help comes at once.
"""

import os
import sys


def only_prints_help() -> bool:
    """Tell whether this process is the command, started for its help or its version."""
    program, *arguments = sys.argv or [""]
    if {"-h", "-?", "--help", "--version"}.isdisjoint(arguments):
        return False
    if program == "-m":
        # Python is still looking for the module, whose name stands before its arguments.
        return sys.orig_argv[-len(sys.argv)] in ("sage_gehrhart", "-msage_gehrhart")
    return os.path.basename(program) in ("gehrhart", "gehrhart.exe")
