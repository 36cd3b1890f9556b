"""Bringing one form on Central up to date: compare, upload a draft, link its list, publish."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from crossprom.odk.central.client import (
    HAS_WARNINGS,
    TYPE_CHANGED,
    VERSION_TAKEN,
    Central,
    RefusalError,
    Resource,
    path,
)
from crossprom.odk.central.definitions import Definition
from crossprom.problems import CrosspromError, Problem
from crossprom.servers import IncompleteReplyError, Reply
from crossprom_scoring.phrasing import some_of

_MOST_REPUBLICATIONS = 100


class _Form(Resource):
    xml_form_id: str
    state: str
    hash: str | None
    published_at: str | None


class _Attachment(Resource):
    name: str
    dataset_exists: bool


@dataclass(frozen=True, slots=True)
class FormUpdate:
    """What stands between the form on the server and ours."""

    definition: Definition
    pick_list: str | None
    exists: bool = False
    """Whether Central has a form of this id, if only as a draft."""
    published: bool = False
    needed: bool = True
    closed: bool = False
    warnings: Sequence[str] = ()
    """What the user has to accept before it is published."""


def compare_form(central: Central, ours: Definition, pick_list: str | None) -> FormUpdate:
    """Only reads, so Central's warnings are foreseen here rather than provoked."""
    here = path("forms", ours.id)
    form = central.find(here, _Form)
    if form is None:
        trash = central.get(path("forms"), list[_Form], deleted="true")
        in_trash = any(deleted.xml_form_id == ours.id for deleted in trash)
        warning = "A deleted form of this id is in Central's trash, with any submissions it had."
        return FormUpdate(ours, pick_list, warnings=[warning] if in_trash else [])
    warnings, needed = [], True
    if form.published_at:
        theirs = _definition(central, here, form, ours)
        needed = not (theirs.same_as(ours) and _is_linked(central, here, pick_list))
        if dropped := theirs.fields_not_in(ours):
            warnings.append(f"The new version drops or moves these fields: {some_of(dropped)}.")
    if needed and _has_other_draft(central, here, ours):
        warnings.append("Central has another draft of this form, which would be replaced.")
    published, closed = bool(form.published_at), form.state != "open"
    return FormUpdate(ours, pick_list, True, published, needed, closed, warnings)


def publish_form(central: Central, update: FormUpdate, *, accept_warnings: bool) -> None:
    draft = path("forms", update.definition.id, "draft")
    _upload(central, draft if update.exists else path("forms"), update.definition, accept_warnings)
    if update.pick_list:
        # Central links a list by itself only to a form's first version.
        attachment = draft + path("attachments", f"{update.pick_list}.csv")
        central.change("PATCH", attachment, json={"dataset": True})
    _publish(central, draft, update.definition.version)


def unaccepted(form_id: str, warnings: Iterable[str]) -> CrosspromError:
    remedy = (
        "If that is intended, deploy with --accept-warnings. Answers that crossprom has synced "
        "are kept either way."
    )
    return CrosspromError(Problem("form-warnings", f"form {form_id}", " ".join(warnings), remedy))


def _upload(central: Central, target: str, ours: Definition, accept_warnings: bool) -> None:
    # Central takes even ignoreWarnings=false for a yes, so the parameter must be left out.
    params = {"ignoreWarnings": "true"} if accept_warnings else {}
    headers = {"Content-Type": "application/xml"}
    try:
        central.change("POST", target, params=params, data=ours.xml, headers=headers)
    except RefusalError as refusal:
        if refusal.code == HAS_WARNINGS:
            warning = "Central warns that the form's structure has changed."
            raise unaccepted(ours.id, [warning]) from None
        if refusal.code == TYPE_CHANGED:
            cause = "A field has another type in an earlier version, which Central never allows."
            remedy = "If crossprom did not build that form, give the study or the site another id."
            problem = Problem("field-type-changed", f"form {ours.id}", cause, remedy)
            raise CrosspromError(problem) from None
        raise


def _publish(central: Central, draft: str, version: str) -> None:
    """Going back to an earlier form brings back its version, which Central publishes once only."""
    for number in range(1, _MOST_REPUBLICATIONS + 1):
        renamed = {"version": f"{version}-{number}"} if number > 1 else {}
        try:
            central.change("POST", draft + path("publish"), params=renamed)
            return
        except RefusalError as refusal:
            if refusal.code != VERSION_TAKEN or number == _MOST_REPUBLICATIONS:
                raise


def _definition(central: Central, here: str, form: _Form, ours: Definition) -> Definition:
    if form.hash == _md5(ours.xml):
        return ours

    def read(reply: Reply) -> Definition:
        if _md5(reply.body) != form.hash:
            raise IncompleteReplyError("The form arrived cut short.")
        return Definition(reply.body, f"form {ours.id} on server {central.connection.name}")

    return central.request("GET", here + ".xml", read=read)


def _has_other_draft(central: Central, here: str, ours: Definition) -> bool:
    here += path("draft")
    draft = central.find(here, _Form)
    return draft is not None and not _definition(central, here, draft, ours).same_as(ours)


def _is_linked(central: Central, here: str, pick_list: str | None) -> bool:
    return pick_list is None or any(
        attachment.name == f"{pick_list}.csv" and attachment.dataset_exists
        for attachment in central.get(here + path("attachments"), list[_Attachment])
    )


def _md5(xml: bytes) -> str:
    return hashlib.md5(xml, usedforsecurity=False).hexdigest()
