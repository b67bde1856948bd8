"""The JSON Schema of the YAML spelling. It knows the keys; only `check` can judge the formulas."""

from dataclasses import fields
from enum import Enum
from typing import Any

from pdpdsl.base.settings import SolverSettings, UncertaintySettings
from pdpdsl.frontend.blocks.measures import MEASURED
from pdpdsl.frontend.syntax.lexicon import FORMULAS, SETS
from pdpdsl.frontend.syntax.vocabulary import ATTRIBUTES, EXTENT_ATTRIBUTES, HEADERS, VARIABLE_TYPES

Schema = dict[str, Any]

# An editor applies YAML's typing, by which `007` is a number and `NO` a boolean.
SCALAR: Schema = {"type": ["string", "number", "boolean"]}
VALUE: Schema = {"$ref": "#/definitions/value"}


def json_schema() -> Schema:
    members = {"anyOf": [{"type": "string"}, {"type": "array", "items": SCALAR}]}
    statements = {
        "language": {"enum": [1, "1", 2, "2"]},
        "model": SCALAR,
        "include": {"type": ["string", "array"], "items": {"type": "string"}},
        "measure": {"type": ["string", "array"], "items": {"type": "string"}},
        "periods": members,
        "futures": members,
        "commit": {"type": ["string", "array"], "items": {"type": "string"}},
        **{kind: _named(members) for kind in SETS},
        **{kind: _named(_block(kind)) for kind in HEADERS},
        **{kind: _named(VALUE) for kind in FORMULAS},
        "var": _named({"type": ["string", "null"], "examples": list(VARIABLE_TYPES)}),
        "uncertainty": _settings(UncertaintySettings),
        "solver": _settings(SolverSettings),
        "scenario": _named(_named(VALUE)),
    }
    # A measure's name is the spec's own, so only a spec without measures can be held to the known keys.
    known_keys = {kind: _named(_known_keys(kind)) for kind in MEASURED}
    value = {"type": [*SCALAR["type"], "array", "object"], "items": VALUE, "additionalProperties": VALUE}
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "A pdpdsl spec",
        **_record(statements),
        "if": {"not": {"required": ["measure"]}},
        "then": {"properties": known_keys},
        "definitions": {"value": value},
    }


def _named(each: Schema) -> Schema:
    return {"type": ["object", "null"], "additionalProperties": each}


def _record(properties: Schema) -> Schema:
    return {"type": "object", "properties": properties, "additionalProperties": False}


def _block(kind: str) -> Schema:
    places = {role: {"type": "string", "description": "A set, or `set as name`."} for role in HEADERS[kind]}
    attributes = {name: _attribute(one.choices) for name, one in ATTRIBUTES[kind].items()}
    attributes |= dict.fromkeys(EXTENT_ATTRIBUTES, VALUE)
    block = _record(places | attributes)
    block["patternProperties"] = {rf"^({'|'.join(attributes)}) *\[.*\]$": VALUE}
    if kind in MEASURED:
        block["additionalProperties"] = VALUE
    if kind == "sites":  # its one set may also be called `echelon`
        block["properties"]["echelon"] = places["at"]
        return block | {"oneOf": [{"required": ["at"]}, {"required": ["echelon"]}]}
    return block | {"required": [role for role in places if role != "by"]}


def _known_keys(kind: str) -> Schema:
    block = _block(kind)
    patterns = dict.fromkeys(block["patternProperties"], True)
    return _record(dict.fromkeys(block["properties"], True)) | {"patternProperties": patterns}


def _attribute(choices: tuple[str, ...]) -> Schema:
    # A choice may also come from a table or a formula, so its words are offered but not enforced.
    return {"anyOf": [{"enum": list(choices)}, VALUE]} if choices else VALUE


def _settings(settings: type) -> Schema:
    properties: Schema = {}
    for field in fields(settings):
        if isinstance(field.default, Enum):
            properties[field.name] = {"enum": [choice.value for choice in type(field.default)]}
        else:
            properties[field.name] = {"type": ["number", "string"]}
    return _record(properties) | {"type": ["object", "null"]}
