"""The files of one export, none of which appears until all are written."""

import hashlib
import io
import json
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO, cast

import pyarrow as pa

from crossprom.files.arrow_text import text_array
from crossprom.files.csv_output import write_csv
from crossprom.files.output import whole_file


class Parcel:
    def __init__(self, stack: ExitStack) -> None:
        self._stack = stack
        self._handles: dict[Path, BinaryIO] = {}

    @property
    def paths(self) -> list[Path]:
        return list(self._handles)

    def open(self, path: Path, *, private: bool = False) -> BinaryIO:
        self._handles[path] = self._stack.enter_context(whole_file(path, private=private))
        return self._handles[path]

    def checksums(self) -> list[dict[str, object]]:
        """Of the files so far."""
        found: list[dict[str, object]] = []
        for path, handle in self._handles.items():
            handle.seek(0)
            digest = hashlib.file_digest(cast(io.BufferedReader, handle), "sha256")
            found.append({"name": path.name, "bytes": handle.tell(), "sha256": digest.hexdigest()})
        return found

    def flush(self) -> None:
        for handle in self._handles.values():
            handle.flush()


@contextmanager
def packing() -> Iterator[Parcel]:
    with ExitStack() as stack:
        parcel = Parcel(stack)
        yield parcel
        parcel.flush()  # a full disk shows here, before any file is replaced


def beside(output: Path, ending: str) -> Path:
    """The ending is added to the whole name, so that knee.csv and knee.sav can share a folder."""
    return output.with_name(f"{output.name}.{ending}")


def json_bytes(value: object) -> bytes:
    return f"{json.dumps(value, indent=2, ensure_ascii=False)}\n".encode()


def write_list(handle: BinaryIO, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """A small CSV file for a person to open."""
    cells = [text_array([row[place] for row in rows]) for place in range(len(header))]
    write_csv(handle, header, [pa.table(cells, names=list(header))], mark=True)
