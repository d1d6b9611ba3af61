"""Sums, products, integrals, limits, derivatives and evaluation bars."""

from __future__ import annotations

from derive.latex.cursor import Cursor, joined, spanning
from derive.latex.layout import SEPARATORS
from derive.latex.names import read_name
from derive.latex.symbols import BRACKETS, DOT_ORDERS, SIGNS
from derive.latex.tokens import BIG_OPERATORS, Token, after_script, closer, level, starts_operand
from derive.latex.tree import BLANK, Node, free_names, integer, name

DIFFERENTIAL = r"\differential"  # the `d` that ends an integrand
_INFINITY = Node("const", (), "inf")
_ENDS_EXPRESSION = SEPARATORS | {"&", "\\\\", r"\at"}


def read_variable(cursor: Cursor) -> Node:
    """A name that something binds. It is never a constant, and takes no arguments."""
    if cursor.token.kind != "sym":
        raise cursor.unexpected("a variable")
    start = cursor.token.start
    cursor.bound.append(cursor.token.text)
    node = read_name(cursor, applied=False)
    cursor.bound.pop()
    if node.kind not in ("name", "ref"):
        raise cursor.fail("expected a variable", start)
    return node


def _bound_name(cursor: Cursor) -> Node:
    node = read_variable(cursor)
    if node.kind != "name":
        raise cursor.fail("cannot run over an indexed variable", node.span[0])
    return node


# Sums and products


def read_sum(cursor: Cursor) -> Node:
    token = cursor.advance()
    high = cursor.script() if cursor.accept("^") else None
    if not cursor.accept("_"):
        raise cursor.fail("cannot tell what this runs over", token.start)
    variables, low, stated_high = _range(cursor)
    if high is None and cursor.accept("^"):
        high = cursor.script()
    high = high or stated_high
    if high is None or low is BLANK and high is not BLANK:
        raise cursor.fail("one of the limits is missing", token.start)
    cursor.counters += [variable.text for variable in variables]
    body = _body(cursor, variables[-1].text, token.text == r"\sum")
    del cursor.counters[-len(variables) :]
    if token.text == r"\sum":
        for variable in reversed(variables):
            body = cursor.node("sum", (body, variable, low, high), token.start)
        return body
    inside, rest = _split_product(cursor, body, {variable.text for variable in variables}, token.start)
    span = (token.start, inside.outer[1])
    for variable in reversed(variables):
        inside = Node("prod", (inside, variable, low, high), "", span, span)
    return spanning(body.kind, (inside, *rest)) if rest else inside


def _range(cursor: Cursor) -> tuple[list[Node], Node, Node | None]:
    """`k`, `k=0`, `i,j=1`, `k \\ge j` or `0 \\le k < n`."""
    opening = cursor.token
    if not cursor.accept("{"):
        return [_bound_name(cursor) if cursor.peek().text == "_" else _letter(cursor)], BLANK, BLANK
    relations = [
        cursor.tokens[p].text for p in level(cursor.tokens, cursor.position) if cursor.tokens[p].kind == "rel"
    ]
    low: Node = BLANK
    high: Node | None = BLANK
    if len(relations) == 2 and set(relations) <= {"<", "<="}:
        low = _stepped(cursor.expression(), cursor.advance().text == "<")
    variables = [_bound_name(cursor)]
    while cursor.accept(","):
        variables.append(_bound_name(cursor))
    if low is not BLANK:
        strict = cursor.advance().text == "<"
        high = _stepped(cursor.expression(), -strict)
    elif cursor.token.text in ("=", ">=", ">"):
        relation = cursor.advance().text
        low, high = _stepped(cursor.expression(), relation == ">"), None if relation == "=" else _INFINITY
    cursor.close(opening)
    return variables, low, high


def _letter(cursor: Cursor) -> Node:
    if cursor.token.kind != "sym":
        raise cursor.unexpected("a variable")
    token = cursor.advance()
    return cursor.node("name", (), token.start, token.text)


def _stepped(limit: Node, step: int) -> Node:
    return Node("add", (limit, integer(int(step)))) if step and limit != _INFINITY else limit


def _body(cursor: Cursor, variable: str, may_add: bool) -> Node:
    """The next product; and later terms too, where they use `variable` and would otherwise leave it loose."""
    cursor.accept(r"\cdot")
    start = cursor.token.start
    terms = [cursor.term()]
    while may_add and cursor.token.text in SIGNS and _next_term_uses(cursor, variable):
        likely = variable not in cursor.vocabulary.variables or variable in cursor.vocabulary.integers
        if not cursor.doubts.choose(
            ("body", start), likely, "the later terms inside", "the later terms outside"
        ):
            break
        cursor.accept("+")
        terms.append(cursor.term())
    return joined("add", terms)


def _next_term_uses(cursor: Cursor, variable: str) -> bool:
    tokens, first = cursor.tokens, cursor.position + 1
    stop = first
    for position in level(tokens, first):
        token = tokens[position]
        if token.kind == "rel" or token.text in SIGNS or token.text in _ENDS_EXPRESSION:
            break
        stop = closer(tokens, position) if token.text in BRACKETS else position
    texts = {token.text for token in tokens[first : stop + 1]}
    is_bound_outside = (cursor.counters + cursor.bound).count(variable) > 1
    return variable in texts and texts.isdisjoint(BIG_OPERATORS) and not is_bound_outside


def _split_product(cursor: Cursor, body: Node, variables: set[str], start: int) -> tuple[Node, list[Node]]:
    r"""In `\prod_i P_i N`, the factors after the last one that uses i most likely stand outside."""
    is_slashed = body.kind == "div" and body.span[0] == body.args[0].outer[0]
    if body.kind != "mul" and not is_slashed or body.span != body.outer:
        return body, []
    parts = list(body.args)
    last = max(
        (place for place, part in enumerate(parts) if variables & free_names(part)), default=len(parts)
    )
    notes = "the last factors outside the product", "the last factors inside the product"
    if last + 1 < len(parts) and cursor.doubts.choose(("product", start), True, *notes):
        return joined("mul", parts[: last + 1]), parts[last + 1 :]
    return body, []


# Limits


def read_limit(cursor: Cursor) -> Node:
    start = cursor.advance().start
    cursor.expect("_")
    opening = cursor.token
    cursor.expect("{")
    side = _take_side(cursor)
    variable = _bound_name(cursor)
    if cursor.token.text not in ("to", r"\downarrow", r"\uparrow"):
        raise cursor.unexpected(r"\to")
    side = {r"\downarrow": "+", r"\uparrow": "-"}.get(cursor.advance().text, side)
    target = cursor.expression()
    cursor.close(opening)
    cursor.bound.append(variable.text)
    body = _body(cursor, variable.text, True)
    cursor.bound.pop()
    return cursor.node("limit", (body, variable, target), start, side)


def _take_side(cursor: Cursor) -> str:
    """Remove the sign of `0^+`, `0^{+}` or `0+` from the end of the group that the cursor is in."""
    tokens = cursor.tokens
    last = closer(tokens, cursor.position - 1)
    for side in "+-":
        for ending in (["^", "{", side, "}"], ["^", side], [side]):
            first = last - len(ending)
            if first > cursor.position and [token.text for token in tokens[first:last]] == ending:
                del tokens[first:last]
                return side
    return ""


# Integrals


def read_integral(cursor: Cursor) -> Node:
    token = cursor.advance()
    circle = _circle(cursor) if token.text == r"\oint" else None
    limits = _limit_scripts(cursor)
    low, high = limits.get("_", BLANK), limits.get("^", BLANK)
    kind = "contour" if token.text == r"\oint" else ""
    if kind:
        low, high = circle[1:] if circle else (BLANK, BLANK)
    elif (low is BLANK) != (high is BLANK):
        raise cursor.fail("cannot integrate over a region, or with one limit", token.start)
    position = _differential(cursor)
    if position is None:
        variable = _take_from_numerator(cursor, token)
        cursor.bound.append(variable.text)
        body = cursor.term()
    else:
        mark = cursor.tokens[position]
        cursor.tokens[position] = Token("", DIFFERENTIAL, mark.start, mark.end, mark.gap)
        cursor.move_to(cursor.position)
        cursor.bound.append(cursor.tokens[position + 1].text)
        written = None if position == cursor.position else cursor.expression()
        cursor.expect(DIFFERENTIAL)
        variable = _bound_name(cursor)
        body = written or (cursor.term() if cursor.at_factor() else integer(1))
    cursor.bound.pop()
    if circle and circle[0] != variable:
        raise cursor.fail("the circle is in another variable than the integral", circle[0].span[0])
    return cursor.node("int", (body, variable, low, high), token.start, kind)


def _circle(cursor: Cursor) -> tuple[Node, Node, Node] | None:
    """The variable, centre and radius of `_{|z - a| = r}`."""
    if [cursor.peek(ahead).text for ahead in (0, 1)] != ["_", "{"] or cursor.peek(2).text not in (
        "|",
        r"\lvert",
    ):
        return None
    cursor.advance()
    opening = cursor.advance()
    distance = cursor.factor()
    cursor.expect("=")
    radius = cursor.expression()
    cursor.close(opening)
    inside = distance.args[0]
    variable, *offsets = inside.args if inside.kind == "add" else (inside,)
    if distance.text != "abs" or variable.kind != "name":
        raise cursor.fail("expected a circle such as |z - a| = r", opening.end)
    centre = [term.args[0] if term.kind == "neg" else spanning("neg", (term,)) for term in offsets]
    return variable, joined("add", centre) if centre else integer(0), radius


def _limit_scripts(cursor: Cursor) -> dict[str, Node]:
    scripts: dict[str, Node] = {}
    while cursor.token.text in ("_", "^") and cursor.token.text not in scripts:
        mark = cursor.advance().text
        scripts[mark] = cursor.argument() if cursor.token.kind == "sym" else cursor.script()
    return scripts


def _differential(cursor: Cursor) -> int | None:
    """Where this integral's `dx` stands, past those of the integrals inside it."""
    tokens, inner = cursor.tokens, 0
    found = []
    for position in level(tokens, cursor.position):
        token = tokens[position]
        if token.kind == "rel" or token.text in _ENDS_EXPRESSION or token.text == DIFFERENTIAL:
            break
        if token.text in (r"\int", r"\oint"):
            if found:
                break
            inner += 1
        elif (
            token.text == "d"
            and tokens[position + 1].kind == "sym"
            and tokens[position - 1].text not in ("^", "_")
        ):
            if inner:
                inner -= 1
            elif token.detail or not cursor.is_variable("d") or not starts_operand(tokens[position + 2]):
                return position
            else:
                found.append(position)
    return found[0] if found else None


def _take_from_numerator(cursor: Cursor, integral: Token) -> Node:
    r"""Remove the `dx` of `\int \frac{dx}{x}`, and return its variable."""
    tokens = cursor.tokens
    for position in level(tokens, cursor.position):
        if tokens[position].kind == "rel" or tokens[position].text in SIGNS:
            break
        if tokens[position].text == r"\frac" and tokens[position + 1].text == "{":
            last = closer(tokens, position + 1)
            mark, letter = tokens[last - 2], tokens[last - 1]
            if mark.text == "d" and letter.kind == "sym":
                alone = last - 3 == position + 1
                tokens[last - 2 : last] = [Token("num", "1", mark.start, mark.start)] if alone else []
                span = (letter.start, letter.end)
                return Node("name", (), letter.text, span, span)
    raise cursor.fail("this integral has no differential, such as dx", integral.start)


# Derivatives


def is_derivative(cursor: Cursor) -> bool:
    r"""Whether the `\frac` at the cursor has the shape of `\frac{d y}{d x}`."""
    tokens, top = cursor.tokens, cursor.position + 1
    if tokens[top].kind == "end":
        return False
    mark = tokens[top + 1] if tokens[top].text == "{" else tokens[top]
    if mark.text not in ("d", r"\partial"):
        return False
    bottom = after_script(tokens, top)
    if tokens[bottom].text != "{" or tokens[bottom + 1].text != mark.text:
        return False
    below = [tokens[position] for position in level(tokens, bottom + 1)]
    if len(below) < 2 or below[1].kind != "sym" or any(token.text in SIGNS for token in below):
        return False
    if mark.text == "d" and not mark.detail and cursor.is_variable("d") and below[1].text != "t":
        return cursor.doubts.choose(
            ("derivative", mark.start), True, "d as a differential", "d as a variable"
        )
    return True


def read_derivative(cursor: Cursor) -> Node:
    start = cursor.advance().start
    top = cursor.token
    braced = cursor.accept("{")
    mark = cursor.advance().text
    total = cursor.argument() if braced and cursor.accept("^") else integer(1)
    operand = cursor.expression() if braced and cursor.token.text != "}" else None
    if braced:
        cursor.close(top)
    steps = _denominator(cursor, mark)
    orders = [order for _, order in steps]
    if all(order.text.isdigit() for order in (total, *orders)):
        if int(total.text) != sum(int(order.text) for order in orders):
            raise cursor.fail("the orders above and below the line differ", start)
    elif len(orders) == 1 and orders[0] != total:
        raise cursor.fail("the orders above and below the line differ", start)
    if operand is None:
        cursor.bound += [variable.text for variable, _ in steps if variable.kind == "name"]
        operand = _operand(cursor)
        del cursor.bound[len(cursor.bound) - sum(variable.kind == "name" for variable, _ in steps) :]
    for variable, order in reversed(steps):
        operand = differentiated(cursor, operand, variable, order, start, mark == "d")
    return operand


def _denominator(cursor: Cursor, mark: str) -> list[tuple[Node, Node]]:
    opening = cursor.advance()
    steps = []
    while cursor.accept(mark):
        if cursor.token.kind != "sym":
            raise cursor.unexpected("a variable")
        cursor.bound.append(cursor.token.text)
        node = read_name(cursor, applied=False)
        cursor.bound.pop()
        variable, order = node.args if node.kind == "pow" else (node, integer(1))
        if variable.kind not in ("name", "ref"):
            raise cursor.fail("expected a variable", node.span[0])
        steps.append((variable, cursor.argument() if cursor.accept("^") else order))
    cursor.close(opening)
    return steps


def _operand(cursor: Cursor) -> Node:
    """What `d/dx` acts on: its bracket or the whole product after it, with the other as a second reading."""
    if cursor.token.text in SIGNS:
        return cursor.term()
    start, bracketed = cursor.token.start, cursor.token.text in BRACKETS
    factors = [cursor.factor()]
    notes = "the derivative of the whole product", "the derivative of the first factor"
    while cursor.at_factor() or cursor.token.text == r"\cdot":
        likely = not bracketed and cursor.token.text != r"\cdot" and not _at_derivative(cursor)
        is_coefficient = len(factors) == 1 and factors[0].kind == "num"
        if not is_coefficient and not cursor.doubts.choose(("operand", start), likely, *notes):
            break
        cursor.accept(r"\cdot")
        factors.append(cursor.factor())
    operand = joined("mul", factors)
    if cursor.token.text == "/" and cursor.doubts.choose(("operand", start), not bracketed, *notes):
        cursor.advance()
        return cursor.node("div", (operand, cursor.factor()), start)
    return operand


def _at_derivative(cursor: Cursor) -> bool:
    return cursor.token.text == r"\frac" and is_derivative(cursor)


def differentiated(
    cursor: Cursor, operand: Node, variable: Node, order: Node, start: int, total: bool
) -> Node:
    known = cursor.vocabulary
    if variable == name("t") and operand.kind == "name" and operand != variable:
        if operand.text in known.states or total and (known.states or operand.text not in known.variables):
            return cursor.node("prime", (operand, order), start)
    return cursor.node("diff", (operand, variable, order), start)


def read_partial(cursor: Cursor) -> Node:
    r"""`\partial_x f` and `\partial f / \partial x`."""
    start = cursor.advance().start
    if cursor.accept("_"):
        variable = cursor.argument()
        order = cursor.argument() if cursor.accept("^") else integer(1)
        operand = _operand(cursor)
    else:
        order, operand = integer(1), cursor.factor()
        cursor.expect("/")
        cursor.expect(r"\partial")
        variable = read_variable(cursor)
    if variable.kind not in ("name", "ref"):
        raise cursor.fail("expected a variable", variable.span[0])
    return differentiated(cursor, operand, variable, order, start, False)


def is_slashed_derivative(cursor: Cursor) -> bool:
    """`dS/dt` and `d/dx`, at a `d`."""
    tokens, position = cursor.tokens, cursor.position + 1
    if tokens[position].kind == "sym":
        position += 1
        if tokens[position].text == "_":
            position = after_script(tokens, position + 1)
        if tokens[position].text == "(":
            position = closer(tokens, position) + 1
    rest = tokens[position : position + 3]
    if len(rest) < 3 or [token.text for token in rest[:2]] != ["/", "d"] or rest[2].kind != "sym":
        return False
    return not cursor.is_variable("d") or rest[2].text == "t"


def read_slashed_derivative(cursor: Cursor) -> Node:
    start = cursor.advance().start
    operand = None if cursor.token.text == "/" else cursor.factor()
    cursor.expect("/")
    cursor.expect("d")
    variable = read_variable(cursor)
    return differentiated(cursor, operand or _operand(cursor), variable, integer(1), start, True)


def read_dotted(cursor: Cursor) -> Node:
    r"""`\dot{I}`, `\dot{I}_F` and `\dot{I_F}`."""
    accent = cursor.advance()
    tokens, first = cursor.tokens, cursor.position
    if cursor.token.text == "{":
        last = closer(tokens, first)
        inside = [tokens[position] for position in level(tokens, first + 1)]
        if tokens[last].text != "}" or not inside or any(token.text != "_" for token in inside[1::2]):
            raise cursor.fail("a dot can stand only over a name", accent.start)
        tokens[last - 1].end = tokens[last].end
        del tokens[last], tokens[first]
        cursor.move_to(first)
    if cursor.token.kind != "sym":
        raise cursor.unexpected("a name under the dot")
    cursor.token.start = accent.start
    return read_name(cursor, DOT_ORDERS[accent.text])


# Evaluation bars


def read_evaluation(cursor: Cursor, body: Node, start: int) -> Node:
    """The scripts of `|_a^b`, `]_{x=a}^{b}` or `|_{u=v=1}`."""
    scripts: dict[str, list[tuple[Node, Node]]] = {}
    while cursor.token.text in ("_", "^") and cursor.token.text not in scripts:
        mark = cursor.advance().text
        scripts[mark] = _assignments(cursor)
    lower, upper = scripts.get("_", []), scripts.get("^", [])
    if lower and not upper and lower[0][0] is not BLANK:
        return cursor.node("at", (body, *(part for pair in lower for part in pair)), start)
    if (
        len(lower) != 1
        or len(upper) != 1
        or BLANK not in (lower[0][0], upper[0][0])
        and lower[0][0] != upper[0][0]
    ):
        raise cursor.fail("cannot tell where this is evaluated", cursor.end - 1)
    variable = upper[0][0] if lower[0][0] is BLANK else lower[0][0]
    return cursor.node("between", (body, variable, lower[0][1], upper[0][1]), start)


def _assignments(cursor: Cursor) -> list[tuple[Node, Node]]:
    tokens, opening = cursor.tokens, cursor.token
    if opening.text != "{" or all(
        tokens[position].text != "=" for position in level(tokens, cursor.position + 1)
    ):
        return [(BLANK, cursor.argument() if opening.kind == "sym" else cursor.script())]
    pairs = []
    cursor.advance()
    while not pairs or cursor.accept(","):
        members = [read_variable(cursor)]
        while cursor.accept("="):
            members.append(cursor.expression())
        if len(members) < 2 or any(member.kind != "name" for member in members[:-1]):
            raise cursor.fail("expected a variable and its value", members[0].span[0])
        pairs += [(variable, members[-1]) for variable in members[:-1]]
    cursor.close(opening)
    return pairs
