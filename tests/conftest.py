import signal

import pytest
from cysignals.signals import init_cysignals

# Starts Sage, which has to happen before a test imports any of its modules.
import sage_gehrhart  # noqa: F401

SAGES_HANDLER = signal.getsignal(signal.SIGINT)


@pytest.fixture(autouse=True)
def sages_signal_handlers():
    """Event loops, as of notebooks and Dask, leave Python's own handler in the place of Sage's."""
    if signal.getsignal(signal.SIGINT) is not SAGES_HANDLER:
        init_cysignals()
