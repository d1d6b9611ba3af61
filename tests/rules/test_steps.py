from math import comb

from tests.claims import judged

PASCAL = ["c_0(n) = 1", r"c_k(0) = 0, \quad k \ge 1", r"c_k(n+1) = c_k(n) + c_{k-1}(n), \quad k \ge 1"]


def test_many_values_of_one_recurrence_are_shown_as_a_table():
    cells = [(k, n) for n in (3, 4, 5) for k in (1, 2, 3)]
    result = judged(r", \quad ".join(f"c_{k}({n}) = {comb(n, k)}" for k, n in cells), *PASCAL, explain=True)
    (table,) = result.steps
    assert r"y = 4 & 4 & 6 & 4 \\ y = 5 & 5 & 10 & 10" in table.before
