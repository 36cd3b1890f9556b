"""The JSON Schema with which editors check an instrument file. ``make schema`` saves it."""

import json
from decimal import Decimal

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core import core_schema

from crossprom.catalog.instruments import BUILT_IN
from crossprom_scoring.instrument import Instrument

SCHEMA_PATH = BUILT_IN / "instrument.schema.json"


class _ForEditors(GenerateJsonSchema):
    """The file as people write it, which is narrower than what pydantic would take."""

    def decimal_schema(self, schema: core_schema.DecimalSchema) -> JsonSchemaValue:
        return {"type": "number"}

    def dict_schema(self, schema: core_schema.DictSchema) -> JsonSchemaValue:
        described = super().dict_schema(schema)
        if schema["keys_schema"]["type"] == "int":  # to an editor, every key is text
            described["propertyNames"] = {"pattern": "^-?[0-9]+$"}
        return {"additionalProperties": False} | described

    def encode_default(self, dft: object) -> object:
        return float(dft) if isinstance(dft, Decimal) else super().encode_default(dft)

    def field_title_should_be_set(self, schema: object) -> bool:
        return False


def instrument_schema() -> JsonSchemaValue:
    schema = Instrument.model_json_schema(schema_generator=_ForEditors)
    return {"$schema": _ForEditors.schema_dialect} | schema


if __name__ == "__main__":
    text = json.dumps(instrument_schema(), indent=2) + "\n"
    SCHEMA_PATH.write_text(text, encoding="utf-8", newline="\n")
