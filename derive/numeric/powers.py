"""Powers, roots, exponentials and logarithms, kept exact wherever the result is rational."""

from __future__ import annotations

import math
from typing import NamedTuple

from flint import acb, fmpq

from derive.errors import Undefined, Unsupported
from derive.limits import require
from derive.numeric.arrays import Matrix, Vector, entrywise
from derive.numeric.jets import Jet
from derive.numeric.scalars import (
    ONE,
    PRECISION,
    ZERO,
    Infinity,
    Value,
    finite,
    is_real,
    is_whole,
    is_zero,
    reciprocal,
    sign,
    whole,
)
from derive.numeric.values import divide

DIGITS_PER_BIT = math.log10(2)


class Mode(NamedTuple):
    """How an evaluation is carried out."""

    precision: int = PRECISION  # bits in a ball
    order: int = 2  # the highest degree that a jet keeps
    loose: bool = False  # on the way to a limit, where long exact numbers are of no use
    imaginary: bool = False  # roots and logarithms of negative numbers take their principal values

    def keeps_exact(self, bits: float, integer: bool) -> bool:
        """Whether to work out a number this long exactly. A long integer is refused rather than rounded."""
        if self.loose:
            return bits <= 2000
        if integer:
            require("digits", bits * DIGITS_PER_BIT if bits < 1e300 else math.inf, "a number grows")
        return integer or bits <= 200_000


class NotReal(Undefined):
    """A root or logarithm of a negative number, where the mathematics is taken to be real."""


def power(base: Value, exponent: Value, mode: Mode) -> Value:
    if type(base) is Vector or type(exponent) is Vector:
        return entrywise(lambda x, y: power(x, y, mode), base, exponent)
    if type(base) is Infinity or type(exponent) is Infinity:
        return _infinite_power(base, exponent)
    if type(base) is Matrix or is_whole(exponent):
        return _whole_power(base, whole(exponent, "the exponent of a matrix"), mode)
    if type(exponent) is Matrix:
        raise Unsupported("a matrix is used as an exponent")
    if type(exponent) is Jet:
        return power(base, exponent.constant, mode) * exp((exponent - exponent.constant) * ln(base, mode))
    if type(base) is Jet:
        inverse, coefficients = reciprocal(base.constant), [power(base.constant, exponent, mode)]
        for k in range(1, base.length):
            coefficients.append(coefficients[-1] * (exponent - (k - 1)) * inverse / k)
        return base.compose(coefficients)
    return _fractional_power(base, exponent, mode)


def _whole_power(base: Value, exponent: int, mode: Mode) -> Value:
    if exponent < 0:
        base, exponent = reciprocal(base), -exponent
    if type(base) is fmpq:
        if base.height_bits() <= 1:
            return base ** (exponent and 2 - exponent % 2)
        bits = exponent * (2 * base.height_bits() - 1) // 2
        if mode.keeps_exact(bits, base.q == 1):
            return base**exponent
        base = acb(base)
    if type(base) is acb:
        return finite(base**exponent) if exponent else ONE
    result = Matrix.identity(base.size) if type(base) is Matrix else ONE
    while exponent:
        if exponent & 1:
            result = result * base
        if exponent := exponent >> 1:
            base = shortened(base * base, mode)
    return result


def shortened(value: Value, mode: Mode) -> Value:
    """`value` with any rational that has grown too long made a ball, or refused."""
    if type(value) is fmpq:
        bits = value.height_bits()
        return value if bits <= 2000 or mode.keeps_exact(bits, value.q == 1) else acb(value)
    if type(value) is acb or type(value) is Infinity:
        return value
    return value.mapped(lambda part: shortened(part, mode))


def _fractional_power(base: Value, exponent: Value, mode: Mode) -> Value:
    if is_zero(base):
        if sign(acb(acb(exponent).real)) < 0:
            raise Undefined("division by zero")
        return ONE if is_zero(exponent) else ZERO
    if is_real(base) and sign(base) < 0:
        if type(exponent) is fmpq and exponent.q % 2:
            raise Undefined("an odd root of a negative number, written as a power, has two readings")
        _require_imaginary(mode)
    elif type(base) is fmpq and (base == 1 or type(exponent) is fmpq):
        if base == 1:
            return ONE
        if exponent.q <= base.height_bits():
            degree = int(exponent.q)
            candidate = fmpq(base.p.root(degree), base.q.root(degree))
            if candidate**degree == base:
                return _whole_power(candidate, int(exponent.p), mode)
    return finite(acb(base) ** acb(exponent))


def _infinite_power(base: Value, exponent: Value) -> Value:
    if sign(base) > 0 and (growth := sign(base - ONE) * sign(exponent)):
        return Infinity(1) if growth > 0 else ZERO
    raise Undefined("this power of or to infinity has no value")


def _require_imaginary(mode: Mode) -> None:
    if not mode.imaginary:
        raise NotReal("a root or logarithm of a negative number is not real")


def root(radicand: Value, degree: Value, mode: Mode) -> Value:
    at = radicand.constant if type(radicand) is Jet else radicand
    if is_whole(degree) and degree.p % 2 and is_real(at) and sign(at) < 0:
        return -power(-radicand, reciprocal(degree), mode)
    return power(radicand, reciprocal(degree), mode)


def exp(x: Value) -> Value:
    if type(x) is Jet:
        coefficients = [exp(x.constant)]
        for k in range(1, x.length):
            coefficients.append(coefficients[-1] / k)
        return x.compose(coefficients)
    if type(x) is Infinity:
        return x if x.sign > 0 else ZERO
    if type(x) is Vector:
        return x.mapped(exp)
    if type(x) is Matrix:
        return x.exponential()
    return ONE if is_zero(x) else finite(acb(x).exp())


def ln(x: Value, mode: Mode) -> Value:
    if type(x) is Jet:
        start, ratio = ln(x.constant, mode), -reciprocal(x.constant)
        return x.compose([start, *(-(ratio**k) / k for k in range(1, x.length))])
    if is_zero(x):
        raise Undefined("the logarithm of zero has no value")
    if is_real(x) and sign(x) < 0:
        _require_imaginary(mode)
    if type(x) is Infinity:
        return Infinity(1)
    return ZERO if type(x) is fmpq and x == 1 else finite(acb(x).log())


def log(x: Value, base: Value, mode: Mode) -> Value:
    result = divide(ln(x, mode), ln(base, mode))
    if type(x) is fmpq and type(base) is fmpq and type(result) is acb:
        nearest = result.unique_fmpz()
        if nearest is not None and abs(nearest) <= x.height_bits() and base ** int(nearest) == x:
            return fmpq(nearest)
    return result
