"""The one door to Normaliz. Small queries run in this process, and others in a child."""

from __future__ import annotations

import time
from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest
from math import inf, prod
from typing import Any, cast

from .._base.budget import OverBudget
from .._base.vectors import dot
from .._runtime.child import Child
from .._runtime.runner import Runner
from .._runtime.threads import POLL_SECONDS
from .._runtime.turns import out_of_turn
from .normaliz_call import compute
from .normaliz_inline import HULL, Inputs, compute_inline, is_small

Matrices = Mapping[str, Iterable[Iterable[int]]]
#: One nested list of integers for each property, in PyNormaliz's layout.
Answers = list[Any]


def _may_overflow(inputs: Inputs) -> bool:
    """
    Tell whether a product of two minors, as in a step of a convex hull, may exceed a word.

    Normaliz first tries machine integers, and notices an overflow only if what is left of the
    result is large. With entries near powers of 2 it can be small, and the hull is then wrong.
    """
    rows = [row for matrix in inputs.values() for row in matrix]
    order = min(len(rows), max(map(len, rows), default=0))

    def hadamard(vectors: Iterable[Sequence[int]]) -> int:
        """Bound the square of a largest minor times that of a minor with one row less."""
        squares = sorted([dot(v, v) or 1 for v in vectors], reverse=True)[:order]
        return prod(squares) * prod(squares[:-1])

    return bool(hadamard(rows) >> 122 and hadamard(zip_longest(*rows, fillvalue=0)) >> 122)


class Query:
    """
    The named properties of the cone with these input matrices, computed a while at a time.

    The threads and the progress bar are those of the ``Runner`` in whose ``with`` block
    :meth:`result` is called. One thread may use a query at a time.
    """

    def __init__(
        self,
        inputs: Matrices,
        properties: Sequence[str],
        options: Sequence[str] = (),
        faces: float | None = None,
    ) -> None:
        """With the number of ``faces`` that it makes, more work is known to be small."""
        self._faces = faces
        self._inputs = {name: [list(map(int, r)) for r in rows] for name, rows in inputs.items()}
        self._properties, self._options = list(properties), list(options)
        if _may_overflow(self._inputs):
            self._options.append("BigInt")
        self._child: Child | None = None
        self._answers: Answers | None = None

    def result(self, seconds: float = inf) -> Answers:
        """
        Return the properties, or pause the work after this time and raise ``OverBudget``.

        A small query is finished whatever the time. After any other exception the work is lost.
        """
        if self._answers is None:
            if self._child is None and is_small(self._inputs, self._properties, self._faces):
                self._answers = compute_inline(self._inputs, self._properties, self._options)
            else:
                self._answers = self._from_child(time.monotonic() + seconds)
        return self._answers

    def close(self) -> None:
        """End the work, as collecting this object does. Asking again would start it anew."""
        child, self._child = self._child, None
        if child is not None:
            child.close()

    def _from_child(self, deadline: float) -> Answers:
        runner = Runner.current()
        triangulating = "Triangulation" in self._properties
        what = "convex hull" if HULL.issuperset(self._properties) else "computation"
        what = "triangulation" if triangulating else what
        try:
            if self._child is None or self._child.inherited:
                # Rays and facets come sorted, but a triangulation may depend on the threads.
                threads = 1 if triangulating else runner.threads
                arguments = self._inputs, self._properties, self._options, threads
                self._child = Child(compute, arguments, f"Normaliz's {what}")
            self._child.resume()
            with runner.progress(what) as bar, out_of_turn():
                while not self._child.wait(min(POLL_SECONDS, deadline - time.monotonic())):
                    if time.monotonic() >= deadline:
                        self._child.pause()
                        raise OverBudget
                    bar.show(0)
            answers = cast(Answers, self._child.result())
        except OverBudget:
            raise
        except BaseException:
            self.close()
            raise
        self.close()
        return answers


def query(inputs: Matrices, properties: Sequence[str], options: Sequence[str] = ()) -> Answers:
    """Return the named properties of the cone with these input matrices."""
    return Query(inputs, properties, options).result()
