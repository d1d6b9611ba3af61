"""Signs that follow from the logarithm and the exponential being increasing."""

from __future__ import annotations

import sympy
from sympy import Expr, S

from derive.algebra.conditions import All, AtMost, Condition, Less, Unequal
from derive.algebra.domain import Domain
from derive.algebra.terms import differentiate, put
from derive.rules.sums.values import is_continuous


def same_sign(term: Expr, domain: Domain) -> Expr:
    """A simpler term of the same sign: 1, -1 or 0 when that is known. `ln p - ln q` becomes `p - q`."""
    number, factors = domain.factors(term)
    result = sympy.sign(number)
    for factor, count in factors:
        sign = domain.sign(factor)
        result *= (_unwrapped(factor, domain) if sign is None else S(sign)) ** (1 if count % 2 else 2)
    sign = domain.sign(result)
    return result if sign is None else S(sign)


def surely(condition: Condition, domain: Domain) -> bool:
    """`domain.holds`, and also what `same_sign` adds to it."""
    if isinstance(condition, All):
        return all(surely(part, domain) for part in condition.args)
    if domain.holds(condition):
        return True
    wanted = {Less: (1,), AtMost: (1,), Unequal: (1, -1)}.get(type(condition), ())
    return bool(wanted) and domain.is_real(condition.gap) and same_sign(condition.gap, domain) in wanted


def _unwrapped(factor: Expr, domain: Domain) -> Expr:
    parts = [part.as_coeff_Mul(rational=True) for part in sympy.Add.make_args(factor)]
    if all(isinstance(core, sympy.log) and domain.sign(core.args[0]) == 1 for _, core in parts):
        above = sympy.Mul(*(core.args[0] ** number for number, core in parts if number > 0))
        below = sympy.Mul(*(core.args[0] ** -number for number, core in parts if number < 0))
        return same_sign(above - below, domain)
    raised = any(not core.as_base_exp()[1].is_Rational for _, core in parts)
    if raised and len(parts) == 2 and all(domain.sign(core) == 1 for _, core in parts):
        (a, first), (b, second) = parts
        if a * b < 0:
            return sympy.sign(a) * same_sign(sympy.log(abs(a) * first) - sympy.log(abs(b) * second), domain)
    return S(sign) if (sign := _by_slope(factor, domain)) else factor


def _by_slope(term: Expr, domain: Domain, depth: int = 3) -> int | None:
    """A function of x > 0 that starts from zero has the sign of its derivative, as e^x - 1 - x does."""
    if len(term.free_symbols) != 1 or not term.has(sympy.exp, sympy.log) or not depth:
        return None
    (x,) = term.free_symbols
    if domain.sign(x) != 1 or not is_continuous(term, x, Domain([AtMost(0, x)])):
        return None
    if put(term, {x: S.Zero}) != 0:
        return None
    positive, slope = Domain([Less(0, x)]), differentiate(term, x)
    return positive.sign(slope) or _by_slope(slope, positive, depth - 1)
