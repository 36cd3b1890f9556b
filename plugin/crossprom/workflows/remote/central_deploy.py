"""What each of a study's sites on ODK Central is given."""

from collections.abc import Sequence

from crossprom.blueprint.planning import plan_site
from crossprom.odk.central.deploy import SiteKit, deploy_site
from crossprom.odk.xlsform import compile_form
from crossprom.progress import tracking
from crossprom.servers import Credentials
from crossprom.servers.deployment import Deployment
from crossprom.store.database import open_store
from crossprom.store.erasure import ErasedParticipants
from crossprom.study.folder import StudyFolder
from crossprom.workflows.remote.central_sync import logged_in

SHEETS_FOLDER = "setup"


def deploy_to_central(
    study: StudyFolder, server: str, sites: Sequence[str], deployment: Deployment
) -> None:
    participants = _participants(study, sites)
    with logged_in(study, server, Credentials(server, deployment.prompt)) as central:
        for site in sites:
            with deployment.problems.gathering():
                deploy_site(central, _kit(study, site, participants.get(site, [])), deployment)


def _kit(study: StudyFolder, site: str, participants: Sequence[str]) -> SiteKit:
    with tracking(f"Building the form of {site}"):
        blueprint = plan_site(study, site)
        xform = compile_form(blueprint).xform
    return SiteKit(
        site=site,
        study_title=study.settings.title,
        locales=blueprint.locales,
        practice=blueprint.practice,
        xform=xform.encode("utf-8"),
        sheet=study.root / SHEETS_FOLDER / f"{site}.html",
        pick_list=blueprint.participant_list,
        participants=participants,
    )


def _participants(study: StudyFolder, sites: Sequence[str]) -> dict[str, list[str]]:
    """The ids for each site's pick list, less those that have been erased."""
    if (listed := study.participants()) is None:
        return {}
    if not study.store_path.exists():
        return {site: listed.ids_at(site) for site in sites}
    with open_store(study.store_path) as store:
        erased = ErasedParticipants(store)
    return {
        site: [each for each in listed.ids_at(site) if not erased.include(each, site)]
        for site in sites
    }
