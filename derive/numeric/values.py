"""The evaluator's values as the judge sees them: making, comparing and showing them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction

from flint import acb, arb, fmpq, fmpz

from derive.numeric.arrays import Matrix, Vector, is_array
from derive.numeric.jets import Jet
from derive.numeric.scalars import Infinity, Value, is_real, is_zero, reciprocal

__all__ = [
    *("Infinity", "Matrix", "Point", "Value", "Vector", "all_of", "bounds", "cells", "compare", "divide"),
    *("exact", "is_exact", "paired", "same", "show", "to_fraction"),
]

Point = Mapping[str, Value]

_AGREEMENT = 1e-12  # overlapping balls count as equal only when they are this narrow, for their size
_SHOWN_DIGITS = 10


def exact(number: int | Fraction | str) -> Value:
    """An exact value. A string is a decimal or a fraction: "0.95", "-10/3"."""
    if isinstance(number, int):
        return fmpq(number)
    if isinstance(number, str):
        units, _, decimals = number.partition(".")
        if (units + decimals).isascii() and (units + decimals).isdigit():  # Python limits an int's digits
            return fmpq(fmpz(units + decimals), fmpz(10) ** len(decimals))
        number = Fraction(number)
    return fmpq(number.numerator, number.denominator)


def is_exact(value: Value) -> bool:
    return all(type(cell) is not acb for _, cell in cells(value))


def to_fraction(value: Value) -> Fraction | None:
    """A real number as a fraction: itself when exact, else the middle of its ball. None for anything else."""
    ends = bounds(value)
    return None if ends is None else (ends[0] + ends[1]) / 2


def bounds(value: Value) -> tuple[Fraction, Fraction] | None:
    """Fractions that enclose a finite real number."""
    if type(value) is fmpq:
        return (Fraction(int(value.p), int(value.q)),) * 2
    if type(value) is not acb or not value.is_finite() or not is_real(value):
        return None
    parts = value.real.mid().man_exp(), value.real.rad().man_exp()
    if any(abs(exponent) > 1 << 20 for _, exponent in parts):
        return None
    middle, radius = (int(mantissa) * Fraction(2) ** int(exponent) for mantissa, exponent in parts)
    return middle - radius, middle + radius


def divide(top: Value, bottom: Value) -> Value:
    if type(top) is Jet and type(bottom) is Jet:
        return top.over(bottom)
    return top * reciprocal(bottom)


def cells(value: Value) -> Iterator[tuple[tuple[int, ...], Value]]:
    """Each scalar in `value` with its position, from 1: () alone, (r,) in a list, (r, c) in a matrix."""
    if type(value) is Matrix:
        yield from cells(Vector(map(Vector, value.rows)))
    elif type(value) is Vector:
        for place, item in enumerate(value.items, 1):
            yield from (((place, *position), cell) for position, cell in cells(item))
    else:
        yield (), value


def paired(a: Value, b: Value) -> list[tuple[Value, Value]] | None:
    """The scalars of `a` and `b` side by side, or None when their shapes do not fit. 0 fits any shape."""
    left, right = list(cells(a)), list(cells(b))
    if is_zero(a) or is_zero(b):
        return [(x, y) for _, x in left for _, y in right]
    flat = all(max(position, default=1) == place for place, (position, _) in enumerate(left, 1))
    flat = flat and all(max(position, default=1) == place for place, (position, _) in enumerate(right, 1))
    alike = [position for position, _ in left] == [position for position, _ in right]
    if alike or (flat and len(left) == len(right) and type(a) is not type(b)):
        return [(x, y) for (_, x), (_, y) in zip(left, right, strict=True)]
    return None


def all_of(answers: Iterable[bool | None]) -> bool | None:
    """False as soon as one answer is; otherwise None if one is."""
    result: bool | None = True
    for answer in answers:
        if answer is False:
            return False
        result = result and answer
    return result


def same(a: Value, b: Value) -> bool | None:
    """False when they surely differ, True when equal or agreeing to 12 digits or more, else None."""
    if type(a) is fmpq and type(b) is fmpq:
        return a == b
    if is_array(a) or is_array(b):
        pairs = paired(a, b)
        return None if pairs is None else all_of(same(x, y) for x, y in pairs)
    if type(a) is Infinity or type(b) is Infinity:
        return type(a) is type(b) and a == b
    a, b = acb(a), acb(b)
    gap = a - b
    if not gap.contains(0):
        return False
    size = arb(1) if a.contains(0) and b.contains(0) else a.abs_lower().max(b.abs_lower())
    return True if gap.abs_upper() <= size * _AGREEMENT else None


def compare(a: Value, b: Value) -> int | None:
    """The sign of a - b for real numbers, or None. 0 is `same`: for inexact values it refutes no `<`."""
    if type(a) is fmpq and type(b) is fmpq:
        return (a > b) - (a < b)
    if not (is_real(a) and is_real(b)):
        return None
    if type(a) is Infinity or type(b) is Infinity:
        left, right = (value.sign if type(value) is Infinity else 0 for value in (a, b))
        return (left > right) - (left < right)
    gap = (a - b).real
    return 1 if gap > 0 else -1 if gap < 0 else 0 if same(a, b) else None


def show(value: Value) -> str:
    """Plain text: a short fraction as it is, anything else to ten significant digits at most."""
    if type(value) is Matrix:
        return "[" + "; ".join(", ".join(map(show, row)) for row in value.rows) + "]"
    if type(value) is Vector:
        return "(" + ", ".join(map(show, value.items)) + ")"
    if type(value) is Infinity:
        return "∞" if value.sign > 0 else "-∞"
    if type(value) is fmpq:
        short = (
            value.height_bits() <= 100 if value.q == 1 else value.height_bits() < 50 and len(str(value)) < 12
        )
        return str(value) if short else _decimal(arb(value))
    real, imaginary = _decimal(value.real), _decimal(value.imag)
    if imaginary == "0":
        return real
    imaginary = {"1": "", "-1": "-"}.get(imaginary, imaginary) + "i"
    return imaginary if real == "0" else f"{real} + {imaginary}".replace("+ -", "- ")


def _decimal(number: arb) -> str:
    if number.contains(0):
        return "0"
    digits = max(1, min(_SHOWN_DIGITS, int(number.rel_accuracy_bits() * 0.3)))
    mantissa, mark, exponent = number.mid().str(digits, radius=False).partition("e")
    return (mantissa.rstrip("0").rstrip(".") if "." in mantissa else mantissa) + mark + exponent.lstrip("+")
