"""The power of a matrix with a symbolic exponent."""

from __future__ import annotations

import sympy
from sympy import Expr, ImmutableMatrix, S, Tuple

from derive.algebra import arrays
from derive.algebra.conditions import AtMost, Equal, Whole
from derive.algebra.terms import Cases, MatrixPower, NoValue, Term, fresh, put
from derive.errors import Unsupported
from derive.rules.engine import Change, Context, rewrite
from derive.rules.recurrences import exponentials
from derive.rules.recurrences.sharing import shared


@rewrite("matrix power", MatrixPower, stage="solve")
def power_by_eigenvalues(term: MatrixPower, context: Context) -> Change | None:
    """By Cayley and Hamilton, every entry of A^m is annihilated by the characteristic polynomial.

    So no eigenvectors are needed, and A need not be diagonalisable. The eigenvalue 0 leaves the first few
    powers out of the formula. If A is invertible the formula holds for negative exponents too.
    """
    base, exponent = term.args
    if not base.is_square:
        raise Unsupported("the matrix is not square")
    m = fresh("m", [base])
    formula, early = shared(("power", base), [base], lambda work: _solved(base, m, work), context)
    result = put(formula, {m: exponent})
    if early and not context.holds(AtMost(len(early), exponent)):
        entries = zip(result, *early, strict=True)
        result = ImmutableMatrix(
            *base.shape, [_with_early(late, first, exponent, context) for late, *first in entries]
        )
    elif not context.holds(AtMost(0, exponent)):
        context.exclude(arrays.determinant(base, context.domain))
    return Change(result, () if context.holds(Whole(exponent)) else (Whole(exponent),))


def _with_early(late: Expr, first: list[Expr], exponent: Expr, context: Context) -> Expr:
    """One entry, given its values at the exponents 0, 1, ... that the formula leaves out."""
    before = (
        first[0] if context.holds(AtMost(0, exponent)) else Cases(AtMost(0, exponent), first[0], NoValue())
    )
    for power, value in enumerate([*first[1:], late], 1):
        before = before if value == before else Cases(AtMost(power, exponent), value, before)
    return before


def _solved(base: Term, m: Expr, context: Context) -> tuple[Term, list[Term]]:
    """The formula, and the powers that come before it holds."""
    context = context.assuming(Whole(m))
    domain, identity = context.domain, sympy.eye(base.rows).as_immutable()
    z = fresh("z", [base])
    roots = exponentials.roots_of(arrays.determinant(z * identity - base, domain), z, domain)
    delay = roots.pop(S.Zero, 0)
    powers = [identity]
    while len(powers) <= max(base.rows - 1, delay):
        powers.append(arrays.multiply([base, powers[-1]]).applyfunc(domain.normal))
    values = list(zip(*powers[delay : base.rows], strict=True)) or [()] * len(base)
    formula = ImmutableMatrix(*base.shape, exponentials.fitted(roots, values, m, delay, context))

    def agree(a: Term, b: Term) -> bool:
        return all(domain.vanishes(x - y) for x, y in zip(a, b, strict=True))

    if not (
        agree(put(formula, {m: delay}), powers[delay])
        and agree(put(formula, {m: m + 1}), arrays.multiply([base, formula]))
    ):
        raise Unsupported("the closed form of the matrix power failed its check")
    while delay and agree(put(formula, {m: delay - 1}), powers[delay - 1]):
        delay -= 1
    note = (
        "Fitted to the eigenvalues {}. By induction: it is right at {}, and multiplying it by the matrix"
        " raises the exponent by 1."
    )
    shown = (Tuple(*roots, *[S.Zero] * bool(delay)), Equal(m, delay))
    context.assuming(AtMost(delay, m)).show(
        "closed form", MatrixPower(base, m), Change(formula, (AtMost(delay, m),), note, shown)
    )
    return formula, powers[:delay]
