"""A study's sites on REDCap: what each project is given, how it is tested, and what is pulled."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from crossprom.problems import CrosspromError, Problems
from crossprom.redcap.api import REQUESTS_PER_MINUTE, Project
from crossprom.redcap.deploy import ProjectKit, deploy_project
from crossprom.redcap.pull import pull_project
from crossprom.redcap.sharing import project_form
from crossprom.redcap.trial import Comparison, run_trial
from crossprom.servers import Credentials, Prompt
from crossprom.servers.deployment import Deployment
from crossprom.store.intake import Feed
from crossprom.study.folder import StudyFolder
from crossprom.study.routes import projects, sites_sharing_project, sought_columns
from crossprom.workflows.remote.connecting import connect, sites_by_server

UPLOADS_FOLDER = "setup"
BACKUPS_FOLDER = "backups"


@contextmanager
def open_project(study: StudyFolder, server: str, credentials: Credentials) -> Iterator[Project]:
    with connect(study, server, requests_per_minute=REQUESTS_PER_MINUTE) as connection:
        yield Project(connection, credentials, study.settings.servers[server].project)


def deploy_to_redcap(
    study: StudyFolder, server: str, sites: Sequence[str], deployment: Deployment
) -> None:
    """Sites that share the project share its form, so deploying one deploys them all."""
    form = project_form(study, sites[0])
    kit = ProjectKit(
        form,
        other_sites=study.settings.sites.keys() - set(form.sites),
        folder=study.root / UPLOADS_FOLDER / server,
        backups=study.root / BACKUPS_FOLDER / server,
    )
    with open_project(study, server, Credentials(server, deployment.prompt)) as project:
        deploy_project(project, kit, deployment)


def redcap_feeds(
    study: StudyFolder, server: str, sites: Sequence[str], credentials: Credentials
) -> Generator[Feed, None, None]:
    """A project is pulled whole, for every site in it: a record can move between them."""
    sharing = sites_sharing_project(study, sites[0])
    sought, *others = (sought_columns(study, site) for site in sharing)
    maps = (each.column_map for each in (sought, *others))
    if len({each and frozenset(each.named_columns()) for each in maps}) > 1:
        cause = f"{', '.join(sharing)} share this project, but do not name the same fields in it."
        problem = study.document.problem(
            "bad-study", ("servers", server), cause, "Give them all the same `map`, or none."
        )
        raise CrosspromError(problem)
    with open_project(study, server, credentials) as project:
        pull = partial(pull_project, project, sharing[0], projects(study), sought)
        yield Feed(server, tuple(sharing), pull)


def verify_scores(
    study: StudyFolder,
    sites: Sequence[str],
    *,
    keep: bool,
    prompt: Prompt | None,
    problems: Problems,
    warnings: Problems,
) -> Iterator[tuple[str, list[Comparison]]]:
    """Each server's name and results. One that fails adds to ``problems``, and the rest go on."""
    settings = study.settings
    ours = [site for site in study.checked_sites(sites) if not settings.sites[site].map]
    servers = {
        server: its_sites[0]
        for server, its_sites in sites_by_server(study, ours).items()
        if settings.servers[server].kind == "redcap"
    }
    if not servers:
        cause = "None of these sites has crossprom's form on a REDCap server."
        remedy = "There is nothing to verify: ODK forms are scored on the tablet."
        raise CrosspromError(study.document.problem("no-server", ("sites",), cause, remedy))
    for server, site in servers.items():
        with (
            problems.gathering(),
            open_project(study, server, Credentials(server, prompt)) as project,
        ):
            yield server, run_trial(project, project_form(study, site), keep, warnings)
