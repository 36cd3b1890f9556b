"""YAML files that people write, checked against a model, with every fault traced to its line."""

import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from enum import Enum
from pathlib import Path, PurePath
from typing import Generic, TypeVar

from pydantic import BaseModel, TypeAdapter, ValidationError
from ruamel.yaml import YAML, nodes

from crossprom.files import limits
from crossprom.files.disk import read_bytes
from crossprom.files.model_errors import explain
from crossprom.files.text import decode, with_unix_newlines
from crossprom.files.yaml_text import NULLS, Node, parse_yaml
from crossprom.problems import CrosspromError, Problem, Problems

M = TypeVar("M")

_FLOW_WIDTH = 72
_TAG = "tag:yaml.org,2002:"
# Other YAML readers take these for booleans, or for numbers spelled differently.
_MISREAD_ELSEWHERE = re.compile(r"(?i)yes|no|on|off|[-+]?[0-9][0-9_]*(:[0-9]+)+")


@dataclass(frozen=True)
class Document(Generic[M]):
    """A checked file, which can still say on which line each of its values stands."""

    value: M
    path: Path
    root: Node = field(default=Node(None, 1), repr=False, compare=False)

    def where(self, *keys: str | int) -> str:
        """Such as ``study.yaml, line 12 (sites.oslo.country)``. Positions count from 0.

        A key that is not in the file is placed on the line of its nearest parent.
        """
        if not keys:
            return str(self.path)
        node, trail, found = self.root, "", True
        for key in keys:
            is_position = isinstance(key, int) and not (found and isinstance(node.value, dict))
            trail += f"[{int(key) + 1}]" if is_position else f".{key}"
            child = node.children.get(key if is_position else str(key)) if found else None
            node, found = child or node, child is not None
        line = "" if node is self.root else f", line {node.line}"
        return f"{self.path}{line} ({trail.removeprefix('.')})"

    def problem(self, code: str, keys: Sequence[str | int], cause: str, remedy: str) -> Problem:
        return Problem(code, self.where(*keys), cause, remedy)


def load_document(path: Path, model: type[M], *, newest_format: int = 1) -> Document[M]:
    """Read a YAML file as ``model``. Scalars reach the model as text, for it to convert."""
    text = decode(read_bytes(path, limits.YAML_BYTES), str(path))
    root = parse_yaml(with_unix_newlines(text), str(path))
    raw = Document(root.value, path, root)
    if root.value is None:
        cause = "The file is empty, or holds only comments."
        raise CrosspromError(raw.problem("empty-file", (), cause, "Check that it was saved."))
    adapter = TypeAdapter(model)
    try:
        return Document(adapter.validate_python(_with_format(raw, newest_format)), path, root)
    except ValidationError as error:
        faults = explain(error, root, adapter.core_schema)
        problems = Problems(raw.problem(f.code, f.keys, f.cause, f.remedy) for f in faults)
        raise CrosspromError(*problems) from None


def _with_format(raw: Document[object], newest: int) -> object:
    """The content, once its format is known to be readable: newer keys would only confuse."""
    if not isinstance(raw.value, dict):
        return raw.value
    written = str(raw.value.get("format"))
    if not re.fullmatch(r"[0-9]{1,9}", written):
        return raw.value
    if int(written) > newest:
        cause = f"The file has format {written}, and this version reads formats up to {newest}."
        remedy = "To read it, upgrade crossprom."
        raise CrosspromError(raw.problem("newer-format", ["format"], cause, remedy))
    return {**raw.value, "format": int(written)}


def as_stored(model: BaseModel) -> dict[str, object]:
    """A file's content: its format first, and then whatever differs from the defaults."""
    return model.model_dump(include={"format"}) | model.model_dump(exclude_defaults=True)


def dump_document(value: object, *, comment: str = "") -> bytes:
    """Readable YAML, with keys in the order given, that ``load_document`` reads back the same."""
    stream = io.StringIO()
    stream.writelines(f"# {line}".rstrip() + "\n" for line in comment.splitlines())
    yaml = YAML(typ="safe", pure=True)
    yaml.indent(mapping=2, sequence=4, offset=2)
    yaml.width = limits.YAML_BYTES  # a folded line is hard to edit and to search for
    yaml.serialize(_to_node(value), stream)
    return stream.getvalue().encode("utf-8")


def _to_node(value: object) -> nodes.Node:
    if isinstance(value, BaseModel):
        value = value.model_dump(by_alias=True, exclude_none=True)
    if isinstance(value, Mapping):
        pairs = [(_to_node(key), _to_node(item)) for key, item in value.items()]
        return nodes.MappingNode(_TAG + "map", pairs, flow_style=False)
    if isinstance(value, list | tuple):
        items = [_to_node(item) for item in value]
        is_short = (
            all(isinstance(item, nodes.ScalarNode) for item in items)
            and sum(len(item.value) + 2 for item in items) <= _FLOW_WIDTH
        )
        return nodes.SequenceNode(_TAG + "seq", items, flow_style=is_short)
    return _to_scalar(value.value if isinstance(value, Enum) else value)


def _to_scalar(value: object) -> nodes.Node:
    if isinstance(value, PurePath):
        value = value.as_posix()
    if isinstance(value, str):
        quote = value in NULLS or _MISREAD_ELSEWHERE.fullmatch(value) or not _is_plain(value)
        return nodes.ScalarNode(_TAG + "str", value, style='"' if quote else None)
    if value is None or isinstance(value, bool):
        text = "null" if value is None else str(value).lower()
    elif isinstance(value, int | float | Decimal):
        text = f"{Decimal(str(value)):f}"
    elif isinstance(value, date):
        text = value.isoformat()
    else:
        raise TypeError(f"{type(value).__name__} cannot be written as YAML")
    # With the tag that its spelling implies, the value is written bare.
    return nodes.ScalarNode(_RESOLVER.resolve(nodes.ScalarNode, text, (True, False)), text)


def _is_plain(text: str) -> bool:
    return text.replace("\u200c", "").isprintable() and not text.startswith(("?", ":"))


_RESOLVER = YAML(typ="safe", pure=True).resolver
