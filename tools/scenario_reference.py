"""Writes schemas/*.json and the key reference in docs/scenario.md from the scenario's classes.

Run it after changing a key. With --check it writes nothing, and fails if a file is out of date.
"""

import inspect
import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from windcosim.documents.section import annotation_parts, nested_sections
from windcosim.scenario.demand import Level
from windcosim.scenario.keys import ScenarioKeys
from windcosim.scenario.schema import json_schema
from windcosim.tables.source import TableFile, TableSource

ROOT = Path(__file__).resolve().parents[1]
MARKER = "<!-- The rest is written by tools/scenario_reference.py. -->\n"


def unit(field: FieldInfo) -> str:
    """The unit of bare numbers, which `in_units` has bound to its validator."""
    parts = [*field.metadata, *annotation_parts(field.annotation)]
    if Level in parts:  # the first quantity in its points is their time
        return "W"
    for part in parts:
        if target := getattr(getattr(part, "func", None), "keywords", {}).get("target"):
            return "fraction" if target == "1" else target
    return ""


def default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    if not isinstance(field.default, str | float | int) or field.default == "":
        return ""
    return f"`{json.dumps(field.default).strip(chr(34)).removesuffix('.0')}`"


def meaning(field: FieldInfo) -> str:
    text = field.description or ""
    literals = (part for part in annotation_parts(field.annotation) if get_origin(part) is Literal)
    choices = [f"`{each}`" for part in literals for each in get_args(part) if isinstance(each, str)]
    if not all(choice in text for choice in choices):
        text += f" One of {', '.join(choices)}."
    return text.replace("|", "\\|")


def section(title: str, model: type[BaseModel], fields: dict[str, FieldInfo]) -> str:
    rows = (
        f"| `{key}` | {default(field)} | {unit(field)} | {meaning(field)} |\n"
        for key, field in fields.items()
    )
    heading = "| Key | Default | Unit | Meaning |\n|---|---|---|---|\n"
    table = f"\n{heading}{''.join(rows)}" if fields else ""
    return f"\n### {title}\n\n{inspect.getdoc(model)}\n{table}"


def sections() -> Iterator[str]:
    seen: set[str] = set()
    for path, model in nested_sections(ScenarioKeys):
        shared = TableSource.model_fields if issubclass(model, TableFile) else {}
        fields = {key: field for key, field in model.model_fields.items() if key not in shared}
        title = f"`{path}`" if path else "Top level"
        table = section(title + ", in its other form" * (path in seen), model, fields)
        seen.add(path)
        note = "\nIt takes the [keys of a table](#keys-of-a-table).\n" if shared else ""
        yield table + note


def reference() -> str:
    timed = TableSource.model_fields
    return "".join(
        [
            *sections(),
            section("Keys of a table", TableFile, TableFile.model_fields),
            section(
                "Further keys of a time series",
                TableSource,
                {key: timed[key] for key in timed if key not in TableFile.model_fields},
            ),
        ]
    )


def main() -> None:
    page = ROOT / "docs" / "scenario.md"
    introduction = page.read_text(encoding="utf-8").partition(MARKER)[0]
    texts = {page: introduction + MARKER + reference()} | {
        ROOT / "schemas" / f"{kind}.schema.json": json_schema(kind)
        for kind in ("scenario", "descriptor")
    }
    for path, text in texts.items():
        if "--check" not in sys.argv:
            path.write_text(text, encoding="utf-8", newline="\n")
        elif path.read_text(encoding="utf-8") != text:
            sys.exit(f"{path.name} is out of date. Run: python tools/scenario_reference.py")


if __name__ == "__main__":
    main()
