"""True statements about recurrences and matrix powers, worked by hand."""


def whole(name, least):
    return [rf"{name} \in \mathbb{{Z}}", rf"{name} \ge {least}"]


N0 = whole("n", 0)
FIBONACCI = ["F_0 = 0", "F_1 = 1", "F_{n+2} = F_{n+1} + F_n"]
COINS = [
    r"P_k(0) = \delta_{k,0}",
    r"P_k(n+1) = (1-p) P_k(n) + p P_{k-1}(n), \quad n \ge 0",
    r"G_n(u) = \sum_{k=0}^{n} P_k(n) u^k",
    *N0,
]
STIRLING = [r"S_k(0) = \delta_{k,0}", r"S_k(n+1) = k S_k(n) + S_{k-1}(n), \quad n \ge 0", *N0]
PATHS = [
    "W_{0,0}(u) = 1",
    r"W_{j,0}(u) = u W_{j-1,0}(u), \quad j \ge 1",
    r"W_{0,k}(u) = W_{0,k-1}(u), \quad k \ge 1",
    r"W_{j,k}(u) = (u W_{j-1,k}(u) + W_{j,k-1}(u)) / 2, \quad j \ge 1, k \ge 1",
    *whole("j", 0),
    *whole("k", 0),
]

EXAMPLES = [
    ("F_{10} = 55", FIBONACCI),
    ("D_n = F_n", [*FIBONACCI, "D_n = F_{n+2} - F_{n+1}", *N0]),
    ("b_n = 2^n - 1", ["b_0 = 0", "b_{n+1} = 2 b_n + 1", *N0]),
    (r"b_n = \sum_{k=0}^{n-1} a^k", ["b_0 = 0", "b_{n+1} = a b_n + 1", *N0]),
    ("G_{n+1}(u) = (1 - p + pu) G_n(u)", COINS),
    ("P_{n+1}(n) = 0", COINS),
    (r"P_k(n) = \binom{n}{k} p^k (1-p)^{n-k}", [*COINS, *whole("k", 0), r"k \le n", "0 < p < 1"]),
    (r"\sum_{k=0}^{n} k S_k(n) u^k", [*STIRLING, r"B_n(u) = \sum_{k=0}^{n} S_k(n) u^k"]),
    (r"G_n'(u) = \sum_{k=0}^{n} k P_k(n) u^{k-1}", [*COINS, "u > 0"]),
    ("h_N", [r"h_N = 1", r"h_i = h_{i+1} / 2, \quad i < N", *whole("N", 1)]),
    ("W_{j,k}(1) = 1", PATHS),
    ("W_{j,k}(u) = u^j", PATHS),
    (r"\begin{pmatrix} 2 & 1 \\ 0 & 2 \end{pmatrix}^n", N0),
]
