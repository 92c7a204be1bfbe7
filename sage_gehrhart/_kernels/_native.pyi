"""The extension that setup.py builds. Each folder's stub describes its bindings.cpp."""

from .exact.bindings import *
from .ideals.bindings import *
from .linear.bindings import *
from .listing.bindings import *
from .moments.bindings import *
from .parametric.bindings import *
from .placing.bindings import *
from .residues.bindings import *
from .simplotope.bindings import *
from .transfer.bindings import *
from .vertices.bindings import *

PRIME_BITS: int

class UnluckyPrime(ArithmeticError): ...

class SignalGuard:
    def release(self) -> int: ...

def prime_below(limit: int, order: int, /) -> int: ...
def instruction_sets() -> list[str]: ...
