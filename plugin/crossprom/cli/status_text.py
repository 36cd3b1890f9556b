"""The status of a study, and the history of a submission, as a person reads them."""

import re
from collections.abc import Sequence
from datetime import datetime

import click

from crossprom.cli.terminal import say, show_table
from crossprom.responses.findings import Finding
from crossprom.store.log import LastSync
from crossprom.workflows.history import Event, History
from crossprom.workflows.status import COUNTED, Status

_HEADINGS = {
    "set-aside": "Set aside, and in no export",
    "duplicate": "Duplicates",
    "device-differs": "Device scores that differ",
    "shared-id": "Ids at more than one site",
    "no-language": "Not pooled for want of a language",
    "practice": "Practice wording in a real study",
    "incomplete": "Incomplete scores",
}


def show_status(status: Status) -> None:
    syncs = (
        [sync.site, sync.route, _local(sync.succeeded) if sync.succeeded else "never", _last(sync)]
        for sync in status.syncs
    )
    show_table(["site", "from", "last good sync", "since then"], syncs)
    say()
    counts = (
        [site, visit or "(unknown)", *(f"{count[kind]:,}" for kind in COUNTED)]
        for (site, visit), count in status.counts.items()
    )
    columns = ["responses", "incomplete", "duplicates", "device differs", "set aside"]
    show_table(["site", "visit", *columns], counts)
    for site, left in status.left_out.items():
        say(f"Left out at {site}: {left.deleted:,} deleted, {left.rejected:,} rejected.")
    for kind, heading in _HEADINGS.items():
        if found := [finding for finding in status.findings if finding.kind == kind]:
            say("\n" + click.style(heading, bold=True))
            for code in dict.fromkeys(finding.code for finding in found):
                _show_findings([f for f in found if f.code == code], status.totals[code])
    if any(sync.failure or not sync.attempted for sync in status.syncs):
        say("\nNot every source is up to date. Run `crossprom sync`, which says what stops it.")


def show_history(history: History) -> None:
    states = ["deleted"] * history.deleted + [history.review] * bool(history.review)
    title = f"{history.submission} ({', '.join([history.site, *states])})"
    rows = ([_local(e.at), e.event, e.source, e.form_version, _changes(e)] for e in history.events)
    show_table(["when", "what", "from", "form version", "fields"], rows, _printable(title))
    say()


def _last(sync: LastSync) -> str:
    return f"failed {_local(sync.attempted)} ({sync.failure})" if sync.failure else ""


def _show_findings(findings: Sequence[Finding], total: int) -> None:
    for remedy in dict.fromkeys(finding.remedy for finding in findings):
        for each in findings:
            if each.remedy == remedy:
                about = (each.site, each.participant, each.visit, each.side, each.instrument)
                keys = f" ({', '.join(each.submissions)})" if each.submissions else ""
                say(_printable(f"  {' '.join(filter(None, about))}: {each.cause}{keys}"))
        say(f"  What to do: {remedy} [{findings[0].code}]")
    if more := total - len(findings):
        say(f"  And {more:,} more like these; --all lists them.")


def _changes(event: Event) -> str:
    if event.event == "received":
        return _printable(", ".join(f"{name}={value}" for name, _, value in event.changes))
    pairs = (f"{name}: {a or '(empty)'} → {b or '(empty)'}" for name, a, b in event.changes)
    return _printable(", ".join(pairs))


def _local(moment: str) -> str:
    return datetime.fromisoformat(moment).astimezone().strftime("%Y-%m-%d %H:%M")


def _printable(text: str) -> str:
    """What a submission holds must not steer the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)
