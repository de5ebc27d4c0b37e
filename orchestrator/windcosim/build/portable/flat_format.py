"""Reads rumoca's flat model. No other module knows that format, which changes between releases."""

import re
from itertools import count
from typing import Any

from windcosim.build.portable.graph import Kind
from windcosim.build.portable.syntax import (
    FlatModel,
    Function,
    Place,
    Refusal,
    Term,
    Variable,
    located,
    unsupported,
)

Json = Any
NOT_A_MODEL = "only a model or block that is not partial can become an FMU."
_OPERATORS = {
    "Add": "+", "Sub": "-", "Mul": "*", "Div": "/", "Exp": "^",
    "AddElem": "+", "SubElem": "-", "MulElem": ".*", "DivElem": "/", "ExpElem": ".^",
    "Lt": "<", "Le": "<=", "Gt": ">", "Ge": ">=", "Eq": "==", "Neq": "<>",
    "And": "and", "Or": "or", "Not": "not", "Minus": "neg", "DotMinus": "neg",
    "Horizontal": "[,]", "Vertical": "[;]",
}  # fmt: skip
_COLON = Term("colon")


def read_flat(flat: Json) -> FlatModel:
    return _Reader(flat).model()


def spellings(flat: Json, source: int) -> set[tuple[int, int, str]]:
    """Ranges of bytes in one source and a word in each, by which its file can be recognised."""
    found, stack = set(), [flat]
    while stack:
        item = stack.pop()
        if isinstance(item, dict):
            if "ident" in item and item.get("span", {}).get("source") == source:
                found.add((item["span"]["start"], item["span"]["end"], item["ident"]))
            stack.extend(item.values())
        elif isinstance(item, list):
            stack.extend(item)
    return found


def _place(item: Json) -> Place:
    span = item.get("source_span") or item.get("span")
    return (span["source"], span["start"]) if span else None


def _variant(item: Json) -> tuple[str, Json]:
    return (item, {}) if isinstance(item, str) else next(iter(item.items()))


def _literal(value: Any) -> Term:
    return Term("literal", value=value)


def _words(variant: str) -> str:
    return re.sub("(?<=.)([A-Z])", r" \1", variant).lower()


class _Reader:
    def __init__(self, flat: Json) -> None:
        self._flat = flat
        types = flat["predefined_types"]
        self._kinds = {types[kind.value.lower()]: kind for kind in Kind}
        self._kinds |= dict.fromkeys(flat["enumeration_type_roots"], Kind.INTEGER)

    def model(self) -> FlatModel:
        flat = self._flat
        if flat["is_partial"] or flat["class_type"] not in ("Model", "Block", "Class"):
            raise Refusal(NOT_A_MODEL)
        for chain in flat["when_chains"]:
            raise unsupported("a when-equation", _place(chain["first"]))
        selections = flat.get("parameter_branch_selections", ())
        variables = (self._variable(name, item) for name, item in flat["variables"].items())
        return FlatModel(
            flat["model_description"] or "",
            {variable.name: variable for variable in variables if variable},
            self._equations(""),
            self._equations("initial_"),
            {name: self._function(item) for name, item in flat["functions"].items()},
            frozenset(
                name
                for one in selections
                for candidates in one["references"]
                for name in candidates
            ),
        )

    def _variable(self, name: str, item: Json) -> Variable | None:
        flat = self._flat
        kind = self._kinds.get(flat["effective_types"][str(item["type_id"])]["canonical_type"])
        if kind is None:
            return None  # text, or a record, whose fields are listed too
        variability = _variant(item["variability"])[0].lower()
        causality = _variant(item["causality"])[0].lower()
        top = item["component_ref"]["parts"][0]["ident"] if item["component_ref"] else name
        outer = (
            top == name or top in flat["top_level_connectors"] or top in flat["record_instances"]
        )
        if top in flat["top_level_input_components"]:
            causality = "input"
        unset = item["start"] and _place(_variant(item["start"])[1]) == _place(item)
        with located(_place(item)):
            return Variable(
                name,
                kind,
                tuple(map(_literal, item["dims"])),
                self._record_copied(name) or self._optional(item["binding"]),
                None if unset else self._optional(item["start"]),
                tuple(item["fixed"] or ()),
                variability if variability in ("parameter", "constant") else "continuous",
                causality
                if outer and causality != "empty" and not item["is_protected"]
                else "local",
                final=item["evaluate"] or flat["variable_final_flags"].get(name, False),
                protected=item["is_protected"],
                unit=item["unit"] or "",
                description=item["description"] or "",
                place=_place(item),
            )

    def _record_copied(self, name: str) -> Term | None:
        """For `part(data=data)`, rumoca copies a field's whole number where it should refer to it.

        The field's siblings show which record it came from.
        """
        variables = self._flat["variables"]
        record, _, field = name.rpartition(".")
        binding = variables[name]["binding"]
        if record not in self._flat["record_instances"] or not binding or "Literal" not in binding:
            return None
        for sibling in self._fields(record):
            reference = (variables[record + sibling]["binding"] or {}).get("VarRef")
            if reference and reference["name"]["name"].endswith(sibling):
                origin = f"{reference['name']['name'].removesuffix(sibling)}.{field}"
                if origin in variables and variables[origin]["binding"] == binding:
                    return Term("name", value=origin)
        return None

    def _fields(self, record: str) -> list[str]:
        """The names of a record's variables, each from its first dot on."""
        names = self._flat["variables"]
        return [name.removeprefix(record) for name in names if name.startswith(f"{record}.")]

    def _equations(self, prefix: str) -> tuple[Term, ...]:
        flat = self._flat
        listed = dict(zip(count(), flat[f"{prefix}equations"]))
        terms = []
        for family in flat[f"{prefix}structured_equations"]:
            # Of a regular for-equation only the corners are listed. The other rows are dummies.
            if not family["interiors_materialized"]:
                body = [
                    term for row in family["template"]["body"] for term in self._equal(row, family)
                ]
                rows = family["equations_per_point"]
                for binder in reversed(family["domain"]["binders"]):
                    start, step, stop = (binder[key] for key in ("lower", "step", "upper"))
                    rows *= max((stop - start) // step + 1, 0)
                    values = Term("range", tuple(map(_literal, (start, step, stop))))
                    body = [Term("for", (values, *body), binder["display_name"], _place(family))]
                terms += body
                for row in range(rows):
                    del listed[family["first_equation_index"] + row]
        terms += [term for item in listed.values() for term in self._equal(item["residual"], item)]
        terms += [self._block(item["statements"]) for item in flat[f"{prefix}algorithms"]]
        terms += [self._assert(item) for item in flat[f"{prefix}assert_equations"]]
        return tuple(terms)

    def _equal(self, residual: Json, item: Json) -> list[Term]:
        """One equation, or one for each field where both sides are records."""
        with located(_place(item)):
            term = self._term(residual)
        sides = term.args if (term.form, term.value) == ("builtin", "-") else (term, _literal(0))
        pairs = [sides]
        if all(
            side.form == "name" and side.value in self._flat["record_instances"] for side in sides
        ):
            fields = self._fields(sides[0].value)
            pairs = [tuple(Term("name", value=s.value + field) for s in sides) for field in fields]
        return [Term("equal", pair, place=_place(item)) for pair in pairs]

    def _function(self, item: Json) -> Function:
        if item["external"]:
            raise unsupported(f"the external function {item['name']}", _place(item))
        groups = [tuple(map(self._local, item[key])) for key in ("inputs", "outputs", "locals")]
        return Function(groups[0], groups[1], groups[2], self._block(item["body"]))

    def _local(self, item: Json) -> Variable:
        kind = self._kinds.get(item["effective_type"]["canonical_type"])
        with located(_place(item)):
            if kind is None:
                raise unsupported(f"the {item['type_name']} '{item['name']}' in a function")
            shape = self._subscripts(item["shape_expr"]) or tuple(
                _literal(size) if size else _COLON for size in item["effective_type"]["dimensions"]
            )
            binding = self._optional(item["default"])
        return Variable(item["name"], kind, shape, binding, place=_place(item))

    def _block(self, statements: Json) -> Term:
        parts = tuple(self._statement(*_variant(statement)) for statement in statements)
        return Term("block", parts, place=parts[0].place if parts else None)

    def _statement(self, variant: str, item: Json) -> Term:
        place = _place(item)
        with located(place):
            match variant:
                case "Empty":
                    term = Term("block")
                case "Assignment":
                    term = Term("assign", (self._target(item["comp"]), self._term(item["value"])))
                case "FunctionCall":
                    targets = tuple(self._target(t) if t else _COLON for t in item["outputs"])
                    call = Term("call", self._terms(item["args"]), item["comp"]["name"])
                    term = Term("assign", (Term("tuple", targets), call))
                case "If":
                    term = self._block(item["else_block"] or ())
                    for branch in reversed(item["cond_blocks"]):
                        then = self._block(branch["stmts"])
                        term = Term("if", (self._term(branch["cond"]), then, term))
                case "For":
                    term = self._block(item["equations"])
                    for index in reversed(item["indices"]):
                        term = Term("for", (self._term(index["range"]), term), index["ident"])
                case "While":
                    loop = item["block"]
                    term = Term("while", (self._term(loop["cond"]), self._block(loop["stmts"])))
                case "Assert":
                    term = self._assert(item)
                case _:
                    raise unsupported(f"a {_words(variant)} statement")
        return term._replace(place=place)

    def _assert(self, item: Json) -> Term:
        warns = item["level"] and self._term(item["level"]) == _literal(1)
        condition = _literal(True) if warns else self._term(item["condition"])
        message = f"An assertion failed: {self._message(item['message'])}"
        return Term("assert", (condition,), message, _place(item))

    def _message(self, expression: Json) -> str:
        variant, item = _variant(expression)
        if variant == "Binary":
            return self._message(item["lhs"]) + self._message(item["rhs"])
        return item["value"]["String"] if variant == "Literal" else "..."

    def _target(self, reference: Json) -> Term:
        name = Term("name", value=".".join(part["ident"] for part in reference["parts"]))
        return self._indexed(name, reference["parts"][-1]["subs"])

    def _indexed(self, base: Term, subscripts: Json) -> Term:
        return Term("index", (base, *self._subscripts(subscripts))) if subscripts else base

    def _subscripts(self, subscripts: Json) -> tuple[Term, ...]:
        return tuple(
            _COLON if variant == "Colon"
            else _literal(item["value"]) if variant == "Index"
            else self._term(item["expr"])
            for variant, item in map(_variant, subscripts)
        )  # fmt: skip

    def _optional(self, expression: Json) -> Term | None:
        return self._term(expression) if expression else None

    def _terms(self, expressions: Json) -> tuple[Term, ...]:
        return tuple(map(self._term, expressions))

    def _term(self, expression: Json) -> Term:
        variant, item = _variant(expression)
        match variant:
            case "Literal":
                return _literal(_variant(item["value"])[1])
            case "VarRef":
                name, ordinals = item["name"]["name"], self._flat["enum_literal_ordinals"]
                if name in ordinals and name not in self._flat["variables"]:
                    return _literal(ordinals[name])
                return self._indexed(Term("name", value=name), item["subscripts"])
            case "Index":
                return self._indexed(self._term(item["base"]), item["subscripts"])
            case "FieldAccess":
                return Term("field", (self._term(item["base"]),), item["field"])
            case "Unary" if item["op"] not in _OPERATORS:
                return self._term(item["rhs"])
            case "Unary" | "Binary":
                operands = (item[side] for side in ("lhs", "rhs") if side in item)
                return Term("builtin", self._terms(operands), _OPERATORS[item["op"]])
            case "BuiltinCall":
                return Term("builtin", self._terms(item["args"]), item["function"].lower())
            case "FunctionCall" if item["name"]["name"] in self._flat["functions"]:
                return Term("call", self._terms(item["args"]), item["name"]["name"])
            case "FunctionCall":
                return Term("builtin", self._terms(item["args"]), item["name"]["name"].lower())
            case "If":
                term = self._term(item["else_branch"])
                for branch in reversed(item["branches"]):
                    term = Term("choice", (*self._terms(branch), term))
                return term
            case "Array" if item["kind"] in _OPERATORS:
                return Term("builtin", self._terms(item["elements"]), _OPERATORS[item["kind"]])
            case "Array" | "Tuple":
                return Term(variant.lower(), self._terms(item["elements"]))
            case "Range":
                step = self._optional(item["step"]) or _literal(1)
                return Term("range", (self._term(item["start"]), step, self._term(item["end"])))
            case "ArrayComprehension" if not item["filter"]:
                term = self._term(item["expr"])
                for index in item["indices"]:
                    term = Term("each", (term, self._term(index["range"])), index["name"])
                return term
            case "Empty":
                return _COLON
        raise unsupported(f"this {_words(variant)}", _place(item))
