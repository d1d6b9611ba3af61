"""Papers and manuscripts of any size."""

from __future__ import annotations


def staged_model(size: int) -> str:
    """Staged progression: stage n infects at b_n, moves on at g_n and dies at d_n."""
    stages = range(1, size + 1)
    force = " + ".join(f"b_{{{n}}} I_{{{n}}}" for n in stages)
    gains = [f"({force}) S", *(f"g_{{{n}}} I_{{{n}}}" for n in stages[:-1])]
    equations = [rf"\dot{{S}} = \mu - ({force}) S - \mu S"]
    equations += [
        rf"\dot{{I}}_{{{n}}} = {gain} - (g_{{{n}}} + d_{{{n}}}) I_{{{n}}}" for n, gain in enumerate(gains, 1)
    ]
    given = [r"\mu > 0", *(f"{letter}_{{{n}}} > 0" for letter in "bgd" for n in stages)]
    return (
        f'format = 1\ntitle = "{size} stages"\ngiven = {_array(given)}\n'
        f"[ode.stages]\nequations = {_array(equations)}\n"
        f"infected = {_array([f'I_{{{n}}}' for n in stages])}\n"
    )


def _array(items: list[str]) -> str:
    return "[" + ", ".join(f"'{item}'" for item in items) + "]"


def _statements(n: int) -> list[str]:
    """Four statements that differ for each n, so that no cache helps. One in twenty is wrong."""
    return [
        rf"(x + {n})^3 = x^3 + {3 * n + (n % 5 == 0)} x^2 + {3 * n * n} x + {n**3}",
        rf"\frac{{1}}{{x + {n}}} - \frac{{1}}{{x + {n + 1}}} = \frac{{1}}{{(x + {n})(x + {n + 1})}}",
        rf"\sum_{{k=1}}^{{m}} (k + {n}) = \frac{{m(m + {2 * n + 1})}}{{2}}",
        rf"\frac{{d}}{{dx}} e^{{{n + 1} x^2}} = {2 * n + 2} x e^{{{n + 1} x^2}}",
    ]


def paper(claims: int) -> str:
    given = _array(["x > 0", r"m \in \mathbb{Z}", r"m \ge 1"])
    statements = [statement for n in range(1, claims // 4 + 1) for statement in _statements(n)]
    entries = (f"[[claim]]\nid = '{n}'\nprinted = '{text}'\n" for n, text in enumerate(statements, 1))
    return f'format = 1\ntitle = "A long paper"\ngiven = {given}\n' + "".join(entries)


def manuscript(displays: int) -> str:
    parts = []
    for n in range(1, displays // 4 + 1):
        parts.append(rf"\section{{Case {n}}} Let $c = {n}$ and $x > 0$, so that $2c = {2 * n}$.")
        parts += [f"It follows that\n\\[ {statement}. \\]" for statement in _statements(n)]
    return "\\documentclass{article}\n\\begin{document}\n" + "\n\n".join(parts) + "\n\\end{document}\n"
