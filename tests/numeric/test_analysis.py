"""Series, integrals and limits against their known values."""

import pytest

from derive.errors import Undefined, Unsupported

KNOWN = [
    (r"\sum_{k=1}^{\infty} 1/k^2", r"\pi^2/6"),
    (r"\sum_{k=1}^{\infty} (-1)^{k+1}/k", r"\ln 2"),
    (r"\sum_{k=1}^{\infty} \frac{1}{k(k+1)}", "1"),
    (r"\sum_{k=0}^{\infty} k^2 0.99^k", r"0.99 \cdot 1.99 / 0.01^3"),
    (r"\sum_{k=0}^{\infty} \frac{100^k}{k!}", "e^{100}"),
    (r"\sum_{k=0}^{\infty} \frac{(-30)^k}{k!}", "e^{-30}"),
    (r"\sum_{k=0}^{\infty} \binom{k}{20} 2^{-k}", "2"),
    (r"\sum_k \frac{x^k}{k!}", "e^2"),
    (r"\frac{d}{dx} \sum_{k=0}^{\infty} (x/3)^k", "3"),
    (r"\prod_{k=2}^{\infty} (1 - 1/k^2)", "1/2"),
    (r"\int_0^x t^3 dt", "4"),
    (r"\int_1^0 \ln t \, dt", "1"),
    (r"\int_0^1 \frac{dt}{\sqrt{t(1-t)}}", r"\pi"),
    (r"\int_0^{\pi/2} \ln \sin t \, dt", r"-\frac{\pi}{2} \ln 2"),
    (r"\int_0^{\infty} t^{x - 7/4} e^{-t} dt", r"\Gamma(5/4)"),
    (r"\int_{-\infty}^{\infty} \frac{dt}{1 + t^2}", r"\pi"),
    (r"\int_{-\infty}^{\infty} (e^{-t^2} + e^{-10^4 (t - 50)^2}) dt", r"1.01 \sqrt{\pi}"),
    (r"\int_0^{\infty} e^{-t/3} \cos(2t) dt", "3/37"),
    (r"\int_0^3 |t - 1| dt", "5/2"),
    (r"\int_0^{2\pi} |\sin t| dt", "4"),
    (r"\int_0^{2\pi} e^{-3 \mathrm{i} t} (1 + e^{\mathrm{i} t})^7 dt", r"70 \pi"),
    (r"\int_0^{2\pi} \cos(13 t) dt", "0"),
    (r"\int_0^1 \int_0^s s t \, dt \, ds", "1/8"),
    (r"\frac{d}{dx} \int_0^{x^2} e^{x t} dt", r"\frac{23 e^8 + 1}{4}"),
    (r"\frac{d}{dx} \int \frac{\sin x}{x} dx", r"\frac{\sin 2}{2}"),
    (r"\oint_{|z - 1| = 1} \frac{z^4}{(z - 1)^3} dz", r"12 \pi \mathrm{i}"),
    (r"\left[ -t e^{-t} - e^{-t} \right]_0^{\infty}", "1"),
    (r"\left[ t \ln t - t \right]_0^1", "-1"),
    (r"\lim_{n \to \infty} (1 - x/n)^n", "e^{-2}"),
    (r"\lim_{n \to \infty} \frac{n! e^n}{n^n \sqrt{n}}", r"\sqrt{2\pi}"),
    (r"\lim_{n \to \infty} (-1)^n / n", "0"),
    (r"\lim_{n \to \infty} \ln n", r"\infty"),
    (r"\lim_{t \to 0} \frac{1 - \cos t}{t^2}", "1/2"),
    (r"\lim_{s \to 0} \lim_{t \to 0} \frac{s^2 - t}{s^2 + t}", "1"),
    (r"\lim_{t \to 0} t \ln t", "0"),
    (r"\lim_{t \to 0^-} 1/t", r"-\infty"),
    (r"\lim_{n \to \infty} \frac{1}{n^3} \sum_{k=1}^{n} k^2", "1/3"),
    (r"\lim_{n \to \infty} \sum_{k=1}^{n} \frac{1}{n + k}", r"\ln 2"),
    (r"\lim_{b \to \infty} \int_0^b e^{-x t} dt", "1/2"),
    (
        r"\lim_{n \to \infty} \begin{pmatrix} 0.5 & 0.5 \\ 0.25 & 0.75 \end{pmatrix}^n",
        r"\begin{pmatrix} 1/3 & 2/3 \\ 1/3 & 2/3 \end{pmatrix}",
    ),
    (r"\frac{d}{dx} \Gamma(x)", r"1 + \psi(1)"),
    (r"\frac{d}{dx} \operatorname{erf}(x)", r"2 e^{-4} / \sqrt{\pi}"),
]


@pytest.mark.parametrize(("text", "expected"), KNOWN)
def test_known_value(bench, text, expected):
    plain = bench()
    assert plain.holds(f"{text} = {expected}", x=2) is True
    if "infty" not in expected and "matrix" not in expected:
        assert plain.holds(f"{text} = ({expected}) (1 + 10^{{-9}}) + 10^{{-10}}", x=2) is False


@pytest.mark.parametrize(
    "text",
    [
        r"\sum_{k=0}^{\infty} (-1)^k",
        r"\sum_{k=0}^{\infty} k! \, (-1/500)^k",
        r"\sum_{k=2}^{\infty} \frac{1}{k \ln k}",
        r"\sum_k 1/k^2",
        r"\int_0^1 \frac{dt}{t}",
        r"\int_{-1}^1 \frac{dt}{t}",
        r"\int_0^{\pi} \tan t \, dt",
        r"\int_{-\infty}^{\infty} \frac{t}{1 + t^2} dt",
        r"\int_0^{\infty} \sin t \, dt",
        r"\lim_{n \to \infty} (-1)^n",
        r"\lim_{t \to \infty} \sin(\pi t)",
        r"\lim_{n \to \infty} (1 + 1/\ln n)",
        r"\lim_{n \to \infty} (\ln n)^{10} / n^{1/100}",
        r"\lim_{n \to \infty} e^{n^{1/100}} / n^{100}",
        r"\lim_{t \to 1} |t - 1|^{1/100} (\ln |t - 1|)^{10}",
        r"\lim_{t \to 0} 1/t",
        r"\lim_{t \to 0} |t|/t",
        r"\lim_{n \to \infty} \sum_{k=1}^{2n} 1/k",
    ],
)
def test_no_value_is_given_when_there_is_none_or_it_is_unclear(bench, text):
    with pytest.raises((Undefined, Unsupported)):
        bench().value(text)


def test_limit_of_a_recurrence(bench):
    fibonacci = bench("F_0 = 0", "F_1 = 1", "F_{k+2} = F_{k+1} + F_k")
    assert fibonacci.holds(r"\lim_{n \to \infty} F_{n+1}/F_n = (1 + \sqrt{5})/2")


def test_a_narrow_case_in_a_definition_is_not_missed(bench):
    box = bench(r"f(x) = \begin{cases} 1 & 50 < x < 50.01 \\ 0 & \text{otherwise} \end{cases}")
    assert box.holds(r"\int_{-\infty}^{\infty} f(t) dt = 0.01")
