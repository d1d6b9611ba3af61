"""Linear recurrences as programs over FLINT's polynomials, or over plain integers when there are no symbols.

A parameter below the line, such as 1/n, is a variable of the ring, so nothing is ever divided or cancelled.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import sympy
from flint import fmpq, fmpq_mpoly, fmpz, fmpz_mpoly, fmpz_mpoly_ctx
from sympy import Expr, S, Tuple

from derive.algebra.ratios import ring, to_fmpq, to_rational
from derive.algebra.terms import Applied, Binder, Bound, NoValue, Term, put, subterms
from derive.errors import Undefined, Unsupported
from derive.limits import require
from derive.rules.engine import Context
from derive.rules.recurrences.cases import Piece
from derive.rules.recurrences.indices import Indices, Test, affine, condition_test, target
from derive.rules.recurrences.polynomials import as_term, by_degrees
from derive.rules.recurrences.shapes import Shape, calls, changed, free_calls
from derive.rules.recurrences.tables import Cell, Recipe

Code = Callable[[Indices, Sequence[Any]], Any]  # from a cell's indices and the values that it needs

_MOST_FAMILIES = 40
_BULKY_TERMS = 200
_BULKY_BITS = 50_000


def _variable(kind: str, slot: int) -> Bound:
    return Bound(f"#{kind}{slot}", real=True)


class Program:
    """The families that a term needs, compiled. A family is an `Applied` with variables for its indices.

    Pointwise, each derivative at each point is a family of numbers, as the moments of a distribution are.
    Otherwise a family is a whole polynomial in its free arguments, which a step may differentiate.
    """

    def __init__(
        self,
        root: Applied,
        pointwise: bool,
        unfold: Callable[[Applied], Sequence[Piece]],
        shape: Callable[[Applied], Shape],
        context: Context,
        extra: Sequence[Expr] = (),
    ) -> None:
        self.known: dict[Cell, Any] = {}
        self._pointwise, self._shape, self._context = pointwise, shape, context
        self.families = [family_of(root, shape(root), pointwise)]
        definitions = []
        for family in self.families:
            definitions.append(unfold(family))
            for _, body in definitions[-1]:
                self._discover(family, body)
        bodies = Tuple(*(body for pieces in definitions for _, body in pieces))
        self._arguments = [] if pointwise else [self.families[0].values[slot] for slot in shape(root).loose]
        self._indices = {
            _variable("i", slot) for family in self.families for slot in range(len(family.values))
        }
        self._whole = True  # no fraction arises
        self._positions = {argument: place for place, argument in enumerate((*self._arguments, *extra))}
        self._gather(bodies)
        self.generators = list(self._positions)
        size = max(len(self.generators), 1)
        self.ring = fmpz_mpoly_ctx.get(("x", size), "lex") if self._whole else ring(size)
        self._pieces = [
            [self._compile(piece, family) for piece in pieces]
            for family, pieces in zip(self.families, definitions, strict=True)
        ]

    def _discover(self, caller: Applied, body: Expr) -> None:
        if any(call.head == caller.head for binder in subterms(body, Binder) for call in calls(binder)):
            raise Unsupported("the recurrence sums over its own values")
        for call in free_calls(body):
            family = family_of(call, self._shape(call), self._pointwise)
            if family in self.families:
                continue
            grows = family.head == self.families[0].head and sum(family.orders) > sum(self.families[0].orders)
            if grows or len(self.families) == _MOST_FAMILIES:
                raise Unsupported("the recurrence calls on ever more functions")
            self.families.append(family)

    def _gather(self, term: Term) -> None:
        """Find the ring's variables: the largest parts that are not sums, products or powers."""
        if isinstance(term, NoValue) or (isinstance(term, Applied) and term.head.defined):
            return
        if isinstance(term, Tuple) or calls(term) or not term.free_symbols.isdisjoint(self._indices):
            if term.is_Pow and not (term.exp.is_Integer and term.exp > 0):
                self._whole = False
            for part in term.args if isinstance(term, (Tuple, sympy.Add, sympy.Mul, sympy.Pow)) else ():
                self._gather(part)
            return
        for monomial in sympy.Add.make_args(self._context.domain.expanded(term)):
            number, rest = monomial.as_coeff_Mul(rational=True)
            self._whole &= bool(number.is_Integer)
            for generator, _ in _powers(rest):
                if generator not in self._arguments and generator.has(*self._arguments):
                    raise Unsupported("the recurrence is not polynomial in its arguments")
                self._positions.setdefault(generator, len(self._positions))

    def _constant(self, term: Expr) -> Any:
        term = self._context.domain.expanded(term)
        if term.is_Rational and (term.is_Integer or not self._whole):
            return int(term) if term.is_Integer else to_fmpq(term)
        total = self.ring.constant(0)
        for monomial in sympy.Add.make_args(term):
            number, rest = monomial.as_coeff_Mul(rational=True)
            if (self._whole and not number.is_Integer) or any(
                g not in self._positions for g, _ in _powers(rest)
            ):
                raise Unsupported("a value of the recurrence is not a polynomial in its parameters")
            factors = (
                self.ring.gen(self._positions[generator]) ** power for generator, power in _powers(rest)
            )
            total += reduce(operator.mul, factors, int(number) if number.is_Integer else to_fmpq(number))
        return total

    def _compile(self, piece: Piece, family: Applied) -> tuple[Test, list[Any], Code]:
        condition, body = piece
        variables = [family.values[slot] for slot in self._shape(family).steps]
        needs: list[Applied] = []
        code = self._body(body, variables, needs)
        targets = []
        for call in needs:
            shape = self._shape(call)
            place = self.families.index(family_of(call, shape, self._pointwise))
            targets.append((place, target([call.values[slot] for slot in shape.steps], variables)))
        return condition_test(condition, variables, self._context.domain), targets, code

    def _body(self, body: Expr, variables: list[Expr], needs: list[Applied]) -> Code:
        """The calls that it makes are added to `needs`, in the order in which the code takes their values."""
        return self._code(body, variables, needs)

    def _code(self, term: Expr, variables: list[Expr], needs: list[Applied]) -> Code:
        if isinstance(term, Applied) and term.head.defined:
            return self._call(term, needs)
        inner = free_calls(term)
        if not (inner or calls(term) or term.has(NoValue, *variables)):
            value = self._constant(term)
            return lambda at, values: value
        if not inner and (index := affine(term, variables)):
            return lambda at, values: index(at)
        if term.is_Add or (term.is_Mul and sum(bool(free_calls(arg)) for arg in term.args) <= 1):
            fixed = term.func(*(arg for arg in term.args if not (calls(arg) or arg.has(NoValue, *variables))))
            moving = [arg for arg in term.args if calls(arg) or arg.has(NoValue, *variables)]
            ordered = [fixed] * (fixed != term.func()) + sorted(moving, key=lambda arg: bool(calls(arg)))
            codes = [self._code(arg, variables, needs) for arg in ordered]
            return reduce(_plus if term.is_Add else _times, codes)
        if inner:
            raise Unsupported("the recurrence is not linear")
        if term.is_Pow and term.exp.is_Integer and (base := affine(term.base, variables)):
            return _index_power(base, int(term.exp))
        return lambda at, values: self._constant(
            self._directly(put(term, dict(zip(variables, at, strict=True))))
        )

    def _directly(self, term: Expr) -> Expr:
        value = self._context.apart().tidy(term)
        if subterms(value, Binder) or calls(value):
            raise Unsupported("a value of the recurrence cannot be written out")
        return value

    def _call(self, call: Applied, needs: list[Applied]) -> Code:
        slopes: list[int] = []
        if not self._pointwise:
            loose = self._shape(call).loose
            if [call.values[slot] for slot in loose] != self._arguments[: len(loose)] or sum(
                call.orders[slot] for slot in loose
            ) != sum(call.orders):
                raise Unsupported("the recurrence changes its arguments")
            slopes = [place for place, slot in enumerate(loose) for _ in range(call.orders[slot])]
            call = call.head(*call.values)
        if call not in needs:
            needs.append(call)
        place = needs.index(call)
        return (
            (lambda at, values: derivative(values[place], slopes))
            if slopes
            else lambda at, values: values[place]
        )

    def recipe(self, cell: Cell) -> Recipe:
        family, at = cell
        for applies, targets, code in self._pieces[family]:
            if applies(at):
                return [(place, indices(at)) for place, indices in targets], code
        raise Undefined("no premise gives a value that the recurrence needs")

    def keeps(self, cell: Cell, value: Any) -> bool:
        if isinstance(value, (int, fmpz, fmpq)):
            bits = value.height_bits() if isinstance(value, fmpq) else value.bit_length()
            if bits > _BULKY_BITS:
                require("digits", bits * 3 // 10, "a value of the recurrence has digits")
            return bits <= _BULKY_BITS
        if len(value) > _BULKY_TERMS:
            require("terms", len(value), "a value of the recurrence has terms")
        return len(value) <= _BULKY_TERMS

    def cell(self, term: Applied) -> Cell:
        return 0, tuple(int(term.values[slot]) for slot in self._shape(term).steps)

    def term(self, cell: Cell, root: Applied) -> Applied:
        """What a cell stands for, with the arguments called as the definition calls them."""
        family = self.families[cell[0]]
        shape = self._shape(family)
        return put(changed(family, dict(zip(shape.steps, map(S, cell[1]), strict=True))), self._called(root))

    def _called(self, root: Applied) -> dict[Term, Term]:
        return dict(
            zip(self._arguments, (root.values[slot] for slot in self._shape(root).loose), strict=False)
        )

    def value(self, value: Any, term: Applied) -> Expr:
        """A cell's value as a term, with the derivatives and arguments of `term`."""
        if not self._pointwise:
            loose = enumerate(self._shape(term).loose)
            value = derivative(value, [place for place, slot in loose for _ in range(term.orders[slot])])
        return self.as_term(value, self._called(term))

    def coefficient(self, value: Any, powers: Sequence[int]) -> Expr:
        """Of those powers of the arguments."""
        poly = self.ring.constant(0) + value if isinstance(value, (int, fmpq)) else value
        if min(powers) < 0:
            return S.Zero
        if len(powers) == len(self.generators):
            return to_rational(poly[tuple(powers)])
        return self.as_term(by_degrees(poly, range(len(powers))).get(tuple(powers), 0), {})

    def as_term(self, value: Any, arguments: dict[Term, Term]) -> Expr:
        if isinstance(value, (int, fmpz, fmpq)):
            return to_rational(value)
        values = [put(generator, arguments) for generator in self.generators]
        poly = fmpq_mpoly(value) if isinstance(value, fmpz_mpoly) else value
        numbers = {place: to_fmpq(number) for place, number in enumerate(values) if number.is_Rational}
        return as_term(poly.subs(numbers) if numbers else poly, values)


def family_of(term: Applied, shape: Shape, pointwise: bool) -> Applied:
    values = {slot: _variable("i", slot) for slot in shape.steps}
    if pointwise:
        return changed(term, values)
    if any(order for slot, order in enumerate(term.orders) if slot not in shape.loose):
        raise Unsupported("a derivative of a differential recurrence in one of its parameters")
    values |= {slot: _variable("u", place) for place, slot in enumerate(shape.loose)}
    return changed(term.head(*term.values), values)


def _powers(monomial: Expr) -> list[tuple[Expr, int]]:
    found = []
    for factor in sympy.Mul.make_args(monomial) if monomial != 1 else ():
        base, power = (
            (factor.base, int(factor.exp)) if factor.is_Pow and factor.exp.is_Integer else (factor, 1)
        )
        found.append((base if power > 0 else 1 / base, abs(power)))
    return found


def _plus(a: Code, b: Code) -> Code:
    return lambda at, values: a(at, values) + b(at, values)


def _times(a: Code, b: Code) -> Code:
    return lambda at, values: a(at, values) * b(at, values)


def _index_power(base: Callable[[Indices], int], exponent: int) -> Code:
    require("digits", abs(exponent) * 5, "a power has digits")

    def code(at: Indices, values: Sequence[Any]) -> Any:
        if exponent > 0:
            return base(at) ** exponent
        if not base(at):
            raise Undefined("a division by zero")
        return fmpq(1, base(at) ** -exponent)

    return code


def derivative(value: Any, places: Sequence[int]) -> Any:
    for place in places:
        value = 0 if isinstance(value, (int, fmpq)) else value.derivative(place)
    return value
