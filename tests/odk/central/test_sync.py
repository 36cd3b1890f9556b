import pytest

from tests.doubles.loopback import FOREVER, after, empty, ends_early, failing
from tests.doubles.odk_encryption import ATTACHMENT, seal
from tests.odk.central.people import answered, new_id, public_key
from tests.odk.central.world import FORM, ITEMS, OSLO, UMEA, answers, xform

XFORM = xform([*answers(""), "comment"])
PASSPHRASE = "SECRET passphrase"


def opened(world):
    world.manager.publish(FORM, XFORM)
    return world.manager.tablet_for(FORM)


@pytest.fixture
def tablet(world):
    return opened(world)


def enrol(tablet, *participants):
    return [tablet.submit(XFORM, answers(participant)) for participant in participants]


def is_export(request):
    return request.path.endswith(".csv")


def is_list(request):
    return request.path.endswith("/submissions")


def test_ids_and_text_arrive_verbatim(world, tablet):
    comment = ' ዛሬ & "x",\n=1+1\r\n'
    keys = [
        tablet.submit(XFORM, answers("001017", 1, comment=comment)),
        tablet.submit(XFORM, answers("1017", 2, comment="a lone\rreturn")),
    ]
    enrol(tablet, "1e5", "NA")
    world.run("sync")
    assert world.totals() == {"001017": 12, "1017": 24, "1e5": 24, "NA": 24}
    stored = [dict(world.versions(key)[0].cells)["comment"] for key in keys]
    assert stored == [comment, "a lone\rreturn"]


def test_nothing_new_takes_one_request_a_form(world, tablet):
    world.configure(sites={"oslo": OSLO, "umea": UMEA})
    world.manager.publish("trial_umea", xform(answers(""), form="trial_umea"))
    enrol(tablet, "P1")
    world.run("sync")
    world.run("sync")
    login, *asked = world.wire.requests
    assert login.path == "/v1/sessions"
    assert [(is_list(r), "If-None-Match" in r.headers) for r in asked] == [(True, True)] * 2


def test_of_an_edit_an_approval_and_a_new_one_only_the_edit_adds_a_version(world, tablet):
    edited, approved = enrol(tablet, "P1", "P2")
    world.run("sync")
    tablet.submit(XFORM, answers("P1", 4), replaces=edited)
    world.manager.review(FORM, approved, "approved")
    (new,) = enrol(tablet, "P3")
    world.run("sync")
    assert world.totals() == {"P1": 48, "P2": 24, "P3": 24}
    assert [len(world.versions(key)) for key in (edited, approved, new)] == [2, 1, 1]
    assert world.marks(approved) == ["review: approved"]


def test_a_rejected_submission_is_left_out_until_it_is_edited(world, tablet):
    key, _ = enrol(tablet, "P1", "P2")
    world.run("sync")
    world.manager.review(FORM, key, "rejected")
    world.run("sync")
    assert not any(map(is_export, world.wire.requests))
    assert world.totals() == {"P2": 24}
    tablet.submit(XFORM, answers("P1", 3), replaces=key)
    world.run("sync")
    assert world.totals() == {"P1": 36, "P2": 24}


def test_deleted_and_restored(world, tablet):
    unseen, seen, *_ = enrol(tablet, "P0", "P1", "P2", "P3")
    world.manager.delete(FORM, unseen)
    world.run("sync")
    world.manager.delete(FORM, seen)
    world.run("sync")
    assert world.totals().keys() == {"P2", "P3"}
    world.manager.restore(FORM, seen)
    world.manager.restore(FORM, unseen)
    world.run("sync")
    assert world.totals().keys() == {"P0", "P1", "P2", "P3"}
    assert world.marks(seen) == ["deleted", "restored"]


def test_purged_and_purged_then_sent_again(double_world, double):
    world, tablet = double_world, opened(double_world)
    gone, again, _ = enrol(tablet, "P1", "P2", "P3")
    world.run("sync")
    for key in (gone, again):
        double.purge(world.manager.project, FORM, key)
    tablet.submit(XFORM, answers("P2", 0), instance_id=again)
    world.run("sync")
    assert world.totals() == {"P2": 0, "P3": 24}


def test_a_submission_that_becomes_visible_after_later_ones(double_world, double):
    world, tablet = double_world, opened(double_world)
    enrol(tablet, "P1")
    world.run("sync")
    double.backdate(world.manager.project, FORM, *enrol(tablet, "P2"))
    world.run("sync")
    assert world.totals().keys() == {"P1", "P2"}


def test_an_item_that_moves_into_a_group_is_scored_under_both_versions(world, tablet):
    grouped = xform([*(f for f in answers("") if f not in ITEMS), ("knee", ITEMS)], version="2")
    world.manager.publish(FORM, grouped, first=False)
    new, old = tablet.submit(grouped, answers("P1", 1)), tablet.submit(XFORM, answers("P2", 3))
    world.run("sync")
    assert world.totals() == {"P1": 12, "P2": 36}
    assert [world.versions(key)[0].form_version for key in (new, old)] == ["2", "1"]
    tablet.submit(grouped, answers("P2", 4), replaces=old)
    world.run("sync")
    assert world.totals() == {"P1": 12, "P2": 48}


def test_a_foreign_form_is_read_through_a_map(world):
    questions = [f"knee{number}" for number in range(1, 13)]
    theirs = xform(["pid", "Status", "leg", ("oxford", questions)], form="Knee clinic")
    world.manager.publish("Knee clinic", theirs)
    filled = {"pid": "007", "Status": "seen", "leg": "1", **dict.fromkeys(questions, "3")}
    world.manager.tablet_for("Knee clinic").submit(theirs, filled | {"knee12": "9"})
    items = ", ".join(f"q{number}: knee{number}" for number in range(1, 13))
    (world.folder / "map.yaml").write_text(
        f"items: {{{items}}}\nmissing: [9]\ncolumns: {{participant: pid, side: leg}}\n"
        "values: {side: {1: left}}\nconstants: {visit: baseline}\n",
        encoding="utf-8",
    )
    world.configure(sites={"oslo": OSLO | {"form": "Knee clinic", "map": "map.yaml"}})
    world.run("sync")
    assert world.totals() == {"007": 36}
    assert "did not build" in world.run("deploy")
    assert world.wire.requests == []


def test_two_sites_cannot_claim_one_form(double_world):
    double_world.configure(sites={"oslo": OSLO, "umea": UMEA | {"form": FORM}})
    assert "[shared-form]" in double_world.run("sync", fails=True)


def test_managed_encryption(world, tablet, monkeypatch):
    enrol(tablet, "P1")
    world.manager.encrypt(PASSPHRASE)
    tablet.submit(tablet.download(FORM), answers("P2", 4))
    assert "CROSSPROM_CENTRAL_PASSPHRASE" in world.run("sync", fails=True)
    monkeypatch.setenv("CROSSPROM_CENTRAL_PASSPHRASE", "SECRET but wrong")
    assert "[wrong-passphrase]" in world.run("sync", fails=True)
    monkeypatch.setenv("CROSSPROM_CENTRAL_PASSPHRASE", PASSPHRASE)
    world.run("sync")
    assert world.totals() == {"P1": 24, "P2": 48}
    assert not any("SECRET" in str(request.query) for request in world.wire.requests)


def test_an_encrypted_file_that_arrives_late_is_waited_for(world, tablet, monkeypatch):
    monkeypatch.setenv("CROSSPROM_CENTRAL_PASSPHRASE", PASSPHRASE)
    world.manager.encrypt(PASSPHRASE)
    form = tablet.download(FORM)
    envelope, sealed = seal(answered(form, answers("P1"), new_id()), public_key(form))
    tablet.send(envelope)
    assert "[not-decrypted]" in world.run("sync", fails=True)
    tablet.send(envelope, {ATTACHMENT: sealed})
    world.run("sync")
    assert world.totals() == {"P1": 24}


@pytest.mark.parametrize(
    ("which", "fault"),
    [
        pytest.param(is_list, empty(), id="empty list"),
        pytest.param(is_list, ends_early(0.7), id="cut list"),
        pytest.param(is_export, empty(), id="empty export"),
        pytest.param(is_export, ends_early(0.99), id="export cut in a row"),
        pytest.param(is_export, ends_early(0.99, at_line_end=True), id="export cut between rows"),
    ],
)
def test_a_reply_that_ends_early_is_reported_and_marks_nothing(world, tablet, which, fault):
    first, *_ = enrol(tablet, "P1", "P2", "P3")
    world.run("sync")
    world.manager.delete(FORM, first)
    enrol(tablet, "P4", "P5")
    world.wire.inject(fault, when=which, times=FOREVER)
    assert "[incomplete-reply]" in world.run("sync", fails=True)
    assert world.totals().keys() == {"P1", "P2", "P3"}
    world.wire.heal()
    world.run("sync")
    assert world.totals().keys() == {"P2", "P3", "P4", "P5"}


def test_changes_between_the_list_and_the_export(world, tablet):
    deleted, edited = enrol(tablet, "P1", "P2")

    def meanwhile():
        world.manager.delete(FORM, deleted)
        tablet.submit(XFORM, answers("P2", 4), replaces=edited)
        enrol(tablet, "P3")

    world.wire.inject(after(meanwhile), when=is_list)
    world.run("sync")
    assert world.totals() == {"P2": 48}
    world.run("sync")
    world.assert_store_equals_server()
    assert len(world.versions(edited)) == 1


def test_losing_most_of_a_site_needs_confirmation(world, tablet):
    keys = enrol(tablet, "P1", "P2", "P3")
    world.run("sync")
    for key in keys[:2]:
        world.manager.delete(FORM, key)
    for _ in range(2):
        assert "[mass-deletion]" in world.run("sync", fails=True)
    assert len(world.totals()) == 3
    world.run("sync", "--accept-deletions")
    assert world.totals().keys() == {"P3"}


def test_a_deleted_form_deletes_nothing_and_stops_no_other_site(world, tablet):
    enrol(tablet, "P1")
    world.run("sync")
    world.manager.call("DELETE", f"/forms/{FORM}")
    swedish = xform(answers(""), form="trial_umea")
    world.manager.publish("trial_umea", swedish)
    about = {"site": "umea", "country": "SE", "locale": "sv"}
    world.manager.tablet_for("trial_umea").submit(swedish, answers("P2", **about))
    world.configure(sites={"oslo": OSLO, "umea": UMEA})
    assert "[no-form]" in world.run("sync", fails=True)
    assert world.totals().keys() == {"P1", "P2"}


def test_an_erased_participant_stays_out(world, tablet):
    key, _ = enrol(tablet, "WITHDRAWN", "P2")
    world.run("sync")
    world.run("erase", "WITHDRAWN", "--yes")
    tablet.submit(XFORM, answers("WITHDRAWN", 1), replaces=key)
    enrol(tablet, "WITHDRAWN")
    world.run("sync", "--full")
    assert world.totals().keys() == {"P2"}
    assert b"WITHDRAWN" not in world.study.store_path.read_bytes()
    world.run("sync")
    assert not any(map(is_export, world.wire.requests))


def test_a_session_that_ends_is_renewed(double_world, double):
    world = double_world
    enrol(opened(world), "P1")
    world.wire.inject(after(double.sessions.clear), when=is_list)
    world.run("sync")
    assert world.totals() == {"P1": 24}
    assert [request.path for request in world.wire.requests].count("/v1/sessions") == 2


def test_a_wrong_password_is_tried_once(world, monkeypatch):
    world.configure(sites={"oslo": OSLO, "umea": UMEA})
    monkeypatch.setenv("CROSSPROM_CENTRAL_PASSWORD", "SECRET but wrong")
    said = world.run("sync", fails=True)
    assert "[login-refused]" in said
    assert "Central's own login page" in said
    assert len(world.wire.requests) == 1


@pytest.mark.parametrize(
    ("status", "body", "code"),
    [
        (404, b"<html>PATIENT-DATA</html>", "not-central"),
        (403, b'{"code": "PATIENT-DATA"}', "not-central"),
        (403, b"[]", "not-central"),
        (403, b'{"code": 403.1, "message": "PATIENT-DATA"}', "not-allowed"),
        (400, b'{"code": 400.99, "message": "PATIENT-DATA"}', "server-refuses"),
        (200, b'[{"instanceId": "PATIENT-DATA"}]', "incomplete-reply"),
    ],
)
def test_an_odd_reply_is_explained_and_never_quoted(double_world, status, body, code):
    double_world.wire.inject(failing(status, body), when=is_list, times=FOREVER)
    assert f"[{code}]" in double_world.run("sync", fails=True)
