"""Pydantic's errors, reworded for the person who wrote the file."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from crossprom.files.yaml_text import Node
from crossprom_scoring.phrasing import suggestion

Keys = tuple[str | int, ...]

_KINDS = {
    "string": "a single value",
    "path": "the name of a file or folder",
    "int": "a whole number",
    "float": "a number such as 2.5",
    "decimal": "a number such as 2.5",
    "finite": "a number such as 2.5",
    "bool": "true or false",
    "date": "a date such as 2025-12-31",
    "url": "an address such as https://example.org",
    **dict.fromkeys(("list", "tuple", "set", "frozen"), "a list such as [a, b]"),
    **dict.fromkeys(("dict", "mapping", "model", "dataclass"), "keys with values (key: value)"),
}
_BOUNDS = {
    "greater_than": "a number above {gt}",
    "greater_than_equal": "a number of at least {ge}",
    "less_than": "a number below {lt}",
    "less_than_equal": "a number of at most {le}",
    "decimal_max_places": "a number with at most {decimal_places} decimals",
    "decimal_max_digits": "a number of at most {max_digits} digits",
    "decimal_whole_digits": "a number with at most {whole_digits} digits before the point",
    "too_short": "a list of at least {min_length}",
    "too_long": "a list of at most {max_length}",
    "string_too_short": "text with a length of at least {min_length}",
    "string_too_long": "text with a length of at most {max_length}",
    "string_pattern_mismatch": "text of the form {pattern}",
    "literal_error": "{expected}",
    "enum": "{expected}",
}
_UNKNOWN_KEY = ("extra_forbidden", "unexpected_keyword_argument")


@dataclass(frozen=True)
class Fault:
    code: str
    keys: Keys
    cause: str
    remedy: str


@dataclass(frozen=True)
class _Error:
    """One of pydantic's errors, placed in the file."""

    details: ErrorDetails
    keys: Keys
    union: Keys | None
    """The place of the outermost value that could take several forms."""

    @property
    def is_wrong_form(self) -> bool:
        return self.details["type"].endswith("_type")


def explain(error: ValidationError, root: Node, schema: Mapping[str, Any]) -> list[Fault]:
    """One fault for each mistake; ``schema`` is the model's core schema, to suggest keys from."""
    errors = [_place(details, root) for details in error.errors(include_url=False)]
    errors = [each for each in errors if not _is_echo(each, errors)]
    faults: dict[tuple[str, Keys], Fault] = {}
    for each in errors:
        fault = _fault(each, errors, root, schema)
        faults.setdefault((fault.cause, fault.keys), fault)
    return list(faults.values())


def _place(details: ErrorDetails, root: Node) -> _Error:
    """Follow the error's location through the file; what is not there names a union's branch."""
    node, union = root, None
    keys: Keys = ()
    location = details["loc"]
    is_missing = details["type"].startswith("missing")
    for position, key in enumerate(location, start=1):
        if is_missing and position == len(location):
            keys += (key,)
        elif key in node.children and not _is_tag(key, location[position:], node):
            node, keys = node.children[key], (*keys, key)
        elif union is None and key != "[key]":
            union = keys
    return _Error(details, keys, union)


def _is_tag(key: str | int, rest: Keys, node: Node) -> bool:
    """Whether a branch merely has the same name as a key, as in ``{kind: table, table: ...}``."""
    named = any(child.value == key for child in node.children.values())
    return named and bool(rest) and rest[0] not in node.children[key].children


def _is_echo(error: _Error, errors: list[_Error]) -> bool:
    """Whether the error only follows from another, more exact one."""
    inside = [e for e in errors if e is not error and e.keys[: len(error.keys)] == error.keys]
    if error.details["type"] == "too_short":  # pydantic does not count the faulty entries
        return any(len(other.keys) > len(error.keys) for other in inside)
    if error.union is not None and error.is_wrong_form:  # the writer meant another branch
        return any(other.keys != error.keys or not other.is_wrong_form for other in inside)
    return False


def _fault(error: _Error, errors: list[_Error], root: Node, schema: Mapping[str, Any]) -> Fault:
    kind, keys, context = error.details["type"], error.keys, error.details.get("ctx", {})
    if kind.startswith("missing") and keys and isinstance(keys[-1], str):
        return Fault("missing-key", keys, f"The key '{keys[-1]}' is missing.", "Add it.")
    if kind in _UNKNOWN_KEY and keys:
        return _unknown_key(keys, root, schema)
    if kind in ("value_error", "assertion_error"):
        return Fault("bad-value", keys, *_sentences(str(context.get("error", ""))))
    if kind.startswith("union_tag") and (key := re.fullmatch(r"'(\w+)'", context["discriminator"])):
        keys += (key[1],)
        if kind == "union_tag_not_found":
            return Fault("missing-key", keys, f"The key '{key[1]}' is missing.", "Add it.")
        remedy = f"Write one of {context['expected_tags']}."
        return Fault("bad-value", keys, _misfit(context["tag"]), remedy)
    wanted = dict.fromkeys(filter(None, (_wanted(e.details) for e in errors if e.keys == keys)))
    if not _wanted(error.details):
        return Fault("bad-value", keys, *_sentences(error.details["msg"]))
    remedy = f"Write {', or '.join(map(str, wanted))}."
    return Fault("bad-value", keys, _misfit(error.details["input"]), remedy)


def _wanted(details: ErrorDetails) -> str | None:
    if details["type"] in _BOUNDS:
        return _BOUNDS[details["type"]].format_map(details.get("ctx", {}))
    return _KINDS.get(details["type"].partition("_")[0])


def _misfit(value: object) -> str:
    if value is None or value == "":
        return "No value is given."
    if isinstance(value, dict):
        return "Keys with values do not fit here; text that holds a colon needs quotes."
    if isinstance(value, list | tuple):
        return f"A list of {len(value)} does not fit here."
    text = str(value)
    return f"'{text if len(text) <= 60 else text[:57] + '...'}' does not fit here."


def _sentences(message: str) -> tuple[str, str]:
    """A validator's message as cause and remedy: the last of several sentences is the remedy."""
    message = message.strip()
    if not message.endswith((".", "?")):
        message = f"{message[:1].upper()}{message[1:]}."
    parts = re.fullmatch(r"(?s)(.*[.?]) ([A-Z].*)", message)
    return (parts[1], parts[2]) if parts else (message, "Correct it.")


def _unknown_key(keys: Keys, root: Node, schema: Mapping[str, Any]) -> Fault:
    parent = root
    for key in keys[:-1]:
        parent = parent.children[key]
    written = str(keys[-1])
    # The model that is meant is taken to be the one that has most of the neighbouring keys.
    models = [names for names in _key_sets(schema) if written not in names]
    shared = [len(set(names) & set(parent.children)) for names in models]
    likely = [names for names, n in zip(models, shared, strict=True) if n == max(shared)]
    unused = [name for names in likely for name in names if name not in parent.children]
    if len(set(likely)) == 1:
        otherwise = (
            f"Check its indentation, or remove it; the keys here are {', '.join(likely[0])}."
        )
    else:
        otherwise = "Check its spelling and indentation, or remove it."
    remedy = suggestion(written.casefold(), unused, otherwise)
    return Fault("unknown-key", keys, f"The key '{written}' is not known here.", remedy)


def _key_sets(schema: object) -> Iterator[tuple[str, ...]]:
    """The keys of each model inside a core schema."""
    if isinstance(schema, dict):
        if schema.get("type") == "model-fields":
            aliases = {name: f.get("validation_alias") for name, f in schema["fields"].items()}
            yield tuple(a if isinstance(a, str) else name for name, a in aliases.items())
        schema = list(schema.values())
    if isinstance(schema, list | tuple):
        for part in schema:
            yield from _key_sets(part)
