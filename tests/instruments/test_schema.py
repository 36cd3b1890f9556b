import json

import pytest
from jsonschema import Draft202012Validator
from ruamel.yaml import YAML

from crossprom.catalog.instruments import built_in_ids, instrument_path
from crossprom.catalog.schema import SCHEMA_PATH, instrument_schema

SCHEMA = json.loads(SCHEMA_PATH.read_text(encoding="utf-8"))


def complaints(text):
    """As in an editor, values have YAML's own types, and keys are text."""
    document = json.loads(json.dumps(YAML(typ="safe", pure=True).load(text)))
    return [error.message for error in Draft202012Validator(SCHEMA).iter_errors(document)]


def test_the_saved_schema_is_current():
    Draft202012Validator.check_schema(SCHEMA)
    assert instrument_schema() == SCHEMA, "Run make schema."


@pytest.mark.parametrize("name", built_in_ids())
def test_a_built_in_file_is_valid(name):
    assert complaints(instrument_path(name).read_text(encoding="utf-8")) == []


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("method: table", "method: lookup"),
        ("short_name", "shortname"),
        ("{s6: severity}", "{6s: severity}"),
        ("1: 91.975", "one: 91.975"),
        ("1: 91.975", "1: high"),
        ("codes: [0,", "codes: [-1,"),
    ],
)
def test_it_catches_a_mistake(right, wrong):
    text = instrument_path("koos_jr").read_text(encoding="utf-8")
    assert complaints(text.replace(right, wrong))
