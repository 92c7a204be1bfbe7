"""
An integral as a combination of volumes of polytopes {x >= 0, A x = b} with repeated columns.

The variables are the coordinates, a slack for each row that is no sign condition, and each linear
factor of the weight. Those that are known to be nonnegative are *bounded*, and the others *free*.
"""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction
from math import comb, factorial, lcm, prod

from sage.matrix.constructor import matrix
from sage.rings.integer_ring import ZZ

from ..._base.vectors import Rows, Span, Vector, dot, unit
from ..._geometry.symmetry import sign_of
from ..._geometry.system import System, kernel
from ..._weight.weight import Factor, Product, Weight, factor_degree, linear_parts
from .tableau import Tableau


def _is_form(factor: Factor) -> bool:
    return len(factor) > 1 and factor_degree(factor) == 1


def _rest(product: Product) -> Product:
    return Product(product.scalar, tuple([f for f in product.factors if not _is_form(f[0])]))


def linear_factors(weight: Weight) -> list[Factor]:
    """Return the factors that become variables."""
    return list({f: None for p in weight.products for f, _ in p.factors if _is_form(f)})


def most_monomials(weight: Weight) -> int:
    """Bound the number of monomials in the coordinates and the linear factors."""
    return sum(
        min(rest.most_terms, prod(comb(len(f) + e - 1, e) for f, e in rest.factors))
        for rest in map(_rest, weight.products)
    )


class StandardForm:
    """The slice of degree 1 of a cone of positive rank, with a weight."""

    def __init__(self, system: System, weight: Weight) -> None:
        self._system, description = system, system.description
        self.ambient = ambient = description.ambient
        signs = {
            sign_of(row)
            for row in (*description.inequalities, *description.strict)
            if dot(row, system.interior)
        }
        slacks = [row for row in system.inequalities if sign_of(row) is None]
        factors = linear_factors(weight)
        # Each variable is an affine function on the slice, with its constant last.
        functions = [unit(i, ambient + 1) for i in range(ambient)]
        functions += [(*row, 0) for row in slacks]
        for linear, constant in map(linear_parts, factors):
            functions.append((*linear[:ambient], constant + sum(linear[ambient:])))
        signs.update(range(ambient, ambient + len(slacks)))
        equations = self._equations(functions)

        merged: dict[Vector | int, list[int]] = {}
        for j, column in enumerate(list(zip(*equations, strict=True))[:-1]):
            merged.setdefault(column if j in signs else j, []).append(j)
        #: Bounded variables with the same column are added up. They come before the free ones.
        self._classes = sorted(merged.values(), key=lambda members: members[0] not in signs)
        self._functions = functions
        self.variables = len(self._classes)
        self.bounded = sum(members[0] in signs for members in self._classes)
        firsts = [members[0] for members in self._classes]
        #: The bounded variables that are no coordinates.
        self.slacks = [j for j in range(self.bounded) if firsts[j] >= ambient]
        #: A basis with all free variables and as many slacks as can be. It need not be feasible.
        self.start = Tableau.of(
            tuple([tuple([row[j] for j in (*firsts, -1)]) for row in equations]),
            dict.fromkeys(
                [*range(self.bounded, self.variables), *self.slacks, *range(self.bounded)]
            ),
        )
        #: The weight is the sum of these coefficients times the products of x^(n - 1) / (n - 1)!,
        #: where n is the number of copies of x. Those of one degree are neighbours.
        self.monomials = self._monomials(weight, factors)

    def _degree(self) -> tuple[Vector, int]:
        grading = self._system.description.grading
        scale = lcm(*[c.denominator for c in grading])
        return tuple([int(c * scale) for c in grading]), scale

    def _equations(self, functions: list[Vector]) -> Rows:
        degree, scale = self._degree()
        ambient, span = len(degree), Span()
        added = len(functions) - ambient
        rows = [(*row, *(0,) * added, 0) for row in self._system.equations if span.add(row)]
        rows.append((*degree, *(0,) * added, scale))
        for i, (*linear, constant) in enumerate(functions[ambient:]):
            rows.append((*[-c for c in linear], *unit(i, added), constant))
        return tuple(rows)

    def _monomials(self, weight: Weight, factors: list[Factor]) -> dict[Vector, Fraction]:
        ambient = self.ambient
        slacks = (0,) * (len(self._functions) - ambient - len(factors))
        found: defaultdict[Vector, Fraction] = defaultdict(Fraction)
        for product in weight.products:
            powers = dict(product.factors)
            tail = (*slacks, *[powers.get(factor, 0) for factor in factors])
            for head, coefficient in _rest(product).expand(weight.variables).items():
                exponents = (*head[:ambient], *tail)
                copies = tuple([sum([exponents[j] + 1 for j in c]) for c in self._classes])
                found[copies] += coefficient * prod(map(factorial, exponents))
        return dict(sorted(found.items(), key=lambda item: sum(item[0])))

    def dimension(self, copies: Vector) -> int:
        """Return the dimension of the polytope whose volume is a monomial's integral."""
        return sum(copies) - len(self.start.basic)

    def largest_volume(self) -> Fraction:
        """
        Bound d! times the size of each volume, where d is its dimension.

        The bounded copies outside the first basis lie in a simplex, and the free ones in intervals.
        """
        most = list(map(max, zip(*self.monomials, strict=True)))
        outside = [j for j in range(self.bounded) if most[j] > 1 or j not in self.start.basic]
        members = [self._functions[i] for j in outside for i in self._classes[j]]
        total = tuple(map(sum, zip(*members, strict=True))) or (0,) * len(self._functions[0])
        raised = [j for j in range(self.bounded, self.variables) if most[j] > 1]
        functions = [total, *[self._functions[self._classes[j][0]] for j in raised]]
        extents = self._system.extents([function[:-1] for function in functions])
        side, *sizes = [
            max(abs(end + function[-1]) for end in ends)
            for function, ends in zip(functions, extents, strict=True)
        ]

        def bound(copies: Vector) -> Fraction:
            left, result = self.dimension(copies), Fraction(1)
            for j, size in zip(raised, sizes, strict=True):
                result *= comb(left, copies[j] - 1) * size ** (copies[j] - 1)
                left -= copies[j] - 1
            return result * side**left

        return max(map(bound, self.monomials)) / self.start.determinant

    def measure(self) -> Fraction:
        """Return the lattice measure over the one in which a basis has 1 / determinant."""
        basic = {self._classes[j][0] for j in self.start.basic}
        outside = [f[:-1] for j, f in enumerate(self._functions) if j not in basic]
        directions = kernel([self._degree()[0]], self._system.basis)
        cell = matrix(ZZ, len(directions), [dot(f, v) for v in directions for f in outside])
        return Fraction(self.start.determinant, abs(int(cell.determinant(algorithm="flint"))))
