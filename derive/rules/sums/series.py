"""The binomial theorem and the Taylor series of the elementary functions, each times any polynomial.

A term is matched as p(j) w(j) z^j, where j is the index less a shift. If the sum of w(j) z^j is f(z), the sum
of j(j-1)...(j-d+1) w(j) z^j is z^d times the d-th derivative of f, and p is a combination of those factors.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import sympy
from sympy import Add, Expr, S, Symbol, binomial, factorial
from sympy.functions.combinatorial.numbers import stirling

from derive.algebra.conditions import TRUE, All, AtMost, Condition, Equal, Less, Unequal, Whole
from derive.algebra.domain import Domain
from derive.algebra.terms import Cases, Sum, differentiate, fresh, put, subterms
from derive.rules.engine import Change, Context, rewrite
from derive.rules.sums.ranges import has_whole_limits
from derive.rules.sums.shapes import falling, from_powers, linear, neat, polynomial, powers
from derive.rules.sums.telescoping import is_explicit, with_own_divisors
from derive.rules.sums.values import is_defined, is_finite, name_poles

MOST_SHIFT = 6


def _in_falling_powers(term: Expr, j: Symbol, domain: Domain) -> dict[int, Expr] | None:
    """A polynomial in j as the coefficients of 1, j, j(j-1), ..."""
    found = polynomial(term, j, domain)
    if found is None or max(found) > 12:
        return None
    weights = {d: Add(*(c * stirling(power, d) for power, c in found.items())) for d in range(max(found) + 1)}
    return {d: weight for d, weight in weights.items() if weight != 0}


def _bases(body: Expr, k: Symbol, domain: Domain) -> tuple[Expr, Expr] | None:
    """What the powers multiply by as k rises, and what they divide by."""
    rising, falling = S.One, S.One
    for base, exponent in powers(body).items():
        if k in exponent.free_symbols:
            line = linear(exponent, k, domain)
            if line is None or k in base.free_symbols:
                return None
            if line[0].is_Rational and line[0] < 0:
                falling *= base ** -line[0]
            else:
                rising *= base ** line[0]
    return rising, falling


def _factorial_arguments(body: Expr, k: Symbol, domain: Domain) -> list[tuple[Expr, Expr]]:
    """The slope and offset of what each factorial is taken of, in binomial coefficients too."""
    arguments = []
    for part in subterms(body, (factorial, sympy.gamma, binomial)):
        top = part.args[0] - isinstance(part, sympy.gamma) * S.One
        arguments += [part.args[1], top - part.args[1], top] if isinstance(part, binomial) else [top]
    lines = (linear(argument, k, domain) for argument in arguments if k in argument.free_symbols)
    return [line for line in lines if line]


def _missing(term_at: Callable[[int], Expr], first: int, start: Expr) -> Expr | None:
    """The terms from `first` that a range beginning at `start` leaves out."""
    if not (start.is_Integer and 0 <= start - first <= 2 * MOST_SHIFT):
        return None
    return Add(*(term_at(j) for j in range(first, int(start))))


@rewrite("binomial theorem", Sum, "solve", cost=30)
def sum_binomial(term: Sum, context: Context) -> Change | None:
    """The sum of C(n, j) x^j y^(n-j) over j = 0, ..., n is (x + y)^n."""
    if not (is_finite(term) and is_explicit(term) and has_whole_limits(term, context.domain)):
        return None
    known = with_own_divisors(term, context)
    k, inside = term.variable, known.domain.inside(term)
    lines = _factorial_arguments(term.body, k, inside)
    if not lines or (bases := _bases(term.body, k, inside)) is None:
        return None
    for first in (-offset for slope, offset in lines if slope == 1):
        for last in (offset for slope, offset in lines if slope == -1):
            # A factor 1/(k + 1) makes k! into (k + 1)!.
            for below, above in ((0, 0), (1, 0), (0, 1)):
                if change := _binomial_between(term, first - below, last + above, *bases, known):
                    return change
    return None


def _binomial_between(
    term: Sum, first: Expr, last: Expr, x: Expr, y: Expr, context: Context
) -> Change | None:
    """Match the term with j = k - first, where the whole expansion runs from `first` to `last`."""
    domain, k = context.domain, term.variable
    n, head, tail = (domain.expanded(d) for d in (last - first, term.low - first, last - term.high))
    if not (head.is_Integer and tail.is_Integer and min(head, tail) >= 0):
        return None
    if not domain.holds(enough := AtMost(max(head + tail - 1, 0), n)):
        return Change(Cases(enough, term, term)) if domain.decide(enough) is None else None
    j = fresh("j", [term, k])
    shifted = Sum(term.at(j + first), j, head, n - tail)
    standard = binomial(n, j, evaluate=False) * x**j * y ** (n - j)
    weights = _in_falling_powers(shifted.body / standard, j, domain.inside(shifted))
    if weights is None:
        return None

    def left_out(index: Expr, others: Expr) -> Expr:
        choose = falling(n, int(min(index, others, key=lambda i: not i.is_Integer)))
        choose /= factorial(min(index, others, key=lambda i: not i.is_Integer))
        return Add(*(w * falling(index, d) for d, w in weights.items())) * choose * x**index * y**others

    ends = [left_out(S(i), n - i) for i in range(head)] + [left_out(n - i, S(i)) for i in range(tail)]
    total = neat(x + y, domain)
    moments = (w * x**d * falling(n, d) * _power(total, n - d, domain) for d, w in weights.items())
    value = Add(*(from_powers(powers(moment)) for moment in moments)) - Add(*ends)
    if not all(
        is_defined(weight, domain) or _has_only_bases(weight, x * y, domain) for weight in weights.values()
    ):
        return None
    return Change(
        name_poles(value, context),
        (AtMost(0, n),),
        "The terms are those of the expansion of {}.",
        (sympy.Pow(Add(x, y, evaluate=False), n, evaluate=False),),
    )


def _has_only_bases(weight: Expr, bases: Expr, domain: Domain) -> bool:
    """Whether the weight's only poles are where a base is zero. The sum is continuous in its bases."""
    return is_defined(
        weight, domain.assuming(*(Unequal(base, 0) for base in powers(bases) if base.free_symbols))
    )


def _power(base: Expr, exponent: Expr, domain: Domain) -> Expr:
    """Where the exponent is negative the power is multiplied by zero, so zero will do for it."""
    if domain.is_zero(base):
        return Cases(Equal(exponent, 0), S.One, S.Zero)
    if domain.holds(AtMost(0, exponent)) or domain.holds(Unequal(base, 0)):
        return base**exponent
    return Cases(AtMost(0, exponent), base**exponent, S.Zero)


@dataclass(frozen=True)
class Series:
    """The sum of weight(j) z^(stride j + lead) from j = `first` is `function`(z), where `converges`(z)."""

    name: str
    weight: Callable[[Expr], Expr]
    function: Callable[[Expr], Expr]
    converges: Callable[[Expr], Condition]
    first: int = 0
    stride: int = 1
    lead: int = 0
    sign: int = 1  # of the ratio of the weights, which z^2 cannot absorb
    edge: tuple[int, ...] = ()  # where it also converges on the circle, if no polynomial multiplies it


def _anywhere(z: Expr) -> Condition:
    return TRUE


def _unit_disc(z: Expr) -> Condition:
    return All(Less(-1, z), Less(z, 1))


def _even(name: str, function: Callable[[Expr], Expr], lead: int, sign: int) -> Series:
    weight = lambda j: S(sign) ** j / factorial(2 * j + lead)  # noqa: E731
    return Series(name, weight, function, _anywhere, stride=2, lead=lead, sign=sign)


_GEOMETRIC = Series("geometric", lambda j: S.One, lambda z: 1 / (1 - z), _unit_disc)
_EXPONENTIAL = Series("exponential", lambda j: 1 / factorial(j), sympy.exp, _anywhere)
_LOGARITHM = Series("logarithmic", lambda j: 1 / j, lambda z: -sympy.log(1 - z), _unit_disc, 1, edge=(-1,))
_ARCTANGENT = Series(
    "arctangent", lambda j: S(-1) ** j / (2 * j + 1), sympy.atan, _unit_disc, 0, 2, 1, -1, (-1, 1)
)
_AREA_TANGENT = Series(
    "logarithmic", lambda j: 1 / (2 * j + 1), lambda z: sympy.log((1 + z) / (1 - z)) / 2, _unit_disc, 0, 2, 1
)
_WAVES = (
    _even("cosine", sympy.cos, 0, -1),
    _even("sine", sympy.sin, 1, -1),
    _even("hyperbolic cosine", sympy.cosh, 0, 1),
    _even("hyperbolic sine", sympy.sinh, 1, 1),
)


def _candidates(term: Sum, domain: Domain) -> Iterator[tuple[Series, Expr]]:
    """Each series that the term might be, with the index at which j is zero."""
    k = term.variable
    lines = _factorial_arguments(term.body, k, domain)
    if not lines:
        yield _GEOMETRIC, term.low
    divisors = (base for base, exponent in powers(term.body).items() if exponent == -1)
    poles = [line for base in divisors if (line := linear(base, k, domain)) and line[0] in (1, 2)]
    for slope, offset in (*lines, *poles):
        if slope == 1:
            yield (_EXPONENTIAL if lines else _LOGARITHM), -offset
        elif slope == 2:
            for series in _WAVES if lines else (_ARCTANGENT, _AREA_TANGENT):
                yield series, (series.lead - offset) / 2
    for choose in subterms(term.body, binomial):
        top, bottom = choose.args
        if k not in top.free_symbols and k not in (bottom - k).free_symbols:
            weight = lambda j, a=top: binomial(a, j, evaluate=False)  # noqa: E731
            yield Series("binomial", weight, lambda z, a=top: (1 + z) ** a, _unit_disc), k - bottom
    rising = [offset for slope, offset in lines if slope == 1]
    for upper in rising:
        for lower in rising:
            if upper != lower and domain.holds(Less(lower - 1, upper)):
                yield _negative_binomial(upper - lower + 1), -lower
    if sorted(slope for slope, _ in lines if slope.is_Integer)[-1:] == [2] and rising:
        central = lambda j: factorial(2 * j) / factorial(j) ** 2  # noqa: E731
        disc = lambda z: _unit_disc(4 * z)  # noqa: E731
        yield Series("binomial", central, lambda z: 1 / sympy.sqrt(1 - 4 * z), disc), -rising[0]


def _negative_binomial(a: Expr) -> Series:
    weight = lambda j: factorial(j + a - 1) / factorial(j) / factorial(a - 1)  # noqa: E731
    return Series("negative binomial", weight, lambda z: (1 - z) ** -a, _unit_disc)


@rewrite("power series", Sum, "solve", cost=30)
def sum_series(term: Sum, context: Context) -> Change | None:
    """A Taylor series of an elementary function, inside its interval of convergence."""
    if term.high is not S.Infinity or term.low.is_infinite or not is_explicit(term):
        return None
    known = with_own_divisors(term, context)
    inside = known.domain.inside(term)
    if (bases := _bases(term.body, term.variable, inside)) is None:
        return None
    for series, origin in _candidates(term, inside):
        if known.holds(Whole(origin)) and (change := _match(term, series, origin, bases, known)):
            return change
    return None


def _argument(series: Series, ratio: Expr, domain: Domain) -> Expr | None:
    """The z for which z^stride is the ratio of the powers, up to the series' own sign."""
    if series.stride == 1:
        return ratio
    root = from_powers({base: exponent / 2 for base, exponent in powers(series.sign * ratio).items()})
    return root if domain.is_real(root) and domain.vanishes(root**2 - series.sign * ratio) else None


def _match(
    term: Sum, series: Series, origin: Expr, bases: tuple[Expr, Expr], context: Context
) -> Change | None:
    domain = context.domain
    z = _argument(series, bases[0] / bases[1], domain)
    if z is None:
        return None
    j, u = fresh("j", [term, term.variable]), fresh("u", [term])
    shifted = Sum(term.at(j + origin), j, domain.expanded(term.low - origin), S.Infinity)
    height = series.stride * j + series.lead
    quotient = shifted.body / (series.weight(j) * z**height)
    # In terms of the exponent of z, since that is what a derivative brings down.
    factor = polynomial(quotient, j, domain.inside(shifted))
    if factor is None:
        return None
    in_j = Add(*(value * j**power for power, value in factor.items()))
    weights = _in_falling_powers(put(in_j, {j: (j - series.lead) / series.stride}), j, domain)
    missing = _missing(lambda i: put(in_j * series.weight(j) * z**height, {j: i}), series.first, shifted.low)
    if weights is None or missing is None:
        return None
    converges = TRUE if max(factor) == 0 and z in series.edge else series.converges(z)
    if max(factor) == 0 and not domain.holds(converges) and series.edge:
        ends = ((AtMost if -1 in series.edge else Less)(-1, z), (AtMost if 1 in series.edge else Less)(z, 1))
        converges = All(*ends)
    if not (domain.holds(converges) and all(_has_only_bases(w, z, domain) for w in factor.values())):
        return None
    derivative, parts = series.function(u), []
    for d in range(max(weights, default=0) + 1):
        parts.append(weights.get(d, S.Zero) * z**d * put(derivative, {u: z}))
        derivative = differentiate(derivative, u)
    value = Add(*(from_powers(powers(part)) for part in parts)) - missing
    note = f"The {series.name} series, for {{}}."
    return Change(name_poles(value, context), (converges,), note, (series.function(z),))
