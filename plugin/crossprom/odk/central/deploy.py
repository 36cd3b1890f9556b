"""Deploying one site to Central: its pick list, its form, its app user and its set-up sheet.

Each part is compared with the server before it is touched. A second run therefore changes
nothing, and a run that was interrupted is completed by the next.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from crossprom.files.output import write_files
from crossprom.odk.central import app_users, forms, pick_list
from crossprom.odk.central.client import Central
from crossprom.odk.central.definitions import Definition
from crossprom.odk.central.setup_sheet import setup_sheet
from crossprom.problems import Problem
from crossprom.servers.deployment import Deployment


@dataclass(frozen=True)
class SiteKit:
    """All that a site is given."""

    site: str
    study_title: str
    locales: Sequence[str]
    practice: bool
    xform: bytes
    sheet: Path
    pick_list: str | None = None
    participants: Sequence[str] = ()


def deploy_site(central: Central, kit: SiteKit, deployment: Deployment) -> None:
    form = forms.compare_form(central, Definition(kit.xform, f"site {kit.site}"), kit.pick_list)
    form_id = form.definition.id
    if form.warnings and not deployment.accept_warnings:
        raise forms.unaccepted(form_id, form.warnings)
    if kit.pick_list:  # First, as a form that is published without its list cannot be filled in.
        _deploy_list(central, kit, kit.pick_list, deployment)
    _deploy_form(central, kit, form, deployment)
    _deploy_app_user(central, kit, form_id, deployment)
    _write_sheet(central, kit, form_id, deployment)


def _deploy_list(central: Central, kit: SiteKit, name: str, deployment: Deployment) -> None:
    update = pick_list.compare_list(central, name, kit.participants)
    if update:
        verb = "Create" if update.is_new else "Update"
        text = f"{verb} the pick list: {len(update.add):,} to add, {len(update.remove):,} to remove"
        deployment.change(kit.site, text, lambda: pick_list.update_list(central, update))
    else:
        deployment.unchanged(kit.site, f"The pick list of {len(kit.participants):,}")
    if not kit.participants:
        cause = "No participant is listed for this site, so its form cannot be filled in yet."
        remedy = "Add them to the list of participants, and deploy again."
        deployment.warnings.add(Problem("empty-pick-list", f"site {kit.site}", cause, remedy))


def _deploy_form(
    central: Central, kit: SiteKit, form: forms.FormUpdate, deployment: Deployment
) -> None:
    name = f"form {form.definition.id}"
    if form.needed:
        deployment.change(
            kit.site,
            f"Publish {'a new version of the' if form.published else 'the'} {name}",
            lambda: forms.publish_form(central, form, accept_warnings=deployment.accept_warnings),
        )
    else:
        deployment.unchanged(kit.site, f"The {name}")
    for warning in form.warnings:
        remedy = "You accepted this with --accept-warnings."
        deployment.warnings.add(Problem("form-warnings", name, warning, remedy))
    if form.closed:
        cause = "Someone has closed the form on Central, so tablets are not offered it."
        remedy = "If the site is still collecting, set it to Open in the form's settings there."
        deployment.warnings.add(Problem("form-closed", name, cause, remedy))


def _deploy_app_user(central: Central, kit: SiteKit, form_id: str, deployment: Deployment) -> None:
    """The app user bears the form's id as its name."""
    user = app_users.find_app_user(central, form_id)
    allowed = app_users.forms_of(central, user) if user else set()
    if form_id in allowed:
        deployment.unchanged(kit.site, f"The app user {form_id}")
    else:
        deployment.change(
            kit.site,
            "Allow the app user its form" if user else f"Create the app user {form_id}",
            lambda: app_users.allow_form(
                central, user or app_users.create_app_user(central, form_id), form_id
            ),
        )
    # Taking another form away could strand answers that are still on the tablets.
    if others := sorted(allowed - {form_id}):
        cause = f"Someone has also given this site's tablets {', '.join(others)}."
        remedy = "Unless that is intended, untick them under Form Access in Central."
        deployment.warnings.add(Problem("other-forms", f"app user {form_id}", cause, remedy))


def _write_sheet(central: Central, kit: SiteKit, form_id: str, deployment: Deployment) -> None:
    page = b""  # In a dry run there may be no app user yet.
    if user := app_users.find_app_user(central, form_id):
        page = setup_sheet(
            app_users.collect_code(central, user, f"{kit.study_title} ({kit.site})"),
            study=kit.study_title,
            site=kit.site,
            app_user=form_id,
            locales=kit.locales,
            practice=kit.practice,
        )
    with suppress(OSError):
        if page and kit.sheet.read_bytes() == page:
            deployment.unchanged(kit.site, f"The set-up sheet {kit.sheet}")
            return
    text = f"Write the set-up sheet {kit.sheet} (guard it like a password)"
    deployment.change(kit.site, text, lambda: write_files({kit.sheet: page}, private=True))
