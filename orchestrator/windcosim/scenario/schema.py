"""JSON Schemas of scenarios and descriptors, for editors' completion and checks."""

import json
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue

from windcosim.fmi.descriptor import Descriptor
from windcosim.scenario.keys import ScenarioKeys
from windcosim.scenario.overrides import SHORT_FORMS

# Pydantic leaves its own names for these on a quantity that may be text with a unit.
_BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}


class _Generator(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def generate_inner(self, schema: Any) -> JsonSchemaValue:
        generated = super().generate_inner(schema)
        return {_BOUNDS.get(key, key): value for key, value in generated.items()}


def json_schema(kind: str) -> str:
    """The schema of a "scenario" or a "descriptor", with keys in their usual lower case."""
    model = ScenarioKeys if kind == "scenario" else Descriptor
    schema = model.model_json_schema(schema_generator=_Generator)
    if kind == "scenario":
        properties = schema["properties"]
        properties["$schema"] = {"type": "string"}
        for key in SHORT_FORMS:
            forms = properties[key].get("anyOf") or [{"$ref": properties[key].pop("$ref")}]
            properties[key]["anyOf"] = [*forms, {"type": "string"}]
    schema = {"$schema": _Generator.schema_dialect, **schema, "title": f"windcosim {kind}"}
    return json.dumps(schema, indent=2) + "\n"
