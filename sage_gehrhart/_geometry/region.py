"""The set that a description defines, with whatever has been computed of it so far."""

from __future__ import annotations

import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from math import inf

from .._base.budget import OverBudget
from .._base.caching import cached_property
from .._base.vectors import identity
from .._input.description import Description
from .._runtime.runner import Runner
from .._runtime.turns import out_of_turn
from .hull import SMALL_SECONDS, Hull, NormalizHull, SmallHull
from .monoid import GradedMonoid, not_graded
from .normaliz_inline import most_facets
from .outline import Outline, outline_of_generators
from .symmetry import as_constraints
from .system import Refusal, System, kernel

#: A hull of this much work is computed rather than avoided.
GLANCE_SECONDS = 0.002
_SECONDS_PER_PAIR_OF_ROWS = 1e-7


class Region:
    """Engines ask it for what they need, so that each thing is computed once, or never."""

    def __init__(self, description: Description, refusal: Refusal | None = None) -> None:
        """``refusal`` words the refusal of a ray or a line, if the user gave other coordinates."""
        self.description = description
        self._refusal = refusal or partial(not_graded, description)
        self._lock = threading.RLock()
        self._system: System | None = None
        self._small: SmallHull | None = None
        self._large: NormalizHull | None = None
        # With many rows, a longer look at the hull costs less than presolving them.
        presolving = len(description.inequalities) ** 2 * _SECONDS_PER_PAIR_OF_ROWS
        self._glance = min(GLANCE_SECONDS + presolving, SMALL_SECONDS / 4)
        self._presolved = self._is_small = False
        self._waited = 0.0
        #: The monoid, if it has been found.
        self.known: GradedMonoid | None = None
        self._by_normaliz: GradedMonoid | None = None

    def outline(self) -> Outline:
        """Return the rank and the lattice by the cheapest way, and refuse an unbounded set."""
        if self.description.generators is not None:
            return self.known or self._generated or self.monoid()
        with suppress(OverBudget):
            return self._system or self._monoid(self._glance)
        return self.system()

    @cached_property
    def _generated(self) -> Outline | None:
        return outline_of_generators(self.description)

    def system(self, seconds: float = inf) -> System:
        """Return the presolved constraints. Generators need their hull for it."""
        if self._system is None:
            d, facets = self.description, None
            if d.generators is not None:
                facets = self.monoid(seconds).ambient_facets
            if len(facets or d.inequalities) ** 2 * _SECONDS_PER_PAIR_OF_ROWS > seconds:
                raise OverBudget
            if facets is not None:
                d = as_constraints(self.monoid())
            self._system = System(d, self._refusal, irredundant=facets is not None)
        return self._system

    def monoid(self, seconds: float = inf) -> GradedMonoid:
        """Return the vertices and facets, or raise ``OverBudget`` after this time in all."""
        monoid = self._monoid(seconds)
        # A checkpoint's records name their coordinates, so these must never change.
        return self.in_normaliz_coordinates() if Runner.current().saves else monoid

    def in_normaliz_coordinates(self) -> GradedMonoid:
        """Return the monoid with the lattice basis and the facets' forms that Normaliz chooses."""
        monoid, d = self._monoid(inf), self.description
        with self._alone():
            if self._by_normaliz is None:
                if monoid.rank == 0 or monoid.rank == d.ambient and d.lattice is None:
                    return monoid
                self._by_normaliz = GradedMonoid(d, self._normaliz_hull().result(inf))
            return self._by_normaliz

    def has_small_hull(self) -> bool:
        """Tell whether the kernel finds the hull by itself, which does not depend on a clock."""
        with suppress(OverBudget):
            self._monoid(SMALL_SECONDS)
        return self._is_small

    def most_vertices(self) -> int:
        """Bound the number of extreme rays without the hull."""
        d = self.description
        if d.generators is not None:
            return len(d.generators)
        rows = len(d.inequalities) + len(d.strict) + d.polytope
        return most_facets(rows, self.outline().rank)

    def rest(self) -> None:
        """Free the memory of a hull that is unfinished."""
        if self._large is not None and self._lock.acquire(blocking=False):
            try:
                self._large.close()
                self._waited = 0.0
            finally:
                self._lock.release()

    @contextmanager
    def _alone(self) -> Iterator[None]:
        """Wait until no other thread works on the hull."""
        with ExitStack() as stack:
            with out_of_turn():
                stack.enter_context(self._lock)
            yield

    def _monoid(self, seconds: float) -> GradedMonoid:
        if self.known is not None:
            return self.known
        with self._alone():
            if self.known is None:
                hull = None
                try:
                    hull = self._small_hull(seconds) if self._large is None else None
                except OverBudget:
                    if seconds <= SMALL_SECONDS:
                        raise
                self.known = GradedMonoid(self.description, hull or self._large_hull(seconds))
                self._is_small = hull is not None
                self._by_normaliz = None if hull else self.known
                self._small = self._large = None
            return self.known

    def _small_hull(self, seconds: float) -> Hull | None:
        d = self.description
        if d.generators is not None:
            if self._generated is None:
                return None
            self._small = self._small or SmallHull(d, self._generated.basis)
            return self._small.result(seconds)
        if self._small is None:
            basis = identity(d.ambient) if d.lattice is None else d.lattice
            whole = not d.equations and d.lattice is None
            self._small = SmallHull(d, basis if whole else kernel(d.equations, basis))
        if not self._presolved:
            # A glance settles most cones, in less time than presolving them takes.
            try:
                if hull := self._small.result(min(seconds, self._glance)):
                    return hull
                degenerate = True
            except OverBudget:
                if seconds <= self._glance:
                    raise
                degenerate = False
            if (system := self.system()).rank == 0:
                return Hull(empty=system.empty)
            if (reduced := system.reduced()) != d or degenerate:
                self._small = SmallHull(reduced, system.basis)
            self._presolved = True
        return self._small.result(seconds)

    def _normaliz_hull(self) -> NormalizHull:
        d = self.description
        d = self.system().reduced() if d.generators is None else d
        # The steps on the way to a hull that the kernel has found are seldom much larger.
        faces = 4 * (len(self.known.rays) + len(self.known.facets)) if self.known else None
        return NormalizHull(d, self._refusal, faces)

    def _large_hull(self, seconds: float) -> Hull:
        if self._large is None:
            self._large = self._normaliz_hull()
        if seconds <= self._waited:
            raise OverBudget
        start = time.monotonic()
        try:
            return self._large.result(seconds - self._waited)
        except OverBudget:
            self._waited += time.monotonic() - start
            raise
