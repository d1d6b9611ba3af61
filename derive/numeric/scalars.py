"""Single numbers: exact rationals, complex balls that are sure to hold the true value, and the infinities."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from flint import acb, ctx, fmpq

from derive.errors import Undefined, Unsupported

# An `fmpq`, an `acb`, an `Infinity`, a `Jet`, a `Vector` or a `Matrix`. All take +, - and *.
Value = Any

PRECISION = 192  # bits; flint keeps one precision for the whole process
ctx.prec = max(ctx.prec, PRECISION)

ZERO, ONE, HALF = fmpq(0), fmpq(1), fmpq(1, 2)


class Imprecise(Unsupported):
    """A ball is too wide to go on with. More precision may help."""


@dataclass(frozen=True, slots=True)
class Infinity:
    sign: int

    def __neg__(self) -> Infinity:
        return Infinity(-self.sign)

    def __add__(self, other: Value) -> Infinity:
        if not is_number(other) and other != self:
            raise Undefined("infinity is added to something that is not a finite number")
        return self

    def __sub__(self, other: Value) -> Infinity:
        return self + -other

    def __rsub__(self, other: Value) -> Infinity:
        return -self + other

    def __mul__(self, other: Value) -> Infinity:
        if not (factor := sign(other)):
            raise Undefined("zero times infinity has no value")
        return Infinity(self.sign * factor)

    __radd__ = __add__
    __rmul__ = __mul__


def is_number(value: Value) -> bool:
    return type(value) is fmpq or type(value) is acb


def is_whole(value: Value) -> bool:
    return type(value) is fmpq and value.q == 1


def is_zero(value: Value) -> bool:
    """Whether `value` is exactly the number zero."""
    return is_number(value) and value == 0  # fmpq.is_zero() is always False in python-flint 0.9


def is_real(value: Value) -> bool:
    """Whether `value` is on the real line, or as near to it as rounding leaves a real result."""
    if type(value) is acb:
        return value.imag.contains(0) and value.imag.rad() <= 1e-12 * (1 + value.abs_upper())
    return type(value) is fmpq or type(value) is Infinity


def whole(value: Value, role: str) -> int:
    """`value` as an `int`. `role` names it in the error, as in "the limit of a sum"."""
    if is_whole(value):
        return int(value.p)
    if type(value) is fmpq or (type(value) is acb and not value.contains_integer()):
        raise Undefined(f"{role} is not a whole number")
    raise Unsupported(f"{role} is not known to be a whole number")


def sign(value: Value) -> int:
    """-1, 0 or 1, for certain."""
    if type(value) is fmpq:
        return (value > 0) - (value < 0)
    if type(value) is Infinity:
        return value.sign
    if type(value) is not acb:
        raise Unsupported("only a number has a sign")
    if not value.imag.contains(0):
        raise Undefined("a complex number has no sign")
    if value.real.contains(0) and not value.is_zero():
        raise Imprecise("a value is too close to zero to tell its sign")
    return 1 if value.real > 0 else -1 if value.real < 0 else 0


def finite(ball: acb) -> acb:
    if not ball.is_finite():
        raise Imprecise("a value is too large, or too close to a singularity, to work out")
    return ball


def reciprocal(value: Value) -> Value:
    if type(value) is Infinity:
        return ZERO
    if not is_number(value):
        return value.reciprocal()
    if value == 0:
        raise Undefined("division by zero")
    return ONE / value if type(value) is fmpq else finite(1 / value)


def key(value: Value) -> object:
    """A hashable stand-in for `value`. Balls have no hash, and that of an `fmpq` is slow."""
    if type(value) is fmpq:
        return int(value.p), int(value.q)
    if type(value) is acb:
        return value.real.mid().man_exp(), value.imag.mid().man_exp(), value.rad().man_exp()
    return value if value is None or type(value) is Infinity else value.key()
