"""Reports as LaTeX, PDF, HTML and Markdown, made from an audit's data alone."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import tempfile
from base64 import b64encode
from collections.abc import Iterator, Sequence
from pathlib import Path

import jinja2
from markupsafe import Markup

from derive.errors import DeriveError, InputError
from derive.report import markup, plots
from derive.report.outline import outline, stated
from derive.results import Audit

_FORMATS = {"tex": markup.TeX(), "html": markup.HTML(), "md": markup.Markdown()}
# Jinja's own braces would clash with TeX's.
_DELIMITERS = ("<%", "%>", "<<", ">>", "<#", "#>")
_TEX_SECONDS = 300
_NO_TEX = (
    "no PDF was written, since that needs latexmk and pdflatex. On Debian or Ubuntu: "
    "apt install texlive-latex-recommended latexmk. Elsewhere, install TeX Live or MacTeX"
)


def render(audit: Audit, format: str) -> str | bytes:
    if format == "pdf":
        return compiled(audit)[0]
    if format not in _FORMATS:
        raise InputError(f"there is no report format {format!r}; choose tex, pdf, html or md")
    return _filled(audit, format)


def write_reports(audits: Sequence[Audit], formats: Sequence[str], folder: Path) -> Iterator[Path]:
    """Write each report, and yield its path. PDFs come last, so that a lack of TeX costs nothing else."""
    for format in sorted(formats, key=lambda format: format == "pdf"):
        for audit in audits:
            if format == "tex":
                yield from (_write(folder / name, drawing) for name, drawing in _drawings(audit).items())
            report = render(audit, format)
            yield _write(
                folder / f"{_stem(audit)}.{format}", report.encode() if isinstance(report, str) else report
            )


def _stem(audit: Audit) -> str:
    return re.sub(r"[^A-Za-z0-9-]+", "-", audit.id).strip("-") or "report"


def _write(path: Path, content: bytes) -> Path:
    """Whole or not at all, even under Ctrl-C."""
    partial = path.with_name(f".{path.name}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            partial.write_bytes(content)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write the report: {error.strerror}", str(path)) from None
    return path


def _drawings(audit: Audit) -> dict[str, bytes]:
    return {_figure_file(audit, n): plots.draw(figure, "pdf") for n, figure in enumerate(audit.figures, 1)}


def _figure_file(audit: Audit, number: int) -> str:
    return f"{_stem(audit)}-figure-{number}.pdf"


def _filled(audit: Audit, format: str) -> str:
    writer = _FORMATS[format]
    environment = jinja2.Environment(
        *_DELIMITERS,
        loader=jinja2.PackageLoader("derive.report"),
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        undefined=jinja2.StrictUndefined,
        # Every value is escaped unless one of the filters has already made it safe.
        finalize=lambda value: value if isinstance(value, Markup) else writer.text(str(value)),
    )
    environment.filters.update(math=writer.math, display=writer.display, sentence=writer.sentence)
    anchors = {result.id: Markup(f"claim-{number}") for number, result in enumerate(audit.claims, 1)}
    return environment.get_template(f"report.{format}.j2").render(
        vars(outline(audit)),
        anchors=anchors,
        stated=stated,
        figure_file=lambda number: Markup(_figure_file(audit, number)),
        picture=lambda figure: Markup(b64encode(plots.draw(figure, "svg")).decode()),
        tables=plots.tables,
        file_name=lambda path: Path(path).name,
    )


def compiled(audit: Audit) -> tuple[bytes, str]:
    """The PDF and TeX's log."""
    if not (shutil.which("latexmk") and shutil.which("pdflatex")):
        raise DeriveError(_NO_TEX)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name, content in {**_drawings(audit), "report.tex": _filled(audit, "tex").encode()}.items():
            (folder / name).write_bytes(content)
        command = [
            "latexmk",
            "-norc",
            "-pdf",
            "-no-shell-escape",
            "-interaction=nonstopmode",
            "-halt-on-error",
            "report.tex",
        ]
        confined = {**os.environ, "openin_any": "p", "openout_any": "p"}
        try:
            run = subprocess.run(
                command,
                cwd=folder,
                env=confined,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=_TEX_SECONDS,
            )
        except subprocess.TimeoutExpired:
            raise DeriveError(f"TeX took more than {_TEX_SECONDS} seconds on {audit.id}") from None
        log = run.stdout.decode(errors="replace")
        if run.returncode:
            problem = next((line for line in log.splitlines() if line.startswith("!")), "see its log")
            raise DeriveError(
                f"TeX failed on {audit.id}: {problem.lstrip('! ')} (--format tex writes the source)"
            )
        return (folder / "report.pdf").read_bytes(), log
