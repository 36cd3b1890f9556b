"""Exporting a study's responses: to files or to a registry's server, and into the ledger."""

import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from crossprom.exports import omissions
from crossprom.exports.changes import Changes, compare
from crossprom.exports.manifest import Tally, filters
from crossprom.exports.omissions import Omission
from crossprom.exports.parcel import Parcel, beside, json_bytes, packing, write_list
from crossprom.exports.planning import Plan, plan_export, use_design
from crossprom.exports.registry.redcap_push import push
from crossprom.exports.registry.redcap_rules import Design
from crossprom.exports.registry.target import RegistryTarget
from crossprom.exports.request import Request
from crossprom.exports.screening import RULES, Screening
from crossprom.exports.table import ResponseTable
from crossprom.exports.target import Delivery, Rows, Withdrawal
from crossprom.files.output import is_device
from crossprom.problems import CrosspromError, Problem
from crossprom.responses.reader import ResponseReader
from crossprom.servers import Credentials, Prompt
from crossprom.store import inbox, ledger, reading
from crossprom.store.database import Store, open_store
from crossprom.study.folder import StudyFolder

LISTS_FOLDER = "left-out"
"""In the study, for lists that name participants and must not travel with an export."""


@dataclass
class Exported:
    recipient: str | None
    rows: int = 0
    responses: int = 0
    changes: Mapping[str, int] = field(default_factory=dict)
    """New, changed and unchanged rows and withdrawn responses, if there is a recipient."""
    files: list[Path] = field(default_factory=list)
    left_out: list[Omission] = field(default_factory=list)
    left_out_list: Path | None = None
    withdrawn_list: Path | None = None
    warnings: list[Problem] = field(default_factory=list)
    unconfirmed: Sequence[str] = ()

    @property
    def went_well(self) -> bool:
        return not any(each.is_refusal for each in self.left_out)


def export(study: StudyFolder, request: Request, prompt: Prompt | None = None) -> Exported:
    plan = plan_export(study, request, prompt)
    with open_store(study.store_path) as store:
        run = _Run(plan, store)
        if request.push:
            run.to_server(request.push.lower(), prompt)
        else:
            # No other export may come between reading a ledger and adding to it.
            with store.writing() if plan.recipient and not request.dry_run else store.snapshot():
                run.to_files()
        return run.finished()


class _Run:
    def __init__(self, plan: Plan, store: Store) -> None:
        self._plan, self._store = plan, store
        self._request, self._target, self._study = plan.request, plan.target, plan.target.study
        self._tally = Tally(plan.target)
        self._result = Exported(plan.recipient, unconfirmed=plan.target.unconfirmed)
        self._screening = Screening(
            ResponseTable(self._study, store, plan.selection),
            plan.duplicates,
            plan.target.omissions,
            refuse_practice=bool(plan.recipient)
            and not (self._request.allow_practice or self._study.settings.practice),
            refuse_shared_ids=plan.target.knows_by_id_alone,
        )

    def to_files(self) -> None:
        changes = self._changes() if self._plan.recipient else None
        rows = self._tally.passing(changes.rows if changes else self._rows())
        withdrawn = list(changes.withdrawn.values()) if changes else []
        delivery, output = Delivery(rows, withdrawn, self._request.changes), self._request.output
        if output is None or self._request.dry_run:
            self._rehearse(delivery)
        elif is_device(output):
            with packing() as parcel:
                self._target.write(parcel.open(output), delivery)
        elif changes and not (changes.rows or withdrawn):
            self._list_left_out(output.name)
        else:
            self._write(output, delivery, changes)

    def to_server(self, server: str, prompt: Prompt | None) -> None:
        from crossprom.workflows.remote.redcap import open_project

        target = self._target
        assert isinstance(target, RegistryTarget)
        with open_project(self._study, server, Credentials(server, prompt)) as project:
            use_design(target, Design.of(project))
            with self._store.snapshot():
                changes = self._changes()
            if self._request.dry_run:
                for rows in changes.rows:
                    self._tally.add(rows)
                return
            self._list_left_out(server)
            entries: dict[str, str] = {}
            withdrawn, is_whole = 0, False
            try:
                for accepted in push(project, target, changes):
                    entries |= accepted.entries
                    withdrawn += accepted.withdrawn
                    if accepted.rows:
                        self._tally.add(accepted.rows)
                is_whole = True
            except CrosspromError as error:
                cause = f"{self._tally.rows:,} rows had been accepted, and count as sent."
                remedy = "Run the command again with --changes to send the rest."
                stopped = Problem("push-stopped", project.where, cause, remedy)
                raise CrosspromError(*error.problems, stopped) from None
            finally:
                if not is_whole:
                    self._result.changes = {"withdrawn": withdrawn}
                if entries:
                    self._record(self._manifest() | {"server": server, "whole": is_whole}, entries)

    def finished(self) -> Exported:
        result, tally = self._result, self._tally
        result.rows, result.responses = tally.rows, tally.responses
        result.left_out, result.warnings = list(self._target.omissions), list(self._plan.warnings)
        if count := self._screening.duplicates_kept:
            cause = f"Duplicates are all kept. Responses that repeat a visit and side: {count:,}."
            remedy = "`crossprom status` lists them. --duplicates latest keeps one of each."
            result.warnings.append(Problem("duplicate", "export", cause, remedy))
        if (count := tally.in_practice_wording) and not self._study.settings.practice:
            cause = f"The export holds responses that were asked in practice wording ({count:,})."
            remedy = "`crossprom status` lists them. Leave them out of any analysis."
            result.warnings.append(Problem("practice", "export", cause, remedy))
        if count := self._unreadable():
            cause = f"Submissions that could not be read at all are not in the export ({count:,})."
            result.warnings.append(Problem("set-aside", "export", cause, "See `crossprom status`."))
        return result

    def _unreadable(self) -> int:
        sites = self._plan.selection.sites
        return sum(site in sites or not sites for site, _ in inbox.unreadable(self._store))

    def _rows(self) -> Iterable[Rows]:
        return self._target.arrange(self._plan.privacy.applied(self._screening.batches()))

    def _changes(self) -> Changes:
        recipient = self._plan.recipient or ""
        self._check_same_terms(recipient)
        held, only_changes = ledger.sent_to(self._store, recipient), self._request.changes
        changes = compare(list(self._rows()), held, self._still_there, only_changes=only_changes)
        self._result.changes = changes.counts
        return changes

    def _check_same_terms(self, recipient: str) -> None:
        """A forgotten option or a mistyped key must not give a recipient a second set of ids."""
        now: dict[str, object] = {"layout": self._target.layout, **self._plan.privacy.facts()}
        for past in ledger.exports(self._store, recipient)[-1:]:
            then = past.manifest["export"]
            with_key = "with another key" if now["key_fingerprint"] else "with --pseudonyms"
            differences = {
                "layout": f"in another layout ({then['layout']})",
                "key_fingerprint": with_key if then["key_fingerprint"] else "with real ids",
                "dates": f"with --dates {then['dates']}",
            }
            if found := [text for name, text in differences.items() if then[name] != now[name]]:
                cause = f"The last export to {recipient} was made {' and '.join(found)}."
                remedy = "Do as then, or start afresh under a new --recipient name."
                raise CrosspromError(Problem("terms-differ", "--recipient", cause, remedy))

    def _still_there(self, keys: Collection[str]) -> set[str]:
        """Neither a filter nor a fault withdraws a response: only its deletion or replacement."""
        live, set_aside = set[str](), set[str]()
        for found in ResponseReader(self._study, self._store).read():
            set_aside.update(each.submission for each in found.set_aside)
            for responses in found.responses:
                live.update(key for key in responses.keys.to_pylist() if key in keys)
        live.update(key for key in keys if key.rpartition("#")[0] in set_aside)
        return live - self._target.omissions.keys(omissions.SUPERSEDED)

    def _rehearse(self, delivery: Delivery) -> None:
        """Written to nowhere, so that a broken template shows."""
        with Path(os.devnull).open("wb") as nowhere:
            self._target.write(nowhere, delivery)

    def _write(self, output: Path, delivery: Delivery, changes: Changes | None) -> None:
        target, result = self._target, self._result
        # A registry's schema may allow no file without rows.
        has_file = changes is None or changes.rows or not isinstance(target, RegistryTarget)
        with packing() as parcel:
            if has_file:
                target.write(parcel.open(output, private=True), delivery)
                for ending, content in target.companions(output.name).items():
                    parcel.open(beside(output, ending)).write(content)
            if delivery.withdrawn and target.has_addresses:
                self._list_withdrawn(parcel, beside(output, "withdrawn.csv"), delivery.withdrawn)
            manifest = self._manifest() | {"files": parcel.checksums()}
            parcel.open(beside(output, "manifest.json")).write(json_bytes(manifest))
            result.files = parcel.paths
            if delivery.withdrawn and not target.has_addresses:
                path = self._study.root / LISTS_FOLDER / f"{output.name}.withdrawn.csv"
                self._list_withdrawn(parcel, path, delivery.withdrawn)
            self._add_left_out(parcel, output.name)
            if changes:  # inside the caller's transaction, which ends only once the files are there
                self._record(manifest, changes.entries)
        for stale in {output, beside(output, "withdrawn.csv")} - set(result.files):
            with suppress(OSError):
                stale.unlink()

    def _list_withdrawn(self, parcel: Parcel, path: Path, withdrawn: Sequence[Withdrawal]) -> None:
        names = list(dict.fromkeys(name for each in withdrawn for name in each.address))
        rows = [
            [*(each.address.get(name, "") for name in names), each.visit, each.instrument]
            for each in withdrawn
        ]
        header = [*names, "withdrawn_visit", "withdrawn_instrument"]
        write_list(parcel.open(path, private=True), header, rows)
        self._result.withdrawn_list = path

    def _list_left_out(self, name: str) -> None:
        with packing() as parcel:
            self._add_left_out(parcel, name)

    def _add_left_out(self, parcel: Parcel, name: str) -> None:
        path = self._study.root / LISTS_FOLDER / f"{name}.csv"
        if rows := [each.cells for each in self._target.omissions]:
            write_list(parcel.open(path, private=True), omissions.HEADER, rows)
            self._result.left_out_list = path
        else:
            with suppress(OSError):
                path.unlink()

    def _manifest(self) -> dict[str, object]:
        plan, sites = self._plan, self._plan.selection.sites
        left = [n for s, n in reading.left_out(self._store).items() if s in sites or not sites]
        settings: dict[str, object] = {
            "recipient": plan.recipient,
            "only_changes": self._request.changes,
            "filters": filters(plan.selection),
            "duplicates": {"rule": plan.duplicates, "meaning": RULES[plan.duplicates]},
            **plan.privacy.facts(),
        }
        counts: dict[str, object] = {
            **self._result.changes,
            "duplicates_kept": self._screening.duplicates_kept,
            "left_out": self._target.omissions.counts(),
            "unreadable_submissions": self._unreadable(),
            "deleted_submissions": sum(each.deleted for each in left),
            "rejected_submissions": sum(each.rejected for each in left),
        }
        return self._tally.manifest(settings, counts)

    def _record(self, manifest: Mapping[str, object], entries: Mapping[str, str]) -> None:
        ledger.record_export(self._store, self._plan.recipient or "", manifest, entries.items())
