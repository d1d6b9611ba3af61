"""Local minima, by Newton's method with Levenberg's damping on differences taken at high precision.

SciPy's minimisers stop near eight digits, and take longer to import than this takes to run.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from flint import acb, arb, arb_mat

from derive.errors import Undefined, Unsupported
from derive.latex.tree import Node
from derive.numeric.arrays import Vector
from derive.numeric.evaluator import Evaluator
from derive.numeric.operators import operator
from derive.numeric.scalars import is_number, is_real
from derive.numeric.values import Point, Value, cells

Place = list[arb]
Objective = Callable[[Place], arb]

_MOST_STEPS = 100
_DAMPINGS = (0, *(arb(10) ** power for power in range(-6, 9)))


@operator("argmin")
def _argmin(evaluator: Evaluator, node: Node, point: Point) -> Value:
    place = [acb(x) for x in _minimise(evaluator, node, point)[0]]
    return Vector(place) if node.args[1].kind == "list" else place[0]


@operator("minimum")
def _minimum(evaluator: Evaluator, node: Node, point: Point) -> Value:
    return acb(_minimise(evaluator, node, point)[1])


def _minimise(evaluator: Evaluator, node: Node, point: Point) -> tuple[Place, arb]:
    usage = f"{node.text} takes an expression, its variables, and a starting value for each"
    if len(node.args) != 3:
        raise Unsupported(usage)
    body, listed, first = node.args
    variables = listed.args if listed.kind == "list" else (listed,)
    start = [_real(cell) for _, cell in cells(evaluator.walk(first, point))]
    if len(start) != len(variables) or any(variable.kind != "name" for variable in variables):
        raise Unsupported(usage)

    def objective(place: Place) -> arb:
        evaluator.spend(1, "a search for a minimum runs")
        values = {variable.text: acb(x.mid()) for variable, x in zip(variables, place, strict=True)}
        return _real(evaluator.walk(body, {**point, **values}))

    return _descend(objective, start, evaluator.mode.precision)


def _real(value: Value) -> arb:
    if not is_number(value):
        raise Unsupported("only a number can be minimised, and the result cannot be differentiated")
    if not is_real(value):
        raise Undefined("a complex value cannot be minimised")
    return acb(value).real


def _descend(objective: Objective, place: Place, precision: int) -> tuple[Place, arb]:
    """It ends only where the Hessian is positive definite and Newton's step is negligible."""
    height = objective(place)
    bits = min(precision, (abs(height) + 1).rel_accuracy_bits())
    nudge, close = arb(2) ** -(bits // 4), arb(2) ** -(bits * 2 // 5)
    floors = [abs(x.mid()) / 1000 if x != 0 else arb(1) for x in place]
    for _ in range(_MOST_STEPS):
        scales = [max(abs(x.mid()), floor.mid()) for x, floor in zip(place, floors, strict=True)]
        gradient, hessian = _differences(objective, place, height, scales, nudge)
        for damping in _DAMPINGS:
            if (step := _newton_step(gradient, hessian, damping)) is None:
                continue
            if damping == 0 and all(abs(part) < close for part in step):
                balls = [arb(x.mid(), 2 * close * scale) for x, scale in zip(place, scales, strict=True)]
                return balls, height + arb(0, 2 * close * sum(abs(slope) for slope in gradient.entries()))
            moved = [(x + part * scale).mid() for x, part, scale in zip(place, step, scales, strict=True)]
            try:
                lower = objective(moved)
            except Undefined:
                continue
            if lower.mid() < height.mid():
                place, height = moved, lower
                break
        else:
            break
    raise Unsupported("no strict local minimum was found from these starting values")


def _differences(
    objective: Objective, place: Place, height: arb, scales: Sequence[arb], nudge: arb
) -> tuple[arb_mat, arb_mat]:
    """The gradient and Hessian, with each variable measured in its own scale."""

    def near(direction: int, *axes: int) -> arb:
        return objective([x + direction * nudge * scales[i] * (i in axes) for i, x in enumerate(place)])

    axes = range(len(place))
    above, below = ([near(direction, i) for i in axes] for direction in (1, -1))
    hessian = arb_mat(len(place), len(place))
    for i in axes:
        hessian[i, i] = (above[i] - 2 * height + below[i]) / nudge**2
        for j in range(i):
            hessian[i, j] = hessian[j, i] = (near(1, i, j) - above[i] - above[j] + height) / nudge**2
    return arb_mat([[(above[i] - below[i]) / (2 * nudge)] for i in axes]), hessian


def _newton_step(gradient: arb_mat, hessian: arb_mat, damping: arb) -> Place | None:
    """None unless the damped Hessian is positive definite, by Sylvester's criterion."""
    size = max(abs(entry.mid()) for entry in (*hessian.entries(), *gradient.entries()))
    rows = hessian.tolist()
    for i, row in enumerate(rows):
        row[i] += damping * size
    if not all(arb_mat([row[:k] for row in rows[:k]]).det() > 0 for k in range(1, len(rows) + 1)):
        return None
    return [-part.mid() for part in arb_mat(rows).solve(gradient, algorithm="approx").entries()]
