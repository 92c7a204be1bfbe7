"""A basis of an integer system of equations, and the way to a feasible one."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from ..._base.vectors import Rows, dot


@dataclass
class Tableau:
    """
    Row i reads ``determinant * x[basic[i]] + rows[i] . x[nonbasic] = rows[i][-2]``.

    The last entry perturbs that right-hand side. All entries are minors of the system.
    """

    rows: list[list[int]]
    basic: list[int]
    nonbasic: list[int]
    determinant: int = 1

    @classmethod
    def of(cls, equations: Rows, preferred: Iterable[int]) -> Tableau:
        """Take the first basis in this order, for independent rows that end with their values."""
        count = len(equations[0]) - 1
        self = cls([[*row, 0] for row in equations], [-1] * len(equations), list(range(count)))
        for k in preferred:
            for i, row in enumerate(self.rows):
                if row[k] and self.basic[i] < 0:
                    self._pivot(i, k)
                    break
        kept = [k for k, variable in enumerate(self.nonbasic) if variable >= 0]
        self.nonbasic = [self.nonbasic[k] for k in kept]
        self.rows = [[row[k] for k in (*kept, -2, -1)] for row in self.rows]
        order = sorted(range(len(self.rows)), key=self.basic.__getitem__)
        self.rows, self.basic = [self.rows[i] for i in order], sorted(self.basic)
        return self

    def _pivot(self, r: int, k: int) -> None:
        old, sign = self.determinant, 1 if self.rows[r][k] > 0 else -1
        pivot_row = [sign * entry for entry in self.rows[r]]
        self.determinant = new = pivot_row[k]
        for i, row in enumerate(self.rows):
            if i != r and ((multiple := row[k]) or new != old):
                self.rows[i] = row = [
                    (a * new - multiple * b) // old for a, b in zip(row, pivot_row, strict=True)
                ]
                row[k] = -sign * multiple
        pivot_row[k] = sign * old
        self.rows[r] = pivot_row
        self.basic[r], self.nonbasic[k] = self.nonbasic[k], self.basic[r]

    def feasible(self, bounded: int, relaxations: Sequence[int]) -> Tableau:
        """
        Return a basis at which each of the first variables is at least -e times its relaxation.

        There is one for a tiny e if they can all be positive. Bland's rule finds it.
        """
        outside = [relaxations[variable] for variable in self.nonbasic]
        rows = [
            [*row[:-1], self.determinant * relaxations[variable] + dot(row, outside)]
            for row, variable in zip(self.rows, self.basic, strict=True)
        ]
        other = replace(self, rows=rows, basic=[*self.basic], nonbasic=[*self.nonbasic])
        while negative := [
            i for i, row in enumerate(rows) if row[-2:] < [0, 0] and other.basic[i] < bounded
        ]:
            r = min(negative, key=other.basic.__getitem__)
            entering = [k for k, entry in enumerate(rows[r][:-2]) if entry < 0]
            other._pivot(r, min(entering, key=other.nonbasic.__getitem__))
        return other
