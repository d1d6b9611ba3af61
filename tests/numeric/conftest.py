import pytest

from derive.latex.reader import read
from derive.numeric.evaluator import Evaluator
from derive.numeric.values import exact
from derive.paper.model import Formula, Scope
from derive.paper.premises import extend


class Bench:
    """An evaluator that takes LaTeX, and points as keywords."""

    def __init__(self, *given, functions=()):
        self.scope = extend(
            Scope(), [Formula(text) for text in ("1 > 0", *given)], (), [Formula(text) for text in functions]
        )
        self.evaluator = Evaluator(self.scope)

    def read(self, text):
        return read(text, self.scope.vocabulary)

    def value(self, text, **point):
        return self.evaluator.value(self.read(text), {name: exact(v) for name, v in point.items()})

    def holds(self, text, **point):
        return self.evaluator.holds(self.read(text), {name: exact(v) for name, v in point.items()})


@pytest.fixture
def bench():
    return Bench
