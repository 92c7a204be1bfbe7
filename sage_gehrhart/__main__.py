"""Run the ``gehrhart`` command as ``python -m sage_gehrhart``."""

import sys

from ._command.main import main

if __name__ == "__main__":
    sys.exit(main())
