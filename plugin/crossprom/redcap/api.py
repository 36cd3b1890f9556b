"""REDCap's API, for one project.

Everything travels as JSON, where a reply that ends early cannot pass for a whole one. HTTP 200
does not mean success here: an error, a page of HTML or nothing at all can come with it.
"""

import csv
import json
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, TypeVar

from crossprom.problems import CrosspromError, Problem
from crossprom.redcap.fields import Field, parse_choices
from crossprom.servers import Connection, Credentials, IncompleteReplyError, Reply

T = TypeVar("T")
Row = dict[str, str]

REQUESTS_PER_MINUTE = 200
"""A third of the 600 at which REDCap bans an address, and with it a whole hospital's surveys."""

_TOKEN = re.compile(r"[0-9A-Za-z]{32,64}")
_PASSING_ERROR = re.compile(r"ran out of|memory|could not connect|temporarily|offline", re.I)
_LONGEST_QUOTE = 600


class RefusedError(CrosspromError):
    """The server understood the request and said no."""


@dataclass(frozen=True, slots=True)
class ProjectInfo:
    id: str
    title: str
    in_production: bool
    is_longitudinal: bool
    has_repeating: bool
    numbers_records: bool
    missing_codes: tuple[str, ...]


class Project:
    """The project that the server's token opens."""

    def __init__(
        self, connection: Connection, credentials: Credentials, number: int | None = None
    ) -> None:
        """With the project's ``number``, ``info`` refuses a token that opens any other."""
        self._connection = connection
        self._credentials = credentials
        self._number = number
        self.name = connection.name
        self.where = f"server {connection.name}"

    def info(self) -> ProjectInfo:
        info = self._call("project", _project_info, "read the project's settings")
        if self._number and info.id != str(self._number):
            raise self._connection.error(
                "wrong-project",
                f"The token opens project {info.id}, and study.yaml says {self._number}.",
                f"Check {self._credentials.variable('token')}.",
            )
        return info

    def make_longitudinal(self) -> None:
        data = json.dumps({"is_longitudinal": 1})
        self._call("project_settings", _count, "turn on events", data=data)

    def dictionary(self) -> list[Field]:
        return self._call("metadata", _dictionary, "read the data dictionary")

    def replace_dictionary(self, dictionary: Sequence[Field]) -> None:
        if not dictionary:
            raise ValueError("an empty dictionary would delete every field")
        self.import_design("metadata", [field.to_api() for field in dictionary])

    def design(self, content: str) -> list[Row]:
        """The rows of ``event``, ``formEventMapping`` or ``repeatingFormsEvents``."""
        return self._call(content, _rows, f"read the project's design ({content})")

    def import_design(self, content: str, rows: Sequence[Row], *, repeatable: bool = True) -> None:
        """Events are added to those there. Anything else replaces all of its kind."""
        self._call(
            content,
            _count,
            f"change the project's design ({content})",
            repeatable,
            action="import",
            override="0",
            data=json.dumps(rows),
        )

    def record_ids(self, id_field: str, changed_since: datetime | None = None) -> list[str]:
        """The records that the token sees. ``changed_since`` is read in the server's own zone."""
        window = {"dateRangeBegin": f"{changed_since:%Y-%m-%d %H:%M:%S}"} if changed_since else {}
        rows = self._export(id_field, **_listed("fields", [id_field]), **window)
        return list(dict.fromkeys(row[id_field] for row in rows))

    def records(self, id_field: str, ids: Sequence[str], fields: Sequence[str] = ()) -> list[Row]:
        """Every row of these records, with raw codes; all fields, unless some are named."""
        if not ids:
            return []  # REDCap would take an empty list to mean all records.
        names = dict.fromkeys([id_field, *fields]) if fields else ()
        return self._export(id_field, **_listed("records", ids), **_listed("fields", names))

    def import_records(self, rows: Sequence[Mapping[str, str]], *, erase: bool = False) -> int:
        """Write rows, all or none, and count their records. With ``erase``, blanks overwrite."""
        return self._call(
            "record",
            _count,
            "import records",
            action="import",
            type="flat",
            overwriteBehavior="overwrite" if erase else "normal",
            forceAutoNumber="false",
            dateFormat="YMD",
            returnContent="count",
            data=json.dumps(rows),
        )

    def delete_records(self, ids: Sequence[str]) -> None:
        if ids:
            listed = _listed("records", ids)
            self._call("record", _count, "delete records", False, action="delete", **listed)

    def _export(self, id_field: str, **selection: str) -> list[Row]:
        rows = self._call(
            "record",
            _rows,
            "export records",
            action="export",
            type="flat",
            rawOrLabel="raw",
            rawOrLabelHeaders="raw",
            exportDataAccessGroups="true",
            exportSurveyFields="true",
            exportBlankForGrayFormStatus="true",
            decimalCharacter=".",
            **selection,
        )
        if any(id_field not in row for row in rows):
            raise self._stripped_id(id_field)
        return rows

    def _call(
        self,
        content: str,
        parse: Callable[[Any], T],
        purpose: str,
        repeatable: bool = True,
        /,
        **parameters: str,
    ) -> T:
        def read(reply: Reply) -> T:
            if (message := _error_in(reply)) is None:
                return parse(reply.json())
            if _PASSING_ERROR.search(message) and reply.status == 200:
                raise IncompleteReplyError("REDCap is offline, or ran out of memory.")
            raise self._refusal(reply.status, message, purpose, content)

        fixed = {"token": self._token(), "format": "json", "returnFormat": "json"}
        data = {**fixed, "content": content, **parameters}
        path = _api_path(self._connection.url)
        return self._connection.request("POST", path, read=read, repeatable=repeatable, data=data)

    def _token(self) -> str:
        token = self._credentials.get("token")
        if not _TOKEN.fullmatch(token):
            raise self._connection.error(
                "bad-token",
                "What was given is not a REDCap API token, which is 32 letters and digits.",
                f"Copy it from the project's API page into {self._credentials.variable('token')}.",
            )
        return token

    def _refusal(self, status: int, message: str, purpose: str, content: str) -> RefusedError:
        if re.search(r"\bbanned\b", message, re.I):
            code, cause = "address-banned", "REDCap has banned this computer's address."
            remedy = "Ask its administrator to lift the ban, and what else here calls the API."
        elif status in (401, 403) or re.search(r"privileges|permissions?\b", message, re.I):
            code, cause = "not-allowed", f"REDCap does not let this token {purpose}."
            remedy = (
                f"Check {self._credentials.variable('token')}, and its user's rights: API Export "
                "to sync, and also API Import/Update and Project Design to deploy."
            )
        elif not message:
            code, cause = "not-redcap", f"The reply (HTTP {status}) is not from a REDCap API."
            remedy = "Give the url that the project's API Playground shows. It ends in /api/."
        else:
            code, cause = "server-refused", f"REDCap refused to {purpose}."
            cause += _named_fields(message) if content == "record" else self._quoted(message)
            remedy = "Put that right in the project or the study, and run the command again."
        return RefusedError(Problem(code, self.where, cause, remedy))

    def _quoted(self, message: str) -> str:
        """What REDCap says of a design is worth showing, and holds no patient's data."""
        plain = re.sub(r"<[^>]*>", " ", message.replace(self._token(), "..."))
        printable = "".join(each for each in " ".join(plain.split()) if each.isprintable())
        return f" It said: {printable[:_LONGEST_QUOTE]}"

    def _stripped_id(self, id_field: str) -> CrosspromError:
        return self._connection.error(
            "fields-stripped",
            f"The export lacks the record id, {id_field}.",
            "Give the token's user Full Data Set export rights for the project's first form.",
        )


def _api_path(url: str) -> str:
    """People give REDCap's front page, or leave out the last slash, which draws a redirect."""
    if url.endswith(".php"):
        return ""
    return "/" if url.rstrip("/").endswith("/api") else "/api/"


def _error_in(reply: Reply) -> str | None:
    """REDCap's message if the reply is an error, which may follow a page of HTML; else None."""
    if reply.status == 200 and reply.body.lstrip().startswith(b"["):
        return None
    text = reply.body.decode("utf-8", "replace")
    if found := re.search(r'\{\s*"error"\s*:\s*("(?:[^"\\]|\\.)*")', text):
        try:
            return str(json.loads(found[1], strict=False))
        except ValueError:
            return found[1]
    if found := re.search(r"^ERROR: (.*)|<error>(.*)</error>|(has been banned)", text, re.S):
        return found[found.lastindex or 0]
    return None if reply.status == 200 else ""


def _named_fields(message: str) -> str:
    """The fields in lines of ``"record","field","value","why"``. The rest is patients' data."""
    lines = csv.reader(line for line in message.splitlines() if line.startswith('"'))
    names = {line[1] for line in lines if len(line) == 4 and re.fullmatch(r"[a-z]\w*", line[1])}
    if found := re.search(r"not found in the project as real data fields: ([\w, ]+)", message):
        names |= set(found[1].replace(",", " ").split())
    return f" It objects to {', '.join(sorted(names))}." if names else ""


def _listed(name: str, values: Iterable[str]) -> dict[str, str]:
    return {f"{name}[{index}]": value for index, value in enumerate(values)}


def _unexpected() -> IncompleteReplyError:
    return IncompleteReplyError("The reply was not what REDCap sends.")


def _rows(value: Any) -> list[Row]:
    """Instances, arms and flags come as numbers from some versions and as text from others."""
    if not isinstance(value, list) or not all(isinstance(row, dict) for row in value):
        raise _unexpected()
    return [{key: "" if cell is None else str(cell) for key, cell in row.items()} for row in value]


def _dictionary(value: Any) -> list[Field]:
    dictionary = [Field.from_api(row) for row in _rows(value)]
    if not dictionary or not all(field.name and field.form for field in dictionary):
        raise _unexpected()
    return dictionary


def _count(value: Any) -> int:
    count = value.get("count") if isinstance(value, dict) else value
    if not str(count).isdecimal():
        raise _unexpected()
    return int(str(count))


def _project_info(value: Any) -> ProjectInfo:
    rows = _rows(value if isinstance(value, list) else [value])
    if len(rows) != 1 or not {"project_id", "in_production"} <= rows[0].keys():
        raise _unexpected()
    [row] = rows

    def flag(name: str) -> bool:
        return row.get(name) in ("1", "True")

    return ProjectInfo(
        id=row["project_id"],
        title=row.get("project_title", ""),
        in_production=flag("in_production"),
        is_longitudinal=flag("is_longitudinal"),
        has_repeating=flag("has_repeating_instruments_or_events"),
        numbers_records=flag("record_autonumbering_enabled"),
        missing_codes=tuple(parse_choices(row.get("missing_data_codes", "").replace("\n", "|"))),
    )
