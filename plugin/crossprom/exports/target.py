"""What every format has in common: it arranges responses as rows, and writes them."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import BinaryIO, ClassVar, NamedTuple

import numpy as np
import pyarrow as pa

from crossprom.exports.columns import Column
from crossprom.exports.omissions import Omissions
from crossprom.exports.request import Duplicates
from crossprom.files.arrow_text import mask_array
from crossprom.study.folder import StudyFolder
from crossprom_scoring.evaluate import Integers, Mask

PRACTICE_NOTICE = "PRACTICE DATA: from a rehearsal, and not for analysis or for a registry."


@dataclass(frozen=True)
class Rows:
    """Some rows as the recipient gets them, and the responses that they are made of."""

    cells: pa.Table
    addresses: pa.Table
    """For each row, the cells by which the recipient knows it."""
    responses: pa.Table
    row_of: Integers
    """For each response."""
    replacing: Mask | None = None
    """The rows of which the recipient holds an earlier version, if there is a ledger."""

    def __len__(self) -> int:
        return len(self.addresses)

    def only(self, chosen: Mask) -> "Rows":
        theirs = chosen[self.row_of]
        return Rows(
            self.cells.filter(mask_array(chosen)),
            self.addresses.filter(mask_array(chosen)),
            self.responses.filter(mask_array(theirs)),
            (np.cumsum(chosen) - 1)[self.row_of[theirs]],
            None if self.replacing is None else self.replacing[chosen],
        )


class Withdrawal(NamedTuple):
    """A response that the recipient holds and the study no longer does."""

    address: Mapping[str, str]
    visit: str
    instrument: str


@dataclass(frozen=True)
class Delivery:
    rows: Iterable[Rows]
    withdrawn: Sequence[Withdrawal] = ()
    is_update: bool = False
    """Whether rows that the recipient already holds are left out."""

    def tables(self) -> Iterator[pa.Table]:
        return (each.cells for each in self.rows)


@dataclass
class Target(ABC):
    """One format, set up for one export."""

    study: StudyFolder
    name: str
    columns: Sequence[Column]
    """Of the responses that it is given."""
    omissions: Omissions
    unconfirmed: list[str] = field(default_factory=list, init=False)
    """Facts on which the format rests, and which no source confirms."""
    knows_by_id_alone: ClassVar[bool] = False
    """Whether the same id at two sites would become one person."""

    @property
    def layout(self) -> str:
        """Formats that share this can take turns in one recipient's ledger."""
        return self.name

    @property
    def duplicates(self) -> Duplicates:
        """The rule if the user names none. Only a target that says ``keep`` can hold duplicates."""
        return "latest"

    @property
    def has_addresses(self) -> bool:
        """Whether the file tells the recipient which row is whose."""
        return True

    @abstractmethod
    def arrange(self, batches: Iterable[pa.Table]) -> Iterator[Rows]:
        """Whatever cannot go is told to ``omissions``."""

    @abstractmethod
    def write(self, handle: BinaryIO, delivery: Delivery) -> None: ...

    def companions(self, file_name: str) -> dict[str, bytes]:
        """Files that go with the one just written, by what is added to its name."""
        return {}

    def facts(self) -> dict[str, object]:
        """For the manifest."""
        return {}


def one_to_one(responses: pa.Table, names: Sequence[str], address: Sequence[str]) -> Rows:
    places = np.arange(len(responses))
    return Rows(responses.select(names), responses.select(address), responses, places)


def records(table: pa.Table) -> Iterator[dict[str, str]]:
    """A row at a time, without its null cells."""
    names = table.column_names
    for batch in table.to_batches(4096):
        for cells in zip(*(column.to_pylist() for column in batch.columns), strict=True):
            yield {name: cell for name, cell in zip(names, cells, strict=True) if cell is not None}
