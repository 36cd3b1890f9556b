"""Which responses go: the rule for duplicates, practice wording, and ids that two sites use."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from crossprom.exports.columns import combined
from crossprom.exports.omissions import SUPERSEDED, Omissions
from crossprom.exports.request import Duplicates
from crossprom.exports.table import KEY, RECORD, ResponseTable
from crossprom.files.arrow_text import mask_array, text_array, text_offsets, text_scalar
from crossprom.responses.findings import IDENTITY
from crossprom.responses.model import Fault
from crossprom.wording.texts import PRACTICE

RULES = {
    "keep": "All responses for one participant, visit, side and instrument are kept.",
    "earliest": "Of duplicates, the one with the earliest date is used, then the first to arrive.",
    "latest": "Of duplicates, the one with the latest date is used, then the last to arrive.",
    "neither": "Responses that have a duplicate are left out.",
}
_CORRECT = "Correct the id, visit or side, or reject or delete the one that is wrong."
_PRACTICE = Fault(
    "practice",
    "It was asked in practice wording.",
    "Reject or delete it where it was entered, or send it with --allow-practice.",
)
_SHARED_ID = Fault(
    "shared-id",
    "Another site uses the same id, and this format would make one person of the two.",
    "Give each site ids of its own, or export each --site to a system of its own.",
)


@dataclass
class Screening:
    table: ResponseTable
    rule: Duplicates
    omissions: Omissions
    refuse_practice: bool = False
    refuse_shared_ids: bool = False
    duplicates_kept: int = field(default=0, init=False)
    """How many responses there are beyond one for each participant, visit, side and instrument."""

    def batches(self) -> Iterator[pa.Table]:
        """A rule takes a pass of its own, so that no more than the keys are held in memory."""
        refused = [] if self.rule == "keep" else self._refused_keys()
        identities = []
        for batch in self.table.traced():
            for keys, fault in refused:
                batch = self._without(batch, pc.is_in(batch[KEY], keys), fault)
            if self.refuse_practice:
                batch = self._without(batch, _is_practice(batch), _PRACTICE)
            if len(batch):
                identities.append(combined(batch, IDENTITY))
                yield batch
        seen = pa.chunked_array(identities, pa.string())
        self.duplicates_kept = len(seen) - len(pc.unique(seen))
        self.omissions.add_set_aside(self.table.set_aside)

    def _without(self, batch: pa.Table, unwanted: pa.ChunkedArray, fault: Fault) -> pa.Table:
        self.omissions.add_all(batch.filter(unwanted), fault)
        return batch.filter(pc.invert(unwanted))

    def _refused_keys(self) -> list[tuple[pa.Array, Fault]]:
        parts = list(self._census())
        if not parts:
            return []
        census = pa.concat_tables(parts)
        if self.rule == "neither":
            fault = Fault("duplicate", "There is another response for this visit.", _CORRECT)
        else:
            cause = f"The {self.rule} response for this visit is used in its place."
            fault = Fault(SUPERSEDED, cause, f"If that is wrong: {_CORRECT.lower()}")
        refused = [(text_array(list(_losers(census, self.rule))), fault)]
        if self.refuse_shared_ids:
            refused.append((_of_shared_ids(census), _SHARED_ID))
        return refused

    def _census(self) -> Iterator[pa.Table]:
        items = [column.name for column in self.table.columns if column.role == "item"]
        for batch in self.table.traced():
            if self.refuse_practice:  # a rehearsal must not push a real response out
                batch = batch.filter(pc.invert(_is_practice(batch)))
            if len(batch):
                lengths = (np.diff(text_offsets(batch[name].combine_chunks())) for name in items)
                yield (
                    batch.select([KEY, RECORD, "participant", "site", "assessed_on"])
                    .append_column("identity", combined(batch, IDENTITY))
                    .append_column("answered", mask_array(np.any(list(lengths), axis=0)))
                )


def _is_practice(batch: pa.Table) -> pa.ChunkedArray:
    return pc.equal(batch["wording"], text_scalar(PRACTICE))


def _losers(census: pa.Table, rule: Duplicates) -> Iterable[str]:
    """A form left empty never wins over one with answers, nor an undated over a dated one."""
    counts = pc.value_counts(census["identity"])
    repeated = counts.field("values").filter(pc.greater(counts.field("counts"), 1))
    rivals = census.filter(pc.is_in(census["identity"], repeated)).to_pylist()
    if rule == "neither":
        return (each[KEY] for each in rivals)
    rivals.sort(key=lambda each: (each["assessed_on"], each[RECORD]), reverse=rule == "earliest")
    rivals.sort(key=lambda each: (each["answered"], bool(each["assessed_on"])))
    winners = {each["identity"]: each[KEY] for each in rivals}
    return (each[KEY] for each in rivals if winners[each["identity"]] != each[KEY])


def _of_shared_ids(census: pa.Table) -> pa.Array:
    people = census.group_by("participant").aggregate([("site", "count_distinct")])
    shared = people.filter(pc.greater(people["site_count_distinct"], 1))["participant"]
    theirs = census.filter(pc.is_in(census["participant"], shared.combine_chunks()))
    return theirs[KEY].combine_chunks()
