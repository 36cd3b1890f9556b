"""What there is to pull from a study's sites on ODK Central."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from crossprom.odk.central.client import Central
from crossprom.odk.central.pull import pull_form
from crossprom.problems import CrosspromError
from crossprom.servers import Credentials
from crossprom.store.intake import Feed, Intake
from crossprom.study.folder import StudyFolder
from crossprom.study.routes import sought_columns
from crossprom.workflows.remote.connecting import connect, sites_by_server


def central_feeds(
    study: StudyFolder, server: str, sites: Sequence[str], credentials: Credentials
) -> Generator[Feed, None, None]:
    """One for each site's form."""
    with logged_in(study, server, credentials) as central:
        for site in sites:
            source = f"{server}/{_form_of(study, site)}"
            yield Feed(source, (site,), partial(_pull, study, central, site))


@contextmanager
def logged_in(study: StudyFolder, server: str, credentials: Credentials) -> Iterator[Central]:
    """Logging in comes first, so that a wrong password is tried once and not for every site."""
    project = study.settings.servers[server].project
    assert project is not None
    with connect(study, server) as connection:
        central = Central(connection, project, credentials)
        central.log_in()
        yield central


def _pull(study: StudyFolder, central: Central, site: str, intake: Intake) -> None:
    sites, form = study.settings.sites, _form_of(study, site)
    for other in sites_by_server(study, list(sites))[central.connection.name]:
        if other != site and _form_of(study, other) == form:
            cause = f"The sites {site} and {other} both name the form {form}."
            remedy = "Name it for one of them, and give its site column in that site's map."
            keys = ("sites", site, "form")
            raise CrosspromError(study.document.problem("shared-form", keys, cause, remedy))
    pull_form(central, form, site, sought_columns(study, site), intake)


def _form_of(study: StudyFolder, site: str) -> str:
    return study.settings.sites[site].form or study.form_id(site)
