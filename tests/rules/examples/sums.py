"""True statements about sums and products, from standard tables or worked by hand."""


def whole(name, least):
    return [rf"{name} \in \mathbb{{Z}}", rf"{name} \ge {least}"]


N0, N1 = whole("n", 0), whole("n", 1)

EXAMPLES = [
    (r"\sum_{k=n}^{n+2} k^2 = 3n^2 + 6n + 5", N0),
    (r"\sum_{k=n+m}^{n-1} k = 0", N0 + whole("m", 0)),
    (r"\sum_{k=1}^{n} \frac{1}{n} = 1", N1),
    (r"\sum_{k=1}^{n} \delta_{k,j} k^k = j^j", whole("j", 1) + whole("n", "j")),
    (r"\sum_{k} \binom{n}{k} = 2^n", N0),
    (r"\sum_{k=0}^{n} k \binom{n}{k} p^k (1-p)^{n-k} = np", N0),
    (r"\sum_{k=0}^{n} \binom{k}{r} = \binom{n+1}{r+1}", N0 + whole("r", 0)),
    (r"\sum_{k=1}^{n} (\sqrt{k+1} - \sqrt{k}) = \sqrt{n+1} - 1", N0),
    (r"\sum_{k=1}^{n} k \cdot k! = (n+1)! - 1", N0),
    (r"\sum_{k=0}^{n} \binom{n}{k}^2 = \binom{2n}{n}", N0),
    (r"\sum_{k=0}^{n} \binom{n}{k}^3 = \sum_{k=0}^{n} \binom{n}{k}^2 \binom{2k}{n}", N0),
    (r"\sum_{k=1}^{n} (2^k + k) = 2^{n+1} - 2 + \frac{n(n+1)}{2}", N0),
    (r"\sum_{k=1}^{n} \sum_{j=k}^{n} \frac{1}{j} = n", N0),
    (r"\sum_{k=0}^{n} k^k = \sum_{j=1}^{n+1} (j-1)^{j-1}", N0),
    (r"\sum_{k=0}^{n} k \sqrt{k} = \sum_{k=2}^{n} k \sqrt{k} + \sum_{k=1}^{n} \delta_{k,1}", N0),
    (r"\sum_{k=2}^{n} (k-1) \sqrt{k} = \sum_{k=1}^{n} (k-1) \sqrt{k}", N0),
    (r"\sum_{k=1}^{n} \cos(kx) = \frac{\sin((n + 1/2)x)}{2\sin(x/2)} - \frac{1}{2}", N0 + ["0 < x < 3"]),
    (r"(1+x) \sum_{k=1}^{n} k! x^k = n! x^{n+1} - x + \sum_{k=1}^{n} (k+1) (k-1)! x^k", N1),
    (r"\sum_{k=1}^{n} \frac{1}{k^2} \le 2 - \frac{1}{n}", N1),
    (r"\sum_{k=0}^{\infty} k(k-1) \frac{\lambda^k e^{-\lambda}}{k!} = \lambda^2", []),
    (r"\sum_{k=0}^{\infty} \frac{1}{(2k+1)^2} = \frac{\pi^2}{8}", []),
    (r"\prod_{k=2}^{n} \left(1 - \frac{1}{k^2}\right) = \frac{n+1}{2n}", N1),
    (r"\prod_{k=1}^{n} \frac{2^{k+1} + 1}{2^k + 1} = \frac{2^{n+1} + 1}{3}", N0),
    (r"\prod_{k=2}^{\infty} \left(1 - \frac{1}{k^2}\right) = \frac{1}{2}", []),
    (r"\prod_{k=1}^{n} k x^k = n! x^{n(n+1)/2}", N0 + ["x > 0"]),
    (r"\ln \prod_{k=1}^{n} (1 + k^2) = \sum_{k=1}^{n} \ln(1 + k^2)", N0),
    (r"\sum_{k=1}^{n} \ln k = \ln(n!)", N1),
]
