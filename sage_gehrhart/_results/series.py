"""The exact value that every engine returns: a rational function with roots of unity as poles."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from math import gcd, lcm
from operator import index

from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_element import Polynomial as SagePolynomial
from sage.rings.rational_field import QQ

from .._base.numbers import integer
from .._base.types import Given, RationalFunction, SageRational, Scalar, Variable
from .._runtime.memory import require_memory
from ..quasipolynomial import QuasiPolynomial, QuasiPolynomialRing
from . import cyclotomic, late, periodic, polynomials
from .cyclotomic import Poles, denominator, expand_to, exponents_of, poles_of, totient_sum
from .partial_fractions import additions_in_parts, parts_of_series, series_of_parts
from .polynomials import RING, ZERO, Exponents, Polynomial, convert, shifted, times_product

__all__ = ["Series", "denominator", "totient_sum"]

#: Format 2 adds the shift, and is written only if there is one.
_FORMATS = (1, 2)
#: A quasipolynomial that so many coefficients fix is interpolated at a single degree.
_LONGEST_EXTRAPOLATED = 1000
#: From this degree on, coefficients always come from the partial fractions.
_LATEST = 10**40

Numerator = Polynomial | Sequence[Scalar] | Scalar


class Series:
    """
    t^``shift`` ``numerator`` over the product of Psi_e^m for ``e: m`` in ``poles``.

    Psi_e is the e-th cyclotomic polynomial with constant term 1. The numerator is given as a
    polynomial over ZZ or QQ, a list of coefficients or a rational. It is kept in lowest terms,
    so the attribute ``shift`` is 0 unless there are negative powers. A series is never changed.
    """

    __slots__ = ("_additions", "_expansion", "_parts", "numerator", "poles", "shift")

    def __init__(
        self, numerator: Numerator, poles: Poles, *, shift: int = 0, reduced: bool = False
    ) -> None:
        numerator = _as_polynomial(numerator)
        shift = index(shift) if numerator else 0
        if shift < 0:
            cancelled = min(-shift, int(numerator.valuation()))
            numerator, shift = numerator >> cancelled, shift + cancelled
        elif shift:
            numerator, shift = shifted(numerator, shift), 0
        poles = _checked(poles) if numerator else {}
        if poles and not reduced:
            numerator, poles = cyclotomic.cancel(numerator, poles)
        self.numerator: Polynomial = numerator
        self.poles: dict[int, int] = poles
        self.shift = shift
        self._expansion: tuple[int, Polynomial] = (0, ZERO)
        self._parts: periodic.Parts | None = None
        #: The work that has gone into late coefficients.
        self._additions = 0

    @classmethod
    def zero(cls) -> Series:
        """Return the series 0."""
        return cls(ZERO, {}, reduced=True)

    @classmethod
    def from_product(cls, numerator: Numerator, exponents: Exponents) -> Series:
        """Return ``numerator`` over the product of (1 - t^u)^a for ``u: a`` in ``exponents``."""
        return cls(numerator, poles_of(_checked(exponents)))

    @classmethod
    def from_expansion(cls, head: Polynomial, length: int, poles: Poles, shift: int = 0) -> Series:
        """Return the series that begins with ``head``, if its numerator has at most this length."""
        return cls(cyclotomic.times_denominator(head, poles, length), poles, shift=shift)

    @classmethod
    def from_fraction(cls, f: RationalFunction, orders: Iterable[int] = ()) -> Series:
        """Convert a rational function. ``orders`` may name the likely orders of its poles."""
        above, below = _as_polynomial(f.numerator()), _as_polynomial(f.denominator())
        shift = -int(below.valuation())
        below >>= -shift
        # Sage reduces its fractions unless told not to, so only a failure is worth a gcd.
        for _ in range(2):
            poles = cyclotomic.factor(below * ~below[0], int(max(orders, default=0)))
            if poles is not None:
                return cls(above * ~below[0], poles, shift=shift)
            common = above.gcd(below)
            if common.degree() < 1:
                break
            above, below = above // common, below // common
        raise ValueError(
            "the rational function has a pole that is not a root of unity, so its denominator "
            "divides no product of factors 1 - t^u"
        )

    def to_data(self) -> dict[str, object]:
        """Return plain Python data for :meth:`from_data`."""
        coefficients, divisor = polynomials.to_data(self.numerator)
        data: dict[str, object] = {
            "version": 1,
            "numerator": coefficients,
            "divisor": divisor,
            "poles": [[e, m] for e, m in self.poles.items()],
        }
        if self.shift:
            data["version"], data["shift"] = 2, self.shift
        return data

    @classmethod
    def from_data(cls, data: Mapping[str, Given]) -> Series:
        """Invert :meth:`to_data`."""
        if data["version"] not in _FORMATS:
            raise ValueError(
                f"this series was saved in format {data['version']}; upgrade sage_gehrhart"
            )
        numerator = polynomials.from_integers(data["numerator"], data["divisor"])
        return cls(numerator, dict(data["poles"]), shift=data.get("shift", 0))

    def __reduce__(self) -> tuple[object, ...]:
        return _load, (self.to_data(),)

    def __repr__(self) -> str:
        shift = f", shift={self.shift}" if self.shift else ""
        return f"Series({self.numerator}, {self.poles}{shift})"

    def __bool__(self) -> bool:
        return bool(self.numerator)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Series):
            return NotImplemented
        return (self.shift, self.poles, self.numerator) == (
            other.shift,
            other.poles,
            other.numerator,
        )

    def __hash__(self) -> int:
        return hash((self.shift, self.numerator, *self.poles.items()))

    def __add__(self, other: Series) -> Series:
        if not isinstance(other, Series):
            return NotImplemented
        if not (self and other):
            return self or other
        poles = {e: max(m, other.poles.get(e, 0)) for e, m in (other.poles | self.poles).items()}
        shift = min(self.shift, other.shift)
        left, right = (
            shifted(expand_to(s.numerator, s.poles, poles), s.shift - shift) for s in (self, other)
        )
        return Series(left + right, poles, shift=shift)

    def __neg__(self) -> Series:
        return Series(-self.numerator, self.poles, shift=self.shift, reduced=True)

    def __sub__(self, other: Series) -> Series:
        return self + -other

    def __mul__(self, other: Series | Scalar) -> Series:
        if isinstance(other, Series):
            poles = Counter(self.poles) + Counter(other.poles)
            return Series(self.numerator * other.numerator, poles, shift=self.shift + other.shift)
        return Series(self.numerator * QQ.coerce(other), self.poles, shift=self.shift, reduced=True)

    __rmul__ = __mul__

    def hadamard(self, other: Series) -> Series:
        """Return the sum of p(k) q(k) t^k over k >= 0, for the two quasipolynomials p and q."""
        parts = periodic.multiply(self._shifted_parts(), other._shifted_parts())
        return Series(*series_of_parts(parts), reduced=True)

    def times_power(self, n: int) -> Series:
        """Multiply by t^n, for any integer n."""
        return Series(self.numerator, self.poles, shift=self.shift + n, reduced=True)

    def valuation(self) -> int:
        """Return the least exponent of a nonzero series."""
        return self.shift + int(self.numerator.valuation())

    def degree(self) -> int:
        """Return the last exponent at which a nonzero series and its quasipolynomial differ."""
        return self.shift + int(self.numerator.degree()) - totient_sum(self.poles)

    def inflate(self, g: int) -> Series:
        """Substitute t^g for t."""
        g = integer(g, "the step", 1)
        if g == 1:
            return self
        poles = poles_of({u * g: a for u, a in exponents_of(self.poles).items()})
        return Series(
            polynomials.inflate(self.numerator, g), poles, shift=self.shift * g, reduced=True
        )

    def deflate(self, g: int) -> Series:
        """Substitute t for t^g in a series in t^g."""
        g = integer(g, "the step", 1)
        if g == 1:
            return self
        exponents = exponents_of(self.poles)
        numerator = polynomials.from_integers(
            self.numerator.numerator().list()[::g], self.numerator.denominator()
        )
        whole = polynomials.inflate(numerator, g) == self.numerator
        if not whole or any(u % g for u in (*exponents, self.shift)):
            raise ValueError(f"this is not a series in t^{g}")
        poles = poles_of({u // g: a for u, a in exponents.items()})
        return Series(numerator, poles, shift=self.shift // g, reduced=True)

    def every(self, step: int) -> Series:
        """Return the series of the coefficients in the degrees 0, ``step``, 2 ``step``, ..."""
        if step == 1:
            return self
        poles: dict[int, int] = {}
        for e, m in self.poles.items():
            order = e // gcd(e, step)
            poles[order] = max(m, poles.get(order, 0))
        length = totient_sum(poles) + (max(self.degree(), 0) if self else 0) // step + 1
        values = polynomials.from_rationals([self.coefficient(k * step) for k in range(length)])
        return Series.from_expansion(values, length, poles)

    def fraction(self, variable: Variable = "t") -> RationalFunction:
        """Return the series as an element of ``FractionField(QQ[variable])``."""
        return cyclotomic.fraction(self.numerator, self.poles, variable, -self.shift)

    def as_product(self) -> tuple[Polynomial, dict[int, int]]:
        """Return the arguments of :meth:`from_product`, with a small denominator; no shift."""
        exponents = cyclotomic.cover(self.poles)
        return expand_to(self.numerator, self.poles, poles_of(exponents)), exponents

    def numerator_over(self, ell: int, exponent: int) -> Polynomial:
        """Return the numerator over (1 - t^ell)^exponent."""
        ell, exponent = integer(ell, "the period", 1), int(exponent)
        if not self:
            return ZERO
        if self.shift:
            raise ValueError("the series has negative powers, so its numerator is no polynomial")
        if any(ell % e or m > exponent for e, m in self.poles.items()):
            raise ValueError(f"the series has no numerator over (1 - t^{ell})^{exponent}")
        bits = polynomials.typical_bits(self.numerator) + exponent * ell.bit_length()
        require_memory(
            5 * ell * exponent * (8 + bits // 8),
            f"the numerator over (1 - t^{ell})^{exponent}",
            "use series() or quasipolynomial(), which do not grow with the period",
        )
        exponents = self._inverse_denominator()
        exponents[ell] = exponents.get(ell, 0) + exponent
        return times_product(self.numerator, exponents)

    def coefficients(self, n: int) -> list[SageRational]:
        """Return the coefficients of t^0, ..., t^(n - 1)."""
        n = integer(n, "the number of coefficients", 0)
        require_memory(120 * n, f"a list of {n} coefficients", "ask for single values instead")
        if -self.shift > n + self.numerator.degree() + polynomials.SHORT:
            return [self.coefficient(k) for k in range(n)]
        values = (self._expand(n - self.shift) >> -self.shift).truncate(n).list()
        return values + [QQ.zero()] * (n - len(values))

    def coefficient(self, k: int) -> SageRational:
        """Return the coefficient of t^k, for any integer k."""
        k = integer(k, "the degree") - self.shift
        if k < 0:
            return QQ.zero()
        (known, expansion), degree = self._expansion, totient_sum(self.poles)
        if k < known:
            return expansion[k]
        # Up to the degree of the function, its polynomial part counts as well.
        exceptional = k <= self.numerator.degree() - degree
        if exceptional or (self._parts is None and k < 4 * degree + polynomials.SHORT):
            # Doubling keeps a loop over k linear.
            return self._expand(max(k + 1, 2 * known))[k]
        if self._parts is None and k < _LATEST and (value := self._without_parts(k)) is not None:
            return value
        return periodic.value(self._periodic_parts(), ZZ(k))

    def quasipolynomial(self, variable: Variable = "k") -> QuasiPolynomial:
        """Return the quasipolynomial that gives all but finitely many coefficients."""
        ring = QuasiPolynomialRing(QQ, polynomials.polynomial_ring(variable).variable_name())
        return ring.element_class(ring, self._shifted_parts())

    def _inverse_denominator(self) -> dict[int, int]:
        return {u: -a for u, a in exponents_of(self.poles).items()}

    def _expand(self, length: int) -> Polynomial:
        """Return the power series, without the shift, to at least this length."""
        expansion = self._expansion
        if length > expansion[0]:
            expansion = length, times_product(self.numerator, self._inverse_denominator(), length)
            self._expansion = expansion
        return expansion[1]

    def _without_parts(self, k: int) -> SageRational | None:
        """Return a late coefficient, unless it has become cheaper to find the partial fractions."""
        period, count = lcm(*self.poles), max(self.poles.values(), default=0)
        first = max(int(self.numerator.degree()) - totient_sum(self.poles) + 1, 0)
        if (length := first + period * count) <= min(k, _LONGEST_EXTRAPOLATED):
            steps, residue = divmod(k - first, period)
            expansion = self._expand(length)
            values = [expansion[i] for i in range(first + residue, length, period)]
            return late.extrapolated(values, steps)
        exponents = cyclotomic.cover(self.poles)
        length = first + sum(u * a for u, a in exponents.items())
        self._additions += late.additions_in_halving(length, exponents, k)
        if self._additions > additions_in_parts(self.poles, exponents):
            return None
        require_memory(400 * length, "this coefficient", "ask a new object for it")
        return late.by_halving(*self.as_product(), k)

    def _shifted_parts(self) -> periodic.Parts:
        parts = self._periodic_parts()
        return periodic.translate(parts, -self.shift) if self.shift else parts

    def _periodic_parts(self) -> periodic.Parts:
        if self._parts is None:
            self._parts = parts_of_series(self.numerator, self.poles)
        return self._parts


def _as_polynomial(value: Given) -> Polynomial:
    if isinstance(value, SagePolynomial) and value.base_ring() in (QQ, ZZ):
        return convert(value)
    if isinstance(value, (list, tuple)):
        return polynomials.from_rationals([QQ.coerce(c) for c in value])
    return RING(QQ.coerce(value))


def _load(data: Mapping[str, Given]) -> Series:
    # Sage 9.5 changes how methods are pickled, and then cannot unpickle a class method.
    return Series.from_data(data)


def _checked(powers: Mapping[int, int]) -> dict[int, int]:
    checked = {index(e): index(m) for e, m in sorted(powers.items()) if m}
    if any(e < 1 or m < 0 for e, m in checked.items()):
        raise ValueError(f"the orders and exponents of a denominator must be positive: {checked}")
    return checked
