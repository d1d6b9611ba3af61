import re
import shutil
from html.parser import HTMLParser
from random import Random

import pytest

import derive
from derive.errors import DeriveError
from derive.report import documents, markup
from derive.results import Audit, Edit, Fault, Figure, Result, Step

needs_tex = pytest.mark.skipif(not shutil.which("latexmk"), reason="TeX is not installed")

TITLE = r"50% of R&D_1 #2 <script>alert(1)</script> \input{/etc/hostname} ^^5cinput ~ $ é ∂ 漢 [a](b)"
HOSTILE = [
    r"x = \input{/etc/hostname}",
    r"\immediate\write18{touch pwned} x = 1",
    r"\frac{1}{(a + b]} = {x",
    r"x^a^b_c_d = \text{</math><script>alert(1)</script> \input x} \end{document}",
    r"^^5cinput x \left( \def\x{\x}\x \right. % $ # & ``` y",
    r"\begin{pmatrix} [a] \\ [b] & * \\ * \end{pmatrix} \href{javascript:x}{y}",
    "x = " + "7" * 400,
    r"\frac{"
    + " + ".join(f"a_{{{n}}} x^{{{n}}}" for n in range(200))
    + r"}{\sqrt{"
    + "+".join("y" * 90)
    + "}}",
    r"\begin{pmatrix}"
    + r"\\".join("&".join(["+".join("abcdefghij")] * 6) for _ in range(3))
    + r"\end{pmatrix}",
    "e^{" + "+".join("x" * 120) + "}",
]


def hostile_audit():
    claims = tuple(
        Result(
            f"{TITLE} {number}",
            "wrong",
            TITLE,
            printed=text,
            fix=text,
            faults=(Fault(TITLE, (0, 3), {text: "1"}, "2", "3", worked=text),),
            edits=(Edit((0, 1), "y"),),
            steps=(Step(TITLE, text, text, (text,), f"{TITLE} ${text}$"),),
            notes=(TITLE,),
            cause=TITLE,
            file=TITLE,
        )
        for number, text in enumerate(HOSTILE)
    )
    figure = Figure(TITLE, TITLE, (0.0, 1.0), {TITLE: (1.0, 2.0)})
    return Audit(TITLE, TITLE, TITLE, claims, TITLE, {TITLE: tuple(HOSTILE)}, (figure,))


def overfull(log):
    return [float(width) for width in re.findall(r"Overfull \\hbox \(([\d.]+)pt", log) if float(width) > 5]


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.text = set(), [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.text += data


def test_users_text_stays_text_in_html():
    page = Page(derive.render(hostile_audit(), "html"))
    assert "script" not in page.tags
    assert TITLE in page.text
    links = [value for name, value in page.attributes if name in ("href", "src")]
    assert [link for link in links if not link.startswith(("#", "data:image/svg"))] == []


def test_users_text_stays_text_in_markdown():
    report = derive.render(hostile_audit(), "md")
    assert "<script" not in report
    assert "](" not in report.replace(r"\](", "")
    assert report.count("```") == 2 * report.count("```math")


def test_users_commands_never_reach_tex():
    assert not re.search(r"\\(input|write|immediate|def|href)\b|\^\^", derive.render(hostile_audit(), "tex"))


@needs_tex
def test_a_hostile_report_compiles_and_fits_the_page():
    pdf, log = documents.compiled(hostile_audit())
    assert pdf.startswith(b"%PDF")
    assert overfull(log) == []


@needs_tex
def test_any_formula_compiles():
    random = Random(4)
    pieces = [*"xy12{}^_'&$%#([)]|<,=+~é", r"\\", "{x}", r"\begin{pmatrix}", r"\end{pmatrix}"]
    pieces += [
        rf"\{word}"
        for word in [
            "frac",
            "sqrt",
            "left",
            "right",
            "text",
            "hat",
            "over",
            "sum",
            "mathbb",
            "binom",
            "color",
            "unknown",
        ]
    ]
    texts = [" ".join(random.choices(pieces, k=random.randint(1, 7))) for _ in range(500)]
    claims = tuple(
        Result(str(n), "wrong", printed=text, faults=(Fault("", (2, 6), {}, "1", "2"),))
        for n, text in enumerate(texts)
    )
    assert documents.compiled(Audit("fuzz", "", "", claims))[0].startswith(b"%PDF")


@pytest.fixture(scope="module")
def toy(tmp_path_factory):
    path = tmp_path_factory.mktemp("paper") / "toy.toml"
    path.write_text(
        r"""format = 1
title = "A toy"
given = ['k \in \mathbb{Z}', 'k \ge 0', 'u > 0', 'G_0(u) = 1', 'G_{k+1}(u) = (1 + u) G_k(u), \quad k \ge 0']
[[claim]]
id = "sound"
printed = 'G_k(u) = (1 + u)^k'
[[claim]]
id = "root"
printed = 'G_2(u) = 1 + 3u + u^2'
[[claim]]
id = "other"
printed = 'G_1(u) = 1 - u'
[[claim]]
id = "heir"
printed = 'G_3(u) = 1 + 4u + 4u^2 + u^3'
[[plot]]
title = "Growth"
curves = { "$G_2$" = 'G_2(u)' }
over = { u = [0, 5] }
"""
    )
    return derive.verify(path, explain=True)


def test_errata_lead_with_root_causes_and_mark_the_fault(toy):
    report = derive.render(toy, "md")
    headings = re.findall(r"^##+ (.*)", report, re.MULTILINE)
    assert headings[:4] == ["Errata", "(root) wrong", "(heir) wrong, follows from (root)", "(other) wrong"]
    assert headings[-1] == "Every claim"
    assert r"1+{\color{red}\underline{{}3{}}}u" in report
    assert r"1+{\color{green}\underline{{}2{}}}u" in report
    assert "| 1 | 4 | 9 | 16 | 25 | 36 |" in report  # the plot: (1 + u)^2 at u = 0, ..., 5


def test_without_tex_the_other_formats_are_still_written(toy, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(DeriveError, match="texlive-latex-recommended"):
        list(documents.write_reports([toy], ["pdf", "md", "html", "tex"], tmp_path))
    assert {path.name for path in tmp_path.iterdir()} == {"toy.md", "toy.html", "toy.tex", "toy-figure-1.pdf"}


def test_an_equation_number_is_dropped_and_a_factor_is_kept():
    assert markup.Markdown().math(r"(2.3) \quad x = 2 (1.24) \quad (3.6)") == "$x=2(1.24)$"
