"""Plant misprints in LaTeX text, and rewrite it harmlessly.

This works on characters alone and imports nothing from `derive`, so that it cannot favour the fix search.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from random import Random

Change = tuple[int, int, str]  # the text from start to end is replaced
Kind = Callable[[str, str], Iterator[Change]]  # given the masked formula and the rest of its paper

_GREEK = r"\\(?:alpha|beta|gamma|theta|lambda|mu|rho|sigma)(?![A-Za-z])"
_BRACED = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_SCRIPT = rf"(?:{_BRACED}|{_GREEK}|[A-Za-z0-9*])"
_ACCENT = r"\\(?:tilde|bar|hat|mathcal|mathbf|boldsymbol)\{(?:\\[a-z]+|[A-Za-z])\}"
_SYMBOL = rf"(?:{_ACCENT}|{_GREEK}|[A-Za-z])(?:_{_SCRIPT})?(?:\^\*)?"  # with its subscript and star
_NOT_MATHEMATICS = re.compile(
    rf"\\(?:text|tag|label|mathrm|operatorname|begin|end)\*?{_BRACED}(?:\{{[lcr]+\}})?"
    r"|(?<=\\quad )\(\d+(?:\.\d+)?\)|\(\d\.\d+\)(?=\s*(?:&|\\quad))"
    r"|E\(Y_[^)]*\)"  # a label, which says nothing
    r"|\b(?:for|at|quoted|Tr)\b|(?<![A-Za-z\\])[A-Za-z]{4,}\d?(?=[(),])"
    rf"|(?!{_GREEK}|{_ACCENT})\\[A-Za-z]+"
)


def _masked(text: str) -> str:
    """The same length, with commands, words and labels blanked so that no misprint lands in them."""
    masked = _NOT_MATHEMATICS.sub(lambda found: "\0" * len(found[0]), text)
    return re.sub(r"d(?=\s*(?:\\theta|[xyzt])\b)", "\0", masked) if r"\int" in text else masked


def _symbols(masked: str) -> list[re.Match[str]]:
    """The symbols that stand as values: not within a subscript, and with no prime."""
    scripts = [found.span() for found in re.finditer(rf"_{_BRACED}", masked)]
    found = re.finditer(_SYMBOL, masked)
    return [
        one
        for one in found
        if not any(start < one.start() < end for start, end in scripts)
        and masked[one.start() - 1 : one.start()] not in ("^", "_")
        and masked[one.end() : one.end() + 1] != "'"
    ]


def _digit(masked: str, _: str) -> Iterator[Change]:
    for found in re.finditer(r"\d", masked):
        leads = not re.match(r"[\d.]", masked[found.start() - 1 : found.start()] or " ")
        for digit in "123456789" if leads else "0123456789":
            yield *found.span(), digit


def _sign(masked: str, _: str) -> Iterator[Change]:
    for found in re.finditer(r"[+-]", masked):
        leads = re.search(r"(^|[=({\[&<>,]|\\\\)\s*$", masked[: found.start()])
        yield *found.span(), "-" if found[0] == "+" else "" if leads else "+"


def _exponent(masked: str, _: str) -> Iterator[Change]:
    limits = {found.end() for found in re.finditer(rf"\0_{_SCRIPT}", masked)}
    for found in re.finditer(rf"\^({_SCRIPT})", masked):
        inner = found[1].strip("{}")
        if found.start() in limits or "*" in inner or inner.startswith("("):
            continue
        yield *found.span(), ""
        for step in (1, -1):
            new = str(int(inner) + step) if re.fullmatch(r"-?\d+", inner) else _shifted(found[1], step)
            yield *found.span(), f"^{{{new}}}"
    for found in _symbols(masked):
        if (
            not re.match(r"[\^(*!]", masked[found.end() :])
            and "^" not in found[0]
            and not _in_exponent(masked, found)
        ):
            yield found.end(), found.end(), "^2"


def _in_exponent(masked: str, found: re.Match[str]) -> bool:
    return any(
        script.start() < found.start() < script.end() for script in re.finditer(rf"\^{_BRACED}", masked)
    )


def _shifted(script: str, step: int) -> str:
    inner = script[1:-1] if script.startswith("{") else script
    if end := re.search(r"(?:^|[+-]|(?<==))\s*\d+$", inner):
        value = int(end[0].replace(" ", "")) + step
        signed = end[0][0] in "+-"
        return inner[: end.start()] + (f"{value:+d}" * bool(value) if signed else str(value))
    return f"{inner}{step:+d}"


def _values(masked: str) -> list[re.Match[str]]:
    """Symbols that are not the heads of functions or sequences."""
    return [
        one
        for one in _symbols(masked)
        if not re.search(r"_\{.*[,+-]", one[0]) and masked[one.end() : one.end() + 1] != "("
    ]


def _symbol(masked: str, _: str) -> Iterator[Change]:
    values = _values(masked)
    for found in values:
        for other in sorted({one[0] for one in values}):
            yield *found.span(), f" {other} " if other.startswith("\\") or "_" in other else other


def _subscript(masked: str, paper: str) -> Iterator[Change]:
    for found in re.finditer(rf"({_ACCENT}|{_GREEK}|[A-Za-z])_({_SCRIPT})", masked):
        used = re.findall(rf"(?<![A-Za-z\\]){re.escape(found[1])}_({_SCRIPT})", paper)
        shape = re.sub(r"[A-Z]+", "A", re.sub(r"\d", "0", found[2])).strip("{}")
        for other in sorted(set(used)):
            if re.sub(r"[A-Z]+", "A", re.sub(r"\d", "0", other)).strip("{}") == shape:
                yield *found.span(2), other


def _missing_factor(masked: str, _: str) -> Iterator[Change]:
    numbers = re.finditer(r"(?<![\w.^_])\d+(?=\s*(?:[A-Za-z(]|\\[a-z]))", masked)
    for found in (*_values(masked), *numbers):
        before, after = masked[: found.start()].rstrip(" "), masked[found.end() :].lstrip(" ")
        if not re.match(r"[\^!]", after) and (
            re.match(rf"{_GREEK}|[A-Za-z]", after) or re.search(r"[A-Za-z\d)]$", before)
        ):
            yield *found.span(), " "


def _extra_factor(masked: str, _: str) -> Iterator[Change]:
    values = _values(masked)
    for found in values:
        if re.search(r"(^|[=+\-({&])\s*$", masked[: found.start()]):
            for extra in ("2", *sorted({one[0] for one in values})[:3]):
                yield found.start(), found.start(), f"{extra} "


def _limit(masked: str, _: str) -> Iterator[Change]:
    for found in re.finditer(rf"\0_(\{{[^{{}}=]+=[^{{}}]+\}})\^({_SCRIPT})", masked):
        for group in (1, 2):
            for step in (1, -1):
                yield *found.span(group), f"{{{_shifted(found[group], step)}}}"
    for found in re.finditer(r"(?<=[(,{])[a-z]([+-]\d)(?=[,)}])", masked):
        for step in (1, -1):
            yield *found.span(), _shifted(found[0], step)


def _transposition(masked: str, _: str) -> Iterator[Change]:
    patterns = (
        r"(?=(\d)()(\d))",
        r"(?<=_\{)(?=([A-Z])()([A-Z])\})",
        r"(?<=[({])(?=([^(){},\0]+)(,)([^(){},\0]+)[)}])",
        r"(?<=\0)(?=(\{[^{}\0]+\})()(\{[^{}\0]+\}))",
        r"(?<=[({])(?=([\w]+)(\s*-\s*)([\w]+)[)}])",
    )
    for found in (found for pattern in patterns for found in re.finditer(pattern, masked)):
        yield found.start(1), found.end(3), found[3] + found[2] + found[1]


MISPRINTS: dict[str, Kind] = {
    "digit": _digit,
    "sign": _sign,
    "exponent": _exponent,
    "symbol": _symbol,
    "subscript": _subscript,
    "missing factor": _missing_factor,
    "extra factor": _extra_factor,
    "limit off by one": _limit,
    "transposition": _transposition,
}


def misprinted(text: str, kind: str, paper: str, random: Random) -> str | None:
    """The text with one misprint of that kind, or None if it has no place for one."""
    masked = _masked(text)
    changes = [change for change in MISPRINTS[kind](masked, paper) if "\0" not in change[2]]
    changes = [(start, end, new) for start, end, new in changes if new.strip() != text[start:end].strip()]
    if not changes:
        return None
    start, end, new = random.choice(changes)
    apart = " " if re.search(r"\\[A-Za-z]+$", text[:start]) and new[:1].isalpha() else ""
    return text[:start] + apart + new + text[end:]


def _sized_brackets(text: str, _: Random) -> str:
    masked = _masked(text)
    inner = re.finditer(r"(?<![\0\w'}\\])\(([^()&\0]*[+-][^()&\0]*)\)", masked)
    return _changed(
        text, [(*f.span(), rf"\left({text[slice(*f.span(1))]}\right)") for f in inner if "\\\\" not in f[0]]
    )


def _dots(text: str, _: Random) -> str:
    gaps = re.finditer(r"(?<=\))\s*(?=\()|(?<=[\s=+-]\d)(?=[A-Za-z])", _masked(text))
    return _changed(text, [(*found.span(), r" \cdot ") for found in gaps])


def _spacing(text: str, random: Random) -> str:
    signs = re.finditer(r" ?([=+]) ?", _masked(text))
    return _changed(
        text,
        [(*f.span(), random.choice(("{}", r"\,{}\,", "\n  {}  ", r"\;{}~")).format(f[1])) for f in signs],
    )


def _reordered(text: str, random: Random) -> str:
    """Shuffles the terms after the last equals sign."""
    if re.search(
        r"\\(c|l|)dots|\\(sum|prod|int|lim|begin|end|quad|text|tag|pm|sim|approx|leq?|geq?|to|in|iff)\b|arrow|[<>]",
        text,
    ):
        return text
    depth, cuts = 0, [0]
    for place, sign in enumerate(text):
        depth += (sign in "({[") - (sign in ")}]")
        if depth == 0 and sign in "=+-,":
            cuts = [place + 1] if sign in "=," else [*cuts, place]
    terms = [
        text[start:end].strip().rstrip(".") for start, end in zip(cuts, [*cuts[1:], len(text)], strict=True)
    ]
    terms = [term if term[0] in "+-" else f"+ {term}" for term in terms if term.strip("& ")]
    random.shuffle(terms)
    return f"{text[: cuts[0]]} {' '.join(terms).removeprefix('+')}" if len(terms) > 1 else text


def _changed(text: str, changes: list[Change]) -> str:
    for start, end, new in reversed(changes):
        text = text[:start] + new + text[end:]
    return text


REWRITES: dict[str, Callable[[str, Random], str]] = {
    "terms reordered": _reordered,
    r"\left( and \right)": _sized_brackets,
    r"\cdot": _dots,
    r"\dfrac": lambda text, _: text.replace(r"\frac", r"\dfrac"),
    "spacing": _spacing,
}
