"""The modifiers in a declaration as a tree, which can be written again in rumoca's dialect.

rumoca drops or refuses `a.b=1`, and keeps only the last of `a(b=1), a(c=2)`. It reads the
equivalent `a(b=1, c=2)` correctly.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from windcosim.build.outline import CLASS_KINDS, Statement, Word

PREFIXES = (
    *("redeclare", "replaceable", "each", "final", "inner", "outer", "extends", "partial"),
    *("parameter", "constant", "discrete", "input", "output", "flow", "stream"),
)
_ENDS_HEAD = ("(", "=", "if", "constrainedby")


@dataclass
class Element:
    """A component, a base class or a modifier: `head(modifiers) tail`."""

    prefixes: list[str]
    names: list[Word]
    """The type and the name where both are written, or else the one that is."""
    head: str
    modifiers: list["Element"] = field(default_factory=list)
    tail: str = ""
    inside: slice = field(default_factory=lambda: slice(0, 0))
    """Where the modifiers stand in the file's text."""

    @property
    def name(self) -> str:
        return self.names[-1].text

    @property
    def is_plain(self) -> bool:
        """Whether it only modifies, and declares nothing."""
        return len(self.names) == 1

    @property
    def declares_component(self) -> bool:
        return not self.is_plain and self.names[0].text not in CLASS_KINDS

    def __str__(self) -> str:
        inner = f"({','.join(map(str, self.modifiers))})" if self.modifiers else ""
        return f"{self.head}{inner}{self.tail}"


def elements(words: Statement, text: str, end: int | None = None) -> Iterator[Element]:
    """What a declaration, or the inside of a bracket that closes at `end`, lists between commas."""
    if not words or words[0].text in ("import", "external", "enumeration"):
        return
    commas = [i for i, word in enumerate(words) if (word.text, word.depth) == (",", words[0].depth)]
    ends = [words[i].start for i in commas] + [end or words[-1].start + len(words[-1].text)]
    firsts = [0] + [i + 1 for i in commas]
    for first, last, stop in zip(firsts, [*commas, len(words)], ends, strict=True):
        if element := _element(words[first:last], text, stop):
            yield element


def _element(words: Statement, text: str, end: int) -> Element | None:
    outer = [word for word in words if word.depth == words[0].depth]
    count = next((i for i, word in enumerate(outer) if word.text in _ENDS_HEAD), len(outer))
    head, rest = outer[:count], outer[count:]
    names = [word for word in head if word.text not in (*PREFIXES, "[", "]", ".")]
    if not names:
        return None
    prefixes = [word.text for word in head if word.text in PREFIXES]
    head_end = head[-1].start + len(head[-1].text)
    element = Element(prefixes, names, text[head[0].start : head_end], tail=text[head_end:end])
    if [word.text for word in rest[:2]] == ["(", ")"]:
        element.inside = slice(rest[0].start + 1, rest[1].start)
        inner = [word for word in words if rest[0].start < word.start < rest[1].start]
        element.modifiers = list(elements(inner, text, rest[1].start))
        element.tail = text[rest[1].start + 1 : end]
    return element


def with_nested_modifiers(text: str, declarations: list[Statement]) -> str:
    """A file's text, in which the declarations' modifiers have no dots and no name twice."""
    found = [each for statement in declarations for each in elements(statement, text)]
    for element in sorted(found, key=lambda each: -each.inside.start):
        written, nested = (
            ",".join(map(str, each)) for each in (element.modifiers, _nested(element.modifiers))
        )
        if nested != written:
            lost_lines = text[element.inside].count("\n") - nested.count("\n")
            nested += "\n" * lost_lines
            text = text[: element.inside.start] + nested + text[element.inside.stop :]
    return text


def _nested(modifiers: list[Element]) -> list[Element]:
    merged: list[Element] = []
    for modifier in map(_without_dots, modifiers):
        twin = next((each for each in merged if _can_merge(each, modifier)), None)
        if twin is None:
            merged.append(modifier)
            continue
        twin.modifiers = twin.modifiers + modifier.modifiers
        twin.tail = modifier.tail if _has_value(modifier) else twin.tail
    for modifier in merged:
        modifier.modifiers = _nested(modifier.modifiers)
    return merged


def _without_dots(modifier: Element) -> Element:
    """A copy. `each` stays with the first name, and `final` goes with the last."""
    first, dot, rest = modifier.name.partition(".")
    if not (dot and modifier.is_plain):
        return replace(modifier)

    def part(prefix: str, name: str) -> Element:
        prefixes = [prefix] * (prefix in modifier.prefixes)
        return Element(
            prefixes, [modifier.names[0]._replace(text=name)], " ".join([*prefixes, name])
        )

    outer, inner = part("each", first), part("final", rest)
    outer.modifiers, inner.modifiers, inner.tail = [inner], modifier.modifiers, modifier.tail
    return outer


def _can_merge(first: Element, second: Element) -> bool:
    alike = (first.name, first.prefixes) == (second.name, second.prefixes)
    return alike and first.is_plain and not (_has_value(first) and _has_value(second))


def _has_value(modifier: Element) -> bool:
    return modifier.tail.lstrip().startswith("=")
