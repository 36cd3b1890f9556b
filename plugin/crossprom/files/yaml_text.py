"""YAML as plain lists, dicts and text, with the line on which each value stands.

The values are built from the parser's events. So no scalar is ever given a type (``NO`` is Norway,
``007`` keeps its zeros), no tag runs code, and limits apply before anything has grown.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError
from ruamel.yaml.reader import ReaderError

from crossprom.files import limits
from crossprom.problems import CrosspromError, Problem, Problems

NULLS = frozenset({"", "~", "null", "Null", "NULL"})
_MERGE_KEY = -1  # stands for an unquoted <<, as every other key is text
_SYNTAX_REMEDY = (
    "Check the indentation and brackets on this line and the one before, "
    "and put quotes around text that holds a colon or starts with a symbol."
)


@dataclass(frozen=True)
class Node:
    """A value, its line, and the same for each of its keys or positions."""

    value: object
    line: int
    children: dict[str | int, "Node"] = field(default_factory=dict, repr=False)
    size: int = 1
    depth: int = 0

    def on_line(self, line: int) -> "Node":
        return Node(self.value, line, self.children, self.size, self.depth)


def parse_yaml(text: str, name: str) -> Node:
    """The one document in ``text``; its value is None if there is nothing but comments."""
    # Text pasted from a web page or an email is indented with no-break spaces.
    text = re.sub(r"(?m)^[ \xa0]+", lambda indent: " " * len(indent[0]), text)
    try:
        return _Builder(YAML(typ="base", pure=True).parse(text), name).document()
    except MarkedYAMLError as error:
        raise CrosspromError(_syntax_problem(error, text, name)) from error
    except ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        cause = f"The line holds an invisible control character (U+{error.character:04X})."
        problem = Problem("bad-yaml", f"{name}, line {line}", cause, "Type the line again.")
        raise CrosspromError(problem) from error
    except (AssertionError, ValueError, OverflowError) as error:
        # How ruamel meets an unknown %YAML version, or an escape beyond Unicode.
        problem = Problem("bad-yaml", name, "This is not valid YAML.", _SYNTAX_REMEDY)
        raise CrosspromError(problem) from error


def _syntax_problem(error: MarkedYAMLError, text: str, name: str) -> Problem:
    lines = text.split("\n")
    # An unclosed quote or bracket is noticed far below the line that opened it.
    unclosed = any(word in (error.context or "") for word in ("quoted", "flow", "simple key"))
    mark = (error.context_mark if unclosed else error.problem_mark) or error.problem_mark
    number = min(mark.line + 1, len(lines))
    where = f"{name}, line {number}"
    if "\t" in lines[number - 1] or "\\t" in (error.problem or ""):
        cause = "The line holds a tab, which YAML does not allow here."
        return Problem("bad-yaml", where, cause, "Replace each tab with spaces.")
    if "escape" in (error.problem or ""):
        cause = "A backslash between double quotes starts an escape."
        return Problem("bad-yaml", where, cause, "Use single quotes, or write paths with /.")
    for near in range(max(number - 1, 1), number + 1):
        if re.match(r" *\w+:[^ \r]", lines[near - 1]):
            cause, remedy = "No ordinary space follows the colon.", "Type one there."
            return Problem("bad-yaml", f"{name}, line {near}", cause, remedy)
    return Problem("bad-yaml", where, f"This is not valid YAML: {error.problem}.", _SYNTAX_REMEDY)


class _Builder:
    def __init__(self, stream: Iterator[events.Event], name: str) -> None:
        self._stream = stream
        self._name = name
        self._anchors: dict[str, Node] = {}
        self._values = 0
        self._problems = Problems()

    def document(self) -> Node:
        roots = (self._node(e, 0) for e in self._stream if isinstance(e, events.NodeEvent))
        filled = [root for root in roots if root.value is not None]
        if len(filled) > 1:
            cause = "A second document starts here, after a line of three dashes."
            raise self._error("bad-yaml", filled[1].line, cause, "Remove the dashes.")
        self._problems.raise_any()
        return filled[0] if filled else Node(None, 1)

    def _node(self, event: events.Event, depth: int) -> Node:
        assert isinstance(event, events.NodeEvent)
        line = event.start_mark.line + 1
        if isinstance(event, events.AliasEvent):
            node = self._alias(event.anchor, line)
            self._count(node.size, depth + node.depth, line)
            return node
        self._count(1, depth, line)
        if isinstance(event, events.ScalarEvent):
            node = Node(self._scalar(event, line), line)
        else:
            node = self._collection(isinstance(event, events.MappingStartEvent), line, depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = node
        return node

    def _scalar(self, event: events.ScalarEvent, line: int) -> str | None:
        if not event.style and event.value in NULLS:
            return None
        try:  # JSON, which is YAML too, writes an emoji as two escaped halves
            return str(event.value).encode("utf-16", "surrogatepass").decode("utf-16")
        except UnicodeError:
            cause = "An escape here stands for half a character."
            raise self._error("bad-yaml", line, cause, "Type the character itself.") from None

    def _alias(self, anchor: str, line: int) -> Node:
        if anchor not in self._anchors:
            cause = f"*{anchor} refers to an anchor that is not defined above it."
            raise self._error("bad-yaml", line, cause, "If it is text, put it in quotes.")
        return self._anchors[anchor].on_line(line)

    def _collection(self, is_mapping: bool, line: int, depth: int) -> Node:
        children: dict[str | int, Node] = {}
        while not isinstance(event := next(self._stream), events.CollectionEndEvent):
            if is_mapping:
                self._add_entry(children, event, depth)
            else:
                children[len(children)] = self._node(event, depth)
        if _MERGE_KEY in children:
            children = self._merged(children.pop(_MERGE_KEY)) | children
        values = {key: child.value for key, child in children.items()}
        size = 1 + sum(child.size for child in children.values())
        height = 1 + max((child.depth for child in children.values()), default=0)
        return Node(values if is_mapping else list(values.values()), line, children, size, height)

    def _add_entry(self, entries: dict[str | int, Node], event: events.Event, depth: int) -> None:
        node = self._node(event, depth)
        key = (
            event.value if isinstance(event, events.ScalarEvent) and not node.value else node.value
        )
        if not isinstance(key, str):
            cause = "A key must be plain text, but this one is a list or has braces."
            raise self._error("bad-yaml", node.line, cause, "If it is text, put it in quotes.")
        if isinstance(event, events.ScalarEvent) and key == "<<" and not event.style:
            key = _MERGE_KEY
        if key in entries:
            cause = f"The key '{node.value}' is already on line {entries[key].line}."
            remedy = "Keep one of the two, or rename one."
            self._problems.add(*self._error("repeated-key", node.line, cause, remedy).problems)
        entries[key] = self._node(next(self._stream), depth).on_line(node.line)

    def _merged(self, node: Node) -> dict[str | int, Node]:
        merged: dict[str | int, Node] = {}
        for source in node.children.values() if isinstance(node.value, list) else [node]:
            if not isinstance(source.value, dict):
                cause = "Only keys with values can be merged with <<."
                raise self._error("bad-yaml", node.line, cause, "Write the keys out instead.")
            merged = source.children | merged
        return merged

    def _count(self, values: int, depth: int, line: int) -> None:
        self._values += values
        remedy = "Check that it is the right file."
        if self._values > limits.YAML_VALUES:
            cause = f"The file expands to more than {limits.YAML_VALUES:,} values."
            raise self._error("too-large", line, cause, remedy)
        if depth > limits.YAML_DEPTH:
            cause = f"The file is nested more than {limits.YAML_DEPTH} levels deep."
            raise self._error("too-deep", line, cause, remedy)

    def _error(self, code: str, line: int, cause: str, remedy: str) -> CrosspromError:
        return CrosspromError(Problem(code, f"{self._name}, line {line}", cause, remedy))
