"""Pulling from every server and folder of a study into its store."""

from collections import Counter
from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import dataclass, field

from crossprom.inbox.folder import sync_folder
from crossprom.inbox.job import Job
from crossprom.problems import CrosspromError, Problems
from crossprom.servers.credentials import Credentials, Prompt
from crossprom.store.database import Store, carrying_on, open_store
from crossprom.store.intake import Confirm, Feed, receiving
from crossprom.store.log import log_sync
from crossprom.store.sources import hand_over
from crossprom.store.writer import Change
from crossprom.study.folder import StudyFolder
from crossprom.study.routes import folder_of, projects, sites_sharing_folder, sought_columns
from crossprom.workflows.remote.connecting import sites_by_server
from crossprom.workflows.review import Review, review

FILES = "files"
"""The route of a site's folder. Any other route is a server's name."""


def _feeds(
    study: StudyFolder, server: str, sites: Sequence[str], credentials: Credentials
) -> Generator[Feed, None, None]:
    """What there is to pull from a server for these sites.

    The generator may hold a session open while it yields. Each ``Feed`` is pulled in a transaction
    of its own before the next is asked for. A client is imported only if the study needs it.
    """
    match study.settings.servers[server].kind:
        case "odk":
            from crossprom.workflows.remote.central_sync import central_feeds

            return central_feeds(study, server, sites, credentials)
        case "redcap":
            from crossprom.workflows.remote.redcap import redcap_feeds

            return redcap_feeds(study, server, sites, credentials)


@dataclass
class Outcome:
    """What came of one route to one site, or to several that share it."""

    route: str
    sites: Sequence[str]
    changes: Counter[Change] = field(default_factory=Counter)
    problems: Problems = field(default_factory=Problems)
    remarks: Problems = field(default_factory=Problems)
    """Worth knowing, but no failure."""


@dataclass(frozen=True)
class SyncResult:
    outcomes: Sequence[Outcome]
    review: Review

    @property
    def went_well(self) -> bool:
        failed = any(outcome.problems for outcome in self.outcomes)
        return not (failed or self.review.problems or self.review.newly_set_aside)


def sync(
    study: StudyFolder,
    sites: Sequence[str] = (),
    *,
    confirm: Confirm = lambda _: False,
    prompt: Prompt | None = None,
    full: bool = False,
) -> SyncResult:
    """Sync these sites, or all. A source that fails is named in the result; the rest go on."""
    wanted = study.checked_sites(sites)
    settings = study.settings
    if not any(settings.sites[site].server or settings.sites[site].files for site in wanted):
        cause = "There is nowhere to sync from."
        remedy = "Give each site a `server`, or a folder under `files`."
        raise CrosspromError(study.document.problem("no-sources", ["sites"], cause, remedy))
    with open_store(study.store_path, create=True) as store:
        run = _Run(study, store, confirm, full)
        outcomes = []
        for server, served in sites_by_server(study, wanted).items():
            outcomes += run.server(server, served, Credentials(server, prompt))
        groups = (tuple(sites_sharing_folder(study, site)) for site in wanted)
        outcomes += [
            run.folder(group) for group in dict.fromkeys(groups) if folder_of(study, group[0])
        ]
        return SyncResult(outcomes, review(study, store))


@dataclass(frozen=True)
class _Run:
    study: StudyFolder
    store: Store
    confirm: Confirm
    full: bool

    def server(self, name: str, sites: Sequence[str], credentials: Credentials) -> list[Outcome]:
        outcomes, problems = [], Problems()
        with (
            carrying_on(self.store, problems),
            closing(_feeds(self.study, name, sites, credentials)) as feeds,
        ):
            for feed in feeds:
                outcomes.append(self._pull(name, feed))
        if problems:
            reached = {site for outcome in outcomes for site in outcome.sites}
            rest = [site for site in sites if site not in reached]
            outcomes.append(self._logged(Outcome(name, rest, problems=problems)))
        return outcomes

    def _pull(self, server: str, feed: Feed) -> Outcome:
        outcome = Outcome(server, feed.sites)
        with carrying_on(self.store, outcome.problems):
            with receiving(self.store, feed.source, confirm=self.confirm, full=self.full) as intake:
                feed.pull(intake)
            outcome.changes = intake.changes
            outcome.problems.add(*intake.problems)
        return self._logged(outcome)

    def folder(self, sites: Sequence[str]) -> Outcome:
        outcome, study, site = Outcome(FILES, sites), self.study, sites[0]
        with carrying_on(self.store, outcome.problems):
            for other in sites[1:]:
                hand_over(self.store, other, site)
            job = Job(
                self.store,
                site,
                sought_columns(study, site),
                [code for name in sites for code in study.settings.sites[name].missing],
                projects(study),
                self.confirm,
                self.full,
                outcome.changes,
                outcome.problems,
                outcome.remarks,
            )
            sync_folder(job, folder_of(study, site) or study.root)
        return self._logged(outcome)

    def _logged(self, outcome: Outcome) -> Outcome:
        log_sync(self.store, outcome.sites, outcome.route, outcome.problems)
        return outcome
