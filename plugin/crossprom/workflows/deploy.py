"""Putting a study's forms on its servers."""

from collections.abc import Callable, Mapping, Sequence

from crossprom.problems import CrosspromError
from crossprom.servers.deployment import Deployment
from crossprom.study.folder import StudyFolder
from crossprom.workflows.remote.central_deploy import deploy_to_central
from crossprom.workflows.remote.connecting import sites_by_server
from crossprom.workflows.remote.redcap import deploy_to_redcap

_DEPLOYERS: Mapping[str, Callable[[StudyFolder, str, Sequence[str], Deployment], None]] = {
    "odk": deploy_to_central,
    "redcap": deploy_to_redcap,
}
"""By kind of server. Each is given the study, the server's name and the sites to deploy there."""


def deploy_study(study: StudyFolder, sites: Sequence[str], deployment: Deployment) -> None:
    """A server that fails leaves its problems in ``deployment``, and the others go ahead."""
    settings = study.settings
    if not any(site.server for site in settings.sites.values()):
        cause = "No site has a server, so there is nowhere to deploy to."
        remedy = "Add one under servers and name it in a site, or use the files of crossprom build."
        raise CrosspromError(study.document.problem("no-server", ("sites",), cause, remedy))
    ours = []
    for name in study.checked_sites(sites):
        site = settings.sites[name]
        if not site.server:
            deployment.unchanged(name, "It has no server")
        elif site.map or site.form:
            deployment.unchanged(name, "It collects on a form that crossprom did not build")
        else:
            ours.append(name)
    for server, its_sites in sites_by_server(study, ours).items():
        with deployment.problems.gathering():
            _DEPLOYERS[settings.servers[server].kind](study, server, its_sites, deployment)
