"""A JSON Schema of the chart file, for editors."""

from typing import Any

from pydantic.json_schema import models_json_schema

from gomdd.chart.records import FORMAT, CommonCause, Header, Instance, Parameters, Ports
from operators import TYPES, Operator
from operators.fields import Record

_NAME = {"type": ["string", "integer"]}


def _numbers_for_names(part: Any) -> Any:
    """An id may be written as an integer."""
    if isinstance(part, list):
        return [_numbers_for_names(item) for item in part]
    if not isinstance(part, dict):
        return part
    part = {key: _numbers_for_names(item) for key, item in part.items()}
    return part | _NAME if part.get("type") == "string" and "minLength" in part else part


def json_schema() -> dict[str, Any]:
    """The schema of a chart in JSON or TOML, with every operator type defined so far."""
    kinds: list[type[Operator]] = [*dict.fromkeys(TYPES.values()), Instance]
    records: list[type[Record]] = [*kinds, Header, Parameters, Ports, CommonCause]
    found, schema = models_json_schema([(record, "validation") for record in records])
    definitions = _numbers_for_names(schema["$defs"])
    references = {record: found[record, "validation"] for record in records}

    def properties(record: Any) -> dict[str, Any]:
        fields: dict[str, Any] = definitions[references[record]["$ref"].rpartition("/")[2]][
            "properties"
        ]
        return fields

    choices, every_type = [], list[Any]()
    for kind in kinds:
        given = [Instance.file_type] if kind is Instance else [kind.type_name, kind.type_number]
        names = [name for name in list[Any](given) if name is not None]
        properties(kind)["type"] = {"enum": names}
        properties(kind).pop("lifetime", None)
        every_type += names
        choices.append({"if": {"properties": {"type": {"enum": names}}}, "then": references[kind]})
    properties(CommonCause)["model"] = {
        "enum": ["beta-factor", "MGL", "alpha-factor", "phi-factor"]
    }
    definitions["operator"] = {
        "type": "object",
        "required": ["id", "type"],
        "properties": {"type": {"enum": every_type}},
        "allOf": choices,
    }
    body = properties(Parameters) | {
        "operators": {"type": "array", "items": {"$ref": "#/$defs/operator"}},
        "common_causes": {"type": "array", "items": references[CommonCause]},
    }
    subchart = {"type": "object", "required": ["outputs"], "additionalProperties": False}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "gomdd chart",
        "type": "object",
        "required": ["operators"],
        "additionalProperties": False,
        "properties": {
            "$schema": {"type": "string"},
            "format": {"const": FORMAT},
            **properties(Header),
            "value_names": {
                "type": ["array", "object"],
                "items": _NAME,
                "additionalProperties": _NAME,
            },
            **body,
            "subcharts": {
                "type": "object",
                "additionalProperties": subchart | {"properties": properties(Ports) | body},
            },
        },
        "$defs": definitions,
    }
