"""Text to tokens. Layout leaves no token, only a `gap` on the token after it."""

from __future__ import annotations

import re
from collections.abc import Callable

from derive.errors import ReadError
from derive.latex import symbols, words
from derive.latex.doubts import Doubts
from derive.latex.symbols import BRACKETS, CLOSERS, DECORATIONS, LETTERS, MARKS, RELATIONS
from derive.latex.tokens import CELL, QUAD, ROW, SPACE, THIN, Token, ends_operand
from derive.latex.vocabulary import Vocabulary
from derive.limits import LIMITS, require

_PIECE = re.compile(
    r"(\s+)|([A-Za-z]+)|([0-9]+(?:(?:\{,\}|\\,)[0-9]{3}(?![0-9]))*(?:\.[0-9]+)?|\.[0-9]+)"
    r"|(\\[A-Za-z]+|\\.|\.\.\.?|\*\*|<=>|[<>=:~]=|=[>:]|->|<>|.)",
    re.DOTALL,
)
_BLANK = re.compile(r"\s*")
_ATOM = re.compile(r"\s*(\\[A-Za-z]+|\\.|.)", re.DOTALL)
_IDENTIFIER = re.compile(r"[A-Za-z][A-Za-z0-9_]*(?=\s*(\\left)?\()")
_MODEL = re.compile(r"[\w-]+(?=\s*(,|\)|\\right))")
_LABEL = re.compile(r"\(\s*(\\(?:text|mathrm)\s*\{)?([A-Z]\.?)?\d+(\.\d+)*[a-z]?'?(?(1)\})\s*\)")
_AFTER_LEADING_LABEL = re.compile(r"\s*(\\q?quad|&)(?!\s*(\\cdot|\\times))")
_STATEMENT = re.compile(r"\s+(?!\\cdot|\\times)(?:(\\begin)|[A-Za-z\\]).*=", re.DOTALL)
_ROW_END = re.compile(r"[\s.,$]*(\\\\|\\end\b|\\\]|\Z)")
_ROW_SKIP = re.compile(r"\*?(\[\s*-?[\d.]+\s*(pt|em|ex|mm|cm|in)\s*\])?")
_PLACEMENT = re.compile(r"\s*\[[tbclr]\]")
_ONLY_SCRIPTS = re.compile(r"(\s*(_\s*(\w|\\[A-Za-z]+|\{[^{}]*\})|\^\s*(\*|\{\*\})))+\s*\}")
_REMARK = re.compile(r"\(?\s*(by|from|using|see)\b[^$]*", re.IGNORECASE)
_THOUSANDS = re.compile(r"(,[0-9]{3})+(\.[0-9]+)?(?![0-9])")
_SCRIPT_CHARACTERS = {
    small: (mark, plain)
    for mark, table in (("^", symbols.SUPERSCRIPTS), ("_", symbols.SUBSCRIPTS))
    for plain, small in table.items()
}


class Lexer:
    def __init__(self, text: str, vocabulary: Vocabulary, doubts: Doubts) -> None:
        self.text, self.vocabulary, self.doubts = text, vocabulary, doubts
        self.tokens: list[Token] = []
        self.position = 0
        self.gap = 0
        self.open: list[str] = []  # brackets; "_" for a subscript's, "op" for an operator's
        self.environments: list[tuple[str, bool]] = []  # name, and whether `&` and `\\` are tokens in it
        self.lefts: list[tuple[str, int]] = []  # each `\left` not yet closed, and its place among the tokens
        self.captioned: list[int] = []  # the depths at which a brace with a caption is open
        self.lead: int | None = None  # where a command began that the next token's span takes in

    def run(self) -> list[Token]:
        self.scan(len(self.text))
        end = len(self.text.rstrip())
        return [*self.tokens, Token("end", "", end, end)]

    def scan(self, stop: int) -> None:
        text = self.text
        while self.position < stop and (found := _PIECE.match(text, self.position, stop)):
            start, piece, group = self.position, found.group(), found.lastindex
            self.position = found.end()
            if group == 1:
                self.gap |= SPACE
            elif group == 2:
                self.letters(piece, start)
            elif group == 3:
                self.number(piece, start)
            elif handler := _HANDLERS.get(piece):
                handler(self, piece, start)
            else:
                self.simple(piece, start)

    def emit(self, kind: str, text: str, start: int, detail: str = "") -> None:
        if self.lead is not None:
            start, self.lead = self.lead, None
        if kind == "sym" and self.previous == r"\Delta" and len(text) == 1 and self.joins_delta():
            self.tokens[-1].text, self.tokens[-1].end = rf"\Delta {text}", self.position
        else:
            if text in BRACKETS:
                self.push_bracket(start)
            elif text in CLOSERS and self.open:
                self.open.pop()
            self.tokens.append(Token(kind, text, start, self.position, self.gap, detail))
        self.gap = 0

    def joins_delta(self) -> bool:
        in_script = len(self.tokens) > 1 and self.tokens[-2].text in ("_", "^")
        return self.gap <= SPACE and not in_script and r"\Delta" not in self.vocabulary.variables

    def push_bracket(self, start: int) -> None:
        if self.previous == "_":
            self.open.append("_")
        else:
            self.open.append("op" if self.tokens and self.tokens[-1].kind == "op" else "")
        if len(self.open) > LIMITS.nesting:
            require("nesting", len(self.open), "brackets are nested")

    @property
    def previous(self) -> str:
        return self.tokens[-1].text if self.tokens else ""

    @property
    def in_subscript(self) -> bool:
        return self.previous == "_" or "_" in self.open

    def fail(self, cause: str, offset: int) -> ReadError:
        return ReadError(cause, source=self.text, offset=offset)

    def skip(self, pattern: re.Pattern[str]) -> None:
        if found := pattern.match(self.text, self.position):
            self.position = found.end()

    def argument(self) -> tuple[int, int]:
        """Pass over a command's argument, and say where its content is."""
        found = _ATOM.match(self.text, self.position)
        if not found:
            raise self.fail("an argument is missing", len(self.text))
        self.position = found.end()
        if found.group(1) != "{":
            return found.span(1)
        depth = 1
        while depth:
            inner = _ATOM.match(self.text, self.position)
            if not inner:
                raise self.fail("this { is never closed", found.start(1))
            depth += {"{": 1, "}": -1}.get(inner.group(1), 0)
            self.position = inner.end()
        return found.end(), self.position - 1

    # Letters, numbers and single marks

    def simple(self, piece: str, start: int) -> None:
        if piece in MARKS:
            self.emit("", MARKS[piece], start)
        elif piece in LETTERS or piece == r"\Pr":
            self.emit("sym", piece, start)
        elif piece in RELATIONS:
            self.emit("rel", RELATIONS[piece], start)
        elif piece in symbols.FUNCTION_COMMANDS:
            self.emit("fn", symbols.FUNCTION_COMMANDS[piece], start)
        elif piece in symbols.THIN_SPACES:
            self.gap |= THIN
        elif piece in symbols.UNICODE_LETTERS:
            self.emit("sym", symbols.UNICODE_LETTERS[piece], start)
        elif piece in _SCRIPT_CHARACTERS:
            self.small_script(start)
        elif piece not in symbols.IGNORED and piece not in "$\u200b\ufeff":
            self.emit("unknown", piece, start)

    def letters(self, run: str, start: int) -> None:
        if self.vocabulary.operators and self.query_word(start):
            return
        if len(run) > 1:
            if not self.in_subscript or words.greek_prefix(run) == run:
                meaning = words.meaning(run, self.text, start, self.vocabulary, self.doubts)
                if meaning and meaning[0] != "prose":
                    self.emit(*meaning, start)
                    return
                if prefix := words.greek_prefix(run):
                    self.position = start + len(prefix)
                    self.emit("sym", f"\\{prefix}", start)
                    return
                if meaning and self.previous != "^":
                    self.emit(*meaning, start)
                    return
        for offset, letter in enumerate(run, start):
            self.position = offset + 1
            self.emit("sym", letter, offset)

    def query_word(self, start: int) -> bool:
        """Take an operator's name before its bracket, or a model's name as an operator's argument."""
        if self.open[-1:] == ["op"] and self.previous in ("(", ","):
            found = _MODEL.match(self.text, start)
            if found and found.group() in self.vocabulary.words:
                self.position = found.end()
                self.emit("word", found.group(), start)
                return True
        found = _IDENTIFIER.match(self.text, start)
        if found and found.group() in self.vocabulary.operators and not self.in_subscript:
            self.position = found.end()
            self.emit("op", found.group(), start)
            return True
        return False

    def number(self, piece: str, start: int) -> None:
        digits = piece.replace("{,}", "").replace(r"\,", "")
        groups = len(digits) <= 3 and digits.isdigit() and _THOUSANDS.match(self.text, self.position)
        if groups and digits[0] != "0" and not self.in_subscript:
            whole = digits + groups.group()
            if ",0" in whole or (
                not self.open
                and self.doubts.choose(("thousands", start), False, f"{whole} as one number", "as a list")
            ):
                digits, self.position = whole.replace(",", ""), groups.end()
        self.emit("num", digits, start)

    def small_script(self, start: int) -> None:
        """Unicode's raised and lowered characters: `x⁻¹` is `x^{-1}`."""
        mark = _SCRIPT_CHARACTERS[self.text[start]][0]
        self.position = start
        self.emit("", mark, start)
        self.emit("", "{", start)
        while (entry := _SCRIPT_CHARACTERS.get(self.text[self.position : self.position + 1])) and entry[
            0
        ] == mark:
            plain = entry[1]
            self.position += 1
            if plain.isdigit() and self.tokens[-1].kind == "num":
                self.tokens[-1].text += plain
                self.tokens[-1].end = self.position
            else:
                self.emit(
                    "num" if plain.isdigit() else "sym" if plain.isalpha() else "", plain, self.position - 1
                )
        self.emit("", "}", self.position)

    def exclamation(self, piece: str, start: int) -> None:
        """`n != 0` is typed for "not equal", while `n! = 6` is a factorial."""
        follows = self.text[self.position : self.position + 2]
        if follows[:1] == "=" and follows != "==":
            likely = (
                "\\" not in self.text
                and follows != "= "
                and self.tokens[-1:]
                and self.tokens[-1].kind != "num"
            )
            if self.gap or self.doubts.choose(("!=", start), bool(likely), "!= as ≠", "!= as a factorial"):
                self.position += 1
                self.emit("rel", "!=", start)
                return
        self.emit("", piece, start)

    def negation(self, piece: str, start: int) -> None:
        low, high = self.argument()
        if self.text[low:high] == "=":
            self.emit("rel", "!=", start)
        else:
            self.emit("unknown", piece, start)

    def angle(self, piece: str, start: int) -> None:
        """Typed indices: `φ_<2,2>`."""
        if piece == "<" and self.previous == "_" and ">" in self.text[start:]:
            self.emit("", "{", start)
            self.open[-1] = "_"
            self.scan(self.text.index(">", start))
            self.position += 1
            self.emit("", "}", self.position - 1)
        else:
            self.emit("rel", piece, start)

    # Fonts, accents and text

    def decorated(self, command: str, start: int) -> None:
        found = self.symbol_at(start, 0)
        if not found:
            self.emit("unknown", command, start)
            return
        text, self.position, unclosed = found
        if unclosed:  # `\hat{N_F}` is read as `{\hat{N}_F}`
            self.emit("", "{", start)
            start = self.position - 1
        self.emit("num" if text.isdigit() else "sym", text, start)

    def symbol_at(self, position: int, depth: int) -> tuple[str, int, bool] | None:
        """A letter in fonts and accents: its canonical text, its end, and whether a brace stays open."""
        found = _ATOM.match(self.text, position)
        if not found or depth > 8:
            return None
        piece, end = found.group(1), found.end()
        if piece in LETTERS or piece.isascii() and piece.isalpha() or piece == "0":
            return piece, end, False
        if piece in symbols.UNICODE_LETTERS:
            return symbols.UNICODE_LETTERS[piece], end, False
        inner = self.symbol_at(end, depth + 1) if piece == "{" or piece in DECORATIONS else None
        if not inner:
            return None
        text, end, unclosed = inner
        if piece != "{":
            if text == "0":  # the zero vector
                return inner
            font = DECORATIONS[piece]
            font = r"\boldsymbol" if font == r"\mathbf" and text in LETTERS else font
            return f"{font}{{{text}}}", end, unclosed
        closing = _ATOM.match(self.text, end)
        if closing and closing.group(1) == "}" and not unclosed:
            return text, closing.end(), False
        return (text, end, True) if not unclosed and _ONLY_SCRIPTS.match(self.text, end) else None

    def upright(self, command: str, start: int) -> None:
        if command == r"\rm":
            low = self.position = self.position + len(_BLANK.findall(self.text, self.position)[0])
            while self.text[self.position : self.position + 1].isalpha():
                self.position += 1
            high = self.position
        else:
            self.position += self.text.startswith("*", self.position)
            low, high = self.argument()
        content = self.text[low:high]
        if "$" not in content:
            self.phrase(content, start, command in (r"\mathrm", r"\operatorname", r"\rm", r"\mathit"))
            return
        end = self.position
        for count, part in enumerate(content.split("$")):
            self.position = low if count % 2 else low + len(part)
            if count % 2:
                self.scan(low + len(part))
            else:
                self.phrase(part, low, False)
            low += len(part) + 1
        self.position = end

    def phrase(self, content: str, start: int, mathematical: bool) -> None:
        spaced = re.sub(r"\\[,;: ]|\\q?quad|~", " ", content)
        word = " ".join(spaced.split())
        bare = word.strip(".,;: ").lower()
        if not bare:
            self.gap |= THIN
            if word:
                self.emit("", ",", start)
        elif self.in_subscript and word.isascii() and word.isalnum():
            self.emit("sym", word, start, "upright")
        elif word in self.vocabulary.operators:
            self.emit("op", word, start)
        elif word in self.vocabulary.words and self.open[-1:] == ["op"]:
            self.emit("word", word, start)
        elif word in symbols.FUNCTION_WORDS:
            self.emit("fn", symbols.FUNCTION_WORDS[word], start)
        elif bare in symbols.CONNECTIVES:
            self.emit("", symbols.CONNECTIVES[bare], start)
        elif word in ("d", "e", "i") or word in LETTERS:
            self.emit("sym", word, start, "upright")
        elif re.fullmatch(r"[0-9]+(\.[0-9]+)?", word):
            self.emit("num", word, start)
        elif word.isascii() and word.isalpha() and (mathematical or self.is_a_name(spaced)):
            self.emit("sym", r"\Pr" if word == "Pr" else rf"\mathrm{{{word}}}", start, "upright")
        elif not (self.gap & (QUAD | CELL) and (_REMARK.fullmatch(word) or _LABEL.fullmatch(word))):
            self.emit("prose", word, start)

    def is_a_name(self, word: str) -> bool:
        """One word of text is a name, unless it is set apart as a unit or a remark is."""
        after_operand = bool(self.tokens) and ends_operand(self.tokens, len(self.tokens) - 1)
        return word == word.strip() and word != "or" and not (after_operand and self.gap & ~ROW > SPACE)

    # Layout

    def space(self, piece: str, start: int) -> None:
        self.gap |= QUAD
        if piece == r"\hspace":
            self.ignored_argument(piece, start)

    def ignored_argument(self, piece: str, start: int) -> None:
        self.position += self.text.startswith("*", self.position)
        self.argument()

    def wrapper(self, command: str, start: int) -> None:
        for _ in range(symbols.WRAPPERS[command]):
            self.argument()
        self.skip(_BLANK)
        if self.text.startswith("{", self.position):
            self.lead = start if self.lead is None else self.lead
            if command.endswith("brace"):
                self.captioned.append(len(self.open))

    def closing_brace(self, piece: str, start: int) -> None:
        if self.captioned[-1:] == [len(self.open) - 1]:
            self.captioned.pop()
            caption = _ATOM.match(self.text, self.position)
            if caption and caption.group(1) in ("^", "_"):
                self.position = caption.end()
                low, high = self.argument()
                if self.text[low:high] in symbols.TEXT_COMMANDS and self.position == high:
                    self.argument()
        self.emit("", piece, start)

    def parenthesis(self, piece: str, start: int) -> None:
        label = _LABEL.match(self.text, start)
        if label and self.is_label(label):
            self.position = label.end()
        else:
            self.emit("", piece, start)

    def is_label(self, label: re.Match[str]) -> bool:
        if label.group(1):
            return True
        if not self.tokens or self.gap & ROW and not self.gap & CELL:
            follows = _AFTER_LEADING_LABEL.match(self.text, label.end())
            is_member = not self.tokens and follows and self.text[follows.end() :].lstrip()[:1] in "=<>+"
            if follows or self.tokens or "." not in label.group():
                return bool(follows) and not is_member
            statement = _STATEMENT.match(self.text, label.end())
            likely = bool(statement and statement.group(1))
            return bool(statement) and self.doubts.choose(
                "label", likely, "a label in front", "a factor in front"
            )
        set_apart = self.gap & (QUAD | CELL) and not self.gap & ROW and not self.in_grid
        complete = self.previous == "," or ends_operand(self.tokens, len(self.tokens) - 1)
        return bool(
            (set_apart and complete or self.previous == ".") and _ROW_END.match(self.text, label.end())
        )

    def sized(self, command: str, start: int) -> None:
        found = _ATOM.match(self.text, self.position)
        if not found:
            raise self.fail(f"{command} needs a bracket after it", start)
        self.position = found.end()
        bracket = MARKS.get(found.group(1), found.group(1))
        opened, place = self.lefts.pop() if command == r"\right" and self.lefts else ("", 0)
        if command == r"\left":
            self.lefts.append((bracket, len(self.tokens)))
        if opened == "." and bracket in ("|", r"\rvert", "]") and self.is_evaluation(place, bracket):
            first = self.tokens[place]
            opening = self.text.rfind(r"\left", 0, first.start)
            self.tokens.insert(place, Token("", r"\left.", opening, first.start, first.gap))
            first.gap = 0
            self.open.append("")
            self.emit("", r"\right|", start)
        elif bracket == "|" and command in (r"\left", r"\right"):
            self.emit("", r"\lvert" if command == r"\left" else r"\rvert", start)
        elif bracket != ".":
            self.emit("" if bracket in MARKS else "unknown", bracket, start)

    def is_evaluation(self, place: int, bracket: str) -> bool:
        script = self.text[self.position :].lstrip()[:1] in ("_", "^")
        return script and place < len(self.tokens) and (bracket != "]" or not self.open)

    @property
    def in_grid(self) -> bool:
        return bool(self.environments) and self.environments[-1][1]

    def alignment(self, piece: str, start: int) -> None:
        if piece != "&":
            self.skip(_ROW_SKIP)
        if self.in_grid:
            self.emit("", "&" if piece == "&" else "\\\\", start)
        else:
            self.gap |= CELL if piece == "&" else ROW

    def begin(self, piece: str, start: int) -> None:
        low, high = self.argument()
        name = self.text[low:high].rstrip("*")
        if name not in symbols.DISPLAYS | symbols.MATRICES | symbols.CASES and name != "array":
            raise self.fail(f"unknown environment {name}", start)
        if name in ("array", "aligned", "alignedat") or self.text[high - 1] == "*":
            self.skip(_PLACEMENT)
        if name in ("array", "alignat", "alignedat"):
            self.argument()
        grid = ""
        if self.previous == r"\{" and self.lefts and self.is_one_sided(name):
            brace = self.tokens.pop()
            del self.open[-1:]
            start, self.gap, grid = brace.start, brace.gap, "cases"
        elif name in symbols.CASES:
            grid = "cases"
        elif name in symbols.MATRICES or name == "array" and self.previous in ("(", "[", "|", r"\lvert"):
            grid = "vmatrix" if name == "vmatrix" else "matrix"
        if grid == "cases" and self.previous in ("", ":", ",", r"\implies", r"\iff"):
            grid = ""  # a brace round a system of equations
        self.environments.append((name, bool(grid)))
        if grid:
            self.emit("", piece, start, grid)

    def is_one_sided(self, name: str) -> bool:
        return bool(re.compile(rf"\\end\s*\{{{name}\*?\}}\s*\\right\s*\.").search(self.text, self.position))

    def end(self, piece: str, start: int) -> None:
        low, high = self.argument()
        name = self.text[low:high].rstrip("*")
        if self.environments and self.environments[-1][0] == name:
            if self.environments.pop()[1]:
                self.emit("", piece, start)
        elif self.environments or name not in symbols.DISPLAYS:
            raise self.fail(f"this does not close an open {name}", start)


_HANDLERS: dict[str, Callable[[Lexer, str, int], None]] = {
    **dict.fromkeys(DECORATIONS, Lexer.decorated),
    **dict.fromkeys((*symbols.TEXT_COMMANDS, r"\rm"), Lexer.upright),
    **dict.fromkeys(symbols.WIDE_SPACES, Lexer.space),
    **dict.fromkeys(symbols.IGNORED_WITH_ARGUMENT, Lexer.ignored_argument),
    **dict.fromkeys(symbols.WRAPPERS, Lexer.wrapper),
    **dict.fromkeys(symbols.SIZES, Lexer.sized),
    **dict.fromkeys(("&", "\\\\", r"\cr", r"\newline"), Lexer.alignment),
    "!": Lexer.exclamation,
    "<": Lexer.angle,
    "(": Lexer.parenthesis,
    "}": Lexer.closing_brace,
    r"\not": Lexer.negation,
    r"\begin": Lexer.begin,
    r"\end": Lexer.end,
}
