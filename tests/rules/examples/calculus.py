"""True statements about limits, derivatives and integrals, from standard tables or worked by hand."""

ORDER = [r"n \in \mathbb{Z}", r"n \ge 0"]
IMAGINARY = [r"i = \sqrt{-1}"]

EXAMPLES = [
    (r"\lim_{b \to 0} \sqrt{\frac{a b}{c}} = 0", ["a > 0", "b > 0", "c > 0"]),
    (r"\lim_{x \to 0} \frac{\tan x - \sin x}{x^3} = \frac{1}{2}", []),
    (r"n \left(1 - (1 - 1/n)^{cn}\right) \sim n (1 - e^{-c})", ["c > 0", "n > 1", r"n \to \infty"]),
    (r"\frac{d^n}{dx^n} (x e^{2x} + x^2) = 2^{n-1} (2x + n) e^{2x}", [r"n \in \mathbb{Z}", r"n \ge 3"]),
    (r"\frac{d}{dx} \int_0^1 e^{x t^2} dt = \int_0^1 t^2 e^{x t^2} dt", []),
    (r"\frac{d}{dx} \int_0^{\infty} e^{-xt} dt = -\frac{1}{x^2}", ["x > 0"]),
    (r"\left[ \frac{x^3}{3} \right]_0^2 = \frac{8}{3}", []),
    (r"\int_2^1 \frac{1}{x} dx = -\ln 2", []),
    (r"\int_{-1}^{2} |x| dx = \frac{5}{2}", []),
    (r"\int_0^1 \sum_{k=1}^{n} \sqrt{k} x^k dx = \sum_{k=1}^{n} \frac{\sqrt{k}}{k+1}", ORDER),
    (r"\int_0^{\infty} (1 + x) x^{a-1} e^{-x} dx = (1 + a) \Gamma(a)", ["a > 1"]),
    (r"\int_0^1 x^{a-1} (1-x)^{b-1} dx = \frac{\Gamma(a) \Gamma(b)}{\Gamma(a+b)}", ["a > 1", "b > 1"]),
    (r"\int_{-\infty}^{\infty} x^2 e^{-a x^2} dx = \frac{\sqrt{\pi}}{2 a^{3/2}}", ["a > 0"]),
    (r"\int_0^{\infty} \frac{x^{a-1}}{(1+x)^{a+2}} dx = \frac{1}{a(a+1)}", ["a > 1"]),
    (r"\int_0^{\infty} e^{-(\ln x)^2} dx = \sqrt{\pi} e^{1/4}", []),
    (r"\int_1^{\infty} x^n e^{-x} dx = \frac{n!}{e} \sum_{k=0}^{n} \frac{1}{k!}", ORDER),
    (r"\int_1^{b} x^x (1 + \ln x) dx = b^b - 1", ["b > 1"]),
    (r"\lim_{n \to \infty} \sum_{k=0}^{n} \frac{1}{k!} = e", ORDER),
    (r"\int_0^{2} x^x dx = 2 \int_0^1 (2u)^{2u} du", []),
    (r"\int_0^{2\pi} e^{i(n+1)\theta} d\theta = 0", ORDER + IMAGINARY),
    (r"\oint_{|z|=1} \frac{e^z}{z^3} dz = \pi i", IMAGINARY),
    (r"\int x \cos x \, dx = x \sin x + \cos x + C", []),
    (r"\int x e^{2x} dx", []),
    (r"\psi(x+1) = \psi(x) + \frac{1}{x}", ["x > 0"]),
    (r"\Gamma(x) \Gamma(1-x) = \frac{\pi}{\sin(\pi x)}", ["0 < x < 1"]),
    (r"\binom{x}{n} + \binom{x}{n+1} = \binom{x+1}{n+1}", ORDER),
]
