"""Exact normal forms: terms as rational functions of atoms, computed by FLINT.

A normal form of zero proves that a term vanishes wherever it is defined. Any other result proves nothing,
since atoms may be related in ways that are not known here.
"""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from functools import reduce
from math import lcm, prod
from operator import add, mul

import sympy
from sympy import Expr, Mul, S

from derive.algebra.atoms import Atom, Form, Splitter
from derive.algebra.ratios import Poly, Ratio, coefficients, ring, to_expr, to_fmpq, to_rational
from derive.algebra.terms import Bound


def _order(atom: Atom) -> tuple[object, ...]:
    base, monomial = atom
    if base.is_Symbol and monomial == 1:
        return (0, base.name, isinstance(base, Bound))
    return (1, sympy.default_sort_key(base), sympy.default_sort_key(monomial))


class Field:
    """The rational functions in the atoms of some terms. `generators` are those atoms as terms."""

    def __init__(self, splitter: Splitter, terms: Iterable[Expr]) -> None:
        self._splitter = splitter
        self._roots: dict[Atom, int] = {}  # the generator is this root of the atom
        self._laws: dict[Atom, tuple[int, Form]] = {}  # a power of the atom that is something simpler
        self._ratios: dict[int, Ratio] = {}
        seen: set[int] = set()
        for term in terms:
            self._gather(splitter.form(term), seen)
        atoms = sorted(self._roots, key=_order)
        self._positions = {atom: position for position, atom in enumerate(atoms)}
        self.ring = ring(len(atoms))
        self.generators = [base ** (monomial / self._roots[base, monomial]) for base, monomial in atoms]

    def _gather(self, form: Form, seen: set[int]) -> None:
        if id(form) in seen:
            return
        seen.add(id(form))
        if form[0] != "atom":
            for part in form[1:]:
                if isinstance(part, tuple):
                    self._gather(part, seen)
            return
        atom, power = form[1:]
        self._roots[atom] = lcm(self._roots.get(atom, 1), power.denominator)
        if atom not in self._laws and (law := self._law(atom)):
            self._gather(law[1], seen)
            self._laws[atom] = law

    def _law(self, atom: Atom) -> tuple[int, Form] | None:
        base, monomial = atom
        if base == -1 and monomial != 1 and self._splitter.domain.is_integer(monomial):
            return 2, self._splitter.form(S.One)
        if monomial == 1 and isinstance(base, sympy.Abs) and self._splitter.domain.is_real(base.args[0]):
            return 2, self._splitter.form(base.args[0] ** 2)
        if monomial == 1 and (base.is_Rational or base.is_Add or base.is_Mul or base.is_Pow):
            return 1, self._splitter.form(base)
        return None

    def ratio(self, term: Expr) -> Ratio:
        """One of the terms that the field was built from, or a term in the same atoms."""
        value = self._evaluate(self._splitter.form(term))
        # Outer radicals first: their laws bring in the inner ones.
        for atom, (power, form) in reversed(self._laws.items()):
            position, degree = self._positions[atom], power * self._roots[atom]
            if max(value.top.degrees()[position], value.bottom.degrees()[position]) >= degree:
                top, bottom = (self._reduce(p, position, degree, form) for p in (value.top, value.bottom))
                value = top / bottom
        return value

    def _reduce(self, poly: Poly, position: int, degree: int, form: Form) -> Ratio:
        generator, simpler = self.ring.gen(position), self._evaluate(form)
        parts = (
            Ratio.whole(part * generator ** (power % degree)) * simpler ** (power // degree)
            for power, part in coefficients(poly, position).items()
        )
        return reduce(add, parts, self.constant(S.Zero))

    def constant(self, number: Expr) -> Ratio:
        return Ratio.whole(self.ring.constant(to_fmpq(number)))

    def _evaluate(self, form: Form) -> Ratio:
        if (found := self._ratios.get(id(form))) is None:
            found = self._ratios[id(form)] = self._compute(form)
        return found

    def _compute(self, form: Form) -> Ratio:
        kind, *parts = form
        if kind == "number":
            return self.constant(parts[0])
        if kind == "atom":
            power: Fraction = parts[1] * self._roots[parts[0]]
            return Ratio.whole(self.ring.gen(self._positions[parts[0]])) ** int(power)
        if kind == "^":
            return self._evaluate(parts[0]) ** parts[1]
        if kind == "packed":
            return self._compose(parts[0], [self._evaluate(part) for part in parts[1:]])
        if not parts:
            return self.constant(S.Zero if kind == "+" else S.One)
        return reduce(add if kind == "+" else mul, map(self._evaluate, parts))

    def _compose(self, poly: Poly, values: list[Ratio]) -> Ratio:
        degrees = [max(int(degree), 0) for degree in poly.degrees()]
        wide = ring(2 * len(values))
        homogeneous = wide.from_dict(
            {(*e, *(d - x for d, x in zip(degrees, e, strict=True))): number for e, number in poly.terms()}
        )
        top = homogeneous.compose(*(v.top for v in values), *(v.bottom for v in values), ctx=self.ring)
        return Ratio.of(
            top, prod(value.bottom**degree for value, degree in zip(values, degrees, strict=True))
        )

    def expr(self, poly: Poly) -> Expr:
        return to_expr(poly, self.generators)

    def quotient(self, ratio: Ratio) -> Expr:
        return self.expr(ratio.top) / self.expr(ratio.bottom)

    def factors(self, ratio: Ratio) -> tuple[Expr, list[tuple[Expr, int]]]:
        """A rational number and irreducible factors, those of the denominator with negative powers."""
        (above, top), (below, bottom) = ratio.top.factor(), ratio.bottom.factor()
        factors = [(self.expr(poly), int(count)) for poly, count in top]
        return to_rational(above / below), factors + [
            (self.expr(poly), -int(count)) for poly, count in bottom
        ]

    def factored(self, ratio: Ratio) -> Expr:
        number, factors = self.factors(ratio)
        product = Mul(*(factor**count for factor, count in factors))
        return (
            Mul(number, product, evaluate=False) if product.is_Add and abs(number) != 1 else number * product
        )
