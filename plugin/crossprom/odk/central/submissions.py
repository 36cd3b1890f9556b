"""A form's submissions: the list of them, and their answers.

Answers come from the CSV export, which is verbatim. OData would turn 4.7 into 4, and forget the
fields of earlier form versions.
"""

import csv
from collections.abc import Callable
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from crossprom.odk.central.client import Central, Resource, parsed, path
from crossprom.odk.submissions import stamp
from crossprom.servers import IncompleteReplyError, Reply

_NOT_MODIFIED = 304
_BLOCK_BYTES = 1 << 24


class _Version(Resource):
    instance_id: str


class Listed(Resource):
    """One live submission. Times are left as Central wrote them, which also sorts them."""

    instance_id: str
    """The id that it first had, which edits do not change."""
    created_at: str
    updated_at: str | None
    review_state: str | None
    current_version: _Version

    @property
    def stamp(self) -> str:
        """Changes with an edit, and when a purged id is used again."""
        return stamp(self.current_version.instance_id, self.created_at)

    @property
    def review(self) -> str:
        return self.review_state or ""

    @property
    def changed_at(self) -> str:
        return self.updated_at or self.created_at


class Listing(NamedTuple):
    submissions: dict[str, Listed]
    """By first instance id."""
    etag: str


class _Key(Resource):
    id: int
    managed: bool | None


def list_submissions(central: Central, form_id: str) -> Listing:
    """Every live submission."""
    return central.request("GET", path("forms", form_id, "submissions"), read=_read_listing)


def list_if_changed(central: Central, form_id: str, etag: str) -> Listing | None:
    """None if the list is still the one that had this ETag."""
    return central.request(
        "GET",
        path("forms", form_id, "submissions"),
        headers={"If-None-Match": etag} if etag else {},
        read=lambda reply: None if reply.status == _NOT_MODIFIED else _read_listing(reply),
    )


def passphrases(central: Central, form_id: str) -> dict[str, str]:
    """By key id; empty unless Central holds a key to some of the submissions."""
    keys = central.get(path("forms", form_id, "submissions", "keys"), list[_Key])
    if not any(key.managed for key in keys):
        return {}
    # Central leaves out the rows of any key that is not named, even one that it does not hold.
    return {str(key.id): central.credentials.get("passphrase") for key in keys}


def export(
    central: Central,
    form_id: str,
    since: str,
    secrets: dict[str, str],
    advance: Callable[[int], None],
) -> pa.Table:
    """The submissions made or changed at or after a time, as text. Rows may be missing."""
    return central.request(
        "POST" if secrets else "GET",
        path("forms", form_id, "submissions.csv"),
        params={
            "deletedFields": "true",
            "$filter": f"__system/submissionDate ge {since} or __system/updatedAt ge {since}",
        },
        json=secrets or None,
        read=read_export,
        watch=lambda piece: advance(piece.count(b"\n")),
    )


def _read_listing(reply: Reply) -> Listing:
    listed = {each.instance_id: each for each in parsed(list[Listed])(reply)}
    return Listing(listed, reply.headers.get("ETag", ""))


def read_export(reply: Reply) -> pa.Table:
    # An export that fails partway has already said 200.
    cut = IncompleteReplyError("The export of answers was empty or cut short.")
    if not reply.body.endswith(b"\n"):
        raise cut
    header = next(csv.reader([reply.body[: reply.body.index(b"\n")].decode("utf-8", "replace")]))
    if "KEY" not in header:
        raise cut
    # Central does not quote a lone carriage return, which a parser takes for the end of a row.
    # NUL can stand in for it, since XML cannot hold one.
    has_returns = b"\r" in reply.body
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(reply.body.replace(b"\r", b"\0")),
            pyarrow.csv.ReadOptions(use_threads=False, block_size=_BLOCK_BYTES),
            pyarrow.csv.ParseOptions(newlines_in_values=True),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(header, pa.string())),
        )
    except pa.ArrowInvalid:
        raise cut from None
    if has_returns:
        columns = [pc.replace_substring(column, "\0", "\r") for column in table.columns]
        return pa.table(columns, names=header)
    return table
