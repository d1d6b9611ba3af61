"""Rational functions over FLINT's polynomials, always in lowest terms."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import comb, prod
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx
from sympy import Add, Expr, Mul, Rational

from derive.errors import Undefined
from derive.limits import require

Poly = Any  # an fmpq_mpoly


def ring(size: int) -> Any:
    return fmpq_mpoly_ctx.get(("x", max(size, 1)), "lex")


def to_fmpq(number: Rational) -> fmpq:
    return fmpq(int(number.p), int(number.q))


def to_rational(number: Any) -> Rational:
    return Rational(int(number.numerator), int(number.denominator))


def to_expr(poly: Poly, values: Sequence[Expr]) -> Expr:
    """The polynomial at those values of its variables, multiplied out."""
    return Add(
        *(
            Mul(
                to_rational(number), *(value ** int(e) for value, e in zip(values, powers, strict=False) if e)
            )
            for powers, number in poly.terms()
        )
    )


def coefficients(poly: Poly, position: int) -> dict[int, Poly]:
    """The polynomial as one in a single variable: each power with its coefficient."""
    grouped: dict[int, dict[tuple[int, ...], fmpq]] = {}
    for powers, number in poly.terms():
        grouped.setdefault(int(powers[position]), {})[(*powers[:position], 0, *powers[position + 1 :])] = (
            number
        )
    return {power: poly.context().from_dict(terms) for power, terms in sorted(grouped.items())}


def _times(a: Poly, b: Poly) -> Poly:
    # FLINT aborts the process when memory runs out, so the size is bounded first.
    if len(a) * len(b) > 100_000:
        dense = prod(int(x) + int(y) + 1 for x, y in zip(a.degrees(), b.degrees(), strict=True))
        require("terms", min(dense, len(a) * len(b)) // 50, "a polynomial grows")
    return a * b


def _power(poly: Poly, exponent: int) -> Poly:
    if exponent > 4 and not poly.is_zero():
        dense = prod(int(degree) * exponent + 1 for degree in poly.degrees())
        terms = min(dense, comb(len(poly) + exponent - 1, len(poly) - 1))
        require("terms", terms, "a polynomial grows")
        bits = max(number.height_bits() for number in poly.coeffs()) + len(poly).bit_length() - 2
        require("digits", bits * exponent * max(terms // 1000, 1) // 4, "a polynomial's coefficients grow")
    return poly**exponent


@dataclass(frozen=True, slots=True)
class Ratio:
    """`top / bottom`, with no common factor and a monic `bottom`."""

    top: Poly
    bottom: Poly

    @staticmethod
    def whole(poly: Poly) -> Ratio:
        return Ratio(poly, poly.context().constant(1))

    @staticmethod
    def of(top: Poly, bottom: Poly) -> Ratio:
        if bottom.is_zero():
            raise Undefined("a division by zero")
        if not bottom.is_constant():
            common = top.gcd(bottom)
            top, bottom = top / common, bottom / common
        leading = bottom.leading_coefficient()
        return Ratio(top, bottom) if leading == 1 else Ratio(top / leading, bottom / leading)

    def is_zero(self) -> bool:
        return bool(self.top.is_zero())

    def __add__(self, other: Ratio) -> Ratio:
        if self.bottom == other.bottom:
            return Ratio.of(self.top + other.top, self.bottom)
        common = self.bottom.gcd(other.bottom)
        mine, theirs = self.bottom / common, other.bottom / common
        return Ratio.of(_times(self.top, theirs) + _times(other.top, mine), _times(self.bottom, theirs))

    def __neg__(self) -> Ratio:
        return Ratio(-self.top, self.bottom)

    def __sub__(self, other: Ratio) -> Ratio:
        return self + -other

    def __mul__(self, other: Ratio) -> Ratio:
        return Ratio.of(_times(self.top, other.top), _times(self.bottom, other.bottom))

    def __truediv__(self, other: Ratio) -> Ratio:
        return self * other**-1

    def __pow__(self, exponent: int) -> Ratio:
        if exponent < 0:
            return Ratio.of(self.bottom, self.top) ** -exponent
        return Ratio(_power(self.top, exponent), _power(self.bottom, exponent))
