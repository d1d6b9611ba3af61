"""Figures drawn with matplotlib."""

from __future__ import annotations

import warnings
from io import BytesIO
from math import isfinite

from derive.report.terminal import formula, sentence
from derive.results import Figure

_STYLES = ("-", "--", ":", "-.")
_SAMPLES = 6


def draw(figure: Figure, kind: str) -> bytes:
    """The figure as "svg" or "pdf"."""
    import matplotlib
    from matplotlib.figure import Figure as Canvas

    # Labels are the user's text, so matplotlib must not read them as its own mathematics.
    with matplotlib.rc_context({"text.parse_math": False, "svg.hashsalt": figure.title, "font.size": 9}):
        panels = len(figure.curves) if figure.y else 1
        canvas = Canvas(figsize=(6.2, 3.6), layout="constrained")
        axes = canvas.subplots(1, panels, squeeze=False)[0]
        for place, (legend, values) in enumerate(figure.curves.items()):
            if figure.y:
                contours = axes[place].contourf(
                    figure.x, figure.y, _rows(figure, values), levels=12, cmap="viridis"
                )
                canvas.colorbar(contours, ax=axes[place], label=sentence(legend))
                axes[place].set_ylabel(formula(figure.y_label))
            else:
                axes[0].plot(figure.x, values, _STYLES[place % len(_STYLES)], label=sentence(legend))
        for panel in axes:
            panel.set_xlabel(formula(figure.x_label))
        if not figure.y:
            axes[0].legend(frameon=False)
            axes[0].spines[["top", "right"]].set_visible(False)
        drawing = BytesIO()
        with warnings.catch_warnings(action="ignore"):  # a glyph that the font lacks is drawn as a box
            canvas.savefig(drawing, format=kind, metadata={"Date" if kind == "svg" else "CreationDate": None})
    return drawing.getvalue()


def _rows(figure: Figure, values: tuple[float, ...]) -> list[tuple[float, ...]]:
    return [values[start : start + len(figure.x)] for start in range(0, len(values), len(figure.x))]


def tables(figure: Figure) -> list[list[list[str]]]:
    """A few of the figure's values, for formats with no pictures. Each table leads with its heading row."""
    xs, ys = (
        sorted({round(n * (len(axis) - 1) / (_SAMPLES - 1)) for n in range(_SAMPLES)})
        for axis in (figure.x, figure.y)
    )
    heading = [f"${figure.x_label} = {figure.x[n]:.4g}$" for n in xs]

    def row(label: str, values: tuple[float, ...]) -> list[str]:
        return [label, *(f"{values[n]:.4g}" if isfinite(values[n]) else "" for n in xs)]

    if not figure.y:
        return [[["", *heading], *(row(legend, values) for legend, values in figure.curves.items())]]
    return [
        [
            [legend, *heading],
            *(row(f"${figure.y_label} = {figure.y[n]:.4g}$", _rows(figure, values)[n]) for n in ys),
        ]
        for legend, values in figure.curves.items()
    ]
