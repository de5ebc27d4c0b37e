"""What rumoca would drop from a model without a word. Its flat model no longer shows these."""

from collections.abc import Iterator, Sequence
from itertools import takewhile

from windcosim.build.outline import CLASS_KINDS, ModelicaClass, Outline, Statement, Word
from windcosim.build.portable.modifiers import PREFIXES


def misread_forms(outline: Outline, used: Sequence[ModelicaClass]) -> Iterator[tuple[str, str]]:
    """The place and name of each form from which rumoca builds another model than it says."""
    for one in used:
        for word in one.words():
            if word.text == "terminate":
                yield one.place(word), "terminate()"
        for statement in one.declarations:
            constraint, own = _constraint_and_own_modifiers(statement)
            if constraint is not None and not constraint.keys() <= own.keys():
                yield one.place(statement[0]), "a modifier that stands only after constrainedby"
            for i, word in enumerate(statement):
                opens = word.text == "replaceable" and word.depth and statement[i - 1].text in "(,"
                redeclares = word.text == "redeclare" or opens
                if redeclares and (form := _misread_redeclaration(outline, one, statement, i)):
                    yield one.place(word), form


def shaping_names(used: Sequence[ModelicaClass]) -> set[str]:
    """The last names of the parameters whose values rumoca builds into the model unreported."""
    words: list[Word] = []
    for one in used:
        words += _deciding_connections(one.behaviour)
        words += (word for part in one.declarations for word in _deciding_size(part))
        words += (word for part in one.declarations + one.behaviour for word in _expanded(part))
    return {word.text.rpartition(".")[2] for word in words}


def _expanded(statement: Statement) -> Iterator[Word]:
    """The range in `sum(x[i] for i in 1:n)`, and the subscript in `blade[n].pitch`."""
    for i, word in enumerate(statement):
        if word.text == "in" and word.depth:
            yield from _until_comma(statement[i:])
        elif word.text == "[":
            subscripts = _inside(statement, i)
            if [after.text for after in statement[i + len(subscripts) + 2 :][:1]] == ["."]:
                yield from subscripts


def _deciding_size(declaration: Statement) -> Iterator[Word]:
    """The words of a component's condition and dimensions."""
    in_binding = False
    for i, word in enumerate(declaration):
        if word.depth:
            continue
        in_binding = word.text == "=" or (in_binding and word.text != ",")
        if word.text == "[" and not in_binding:
            yield from _inside(declaration, i)
        elif word.text == "if":
            condition = _until_comma(declaration[i:])
            yield from [] if any(w.text == "then" for w in condition) else condition


def _deciding_connections(equations: Sequence[Statement]) -> Iterator[Word]:
    """The words of the subscripts in each connect, and of every `if` and `for` around it."""
    heads: list[list[Word]] = [[]]
    for rest in equations:
        while rest and rest[0].text in ("if", "for", "elseif", "else"):
            head = list(takewhile(lambda word: word.text not in ("then", "loop"), rest))
            head = [] if rest[0].text == "else" else head
            heads += [[]] if rest[0].text in ("if", "for") else []
            heads[-1] += head
            rest = rest[len(head) + 1 :]
        opening = [word.text for word in rest[:2]]
        if opening in (["end", "if"], ["end", "for"]) and len(heads) > 1:
            heads.pop()
        elif opening == ["connect", "("]:
            yield from (word for head in heads for word in head)
            yield from (word for word in rest if word.depth > 1)


def _misread_redeclaration(
    outline: Outline, scope: ModelicaClass, statement: Statement, start: int
) -> str | None:
    depth = statement[start].depth
    clause = _until_comma(statement[start:])
    names = _names(clause)
    if depth > 1:
        return "a redeclare inside a nested modifier"
    if names[0] in CLASS_KINDS:
        modified = any(word.text == "(" for word in clause)
        return "a modifier on a redeclared class" if modified else None
    if depth == 0:
        return "a redeclare outside a modifier"
    target, component = _names(statement)[0], names[-1] if len(names) < 2 else names[1]
    for base in outline.candidates(target, scope):
        declared = (one for one in base.declarations if _names(one)[1:2] == [component])
        if (declaration := next(declared, None)) is None:
            return f"a redeclare of '{component}', which {target} inherits and does not declare,"
        constraint, own = _constraint_and_own_modifiers(declaration)
        if constraint is not None and constraint != own:
            return f"a redeclare of '{component}', whose modifiers differ across constrainedby,"
    return None


def _names(clause: Statement) -> list[str]:
    """The type, the name and whatever follows, without prefixes, sizes and modifiers."""
    outer = (word.text for word in clause if word.depth == clause[0].depth)
    return [text for text in outer if text not in PREFIXES and text not in "()[]"] or [""]


def _until_comma(words: Statement) -> list[Word]:
    """Up to the next comma or closing bracket at the depth of the first word."""
    depth = words[0].depth
    return list(takewhile(lambda w: w.depth >= depth and (w.text, w.depth) != (",", depth), words))


def _inside(statement: Statement, bracket: int) -> list[Word]:
    depth = statement[bracket].depth
    return list(takewhile(lambda word: word.depth > depth, statement[bracket + 1 :]))


def _constraint_and_own_modifiers(
    statement: Statement,
) -> tuple[dict[str, str] | None, dict[str, str]]:
    for i, word in enumerate(statement):
        if word.text == "constrainedby" and not word.depth:
            return _modifiers(statement[i:]), _modifiers(statement[:i])
    return None, {}


def _modifiers(clause: Statement) -> dict[str, str]:
    """The text of each modifier, by the name that it modifies."""
    opening = (i for i, word in enumerate(clause) if word.text == "(" and not word.depth)
    groups: list[list[Word]] = [[]]
    for word in _inside(clause, next(opening, len(clause) - 1)):
        if word.text == "," and word.depth == 1:
            groups.append([])
        else:
            groups[-1].append(word)
    return {_names(group)[0]: " ".join(word.text for word in group) for group in groups if group}
