"""The form in which a person would write a polynomial result."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

import sympy
from sympy import Add, Expr, Mul, Pow, S, Symbol

from derive.algebra.terms import Cases, Packed, Term, put, subterms, symbol, symbols_of
from derive.errors import Undefined, Unsupported
from derive.latex import tree
from derive.rules.engine import Context
from derive.rules.lowering import lower
from derive.rules.recurrences.polynomials import monomials
from derive.rules.recurrences.shapes import free_calls

_LARGEST = 4000  # nodes
_MOST_BRACKETS = 12  # a term with more may have 2^n terms when multiplied out


def grouped(term: Term, context: Context) -> Term:
    """The term by powers of the paper's arguments, with factored coefficients, if that is shorter.

    Falling products such as (n - 1)(n - 2)/n^3 are written (1 - 1/n)(1 - 2/n)/n, and gather the powers that share
    them. A name such as q = 1 - p is used where it shortens a coefficient.
    """
    if not isinstance(term, Expr) or term.is_Matrix or term.is_Atom or subterms(term, (Packed, Cases)):
        return term
    if _size(term) > _LARGEST or len(subterms(term, Add)) > _MOST_BRACKETS or not term.free_symbols:
        return term
    if context.scope.models:
        return term  # rates and thresholds are best left as their own rules factor them
    with suppress(Unsupported, Undefined):
        writer = _Writer(term, context)
        for parts in _main_parts(term, context):
            with suppress(Unsupported):
                form = writer.by_powers(term, parts)
                return form if _size(form) <= _size(term) + 2 else term
    return term


def _size(term: Expr) -> int:
    return 1 + sum(map(_size, term.args)) if not term.is_Atom else 1


def _main_parts(term: Expr, context: Context) -> Iterator[list[Expr]]:
    """What to collect by: values of recurrences, powers with a symbolic exponent, or the paper's arguments."""
    powers = [power for power in subterms(term, Pow) if power.exp.free_symbols]
    if calls := free_calls(term):
        yield list(calls)
    elif not powers:
        raised = {
            node.args[0].text
            for definition in context.scope.families.values()
            for clause in definition.clauses
            for node in clause.body.walk()
            if node.kind in ("pow", "diff") and node.args[0].kind == "name" and node.args[1].kind != "num"
        }
        filled = {
            name for (_, count), names in context.scope.vocabulary.families.items() for name in names if count
        }
        below = {power.base for power in subterms(term, Pow) if power.exp.is_negative}
        arguments = [x for x in symbols_of(term) if x.name in filled and x not in below]
        if parts := [x for x in arguments if x.name in raised] or arguments:
            yield list(parts)


def _complements(context: Context) -> list[tuple[Symbol, Symbol, Expr]]:
    """Each name that is linear in one other: that name, the other, and the other in terms of the name."""
    found = []
    for name, definition in context.scope.names.items():
        body = definition.clauses[0].body
        if body.kind != "add" or any(node.kind not in ("add", "neg", "name", "num") for node in body.walk()):
            continue
        value = lower(tree.name(name), context.apart())
        if isinstance(value, Add) and len(value.free_symbols) == 1:
            offset, rest = value.as_coeff_Add()
            slope, other = rest.as_coeff_Mul()
            found += [(symbol(name), other, (symbol(name) - offset) / slope)] if other.is_Symbol else []
    return found


class _Writer:
    def __init__(self, term: Expr, context: Context) -> None:
        self.domain = context.domain.without(*term.free_symbols)
        self.complements = context.apart().once("complements", _complements)
        self.below = {p.base for p in subterms(term, Pow) if p.base.is_Symbol and p.exp.is_negative}

    def by_powers(self, term: Expr, parts: Sequence[Expr]) -> Expr:
        groups: dict[Expr, list[Expr]] = {}
        for powers, coefficient in monomials(term, parts, self.domain).items():
            common, own = self._split(coefficient)
            monomial = Mul(*(part**power for part, power in zip(parts, powers, strict=True)))
            groups.setdefault(common, []).append(_product([own, monomial]))
        return Add(*(_product([common, Add(*members)]) for common, members in groups.items()))

    def _split(self, coefficient: Expr) -> tuple[Expr, Expr]:
        """The factors in the symbols that stand below the line, and the others."""
        number, factors = self.domain.factors(coefficient)
        counts = dict(factors)
        common, own = [], []
        for factor, count in factors:
            if factor.is_Symbol and factor in self.below:
                continue
            over = next(
                (n for n in sorted(self.below, key=str) if factor.has(n) and (factor - n).is_Integer), None
            )
            if over is not None and count > 0 and counts.get(over, 0) + count <= 0:
                counts[over] += count
                common.append((1 + (factor - over) / over) ** count)
                continue
            sign, short = self._shortest(factor)
            number *= sign**count
            (common if factor.free_symbols <= self.below else own).append(short**count)
        common += [base**count for base, count in counts.items() if base in self.below]
        return Mul(*common), _product([number, *own])

    def _shortest(self, factor: Expr) -> tuple[Expr, Expr]:
        """A sign, and the rest of an irreducible factor."""
        forms = [factor]
        for name, other, value in self.complements:
            if factor.has(other):
                forms.append(self.domain.expanded(put(factor, {other: value})))
                forms += self._mixed(factor, name, other, value)
        signed = [(sign, sign * form) for form in forms for sign in (S.One, S.NegativeOne)]
        return min(signed, key=lambda pair: _size(pair[1]))

    def _mixed(self, factor: Expr, name: Symbol, other: Symbol, value: Expr) -> list[Expr]:
        """Forms in both names: f = f(root) + name * g, where the name vanishes at the root."""
        root = put(value, {name: S.Zero})
        if not factor.is_polynomial(other):
            return []
        at_root = self.domain.expanded(put(factor, {other: root}))
        rest = self.domain.expanded((factor - at_root) / (other - root) * sympy.diff(value, name))
        return [at_root + Add(*(name * part for part in Add.make_args(rest)))]


def _product(factors: Sequence[Expr]) -> Expr:
    """A product in which a number is not multiplied into a bracket."""
    numbers = Mul(*(factor for factor in factors if factor.is_Rational))
    rest = Mul(*(factor for factor in factors if not factor.is_Rational))
    return Mul(numbers, rest, evaluate=False) if rest.is_Add and numbers != 1 else numbers * rest
