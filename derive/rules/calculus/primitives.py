"""Guesses at an antiderivative. The rules differentiate each one and check that it is continuous."""

from __future__ import annotations

from functools import lru_cache

import sympy
from sympy import Add, Expr, Mul, S, Symbol

from derive.algebra.domain import Domain
from derive.algebra.lifting import FUNCTIONS
from derive.algebra.terms import Applied, Inert, differentiate, put, subterms, symbols_of
from derive.rules.sums.shapes import linear, multiplied_out, powers

MOST_OPERATIONS = 25  # in what SymPy is asked about, since its search has no time limit
_PRINTABLE = (sympy.exp, *FUNCTIONS.values())


def guess_primitives(body: Expr, x: Symbol, domain: Domain) -> list[tuple[Expr, Expr]] | None:
    """Constants and functions such that the sum of their products should have the body as its derivative."""
    for parts in (multiplied_out(_as_single_waves(body), x), {body: S.One}):
        found = [_guess(part, x, domain) for part in parts]
        if None not in found:
            return list(zip(parts.values(), found, strict=True))
        if len(parts) == 1:
            break
    return None


def _as_single_waves(body: Expr) -> Expr:
    """Products of sines and cosines as sums of them."""
    if not body.has(sympy.sin, sympy.cos) or subterms(body, Inert):
        return body
    if any(part.exp.is_negative and part.has(sympy.sin, sympy.cos) for part in subterms(body, sympy.Pow)):
        return body
    from sympy.simplify.fu import TR8

    return TR8(TR8(body))


def _guess(part: Expr, x: Symbol, domain: Domain) -> Expr | None:
    if part == 1:
        return x
    found = powers(part)
    if len(found) == 1:
        ((base, exponent),) = found.items()
        if x not in exponent.free_symbols and (line := linear(base, x, domain)):
            rise = exponent + 1
            return (sympy.log(base) if domain.is_zero(rise) else base**rise / rise) / line[0]
    if isinstance(part, Applied):
        return _lower_order(part, x, domain)
    degree = found.get(x, S.Zero)
    if (once := _of_oscillation(part / x**degree, x, domain)) is not None:
        if not (degree.is_Integer and 0 <= degree <= 12):
            return None
        rest = guess_primitives(degree * x ** (degree - 1) * once, x, domain) if degree else []
        return None if rest is None else x**degree * once - Add(*(c * f for c, f in rest))
    # SymPy would search at length for what is an incomplete Gamma or Beta function.
    raised = [node for node in subterms(part, (sympy.Pow, sympy.exp)) if x in node.free_symbols]
    fractional = any(
        node.is_Pow and not (2 * node.exp).is_Integer and x in node.base.free_symbols for node in raised
    )
    if subterms(part, Inert) or (fractional and sum(not node.exp.is_Integer for node in raised) > 1):
        return None
    return _by_sympy(part, x, domain)


def _lower_order(part: Applied, x: Symbol, domain: Domain) -> Expr | None:
    """An unknown function's derivative, at a linear argument."""
    moving = [slot for slot, value in enumerate(part.values) if x in value.free_symbols]
    if (
        len(moving) != 1
        or not part.orders[moving[0]]
        or not (line := linear(part.values[moving[0]], x, domain))
    ):
        return None
    orders = (order - (slot == moving[0]) for slot, order in enumerate(part.orders))
    return Applied(part.head, sympy.Tuple(*orders), *part.values) / line[0]


def _of_oscillation(part: Expr, x: Symbol, domain: Domain) -> Expr | None:
    """g = e^{ax} times a sine or cosine of bx satisfies g'' - 2a g' + (a^2 + b^2) g = 0."""
    a, b = S.Zero, None
    for base, exponent in powers(part).items():
        if x not in base.free_symbols and (line := linear(exponent, x, domain)):
            a += line[0] * sympy.log(base)
        elif b is None and exponent == 1 and isinstance(base, (sympy.sin, sympy.cos)):
            if (line := linear(base.args[0], x, domain)) is None:
                return None
            b = line[0]
        else:
            return None
    if b is None:
        return part * x if domain.is_zero(a) else part / a
    return (2 * a * part - differentiate(part, x)) / (a**2 + b**2)


def _by_sympy(part: Expr, x: Symbol, domain: Domain) -> Expr | None:
    if part.has(sympy.I) or sympy.count_ops(part) > MOST_OPERATIONS:
        return None
    names = {
        free: Symbol(f"s{position}", real=True, positive=(free != x and domain.sign(free) == 1) or None)
        for position, free in enumerate(symbols_of(part))
    }
    guess = _search(put(part, names), names[x])
    return None if guess is None else put(guess, {new: old for old, new in names.items()})


@lru_cache(maxsize=256)
def _search(part: Expr, x: Symbol) -> Expr | None:
    from sympy.integrals.manualintegrate import manualintegrate
    from sympy.integrals.rationaltools import ratint

    try:
        guess = ratint(part, x) if part.is_rational_function(x) else manualintegrate(part, x)
    except (ArithmeticError, NotImplementedError, TypeError, ValueError, sympy.PolynomialError):
        return None
    guess = guess.replace(lambda node: isinstance(node, sympy.Piecewise), _generic_branch)
    ours = all(isinstance(call, _PRINTABLE) for call in guess.atoms(sympy.Function))
    return guess if ours and not guess.has(sympy.Integral, sympy.RootSum, sympy.Float) else None


def _generic_branch(pieces: sympy.Piecewise) -> Expr:
    return next((value for value, when in pieces.args if not when.has(sympy.Eq)), pieces.args[0][0])


def with_real_logarithms(primitive: Expr, x: Symbol, domain: Domain) -> Expr:
    """ln u and ln(-u) have the same derivative: take the one that is real on the range."""
    logs = (log for log in subterms(primitive, sympy.log) if x in log.free_symbols)
    return put(primitive, {log: sympy.log(-log.args[0]) for log in logs if domain.sign(log.args[0]) == -1})


def combined(primitives: list[tuple[Expr, Expr]]) -> Expr:
    return Add(*(Mul(constant, function) for constant, function in primitives))
