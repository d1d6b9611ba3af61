"""Expressions: sums of products of powers of operands."""

from __future__ import annotations

import re
from collections.abc import Callable

from derive.latex import calculus
from derive.latex.cursor import Cursor, joined, spanning
from derive.latex.ellipses import with_products, with_spreads, with_sums
from derive.latex.functions import read_function
from derive.latex.grids import read_grid
from derive.latex.names import read_arguments, read_name
from derive.latex.symbols import DOT_ORDERS, SIGNS, TIMES
from derive.latex.tokens import BIG_OPERATORS, Token, after_script, level, starts_operand
from derive.latex.tree import Node, free_names, integer, listing, name
from derive.limits import LIMITS, require

_SIGNED = {"-": ("neg", ""), r"\pm": ("pm", "+-"), r"\mp": ("pm", "-+")}
_SLASHES = ("/", r"\div")
_POSTFIX = frozenset({"^", "**", "!", r"\%", "'", r"\top"})
_ENCLOSING = {"|": "abs", r"\lvert": "abs", r"\lfloor": "floor", r"\lceil": "ceil"}
_EXPONENT = re.compile(r"[eE][-+]?[0-9]+(?![\w.^])")


class Expressions(Cursor):
    depth = 0

    def deepen(self) -> None:
        """Count one more level of the tree. Whoever calls this puts `depth` back."""
        self.depth += 1
        if self.depth > LIMITS.nesting + 1:
            require("nesting", self.depth, "the formula is nested")

    def expression(self) -> Node:
        terms = [self.summand()]
        dotted = False
        while True:
            if self.token.text in ("|", r"\rvert") and self.at_evaluation_bar():
                terms = self.evaluated(terms)
            if self.token.text not in SIGNS:
                break
            dotted = dotted or self.peek().text == r"\dots"
            if self.token.text == "+":
                self.advance()
            terms.append(self.summand())
        if dotted or terms[0].kind == "dots":
            terms = with_sums(self, terms)
        return joined("add", terms)

    def summand(self) -> Node:
        ahead = self.token.text in SIGNS
        if self.peek(ahead).text == r"\dots" and not starts_operand(self.peek(ahead + 1)):
            start = self.token.start
            sign = self.advance().text if ahead else "+"
            self.advance()
            return self.node("dots", (), start, sign)
        return self.term()

    def at_evaluation_bar(self) -> bool:
        if self.bars or self.token.text == r"\rvert" and self.in_bars():
            return False
        if self.peek().text == "^":
            return self.tokens[after_script(self.tokens, self.position + 2)].text == "_"
        return self.peek().text == "_"

    def in_bars(self) -> bool:
        texts = [token.text for token in self.tokens[: self.position]]
        return texts.count(r"\lvert") > texts.count(r"\rvert")

    def evaluated(self, terms: list[Node]) -> list[Node]:
        bar = self.advance()
        likely = not any(node.kind in ("between", "at", "int") for term in terms[:-1] for node in term.walk())
        notes = "the bar over the whole sum", "the bar over the last term"
        first = (
            0 if len(terms) == 1 or self.doubts.choose(("bar", bar.start), likely, *notes) else len(terms) - 1
        )
        body = joined("add", with_sums(self, terms[first:]))
        return [*terms[:first], calculus.read_evaluation(self, body, body.outer[0])]

    def term(self) -> Node:
        return self.signed(self.product)

    def signed(self, operand: Callable[[], Node]) -> Node:
        token = self.token
        if token.text not in SIGNS:
            return operand()
        self.advance()
        self.deepen()
        inner = self.signed(operand)
        self.depth -= 1
        if token.text == "+":
            return inner
        kind, text = _SIGNED[token.text]
        return self.node(kind, (inner,), token.start, text)

    def product(self) -> Node:
        factors = [self.factor()]
        depth = self.depth
        while True:
            text = self.token.text
            if text in TIMES:
                self.advance()
                if self.token.text != r"\dots":
                    factors.append(self.signed(self.factor))
            elif text in _SLASHES:
                self.deepen()
                self.advance()
                factors = [spanning("div", (self.multiplied(factors), self.denominator(factors[-1])))]
            elif text == r"\dots":
                start = self.advance().start
                factors.append(self.node("dots", (), start))
                if self.token.kind == "num":
                    factors.append(self.factor())
            elif self.at_factor():
                factors.append(self.beside(factors))
            else:
                self.depth = depth
                return factors[0] if len(factors) == 1 else self.multiplied(factors)

    def multiplied(self, factors: list[Node]) -> Node:
        kinds = {factor.kind for factor in factors}
        if "mul" in kinds:  # the factors that a \prod has left outside it
            factors = [
                part for f in factors for part in (f.args if f.kind == "mul" and f.span == f.outer else (f,))
            ]
        return joined("mul", with_products(self, factors) if "dots" in kinds else factors)

    def at_factor(self) -> bool:
        token = self.token
        if token.text != "|":
            return starts_operand(token)
        if self.bars or self.at_evaluation_bar():
            return False
        later = (self.tokens[position] for position in level(self.tokens, self.position + 1))
        return sum(token.text == "|" for token in later) % 2 == 1

    def beside(self, factors: list[Node]) -> Node:
        """A factor with no sign before it."""
        before = factors[-1]
        is_digits = before.kind == "num" and before.span == before.outer
        if is_digits and self.token.kind == "num" and self.peek().text != "^":
            raise self.fail("two numbers stand side by side")
        factor = self.factor()
        if is_digits and before.text.isdigit() and _is_proper_fraction(factor) and len(factors) == 1:
            if self.doubts.choose(("mixed", before.span), False, "a mixed number", "a product"):
                return spanning("add", (factors.pop(), factor))
        return factor

    def denominator(self, numerator: Node) -> Node:
        """`a/bc` is a/(bc) to some and (a/b)c to others."""
        start = self.token.start
        factors = [self.signed(self.factor)]
        while self.at_factor() and self.token.text not in BIG_OPERATORS:
            first = factors[0]
            is_fraction = first.kind == "num" and numerator.kind == "num" and self.token.text != r"\pi"
            likely = not self.token.gap and not is_fraction and self.token.kind != "fn"
            likely = likely or self.tokens[self.position - 1].text[:1] == "\\" and self.token.kind == "sym"
            notes = (
                "all that follows / as the denominator",
                "only the first factor after / as the denominator",
            )
            if not self.doubts.choose(("denominator", start), likely, *notes):
                break
            factors.append(self.factor())
        return joined("mul", factors)

    def factor(self) -> Node:
        depth = self.depth
        self.deepen()
        start = self.token.start
        node = self.operand()
        while self.token.text in _POSTFIX:
            node = self.postfix(node, start)
            if self.token.text in _POSTFIX:
                self.deepen()
        self.depth = depth
        return node

    def postfix(self, node: Node, start: int) -> Node:
        mark = self.advance()
        if mark.text == "!":
            if self.token.text == "!":
                raise self.fail("cannot read a double factorial")
            return self.node("call", (node,), start, "factorial")
        if mark.text == r"\%":
            return self.node("percent", (node,), start)
        if mark.text == "'":
            return self.primed_group(node, start)
        if mark.text == "**":
            return self.node("pow", (node, self.signed(self.factor)), start)
        if mark.text == r"\top" or self.take_transpose(node):
            return self.node("call", (node,), start, "transpose")
        power = self.node("pow", (node, self.script()), start)
        if self.token.text == "^":
            raise self.fail("a second superscript needs braces or brackets")
        return power

    def take_transpose(self, node: Node) -> bool:
        after = after_script(self.tokens, self.position)
        inside = [token.text for token in self.tokens[self.position : after] if token.text not in ("{", "}")]
        if inside in (["T"], ["t"]):
            arrays = self.vocabulary.arrays
            is_array = any(
                part.kind in ("matrix", "list")
                and part is node
                or part.kind == "matrix"
                or part.text in arrays
                for part in node.walk()
            )
            if inside == ["t"] or self.is_variable("T") and "T" not in arrays:
                found = node.kind == "list"
            elif is_array or node.kind in ("num", "const"):
                found = is_array
            else:
                found = self.doubts.choose("transpose", True, "^T as a transpose", "^T as a power")
        else:
            found = inside in ([r"\top"], [r"\mathrm{T}"], [r"\mathsf{T}"])
        if found:
            self.move_to(after)
        return found

    def primed_group(self, node: Node, start: int) -> Node:
        """A prime after a bracket transposes, or differentiates where only one variable can be meant."""
        known = self.vocabulary
        names = free_names(node)
        if node.kind in ("matrix", "list") or names & known.arrays:
            return self.node("call", (node,), start, "transpose")
        order = 1
        while self.accept("'"):
            order += 1
        slots = [part.args[1].args for part in node.walk() if part.kind == "ref" and part.args[1].args]
        inner = frozenset().union(*(free_names(slot) for arguments in slots for slot in arguments))
        candidates = frozenset({"t"}) if names & known.states else inner or names
        if len(candidates) != 1 or any(
            part.kind == "prime" and part.args[0].kind == "name" for part in node.walk()
        ):
            raise self.fail("cannot tell what this prime differentiates by", self.end - 1)
        return calculus.differentiated(self, node, name(min(candidates)), integer(order), start, True)

    def script(self) -> Node:
        token = self.token
        if token.text in SIGNS:
            return self.signed(self.script)
        if token.text == "(" or token.kind == "fn":
            return self.nested_operand()
        if token.kind == "num" and len(token.text) > 1:
            digits = token.text
            notes = f"^{digits} as ^{{{digits}}}", f"^{digits} as ^{{{digits[0]}}} {digits[1:]}"
            if (
                "." in digits[:2]
                or digits[1] == "0"
                or self.doubts.choose(("script", token.start), True, *notes)
            ):
                self.advance()
                return self.node("num", (), token.start, digits)
        if token.kind == "sym" and self.peek().text == "_" and "\\" not in self.text and "{" not in self.text:
            return read_name(self, applied=False)
        return self.argument()

    def nested_operand(self) -> Node:
        self.deepen()
        node = self.operand()
        self.depth -= 1
        return node

    def argument(self) -> Node:
        token = self.token
        if token.kind == "num":
            self.split_digit(self.position)
            return self.digits()
        if token.kind == "sym":
            self.tokens.insert(self.position + 1, Token("", "", token.end, token.end))  # no script reaches it
            node = read_name(self)
            del self.tokens[self.position]
            self.move_to(self.position)
            return node
        if token.text in ("{", r"\frac", r"\sqrt", r"\infty", r"\binom"):
            return self.nested_operand()
        raise self.unexpected("an argument")

    def digits(self) -> Node:
        token = self.advance()
        span = (token.start, token.end)
        return Node("num", (), token.text, span, span)

    def operand(self) -> Node:
        token = self.token
        if token.kind == "sym":
            if token.text == "d" and calculus.is_slashed_derivative(self):
                return calculus.read_slashed_derivative(self)
            return read_name(self)
        if token.kind == "num":
            return self.number()
        reader = _BY_KIND.get(token.kind) or _BY_TEXT.get(token.text)
        if reader is None or token.kind in ("prose", "unknown"):
            raise self.unexpected("an expression")
        return reader(self)

    def number(self) -> Node:
        node = self.digits()
        if self.token.text in ("e", "E") and (found := _EXPONENT.match(self.text, node.span[1])):
            likely = "\\" not in self.text and not self.is_variable(self.token.text)
            notes = f"{found.group()} as a power of ten", f"{found.group()[0]} as a letter"
            is_signed = self.peek().text in SIGNS
            if not is_signed or self.doubts.choose(("scientific", node.span), likely, *notes):
                self.advance()
                scale = self.node("pow", (integer(10), self.signed(self.digits)), found.start())
                return spanning("mul", (node, scale))
        return node

    def word(self) -> Node:
        token = self.advance()
        return self.node("name", (), token.start, token.text)

    def infinity(self) -> Node:
        return self.node("const", (), self.advance().start, "inf")

    def operator(self) -> Node:
        token = self.advance()
        if self.token.text != "(":
            raise self.unexpected(f"the arguments of {token.text}")
        return self.node("op", read_arguments(self, statements=True).args, token.start, token.text)

    def fraction(self) -> Node:
        if calculus.is_derivative(self):
            return calculus.read_derivative(self)
        start = self.advance().start
        return self.node("div", (self.argument(), self.argument()), start)

    def binomial(self) -> Node:
        start = self.advance().start
        return self.node("call", (self.argument(), self.argument()), start, "binom")

    def root(self) -> Node:
        token = self.advance()
        if token.text == "√" or self.token.text == "(":
            return self.node("call", (self.nested_operand(),), token.start, "sqrt")
        opening = self.token
        if self.accept("["):
            degree = self.expression()
            self.close(opening)
            return self.node("call", (self.argument(), degree), token.start, "root")
        return self.node(
            "call", (self.script() if self.token.kind == "num" else self.argument(),), token.start, "sqrt"
        )

    def group(self) -> Node:
        opening = self.advance()
        bars, self.bars = self.bars, 0
        node = self.expression()
        if self.token.text in (r"\over", r"\choose"):
            kind, text = ("div", "") if self.advance().text == r"\over" else ("call", "binom")
            node = spanning(kind, (node, self.expression()), text)
        self.bars = bars
        self.close(opening)
        return self.bracketed(node, opening.start)

    def bracket(self) -> Node:
        opening = self.advance()
        items = self.items()
        self.close(opening)
        if len(items) == 1 and items[0].kind != "dots":
            node = self.bracketed(items[0], opening.start)
        elif _is_padded(items):
            node = self.node("matrix", (listing(items),), opening.start)
        else:
            node = self.node("list", with_spreads(self, items), opening.start)
        after = after_script(self.tokens, self.position + 1) if self.token.text == "^" else self.position
        if self.tokens[after].text == "_" and (
            opening.text == "[" or opening.text == "(" and self.names_a_point()
        ):
            return calculus.read_evaluation(self, node, opening.start)
        return node

    def names_a_point(self) -> bool:
        return self.peek().text == "{" and self.peek(3).text == "="

    def enclosed(self) -> Node:
        opening = self.advance()
        bars, self.bars = self.bars, int(opening.text == "|")
        inner = self.expression()
        self.bars = bars
        self.close(opening)
        return self.node("call", (inner,), opening.start, _ENCLOSING[opening.text])

    def evaluation(self) -> Node:
        opening = self.advance()
        body = self.expression()
        self.close(opening)
        return calculus.read_evaluation(self, body, opening.start)


def _is_proper_fraction(node: Node) -> bool:
    if node.kind != "div" or node.span != node.outer or not all(part.text.isdigit() for part in node.args):
        return False
    top, bottom = (part.text for part in node.args)
    return (len(top), top) < (len(bottom), bottom)


def _is_padded(items: list[Node]) -> bool:
    """`[0, 0, \\dots, 0, n]` does not show its length, so it waits for a size as a dotted matrix does."""
    return any(a == c and b.kind == "dots" for a, b, c in zip(items, items[1:], items[2:], strict=False))


_BY_KIND: dict[str, Callable[[Expressions], Node]] = {
    "fn": read_function,
    "op": Expressions.operator,
    "word": Expressions.word,
}
_BY_TEXT: dict[str, Callable[[Expressions], Node]] = {
    **dict.fromkeys(("(", "[", r"\{"), Expressions.bracket),
    **dict.fromkeys(_ENCLOSING, Expressions.enclosed),
    **dict.fromkeys((r"\sqrt", "√"), Expressions.root),
    **dict.fromkeys((r"\sum", r"\prod"), calculus.read_sum),
    **dict.fromkeys((r"\int", r"\oint"), calculus.read_integral),
    **dict.fromkeys(DOT_ORDERS, calculus.read_dotted),
    "{": Expressions.group,
    r"\frac": Expressions.fraction,
    r"\binom": Expressions.binomial,
    r"\infty": Expressions.infinity,
    r"\left.": Expressions.evaluation,
    r"\begin": read_grid,
    r"\lim": calculus.read_limit,
    r"\partial": calculus.read_partial,
}
