"""A letter with all that hangs on it: subscripts, stars, primes, arguments."""

from __future__ import annotations

from dataclasses import dataclass, field

from derive.latex import subscripts
from derive.latex.cursor import Cursor
from derive.latex.ellipses import with_spreads
from derive.latex.spelling import canonical, scripted
from derive.latex.symbols import BRACKETS, SIGNS, SPECIAL_FUNCTIONS, STATISTICS
from derive.latex.tokens import WIDE, Token, after_script, closer, level
from derive.latex.tree import Node, integer, listing, name

_FUNCTION_LETTERS = frozenset({*"fghFGH", r"\phi", r"\varphi", r"\Phi", r"\psi", r"\Psi", r"\zeta"})
_STARS = ("*", "**", r"\dagger")
_NO_INDICES = listing(())


@dataclass
class _Written:
    """A name as it is printed, before anything is made of it."""

    base: str
    start: int
    subscript: tuple[int, int] | None = None
    marks: str = ""
    primes: int = 0
    raised: int | None = None  # where a superscript such as `{(t)}` starts
    powers: list[Node] = field(
        default_factory=list
    )  # an exponent printed before the subscript or with a star

    def with_marks(self, text: str) -> str:
        return scripted(text, self.marks, "^") if self.marks else text


def read_name(cursor: Cursor, dots: int = 0, applied: bool = True) -> Node:
    """`dots` counts dot accents already read. Without `applied`, a bracket that follows is left alone."""
    token = cursor.advance()
    if (
        applied
        and (token.text in STATISTICS or token.text in ("E", "P"))
        and (found := _statistic(cursor, token))
    ):
        return found
    written = _Written(token.text, token.start, primes=dots)
    if cursor.token.text in ("_", "^", "'"):
        _read_scripts(cursor, written)
    elif cursor.token.kind == "num" and not cursor.token.gap and _is_typed_subscript(cursor, token):
        written.subscript = (cursor.position, cursor.position + 1)
        cursor.advance()
    node = _resolved(cursor, written, applied)
    for exponent in written.powers:
        node = cursor.node("pow", (node, exponent), token.start)
    return node


def _is_typed_subscript(cursor: Cursor, letter: Token) -> bool:
    """`R0` and `x1`, as opposed to `n2^n`."""
    digits = cursor.token.text
    if cursor.in_index or not digits.isdigit() or cursor.token.detail:
        return False
    whole = scripted(letter.text, digits)
    if cursor.is_variable(whole) or digits in ("0", "1"):
        return True
    likely = cursor.peek().text != "^" and "\\" not in cursor.text
    if not likely and cursor.is_variable(letter.text):
        return False
    return cursor.doubts.choose(
        ("digits", whole), likely, f"{letter.text}{digits} as {whole}", "as a product"
    )


def _read_scripts(cursor: Cursor, written: _Written) -> None:
    while True:
        if cursor.accept("'"):
            written.primes += 1
        elif cursor.token.text == "_":
            if written.subscript:
                raise cursor.fail("a second subscript")
            cursor.advance()
            written.subscript = subscripts.skip_subscript(cursor, written.base)
        elif cursor.token.text != "^" or not _read_superscript(cursor, written):
            return


def _read_superscript(cursor: Cursor, written: _Written) -> bool:
    """Take a superscript that belongs to the name. An ordinary power at the end is left to the caller."""
    tokens, first = cursor.tokens, cursor.position + 1
    after = after_script(tokens, first)
    braced = tokens[first].text == "{"
    inside = tokens[first + 1 : after - 1] if braced else tokens[first:after]
    if not inside or written.powers:
        return False
    if inside[0].text in _STARS or inside[0].text == "'":
        cursor.move_to(first + braced)
        while cursor.position < after and (cursor.token.text in _STARS or cursor.token.text == "'"):
            mark = cursor.advance().text
            written.primes += mark == "'"
            written.marks += mark.strip("'")
        if braced:
            if cursor.token.text != "}":
                written.powers.append(cursor.expression())
            cursor.close(tokens[first])
    elif len(inside) == 1 and _is_mark(inside[0]) and (braced or not _is_typed_exponent(tokens, first)):
        written.marks += inside[0].text
        cursor.move_to(after)
    elif (
        braced and inside[0].text == "(" and closer(tokens, first + 1) == after - 2 and written.raised is None
    ):
        written.raised = first
        cursor.move_to(after)
    elif tokens[after].text == "_" and not written.subscript:
        cursor.advance()
        written.powers.append(cursor.argument())
    else:
        return False
    return True


def _is_mark(token: Token) -> bool:
    return token.text in SIGNS or token.text.startswith(r"\mathrm") and token.text != r"\mathrm{T}"


def _is_typed_exponent(tokens: list[Token], sign: int) -> bool:
    following = tokens[sign + 1]
    return (
        tokens[sign].text in SIGNS
        and not following.gap
        and (following.kind in ("num", "sym") or following.text == "(")
    )


def _resolved(cursor: Cursor, written: _Written, applied: bool) -> Node:
    head = written.with_marks(written.base)
    indices = _NO_INDICES
    numbered = False  # `m_1` is a name, yet `m_1(j,k)` belongs to the family (m, 1)
    if extent := written.subscript:
        label = subscripts.label(cursor, extent)
        whole = written.with_marks(scripted(written.base, label))
        if subscripts.holds_indices(cursor, head, whole, extent) or _is_kronecker(cursor, head, label):
            indices = subscripts.read_indices(cursor, head, extent)
            cursor.doubts.learn("family", head, len(indices.args))
        else:
            known = cursor.vocabulary
            numbered = label.isdigit() and whole not in known.states and (whole, 0) not in known.families
            family, head = head, whole
    arguments, order = None, integer(written.primes) if written.primes else None
    if written.raised is not None:
        arguments, order = _raised(cursor, written, head, len(indices.args), order)
    if arguments is None and applied and cursor.token.text == "(" and not cursor.token.gap & WIDE:
        if _is_applied(cursor, head, len(indices.args), order is not None):
            arguments = read_arguments(cursor)
    if arguments is not None and numbered and extent:
        head, indices = family, subscripts.read_indices(cursor, family, extent)
    node = _reference(cursor, written, head, indices, arguments)
    return node if order is None else primed(cursor, node, order, written.start)


def _is_kronecker(cursor: Cursor, head: str, label: str) -> bool:
    return (
        head == r"\delta" and label in ("ij", "jk", "ik", "mn", "nm", "kl") and not cursor.is_variable(head)
    )


def read_arguments(cursor: Cursor, statements: bool = False) -> Node:
    opening = cursor.advance()
    items = [] if cursor.token.text == BRACKETS[opening.text] and statements else cursor.items(statements)
    span = (items[0].outer[0], cursor.end) if items else (opening.end, opening.end)
    cursor.close(opening)
    return Node("list", tuple(with_spreads(cursor, items)), "", span, (opening.start, cursor.end))


def _raised(
    cursor: Cursor, written: _Written, head: str, count: int, order: Node | None
) -> tuple[Node | None, Node | None]:
    """A bracketed superscript is the arguments, the order of a derivative, or a power."""
    resume, length = cursor.position, len(cursor.tokens)
    cursor.move_to((written.raised or 0) + 1)
    inside = read_arguments(cursor)
    cursor.move_to(resume + len(cursor.tokens) - length)
    known, doubts = cursor.vocabulary, cursor.doubts
    if (
        (head, count) in getattr(known, "raised", ())
        or len(inside.args) > 1
        or doubts.knows("raised", head, count)
    ):
        return inside, order
    only = inside.args[0]
    is_function = known.families.get((head, count)) or (head, 0) in known.families and not count
    followed = cursor.token.text == "("
    if count and not followed and (is_function or only.kind != "num"):
        return inside, order
    if head == "e" or cursor.is_variable(head) and not is_function and head not in known.states:
        is_derivative = False
    else:
        likely = followed or only.kind in ("num", "name")
        notes = f"{head}^(…) as a derivative", f"{head}^(…) as a power"
        is_derivative = bool(is_function) or doubts.choose(("raised", head), likely, *notes)
    if is_derivative and order is None:
        return None, only
    written.powers.append(Node(only.kind, only.args, only.text, only.span, inside.outer))
    return None, order


def _is_applied(cursor: Cursor, head: str, count: int, is_primed: bool) -> bool:
    """Whether the bracket at the cursor holds the arguments of `head`, and is not a factor."""
    tokens, known, doubts = cursor.tokens, cursor.vocabulary, cursor.doubts
    inside = [tokens[position] for position in level(tokens, cursor.position + 1)]
    if (
        any(token.text in (r"\for", r"\at", r"\begin") for token in inside)
        and (head, count) not in known.families
    ):
        return False
    bars = sum(token.text == "|" for token in inside)
    if bars % 2 or any(token.text in (",", ";", r"\mid") for token in inside):
        doubts.learn("applied", head, count)
        return (
            head not in known.variables
            or (head, count) in known.families
            or not _holds_numbers(inside, head, cursor)
        )
    is_atom = len(inside) == 1 and inside[0].text != r"\frac" or len(inside) == 3 and inside[1].text == "_"
    if head in known.states and not count:
        return bool(inside) and (is_atom and not cursor.is_variable(inside[0].text) or inside[0].text == "t")
    variable = not count and cursor.is_variable(head)
    expected = known.families.get((head, count))
    if expected is not None and not variable:
        if len(expected) == 1 or not count and not expected:
            return True
        return is_atom and bool(expected)
    if (
        not count
        and not variable
        and ((head, 1) in SPECIAL_FUNCTIONS or head.startswith((r"\mathrm", r"\Pr")))
    ):
        if is_atom or head != r"\psi" and head != r"\Gamma" or not doubts.knows("plain", head, 0):
            return True
    if is_atom:
        if inside[0].kind == "sym" and not variable:
            doubts.learn("applied", head, count)
        likely = expected is not None or not variable or inside[0].text in ("0", "t") or is_primed
        if head in ("e", r"\pi") or cursor.is_integer(head) and expected is None:
            return False
    elif expected is not None:
        likely = True
    elif variable or head in ("e", "i", r"\pi") and not count:
        return False
    elif doubts.knows("applied", head, count):
        likely = True
    elif doubts.knows("plain", head, count):
        return False
    else:
        likely = is_primed or head.partition("_")[0] in _FUNCTION_LETTERS
    return doubts.choose(
        ("applied", head, count), likely, f"{head}(…) as a function", f"{head}(…) as a product"
    )


def _holds_numbers(inside: list[Token], head: str, cursor: Cursor) -> bool:
    """A known variable before a tuple scales it, unless it is meant as a function after all."""
    notes = f"{head}(…) as a product", f"{head}(…) as a function"
    return all(token.kind != "sym" for token in inside) and cursor.doubts.choose(
        ("scales", head), False, *notes
    )


def _reference(cursor: Cursor, written: _Written, head: str, indices: Node, arguments: Node | None) -> Node:
    known, start, count = cursor.vocabulary, written.start, len(indices.args)
    expected = known.families.get((head, count))
    if arguments is not None:
        given = arguments.args
        if head in known.states and not count and given == (name("t"),):
            return cursor.node("name", (), start, head)
        special = SPECIAL_FUNCTIONS.get((head, len(given)))
        if special and expected is None and not count and not cursor.is_variable(head):
            return cursor.node("call", given, start, special)
        return cursor.node("ref", (indices, arguments), start, head)
    if cursor.token.text != "(":
        cursor.doubts.learn("plain", head, count)
    if count == 2 and head == r"\delta" and expected is None:
        return cursor.node("call", indices.args, start, "delta")
    if count or expected and all(expected) and not cursor.is_variable(head):
        filled = [_filled(text) for text in expected] if expected and all(expected) else []
        return cursor.node("ref", (indices, listing(filled)), start, head)
    if head in ("e", "i", r"\pi") and _is_constant(cursor, head, cursor.tokens[cursor.position - 1]):
        return cursor.node("const", (), start, head.lstrip("\\"))
    return cursor.node("name", (), start, head)


def _filled(text: str) -> Node:
    """A dropped argument. The vocabulary writes `u_0, \\dots, u_j` as one."""
    if r"\dots" not in text:
        return name(text)
    from derive.latex.reader import read  # the reader is built from this module

    return read(text).args[0].rebuilt(lambda node: Node(node.kind, node.args, node.text))


def _is_constant(cursor: Cursor, letter: str, token: Token) -> bool:
    doubts = cursor.doubts
    if token.detail == "upright":
        return True
    if letter == "i" and cursor.in_index:
        doubts.learn("index", letter)
    if cursor.is_variable(letter) or doubts.knows("index", letter):
        return False
    meaning = "the imaginary unit" if letter == "i" else "the constant"
    return doubts.choose(
        ("constant", letter), letter != "i", f"{letter} as {meaning}", f"{letter} as a variable", True
    )


def primed(cursor: Cursor, node: Node, order: Node, start: int) -> Node:
    if (
        node.text in cursor.vocabulary.arrays
        and order == integer(1)
        and node.text not in cursor.vocabulary.states
    ):
        return cursor.node("call", (node,), start, "transpose")
    if node.kind == "const":
        node = Node("name", (), r"\pi" if node.text == "pi" else node.text, node.span, node.outer)
    if node.kind == "call" or node.kind == "ref" and len(node.args[1].args) > 1:
        raise cursor.fail("cannot tell what this prime differentiates by", start)
    return cursor.node("prime", (node, order), start)


def _statistic(cursor: Cursor, head: Token) -> Node | None:
    """`\\mathrm{E}(X^2)` is one quantity, not a function taken at X^2."""
    tokens, first = cursor.tokens, cursor.position
    if cursor.token.text not in ("(", "[", r"\{") or cursor.token.gap & WIDE:
        return None
    last = closer(tokens, first)
    inside = tokens[first + 1 : last]
    if tokens[last].text != BRACKETS[cursor.token.text] or not inside:
        return None
    is_event = any(token.kind in ("rel", "prose") or token.text in (r"\cap", r"\cup") for token in inside)
    is_random = any(token.kind == "sym" and token.text.strip("}")[-1].isupper() for token in inside)
    is_defined = (head.text, 0) in cursor.vocabulary.families
    if head.text in STATISTICS:
        is_probability = "P" in head.text
        if not is_event and (is_defined and not is_random or is_probability and not is_random):
            return None
    elif not is_event:
        if (
            is_defined
            or cursor.is_variable(head.text)
            or not is_random
            or head.text == "P"
            and len(inside) > 1
        ):
            return None
        if any(token.text == head.text for token in inside):
            return None
    text = f"{head.text}({canonical(inside, cursor)})"
    cursor.move_to(last + 1)
    varying = sorted({token.text for token in inside}.intersection(cursor.bound + cursor.counters))
    if varying:  # it must not pass for a constant of the sum or integral that it stands in
        return cursor.node("ref", (_NO_INDICES, listing(map(name, varying))), head.start, text)
    return cursor.node("name", (), head.start, text)
