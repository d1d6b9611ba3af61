"""Learn a paper's vocabulary from its premises, before they are read in earnest."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from derive.errors import InputError
from derive.latex.doubts import Doubts
from derive.latex.layout import tokenize
from derive.latex.printer import to_latex
from derive.latex.reader import read
from derive.latex.tokens import Token, after_script, closer, level
from derive.latex.tree import STATEMENTS, Node, free_names, subscripted
from derive.latex.vocabulary import Family, Vocabulary

_ARRAY_KINDS = ("matrix", "list", "each")


def survey(premise_texts: Iterable[str], vocabulary: Vocabulary) -> Vocabulary:
    """`vocabulary` with what the premises add. One that cannot be read teaches nothing, and raises nothing."""
    texts = list(premise_texts)
    known = _with_domains(_trees(texts, vocabulary), vocabulary)
    known = _with_heads(texts, known)
    for _ in range(2):  # a family seen in one premise changes how the others read
        known = _with_families(_trees(texts, known), known)
    trees = _trees(texts, known)
    return _with_variables(trees, _with_arrays(trees, known))


def declare(texts: Iterable[str], vocabulary: Vocabulary) -> Vocabulary:
    """`vocabulary` with functions and indexed data that have no definition: `f(y)`, `x_i`, `N_i^{(t)}`."""
    for text in texts:
        vocabulary = _with_head(text, tokenize(text, vocabulary, Doubts()), vocabulary, True)
    return vocabulary


def _trees(texts: list[str], vocabulary: Vocabulary) -> list[Node]:
    trees = []
    for text in texts:
        try:
            trees.append(read(text, vocabulary))
        except InputError:
            continue
    return trees


def _chains(node: Node) -> Iterator[Node]:
    if node.kind == "chain":
        yield node
    elif node.kind in STATEMENTS:
        for arg in node.args:
            yield from _chains(arg)


def _asserted(node: Node) -> Iterator[Node]:
    """The chains that a premise states, without its conditions."""
    if node.kind == "when":
        yield from _asserted(node.args[0])
    elif node.kind == "all":
        for arg in node.args:
            yield from _asserted(arg)
    elif node.kind == "chain":
        yield node


def _with_domains(trees: list[Node], known: Vocabulary) -> Vocabulary:
    """Integers, and the names that stand alone in an inequality or a membership."""
    integers, variables = set(), set()
    for tree in trees:
        for chain in _chains(tree):
            if "=" not in chain.relations:
                variables |= {member.text for member in chain.members if member.kind == "name"}
            if chain.relations == ("in",) and chain.args[0].kind == "name" and _is_whole(chain.args[2]):
                integers.add(chain.args[0].text)
    plain = {name for name in variables if "_" not in name and (name, 0) not in known.families}
    return replace(known, integers=known.integers | integers, variables=known.variables | integers | plain)


def _is_whole(domain: Node) -> bool:
    if domain.kind == "list":
        return all(item.kind == "spread" or item.text.isdigit() for item in domain.args)
    return domain.kind == "set" and domain.text in ("Z", "N")


def _with_heads(texts: list[str], known: Vocabulary) -> Vocabulary:
    """What only the left side of a definition, or a declaration, can show: that `m(i+1)` is no product."""
    for text in texts:
        try:
            tokens = tokenize(text, known, Doubts())
            known = _with_head(text, tokens, known, False)
        except InputError:
            continue
    return known


def _with_head(text: str, tokens: list[Token], known: Vocabulary, declares: bool) -> Vocabulary:
    if tokens[0].kind != "sym":
        return known
    position, raised, subscript = 1, False, []
    while tokens[position].text in ("_", "^"):
        after = after_script(tokens, position + 1)
        inside = [token for token in tokens[position + 1 : after] if token.text not in ("{", "}")]
        if tokens[position].text == "_":
            subscript = inside
        elif inside and inside[0].text == "(":
            raised = True
        elif not inside or inside[0].text != "*":
            return known
        position = after
    applied = tokens[position].text == "("
    last = closer(tokens, position) + 1 if applied else position
    if raised and applied or not declares and (last >= len(tokens) or tokens[last].text != "="):
        return known
    letters = {token.text for token in subscript if token.kind == "sym"}
    counts = len(letters) == len(subscript) == 1 and _counts(letters, tokens[last:], declares, applied)
    counts = counts or declares and all(len(letter) == 1 and letter.islower() for letter in letters)
    trial = replace(known, integers=known.integers | letters) if counts else known
    head_text = text[: tokens[last - 1].end][tokens[0].start :]
    if applied or raised:
        inside = [tokens[index].text for index in level(tokens, position + 1)] if applied else []
        is_product = applied and tokens[0].text in known.variables and not subscript and not declares
        if is_product and ("+" in inside or "-" in inside or tokens[0].text in inside) and "," not in inside:
            return known
        if applied and tokens[0].text in inside and not subscript:
            return known
    node = _as_reference(head_text, trial, applied, raised)
    if node is None:
        return known
    families = _merged(known, node)
    known = replace(known, families=families)
    return (
        replace(known, raised=known.raised | {node.family}) if raised and hasattr(known, "raised") else known
    )


def _counts(letters: set[str], rest: list[Token], declares: bool, applied: bool) -> bool:
    """Whether the one letter in the subscript of a left side is an index: it is if the rest uses it alone."""
    letter = min(letters)
    if declares:
        return letter.islower() and len(letter) == 1 or not applied
    return (
        len(letter) == 1
        and letter.islower()
        and any(
            token.text == letter
            and before.text != "_"
            and not (before.text == "{" and after.text == "}" and earlier.text == "_")
            and after.text != "_"
            and letter in "ijklmnrs"
            for earlier, before, token, after in zip(rest[:1] + rest, rest, rest[1:], rest[2:], strict=False)
        )
    )


def _as_reference(head_text: str, known: Vocabulary, applied: bool, raised: bool) -> Node | None:
    """A left side, read so that its bracket holds arguments."""
    if applied or raised:
        closing = head_text.rindex(")")
        closing = (
            head_text.rindex(r"\right", 0, closing)
            if head_text[:closing].rstrip().endswith(r"\right")
            else closing
        )
        plain = read(head_text, known)
        if plain.kind == "name":  # a state, or a statistic
            return None
        node = read(f"{head_text[:closing]},t{head_text[closing:]}", known)
        if node.kind != "ref" or node.text in known.states:
            return None
        return node.with_args((node.args[0], node.args[1].with_args(node.args[1].args[:-1])))
    node = read(head_text, known)
    return node if node.kind == "ref" else None


def _merged(known: Vocabulary, node: Node) -> dict[Family, tuple[str, ...]]:
    """The families, with the names of `node`'s arguments where none were known."""
    names = tuple(_argument_name(argument) for argument in node.args[1].args)
    earlier = known.families.get(node.family)
    if earlier and len(earlier) == len(names):
        names = tuple(old or new for old, new in zip(earlier, names, strict=True))
    elif earlier:
        names = earlier
    return {**known.families, node.family: names}


def _argument_name(argument: Node) -> str:
    if argument.kind == "spread":
        return to_latex(argument)
    if argument.kind == "ref" and argument.slots and all(slot.kind == "num" for slot in argument.slots):
        return subscripted(argument.text, (slot.text for slot in argument.slots))
    names = free_names(argument)
    return min(names) if len(names) == 1 and argument.kind in ("name", "add") else ""


def _with_families(trees: list[Node], known: Vocabulary) -> Vocabulary:
    for tree in trees:
        for node in tree.walk():
            if node.kind == "ref" and node.text not in known.states and node.text[-1] != ")":
                is_entry = node.text in known.arrays or _is_array(node.text, trees)
                is_guess = (
                    not node.args[0].args
                    and node.text in known.variables
                    and node.family not in known.families
                )
                if not is_guess and not (is_entry and not node.args[1].args):
                    known = replace(known, families=_merged(known, node))
    return known


def _is_array(name: str, trees: list[Node]) -> bool:
    return any(
        chain.args[0].kind == "name" and chain.args[0].text == name and chain.args[2].kind in _ARRAY_KINDS
        for tree in trees
        for chain in _asserted(tree)
    )


def _with_arrays(trees: list[Node], known: Vocabulary) -> Vocabulary:
    arrays = set(known.arrays)
    definitions = [
        (chain.args[0].text, chain.args[2])
        for tree in trees
        for chain in _asserted(tree)
        if chain.relations[0] == "=" and chain.args[0].kind in ("name", "ref")
        if chain.args[0].kind == "name" or not chain.args[0].args[0].args
    ]
    while grown := {name for name, body in definitions if name not in arrays and _holds_array(body, arrays)}:
        arrays |= grown
    return replace(known, arrays=frozenset(arrays))


def _holds_array(node: Node, arrays: set[str]) -> bool:
    if node.kind in ("name", "ref"):
        return node.text in arrays and not node.family[1]
    if node.kind in ("add", "neg", "mul", "div", "pow", "at") or node.text == "transpose":
        return any(_holds_array(arg, arrays) for arg in node.args)
    return node.kind in _ARRAY_KINDS


def _with_variables(trees: list[Node], known: Vocabulary) -> Vocabulary:
    variables = set(known.variables)
    for tree in trees:
        names = free_names(tree) - _models(tree, known)
        variables |= {name for name in names if (name, 0) not in known.families}
        for chain in _chains(tree):
            alone = chain.members if "=" not in chain.relations else chain.members[:1]
            variables |= {_letter(member) for member in alone if _letter(member)}
        variables |= {
            _letter(argument)
            for chain in _asserted(tree)
            if chain.args[0].kind == "ref"
            for argument in chain.args[0].slots
            if argument.kind == "const" and _letter(argument)
        }
    return replace(known, variables=frozenset(variables))


def _models(tree: Node, known: Vocabulary) -> set[str]:
    return {
        arg.text for node in tree.walk() if node.kind == "op" for arg in node.args if arg.text in known.words
    }


def _letter(member: Node) -> str:
    """The plain name that a member is, even if it was read as a constant or a function with no arguments."""
    if member.kind == "const":
        return {"e": "e", "pi": r"\pi"}.get(member.text, "")
    if member.kind == "ref" and not member.args[0].args and member.args[1].outer == (0, 0):
        return member.text
    return member.text if member.kind == "name" else ""
