"""Lists, whose arithmetic is entry by entry, and matrices. Entries are any scalar values."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Sequence
from typing import TypeGuard

from flint import acb, acb_mat, fmpq, fmpq_mat

from derive.errors import Undefined, Unsupported
from derive.numeric.jets import constant
from derive.numeric.scalars import ONE, ZERO, Imprecise, Value, is_zero, key, reciprocal


class Vector:
    """A list. Next to a matrix it is a row or a column, whichever fits."""

    __slots__ = ("items",)

    def __init__(self, items: Iterable[Value]) -> None:
        self.items = tuple(items)

    def __repr__(self) -> str:
        return f"Vector({self.items})"

    def key(self) -> object:
        return "list", *map(key, self.items)

    def mapped(self, change: Callable[[Value], Value]) -> Vector:
        return Vector([change(item) for item in self.items])

    def reciprocal(self) -> Vector:
        return self.mapped(reciprocal)

    def __neg__(self) -> Vector:
        return self.mapped(operator.neg)

    def __add__(self, other: Value) -> Value:
        return NotImplemented if type(other) is Matrix else entrywise(operator.add, self, other)

    def __sub__(self, other: Value) -> Value:
        return self + -other

    def __rsub__(self, other: Value) -> Value:
        return -self + other

    def __mul__(self, other: Value) -> Value:
        return NotImplemented if type(other) is Matrix else entrywise(operator.mul, self, other)

    __radd__ = __add__
    __rmul__ = __mul__


def entrywise(function: Callable[..., Value], *values: Value) -> Vector:
    """Apply `function` along the lists among `values`, repeating the others."""
    lengths = {len(value.items) for value in values if type(value) is Vector}
    if len(lengths) > 1:
        raise Unsupported("lists of different lengths are combined")
    return Vector(
        [
            function(*(value.items[place] if type(value) is Vector else value for value in values))
            for place in range(lengths.pop())
        ]
    )


class Matrix:
    __slots__ = ("rows",)

    def __init__(self, rows: Iterable[Iterable[Value]]) -> None:
        self.rows = tuple(tuple(row) for row in rows)
        if not self.rows or not self.rows[0] or any(len(row) != len(self.rows[0]) for row in self.rows):
            raise Unsupported("a matrix is empty, or its rows differ in length")

    @staticmethod
    def identity(size: int) -> Matrix:
        return Matrix([ONE if r == c else ZERO for c in range(size)] for r in range(size))

    def __repr__(self) -> str:
        return f"Matrix({self.rows})"

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.rows[0])

    @property
    def items(self) -> tuple[Value, ...]:
        """The entries, row after row."""
        return tuple(entry for row in self.rows for entry in row)

    @property
    def size(self) -> int:
        """The number of rows of a matrix that has to be square."""
        if len(self.rows) != len(self.rows[0]):
            raise Unsupported("a matrix that is not square has no power, inverse, trace or determinant")
        return len(self.rows)

    def key(self) -> object:
        return "matrix", self.shape, *map(key, self.items)

    def mapped(self, change: Callable[[Value], Value]) -> Matrix:
        return Matrix([change(entry) for entry in row] for row in self.rows)

    def transposed(self) -> Matrix:
        return Matrix(zip(*self.rows, strict=True))

    def trace(self) -> Value:
        return sum((self.rows[r][r] for r in range(self.size)), ZERO)

    def __neg__(self) -> Matrix:
        return self.mapped(operator.neg)

    def __add__(self, other: Value) -> Matrix:
        if is_zero(other):
            return self
        if type(other) is not Matrix:
            other = as_matrix(other, row=len(self.rows) == 1)
        if other.shape != self.shape:
            raise Unsupported("a matrix is added to something of another size")
        return Matrix(map(operator.add, *pair) for pair in zip(self.rows, other.rows, strict=True))

    __radd__ = __add__

    def __sub__(self, other: Value) -> Matrix:
        return self + -other

    def __rsub__(self, other: Value) -> Matrix:
        return -self + other

    def __mul__(self, other: Value) -> Matrix:
        if not is_array(other):
            return self.mapped(lambda entry: entry * other)
        other = as_matrix(other, row=self.shape[1] == 1)
        if self.shape[1] != other.shape[0]:
            raise Unsupported("matrices whose sizes do not fit are multiplied")
        if kind := _native(self.items + other.items):
            return Matrix((kind(self.rows) * kind(other.rows)).tolist())
        columns = other.transposed().rows
        return Matrix([sum(map(operator.mul, row, column), ZERO) for column in columns] for row in self.rows)

    def __rmul__(self, other: Value) -> Matrix:
        return as_matrix(other, row=len(self.rows) > 1) * self if type(other) is Vector else self * other

    def determinant(self) -> Value:
        size = self.size
        if kind := _native(self.items):
            return kind(self.rows).det()
        return self._adjugate()[0] * (-1) ** size

    def reciprocal(self) -> Matrix:
        if is_zero(constant(self.determinant())):
            raise Undefined("a singular matrix has no inverse")
        if kind := _native(self.items):
            try:
                return Matrix(kind(self.rows).inv().tolist())
            except ZeroDivisionError:
                raise Imprecise("a matrix is too close to singular to invert") from None
        last, adjugate = self._adjugate()
        return adjugate * -reciprocal(last)

    def exponential(self) -> Matrix:
        if not (self.size and _native(self.items)):
            raise Unsupported("the exponential of a matrix cannot be differentiated")
        return Matrix(acb_mat(self.rows).exp().tolist())

    def _adjugate(self) -> tuple[Value, Matrix]:
        """Faddeev and LeVerrier's c and M with A M = -c I. It never divides by an entry, so it suits jets."""
        identity = partial = Matrix.identity(self.size)
        for step in range(1, self.size + 1):
            adjugate, product = partial, self * partial
            last = product.trace() * fmpq(-1, step)
            partial = product + identity * last
        return last, adjugate


def _native(entries: Sequence[Value]) -> Callable[..., Value] | None:
    """The type of flint matrix that can hold `entries`."""
    kinds = {type(entry) for entry in entries}
    return fmpq_mat if kinds == {fmpq} else acb_mat if kinds <= {fmpq, acb} else None


def is_array(value: Value) -> TypeGuard[Vector | Matrix]:
    return type(value) is Vector or type(value) is Matrix


def as_matrix(value: Value, row: bool = False) -> Matrix:
    """A list as a column or a `row`, a list of lists as rows, a scalar as one entry."""
    if type(value) is Matrix:
        return value
    if type(value) is not Vector:
        return Matrix([[value]])
    if any(is_array(item) for item in value.items):
        return from_blocks([[item] for item in value.items])
    return Matrix([value.items]) if row else Matrix([item] for item in value.items)


def from_blocks(grid: Sequence[Sequence[Value]]) -> Matrix:
    """A matrix whose cells may be matrices. A cell that is 0 is as large as its row and column ask."""
    layout = Matrix(grid)
    if not any(is_array(cell) for cell in layout.items):
        return layout
    blocks = layout.mapped(lambda cell: as_matrix(cell, row=len(grid) > 1) if is_array(cell) else cell)
    heights = [_extent(row, 0) for row in blocks.rows]
    widths = [_extent(column, 1) for column in blocks.transposed().rows]
    rows: list[list[Value]] = []
    for row, height in zip(blocks.rows, heights, strict=True):
        filled = [_block(cell, height, width) for cell, width in zip(row, widths, strict=True)]
        rows += [[entry for block in filled for entry in block.rows[r]] for r in range(height)]
    return Matrix(rows)


def _extent(cells: Sequence[Value], axis: int) -> int:
    return max(cell.shape[axis] if type(cell) is Matrix else 1 for cell in cells)


def _block(cell: Value, height: int, width: int) -> Matrix:
    block = Matrix([[ZERO] * width] * height) if is_zero(cell) else as_matrix(cell)
    if block.shape != (height, width):
        raise Unsupported("the blocks of a matrix do not fit together")
    return block


def entry(array: Value, indices: Sequence[int]) -> Value:
    """An entry, counted from 1. One index is enough for a list, a row or a column."""
    if not indices:
        return array
    if not is_array(array) or (type(array) is Matrix and len(indices) == 1 and 1 not in array.shape):
        raise Unsupported("an entry is asked for with the wrong number of indices")
    by_rows = type(array) is Matrix and len(indices) > 1
    items = [Vector(row) for row in array.rows] if type(array) is Matrix and by_rows else array.items
    if not 1 <= indices[0] <= len(items):
        raise Undefined(f"there is no entry {indices[0]} among {len(items)}")
    return entry(items[indices[0] - 1], indices[1:])
