"""Wide tables, such as a triangle of numbers, a whole row at a time.

A row's generating function follows from the one before by a few operations on one FLINT polynomial, in
place of a step of Python for every entry.
"""

from __future__ import annotations

from collections.abc import Callable

import sympy
from sympy import Expr

from derive.algebra.terms import Applied, Head, fresh
from derive.rules.engine import Context
from derive.rules.recurrences import generating, support, tables
from derive.rules.recurrences.compiled import Program
from derive.rules.recurrences.shapes import Recurrence, Shape
from derive.rules.recurrences.sharing import shared

_FEW_PER_STEP = 5  # cells; past that the table counts as wide


def entry(term: Applied, shape: Shape, cells: Callable[[], Program], context: Context) -> Expr | None:
    """The term as a coefficient of its row. None while few enough `cells` have been needed one by one."""
    fixed = [value for slot, value in enumerate(term.values) if slot not in shape.steps]
    wide = shared(("wide", term.head, tuple(fixed)), fixed, lambda _: list[Program](), context)
    if not wide:
        if _is_narrow(term, shape, cells):
            return None
        table = shape.freed(term, shape.steps)
        wide.append(shared(("rows", table), fixed, lambda work: _rows(table, shape, work), context))
    (rows,) = wide
    goal = (0, tuple(int(term.values[slot]) for slot in shape.times))
    if goal not in rows.known:
        tables.work_out(rows, [goal], tables.plan(rows, [goal], rows.known))
    return rows.coefficient(rows.known[goal], [int(term.values[slot]) for slot in shape.counts])


def _is_narrow(term: Applied, shape: Shape, cells: Callable[[], Program]) -> bool:
    rank = int(shape.rank(term))
    if any(_FEW_PER_STEP < term.values[slot] < rank - _FEW_PER_STEP for slot in shape.counts):
        return False
    program = cells()
    room = _FEW_PER_STEP * (rank + _FEW_PER_STEP) - len(program.known)
    try:
        tables.plan(program, [program.cell(term)], program.known, room)
    except tables.TooMany:
        return False
    return True


def _rows(table: Applied, shape: Shape, context: Context) -> Program:
    times = [table.values[slot] for slot in shape.times]
    bases = {table.values[slot]: fresh(f"#row{slot}") for slot in shape.counts}
    generic = Head("#row", len(times), len(bases), (), True)(*times, *bases.values())
    work = context.apart().assuming(*support.started(table, shape))
    derived = generating.transformed(table, bases, generic, work)
    pieces = tuple((region, sympy.factor_terms(body)) for region, body, _ in derived)
    slots = tuple(range(len(times)))
    row = Shape(generic, slots, slots, {}, tuple(range(len(times), len(generic.values))))
    return Program(generic, False, Recurrence(generic, pieces).at, lambda _: row, context)
