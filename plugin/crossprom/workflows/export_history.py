"""Showing later what each recipient was sent."""

from collections.abc import Iterator
from pathlib import Path

from crossprom.exports.changes import Entry
from crossprom.exports.parcel import packing, write_list
from crossprom.files.output import refuse_overwriting
from crossprom.store import ledger
from crossprom.store.database import Store, open_store
from crossprom.study.folder import StudyFolder

_HEADER = ("export", "at", "recipient", "action", "submission", "visit", "instrument", "sent_as")


def export_history(
    study: StudyFolder, recipient: str | None = None, output: Path | None = None
) -> list[ledger.Export]:
    """Past exports, oldest first. ``output`` gets a line for each response in each of them."""
    with open_store(study.store_path) as store, store.snapshot():
        past = ledger.exports(store, recipient and recipient.strip().lower())
        if output:
            inputs = (study.settings.participants or "", study.document.path.name)
            refuse_overwriting(output, study.store_path, *(study.root / name for name in inputs))
            with packing() as parcel:
                write_list(parcel.open(output, private=True), _HEADER, list(_lines(store, past)))
    return past


def _lines(store: Store, past: list[ledger.Export]) -> Iterator[list[str]]:
    last: dict[tuple[str, str], Entry] = {}
    for each in past:
        for key, text in ledger.sent_in(store, each.id).items():
            if text != ledger.WITHDRAWN:
                last[each.recipient, key] = Entry.read(text)
            entry = last[each.recipient, key]
            action = "withdrawn" if text == ledger.WITHDRAWN else "sent"
            address = "; ".join(f"{name}: {cell}" for name, cell in entry.address if cell)
            about = [key.rpartition("#")[0], entry.visit, entry.instrument, address]
            yield [str(each.id), each.at, each.recipient, action, *about]
