"""Derivatives of symbolic order, and derivatives that pass through a power series or an integral."""

from __future__ import annotations

import sympy
from sympy import Add, Expr, Mul, S, binomial, factorial

from derive.algebra.conditions import FALSE, TRUE, AtMost, Comparison, Equal, Less, Unequal, Whole
from derive.algebra.domain import Domain
from derive.algebra.terms import Binder, Cases, Higher, Integral, Sum, differentiate, put, subterms
from derive.limits import require
from derive.rules.calculus.integrals import closed_range
from derive.rules.engine import Change, Context, rewrite
from derive.rules.sums.shapes import falling, linear, multiplied_out, polynomial, powers, separate
from derive.rules.sums.values import is_finite, is_met, is_plain, moving_parts, requirement


def _parts(term: Higher) -> tuple[Expr, sympy.Symbol, Expr, Expr]:
    """The body, the variable, the order and the point."""
    return term.body, term.variable, term.args[2], term.args[3]


def _nearby(term: Higher, domain: Domain) -> Domain:
    """What is known of the variable near the point: the strict linear bounds that the point obeys."""
    _, x, _, point = _parts(term)
    strict = (f for f in domain.facts if isinstance(f, (Less, Unequal)) and point in f.free_symbols)
    moved = [put(fact, {point: x}) for fact in strict if polynomial(fact.gap, point, domain)]
    return domain.inside(term).assuming(*moved)


@rewrite("derivative", Higher, "solve", cost=10)
def differentiate_closed_form(term: Higher, context: Context) -> Change | None:
    """At a whole-number order, once the body is in closed form."""
    body, x, order, point = _parts(term)
    if not order.is_Integer or order < 0:
        return None
    require("depth", int(order), "a derivative's order is")
    if subterms(body, (Binder, Cases)):
        body = context.within(_nearby(term, context.domain)).solve(_local(body, x, point, context.domain))
    if any(x in part.free_symbols for part in subterms(body, (Binder, Cases))):
        return None
    for _ in range(int(order)):
        body = differentiate(body, x)
    value = put(body, {x: point})
    return None if value.has(S.NaN, S.ComplexInfinity) else Change(value)


def _local(body: Expr, x: sympy.Symbol, point: Expr, domain: Domain) -> Expr:
    """The body with each case decided that is decided alike all round the point."""
    decided = {}
    for case in subterms(body, Cases):
        for condition in subterms(case.args[0], Comparison):
            if x in condition.free_symbols and polynomial(condition.gap, x, domain):
                there = put(condition, {x: point})
                if domain.holds(Unequal(there.gap, 0)) and (truth := domain.decide(there)) is not None:
                    decided[condition] = TRUE if truth else FALSE
    return put(body, decided)


@rewrite("derivative of a sum", Higher, cost=20)
def differentiate_termwise(term: Higher, context: Context) -> Change | None:
    """Through a finite sum of smooth terms, or a power series, which is smooth inside its interval."""
    body, x, order, _ = _parts(term)
    if x not in body.free_symbols:
        return Change(Cases(Equal(order, 0), body, S.Zero))
    parts = multiplied_out(body, x)
    if parts != {body: 1}:
        if len(parts) > 1 and not all(_is_smooth(part, term, context.domain) for part in parts):
            return None
        return Change(Add(*(constant * term.with_body(part) for part, constant in parts.items())))
    if isinstance(body, Sum) and _is_smooth(body, term, context.domain):
        index = body.variable
        if index not in Add(*term.args[2:]).free_symbols:
            return Change(body.with_body(term.with_body(body.body)))
    return None


def _is_smooth(body: Expr, term: Higher, domain: Domain) -> bool:
    """Whether the body has every derivative at the point; a power series has, if it has a value near it."""
    x, point = term.variable, term.args[3]
    if x not in body.free_symbols:
        return True
    if isinstance(body, Sum):
        inside = domain.inside(body)
        if x in Add(body.low, body.high, evaluate=False).free_symbols:
            return False
        return _is_smooth(body.body, term, inside) if is_finite(body) else _is_power_series(body, x, inside)
    need = requirement(body, domain)
    if body.is_Pow and not domain.is_integer(body.exp):
        need = Less(0, body.base)
    if isinstance(body, (sympy.asin, sympy.acos)):
        need = Less(*need.args)
    inner = (arg for arg in body.args if isinstance(arg, Expr))
    smooth = is_plain(body, smooth=True) and is_met(put(need, {x: point}), domain)
    return smooth and all(_is_smooth(arg, term, domain) for arg in inner)


def _is_power_series(series: Sum, x: sympy.Symbol, inside: Domain) -> bool:
    found = powers(separate(series.body, x)[1])
    if len(found) != 1 or series.low.is_infinite:
        return False
    ((base, exponent),) = found.items()
    rise = linear(exponent, series.variable, inside)
    if x in exponent.free_symbols or series.variable in base.free_symbols or not linear(base, x, inside):
        return False
    return bool(rise and rise[0].is_Integer and rise[0] > 0 and _counts(exponent, inside))


def _counts(term: Expr, domain: Domain) -> bool:
    return domain.holds(Whole(term)) and domain.holds(AtMost(0, term))


@rewrite("derivative of any order", Higher, "solve", cost=30)
def differentiate_elementary(term: Higher, context: Context) -> Change | None:
    """Powers, exponentials, sines, cosines and logarithms of a linear function."""
    body, x, n, point = _parts(term)
    domain = context.domain
    found = powers(body)
    if len(found) != 1:
        return None
    ((base, exponent),) = found.items()
    if x not in base.free_symbols:
        line = linear(exponent, x, domain)
        if line is None or domain.sign(base) != 1:
            return None
        return Change((line[0] * sympy.log(base)) ** n * term.at(point))
    if exponent == 1 and isinstance(base, (sympy.sin, sympy.cos, sympy.log)):
        line = linear(base.args[0], x, domain)
        return line and Change(line[0] ** n * _of_function(base, put(base.args[0], {x: point}), n))
    line = linear(base, x, domain)
    if line is None or x in exponent.free_symbols:
        return None
    value = _of_power(put(base, {x: point}), exponent, n, domain)
    return None if value is None else Change(line[0] ** n * value)


def _of_function(function: Expr, u: Expr, n: Expr) -> Expr:
    if isinstance(function, sympy.log):
        return Cases(Equal(n, 0), sympy.log(u), S.NegativeOne ** (n - 1) * factorial(n - 1) * u**-n)
    return function.func(u + n * S.Pi / 2)


def _of_power(u: Expr, s: Expr, n: Expr, domain: Domain) -> Expr | None:
    """The n-th derivative of u^s. A polynomial's is zero past its degree, where the factorials fail."""
    if _counts(s, domain):
        if domain.is_zero(u):
            return Cases(Equal(s, n), factorial(n), S.Zero)
        coefficient = falling(s, int(n)) if n.is_Integer else factorial(s) / factorial(s - n)
        return Cases(AtMost(n, s), coefficient * u ** (s - n), S.Zero)
    if domain.holds(Less(s, 0)):
        return S.NegativeOne**n * factorial(n - s - 1) / factorial(-s - 1) * u ** (s - n)
    if not domain.holds(Unequal(u, 0)):
        return None
    return factorial(n) * binomial(s, n, evaluate=False) * u ** (s - n)


@rewrite("Leibniz's rule", Higher, "solve", cost=40)
def differentiate_product(term: Higher, context: Context) -> Change | None:
    """A whole power of x times a smooth function: the binomial sum of derivatives stops at that power."""
    body, x, n, point = _parts(term)
    degree = powers(body).get(x, S.Zero)
    if not (degree.is_Integer and 0 < degree <= 12) or not _is_smooth(
        other := body / x**degree, term, context.domain
    ):
        return None
    parts = (
        Cases(AtMost(j, n), Higher(other, x, n - j, point), S.Zero)
        * Mul(binomial(degree, j), falling(n, j), point ** (degree - j))
        for j in range(int(degree) + 1)
    )
    return Change(Add(*parts))


@rewrite("derivative of an integral", Higher, "solve", cost=40)
def differentiate_under_integral(term: Higher, context: Context) -> Change | None:
    """Leibniz's integral rule, for an integrand that is smooth on a closed and bounded range."""
    body, x, order, point = _parts(term)
    if not (isinstance(body, Integral) and is_finite(body) and order.is_Integer and order > 0):
        return None
    there = put(body, {x: point})
    domain = closed_range(there, context.domain)
    along = Higher(there.body, there.variable, 1, there.variable)
    across = Higher(put(body.body, {body.variable: there.variable}), x, 1, point)
    if order > 1 or not all(_is_smooth(part.body, part, domain) for part in (along, across)):
        return None
    if not all(is_plain(node, smooth=True) for end in body.args[2:] for node in moving_parts(end, x)):
        return None
    ends = (sign * body.at(end) * differentiate(end, x) for sign, end in ((-1, body.low), (1, body.high)))
    return Change(put(body.with_body(differentiate(body.body, x)) + Add(*ends), {x: point}))
