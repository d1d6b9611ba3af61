"""Where a term has a value, and how a rule parts the cases in which its answer differs."""

from __future__ import annotations

from collections.abc import Iterator

import sympy
from sympy import Expr, S, Symbol

from derive.algebra.conditions import (
    FALSE,
    TRUE,
    All,
    AtMost,
    Comparison,
    Condition,
    Either,
    Equal,
    Less,
    Unequal,
    Whole,
    negate,
)
from derive.algebra.domain import Domain
from derive.algebra.terms import (
    Applied,
    Binder,
    Cases,
    Inert,
    NoValue,
    Product,
    Ranged,
    Sum,
    Term,
    put,
    subterms,
    symbols_of,
)
from derive.errors import Undefined
from derive.rules.engine import Change, Context
from derive.rules.sums.shapes import linear, neat

_JUMPS = (sympy.floor, sympy.ceiling, sympy.sign)
_CORNERS = (sympy.Abs, sympy.Min, sympy.Max)


def is_finite(term: Ranged) -> bool:
    return not (term.low.is_infinite or term.high.is_infinite)


def requirement(node: Term, domain: Domain) -> Condition:
    """What this one operation needs of its arguments in order to have a value."""
    if node.is_Pow:
        base, exponent = node.args
        if isinstance(base, sympy.exp) and domain.is_integer(exponent):
            return TRUE
        if exponent.is_Integer:
            return TRUE if exponent >= 0 else Unequal(base, 0)
        if domain.is_integer(exponent):
            return Either(AtMost(0, exponent), Unequal(base, 0))
        return Either(Less(0, base), All(AtMost(0, base), Less(0, exponent)))
    if isinstance(node, (sympy.log, sympy.gamma, sympy.polygamma)):
        return Less(0, node.args[-1])
    if isinstance(node, sympy.factorial):
        return Less(-1, node.args[0])
    if isinstance(node, sympy.binomial):
        return Either(AtMost(0, node.args[0]), All(Whole(node.args[1]), AtMost(0, node.args[1])))
    if isinstance(node, (sympy.tan, sympy.sec)):
        return Unequal(sympy.cos(node.args[0]), 0)
    if isinstance(node, (sympy.cot, sympy.csc)):
        return Unequal(sympy.sin(node.args[0]), 0)
    if isinstance(node, (sympy.asin, sympy.acos)):
        return AtMost(node.args[0] ** 2, 1)
    if isinstance(node, (sympy.atan, sympy.tanh)) and node.has(S.ImaginaryUnit):
        return FALSE
    no_number = isinstance(node, NoValue) or node in (S.NaN, S.ComplexInfinity, S.Infinity, -S.Infinity)
    return FALSE if no_number else TRUE


def is_met(need: Condition, domain: Domain) -> bool:
    if isinstance(need, Either):
        return any(is_met(option, domain) for option in need.args)
    return need == TRUE or domain.holds(need) or _is_on_positive_arch(need, domain)


def _is_on_positive_arch(need: Condition, domain: Domain) -> bool:
    """A sine is positive between 0 and pi, and a cosine a quarter turn earlier."""
    wave = need.gap * (-1 if isinstance(need, Unequal) else 1) if isinstance(need, Comparison) else None
    if isinstance(need, Equal) or not isinstance(wave, (sympy.sin, sympy.cos)):
        return False
    angle = wave.args[0] + (S.Pi / 2 if isinstance(wave, sympy.cos) else 0)
    return domain.holds(All(Less(0, angle), Less(angle, S.Pi)))


def troubles(term: Term, domain: Domain) -> Iterator[Term]:
    """The subterms that may have no value, innermost first."""
    if isinstance(term, Cases):
        condition, value, otherwise = term.args
        yield from troubles(value, domain.assuming(condition))
        yield from troubles(otherwise, domain.assuming(negate(condition)))
    elif isinstance(term, (Sum, Product)) and is_finite(term):
        if not is_defined(term.body, domain.inside(term)):
            yield term
    elif isinstance(term, Binder):
        yield term
    else:
        for arg in term.args:
            yield from troubles(arg, domain)
        if not is_met(requirement(term, domain), domain):
            yield term


def is_defined(term: Term, domain: Domain) -> bool:
    return next(troubles(term, domain), None) is None


def moving_parts(term: Expr, x: Symbol) -> list[Expr]:
    return [node for node in subterms(term, Expr) if x in node.free_symbols]


def is_plain(node: Expr, smooth: bool = False) -> bool:
    """Whether this one operation is continuous, or smooth, wherever its requirement is met."""
    if isinstance(node, Applied):
        return not node.head.defined and not node.head.indices  # an unknown function is smooth
    return not isinstance(node, (Inert, *_JUMPS, *(_CORNERS if smooth else ())))


def is_continuous(term: Expr, x: Symbol, domain: Domain) -> bool:
    """Whether the term is a continuous function of x throughout the domain."""
    return all(is_plain(node) and is_met(requirement(node, domain), domain) for node in moving_parts(term, x))


def own_divisors(term: Expr, x: Symbol) -> tuple[Condition, ...]:
    """That the divisors which are free of x are not zero: true if the term has a value for any x at all."""
    if term.is_Add or term.is_Mul:
        return tuple(need for arg in term.args for need in own_divisors(arg, x))
    if isinstance(term, sympy.exp):
        return own_divisors(term.args[0], x)
    if not term.is_Pow:
        return ()
    divides = term.exp.is_Rational and term.exp < 0 and x not in term.base.free_symbols
    return (*own_divisors(term.base, x), *([Unequal(term.base, 0)] if divides else []))


def name_poles(result: Expr, context: Context) -> Expr:
    """Exclude the zeros of a closed form's bases. Only for a quantity that is continuous in them."""
    for node in troubles(result, context.domain):
        if node.is_Pow:
            if context.domain.is_zero(node.base):
                raise Undefined("a closed form has no value on this domain")
            context.exclude(node.base)
    return result


def simplest(value: Expr, domain: Domain) -> Expr:
    """The value factored, if that brings in no pole."""
    factored = neat(value, domain)
    return factored if is_defined(factored, domain) else value


def split_on(condition: Condition, term: Expr, context: Context) -> Change | None:
    """The term as two cases, each of which the rules then work on with what it adds."""
    if context.domain.decide(condition) is not None:
        return None
    special = term
    if isinstance(condition, AtMost) and (only := sole_exception(condition, context.domain)):
        condition = only
    if isinstance(condition, Equal) and (value := _root(condition.gap, context.domain)):
        condition, special = Equal(*value), put(term, dict([value]))
    return Change(
        Cases(condition, special, term), note="The answer depends on whether {}.", shown=(condition,)
    )


def sole_exception(bound: AtMost, domain: Domain) -> Equal | None:
    """The one case in which a bound between integers can fail, as an equation that a proof can substitute."""
    just_below = Equal(bound.right, bound.left - 1)
    near = domain.holds(Whole(bound.gap)) and domain.holds(AtMost(-1, bound.gap))
    return just_below if near else None


def _root(gap: Expr, domain: Domain) -> tuple[Symbol, Expr] | None:
    # A whole number is solved for only in whole numbers, or what is known of it would be lost.
    for unknown in reversed(symbols_of(gap)):
        line = linear(gap, unknown, domain)
        if line and domain.holds(Unequal(line[0], 0)):
            value = domain.normal(-line[1] / line[0])
            if unknown not in domain.integers or domain.is_integer(value):
                return unknown, value
    return None


def vanishing_factor(divisor: Expr, domain: Domain) -> Expr | None:
    """A factor of the divisor that may be zero."""
    factors = (factor for factor, count in domain.factors(divisor)[1] if count > 0)
    real = (
        factor for factor in factors if factor is not S.ImaginaryUnit and not isinstance(factor, sympy.exp)
    )
    return next((factor for factor in real if not domain.holds(Unequal(factor, 0))), None)
