"""Making the store agree with one form on Central, by listing and comparing.

No cursor of timestamps would do: submissions become visible out of order, and a deletion, a
restore or a purge changes no time at all. So the whole list is compared with the store, and
answers are fetched only for what differs.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pyarrow as pa

from crossprom.files.grids import Block, Grid
from crossprom.files.tables import Table
from crossprom.odk.central import submissions
from crossprom.odk.central.client import NOT_FOUND, Central, RefusalError
from crossprom.odk.central.submissions import Listed, Listing
from crossprom.odk.submissions import from_export
from crossprom.progress import tracking
from crossprom.store.intake import Intake
from crossprom.study.sought import SoughtColumns

_ATTEMPTS = 3


def pull_form(
    central: Central, form_id: str, site: str, sought: SoughtColumns, intake: Intake
) -> None:
    listing = _changed_listing(central, form_id, intake)
    if listing is None:
        return
    listing, needed, cells = _fetch(central, form_id, listing, intake)
    if cells is not None:
        table = _table(intake.source, cells)
        for arrivals in from_export(table, site, sought, intake.problems, only=needed):
            # The answers are at least as new as the list. If they are newer, the list's ETag is
            # out of date too, and the next sync puts the stamp and the review state right.
            envelopes = [
                each._replace(stamp=needed[each.key].stamp, review=needed[each.key].review)
                for each in arrivals.envelopes
            ]
            intake.put(replace(arrivals, envelopes=envelopes))
    intake.reconcile({key: each.review for key, each in listing.submissions.items()})
    # An encrypted submission's file can arrive late, and that does not change the ETag.
    intake.cursor = "" if _differing(listing, intake) else listing.etag


def _changed_listing(central: Central, form_id: str, intake: Intake) -> Listing | None:
    try:
        with tracking(f"Listing {intake.source}"):
            return submissions.list_if_changed(central, form_id, intake.cursor)
    except RefusalError as refusal:
        if refusal.code != NOT_FOUND:
            raise
        raise central.connection.error(
            "no-form",
            f"Project {central.project} has no form {form_id}.",
            "Run `crossprom deploy`, or check `project` and `form` in study.yaml. If the form was "
            "deleted by mistake, restore it from Central's trash within 30 days.",
        ) from None


def _fetch(
    central: Central, form_id: str, listing: Listing, intake: Intake
) -> tuple[Listing, Mapping[str, Listed], pa.Table | None]:
    """A listing, those of it that the store needs, and an export that holds all of these."""
    for _ in range(_ATTEMPTS):
        needed = listing.submissions if intake.full else _differing(listing, intake)
        if not needed:
            return listing, needed, None
        since = min(each.changed_at for each in needed.values())
        secrets = submissions.passphrases(central, form_id)
        rows = sum(each.changed_at >= since for each in listing.submissions.values())
        with tracking(f"Fetching {intake.source}", rows) as advance:
            cells = submissions.export(central, form_id, since, secrets, advance)
        keys = cells.column(cells.schema.get_all_field_indices("KEY")[-1]).to_pylist()
        missing = needed.keys() - set(keys)
        if not missing:
            return listing, needed, cells
        # Either they were deleted a moment ago, or the export ended early. A new list tells which.
        latest = submissions.list_submissions(central, form_id)
        if missing.isdisjoint(latest.submissions):
            remaining = {k: each for k, each in listing.submissions.items() if k not in missing}
            return Listing(remaining, etag=""), needed, cells
        listing = latest
    raise central.connection.error(
        "incomplete-reply",
        f"The export of {form_id} lacked submissions that Central lists, {_ATTEMPTS} times over. "
        "Nothing of that form was changed in the store.",
        "Sync again. If it still fails, ask Central's administrator to look in its log.",
    )


def _differing(listing: Listing, intake: Intake) -> dict[str, Listed]:
    held = intake.held()
    return {
        key: each
        for key, each in listing.submissions.items()
        if key not in held or held[key].stamp != each.stamp
    }


def _table(name: str, cells: pa.Table) -> Table:
    def blocks() -> Iterator[Block]:
        for batch in cells.to_batches():
            yield batch.columns, np.arange(len(batch), dtype=np.int64)

    return Table(Grid(name, cells.column_names, blocks))
