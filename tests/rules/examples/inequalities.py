"""True inequalities and root counts, from standard tables or worked by hand."""

XY = ["x > 0", "y > 0"]
N0 = [r"n \in \mathbb{Z}", r"n \ge 0"]

EXAMPLES = [
    (r"\sqrt{x^2 + y} < x + \frac{y}{2x}", XY),
    (r"x^3 - x^2 y + x y < 1 + x y^2 + x^3 y^3", ["0 < x < 1", "y > 1"]),
    (r"1 - e^{-x} < x", ["x > 0"]),
    (r"(1 + x)^n \ge 1 + nx", ["x > -1", *N0]),
    (r"e^x \ge 1 + x + x^2/2 + x^3/6", []),
    (r"roots(x^3 + a x - b, x, 0, \infty) = 1", ["a > 0", "b > 0"]),
    (r"roots(x^3 - 3x + 1, x, -\infty, \infty)", XY),
]
