"""What an engine is to the planner: a function from a request to an offer."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from math import inf
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

if TYPE_CHECKING:
    from .._base.budget import Budget
    from .._base.vectors import Rows
    from .._geometry.region import Region
    from .._results.series import Series
    from .._runtime.runner import Runner
    from .._weight.weight import Weight

#: Work below this many seconds is done rather than compared with other ways to do it.
QUICK_SECONDS = 0.016


class Goal(NamedTuple):
    """A series, an integral in the lattice measure, or the sums in some positive degrees."""

    kind: Literal["series", "integral", "values"]
    degrees: range = range(0)


SERIES, INTEGRAL = Goal("series"), Goal("integral")


@dataclass(eq=False)
class Request:
    """
    A goal for one formulation of a problem, with a nonzero weight.

    Nothing is known of the region yet: it may be empty, flat or unbounded.
    """

    region: Region
    #: The weight to use, in the variables of ``region.description``, whose own weight is ignored.
    weight: Weight
    goal: Goal
    #: For ``moments()``: the exponents of monomials, each of which multiplies the weight.
    monomials: Rows = ()
    #: False if the vertices are known to be far more than another formulation has.
    with_vertices: bool = True
    #: Whether a series is wanted only for some of its coefficients.
    for_values: bool = False
    #: Whether to take larger samples, for ``plan()`` or because two offers are close.
    thorough: bool = False
    #: What engines keep between the rounds of planning, each under a key of its own.
    notes: dict[object, Any] = field(default_factory=dict)

    @property
    def ends_in_values(self) -> bool:
        """Whether single values are wanted, directly or by way of a series."""
        return self.goal.kind == "values" or self.for_values


class Unsuitable(ValueError):
    """An engine declines a request. Whoever forced that engine reads the message."""


class Offer:
    """One way to a request's goal, with its cost. Only the method for that goal is called."""

    #: The estimated time on one core of ``units.HERTZ``; infinite if memory would not suffice.
    seconds: float
    #: The name that ``plan()`` gives, if it is not the engine's.
    algorithm: str | None = None
    #: Whether a larger budget may lead to a better offer.
    may_improve: bool = False

    @property
    def details(self) -> str:
        """The sizes behind the estimate, for ``plan()``."""
        raise NotImplementedError

    def refine(self) -> None:
        """Do the preparation that tells the true size, and correct ``seconds``."""

    def series(self, runner: Runner) -> list[Series]:
        """Return the series, degree 0 included; with monomials, one for each."""
        raise NotImplementedError

    def values(self, runner: Runner) -> list[Fraction]:
        """Return the sum in each of the goal's degrees."""
        raise NotImplementedError

    def integral(self, runner: Runner) -> Fraction:
        """Return the integral."""
        raise NotImplementedError


class Engine(NamedTuple):
    """
    An entry in ``registry.ENGINES``.

    ``offer`` raises ``Unsuitable`` to decline, and ``OverBudget`` to be asked again with more time.
    If it or its offer raises ``MemoryError`` or ``OverflowError``, the next best engine takes over.
    """

    name: str
    offer: Callable[[Request, Budget], Offer]
    #: Other values of ``algorithm`` that allow this engine.
    also: tuple[str, ...] = ("auto",)
    #: Whether its work is a job, which a checkpoint can save and an executor can run.
    has_units: bool = True
    #: It is asked even if another offer is quick, unless that takes at most this many seconds.
    asked_from: float = inf
