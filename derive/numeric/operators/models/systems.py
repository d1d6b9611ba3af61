"""Rates, Jacobians and elasticities."""

from __future__ import annotations

from collections.abc import Sequence

from derive.errors import Unsupported
from derive.latex.tree import Node, integer, listing
from derive.numeric.arrays import Matrix, Vector, as_matrix
from derive.numeric.evaluator import Evaluator
from derive.numeric.operators import operator
from derive.numeric.scalars import ZERO
from derive.numeric.values import Point, Value, divide
from derive.paper.dependence import variables
from derive.paper.infections import model_in


def gradients(evaluator: Evaluator, nodes: Sequence[Node], names: Sequence[str], point: Point) -> Matrix:
    """A row for each node, a column for each name."""
    reads = [variables(node, evaluator.scope) for node in nodes]

    def column(name: str) -> Sequence[Value]:
        def moving(near: Point) -> Vector:
            pairs = zip(nodes, reads, strict=True)
            return Vector([evaluator.value(node, near) if name in read else ZERO for node, read in pairs])

        return evaluator.derivative(moving, name, 1, point).items

    return Matrix(map(column, names)).transposed()


@operator("rates")
def _rates(evaluator: Evaluator, node: Node, point: Point) -> Value:
    model = model_in(node, evaluator.scope, 1, 2)
    if node.args[1:]:
        values = as_matrix(evaluator.value(node.args[1], point)).items
        if len(values) != len(model.states):
            raise Unsupported(f"{model.name} has {len(model.states)} states")
        point = {**point, **dict(zip(model.states, values, strict=True))}
    return evaluator.value(listing(model.rates.values()), point)


@operator("jacobian")
def _jacobian(evaluator: Evaluator, node: Node, point: Point) -> Value:
    if len(node.args) != 2:
        model = model_in(node, evaluator.scope)
        return gradients(evaluator, list(model.rates.values()), model.states, point)
    body, names = node.args
    slopes = (
        Node("diff", (body, name, integer(1))) for name in (names.args if names.kind == "list" else [names])
    )
    return Matrix(as_matrix(evaluator.value(slope, point)).items for slope in slopes).transposed()


@operator("elasticity")
def _elasticity(evaluator: Evaluator, node: Node, point: Point) -> Value:
    if len(node.args) != 2:
        raise Unsupported("elasticity takes an expression and a variable")
    value, at, slope = evaluator.value(
        listing((*node.args, Node("diff", (*node.args, integer(1))))), point
    ).items
    return divide(at * slope, value)
