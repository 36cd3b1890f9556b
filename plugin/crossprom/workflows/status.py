"""How collection stands: what has come in, and what needs looking into."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import pyarrow as pa

from crossprom.responses import findings
from crossprom.responses.findings import IDENTITY, Finding
from crossprom.responses.model import Selection
from crossprom.responses.reader import ResponseReader
from crossprom.store import inbox, reading
from crossprom.store.database import Store, open_store
from crossprom.store.log import LastSync, last_syncs
from crossprom.study.folder import StudyFolder
from crossprom.workflows.sync import FILES

COUNTED = ("responses", "incomplete", "duplicate", "device-differs", "set-aside")


@dataclass
class Status:
    most: int | None
    """How many findings of each code are kept. All are counted."""
    syncs: list[LastSync] = field(default_factory=list)
    """One for each route of each site, tried or not."""
    left_out: dict[str, reading.Left] = field(default_factory=dict)
    counts: dict[tuple[str, str], Counter[str]] = field(
        default_factory=lambda: defaultdict(Counter)
    )
    """By site and visit. The visit is empty for what was set aside before it could be told."""
    findings: list[Finding] = field(default_factory=list)
    totals: Counter[str] = field(default_factory=Counter)
    """Findings, by code."""

    def add(self, found: Iterable[Finding]) -> None:
        """A response or a submission counts once for each kind, however many its faults."""
        counted = set()
        for finding in found:
            self.totals[finding.code] += 1
            if self.most is None or self.totals[finding.code] <= self.most:
                self.findings.append(finding)
            instrument = "" if finding.kind == "set-aside" else finding.instrument
            subject = (finding.kind, finding.visit, instrument, *finding.submissions)
            if finding.kind in COUNTED and subject not in counted:
                counted.add(subject)
                self.counts[finding.site, finding.visit][finding.kind] += 1

    def as_json(self) -> dict[str, Any]:
        return {
            "format": 1,
            "syncs": [
                {**sync._asdict(), "attempted": sync.attempted or None} for sync in self.syncs
            ],
            "left_out": [{"site": site, **left._asdict()} for site, left in self.left_out.items()],
            "counts": [
                {"site": site, "visit": visit, **{k.replace("-", "_"): count[k] for k in COUNTED}}
                for (site, visit), count in self.counts.items()
            ],
            "findings": [finding._asdict() for finding in self.findings],
        }


def status(study: StudyFolder, sites: Sequence[str] = (), *, most: int | None = None) -> Status:
    """Of these sites, or all. A study that has never been synced has no responses."""
    wanted = study.checked_sites(sites)
    result = Status(most)
    result.counts.update({(s, v): Counter() for s in wanted for v in study.settings.visits})
    logged = {}
    if study.store_path.exists():
        with open_store(study.store_path) as store, store.snapshot():
            logged = {(sync.site, sync.route): sync for sync in last_syncs(store)}
            _survey(study, store, wanted if sites else (), result)
    for name in wanted:
        site = study.settings.sites[name]
        for route in filter(None, (site.server, site.files and FILES)):
            result.syncs.append(logged.get((name, route), LastSync(name, route, "", None, "")))
    return result


def _survey(study: StudyFolder, store: Store, sites: Sequence[str], result: Status) -> None:
    left_out = reading.left_out(store)
    result.left_out = {site: left for site, left in left_out.items() if site in sites or not sites}
    kept = (each for each in inbox.unreadable(store) if each.site in sites or not sites)
    result.add(findings.unreadable(*each) for each in kept)
    identities = []
    for found in ResponseReader(study, store).read(Selection(sites=sites)):
        result.add(map(findings.set_aside, found.set_aside))
        for responses in found.responses:
            table = responses.table
            places = zip(table["site"].to_pylist(), table["visit"].to_pylist(), strict=True)
            for place, count in Counter(places).items():
                result.counts[place]["responses"] += count
            result.add(findings.among(study, responses))
            identities.append(table.select([*IDENTITY, "submission"]))
    if identities:
        result.add(findings.between(pa.concat_tables(identities)))
