import os
import stat

import pytest
import requests

from tests.doubles.central import CentralDouble
from tests.doubles.loopback import FOREVER, failing, reply_lost
from tests.odk.central.world import FORM, OSLO, UMEA, answers, xform

BOTH = {"oslo": OSLO, "umea": UMEA}
NOTHING = "Nothing to change."


def enrol(world, text, **settings):
    header = "participant,site,name\n"
    (world.folder / "people.csv").write_text(header + text, encoding="utf-8")
    world.configure(participants="people.csv", **settings)


def picks(world, site="oslo"):
    return sorted(row["label"] for row in world.tablet(site).pick_list(f"trial_{site}"))


def assert_settled(world):
    assert NOTHING in world.run("deploy")
    assert world.writes() == []


def test_a_dry_run_foretells_the_run_and_a_second_run_changes_nothing(world):
    enrol(world, "P1,oslo,\n")
    foretold = world.run("deploy", "--dry-run")
    assert world.writes() == []
    assert sorted(path.name for path in world.folder.iterdir()) == ["people.csv", "study.yaml"]
    done = world.run("deploy")
    assert foretold.replace("to do", "done ").splitlines()[:-1] == done.splitlines()[:-1]
    sheet = world.folder / "setup" / "oslo.html"
    written = sheet.stat()
    assert_settled(world)
    assert sheet.stat().st_mtime_ns == written.st_mtime_ns
    assert os.name == "nt" or stat.S_IMODE(written.st_mode) == 0o600


def test_a_site_gets_only_its_own_form_and_ids(world):
    enrol(world, "007,oslo,NAME\n7,oslo,NAME\nÅ-1,umea,NAME\n", sites=BOTH)
    world.run("deploy")
    assert not any(
        b"NAME" in request.body for request in world.wire.requests if request.body[:1] == b"{"
    )
    oslo = world.tablet()
    assert oslo.form_ids() == [FORM]
    assert (picks(world), picks(world, "umea")) == (["007", "7"], ["Å-1"])
    assert list(oslo.pick_list(FORM)[0]) == ["name", "label", "__version"]
    for theirs in ("trial_umea.xml", "trial_umea/attachments/trial_umea_participants.csv"):
        with pytest.raises(requests.HTTPError, match="403"):
            oslo.call("GET", f"/forms/{theirs}")


def test_one_site_alone(world):
    world.configure(sites=BOTH)
    world.run("deploy", "--site", "umea")
    assert [form["xmlFormId"] for form in world.manager.get("/forms")] == ["trial_umea"]


def test_a_pick_list_comes_later_and_follows_the_spreadsheet(world):
    world.run("deploy")
    for ids in (["P1", "P2"], ["P2", "P3"], ["P1", "P2"]):
        enrol(world, "".join(f"{each},oslo,\n" for each in ids))
        world.run("deploy")
        assert picks(world) == ids
    assert not any("/draft" in path for _, path in world.writes())


def test_an_erased_participant_leaves_the_pick_list(world):
    enrol(world, "P1,oslo,\nP2,oslo,\n")
    world.run("deploy")
    tablet = world.tablet()
    tablet.submit(tablet.download(FORM), answers("P1"))
    world.run("sync")
    world.run("erase", "P1", "--yes")
    world.run("deploy")
    assert picks(world) == ["P2"]


def test_a_change_is_a_new_version_and_so_is_going_back(world):
    versions = []
    for title in ("Trial", "Renamed", "Trial"):
        world.configure(title=title)
        world.run("deploy")
        assert f"{title} (oslo)" in world.tablet().download(FORM)
        versions.append(world.manager.get(f"/forms/{FORM}")["version"])
    assert len(set(versions)) == 3
    assert_settled(world)


def test_dropping_fields_has_to_be_accepted(world):
    world.run("deploy")
    world.configure(instruments=["ohs"])
    for options in ([], ["--dry-run"]):
        told = world.run("deploy", *options, fails=True)
        assert "oks_q1" in told
        assert "--accept-warnings" in told
        assert world.writes() == []
    world.run("deploy", "--accept-warnings")
    assert "ohs_q1" in world.tablet().download(FORM)


def test_a_warning_that_only_central_sees_stops_the_deploy_too(double_world):
    refusal = failing(400, b'{"code": 400.16}')
    double_world.wire.inject(refusal, when=lambda request: request.body.startswith(b"<"))
    assert "[form-warnings]" in double_world.run("deploy", fails=True)
    assert not any("ignoreWarnings" in request.query for request in double_world.wire.requests)


def test_a_changed_type_is_explained(world):
    world.manager.publish(FORM, xform([("visit_page", ["assessed_on"])]))
    assert "[field-type-changed]" in world.run("deploy", "--accept-warnings", fails=True)


def test_a_form_in_the_trash_has_to_be_accepted(world):
    world.run("deploy")
    world.manager.call("DELETE", f"/forms/{FORM}")
    assert "trash" in world.run("deploy", fails=True)
    world.run("deploy", "--accept-warnings")
    assert world.tablet().form_ids() == [FORM]


def test_a_draft_by_someone_else_is_not_replaced_unasked(world):
    world.manager.upload("/forms", xform(["theirs"]))
    assert "another draft" in world.run("deploy", fails=True)
    assert world.writes() == []


def test_encryption_does_not_count_as_a_change(world):
    world.run("deploy")
    world.manager.encrypt("a long passphrase")
    assert_settled(world)
    world.configure(title="Renamed")
    assert "new version" in world.run("deploy")
    assert "base64RsaPublicKey" in world.tablet().download(FORM)
    assert_settled(world)


def test_a_revoked_app_user_is_replaced_with_its_sheet(world):
    world.run("deploy")
    sheet, lost = world.folder / "setup" / "oslo.html", world.tablet()
    before = sheet.read_bytes()
    world.manager.revoke(lost.token)
    world.run("deploy")
    assert sheet.read_bytes() != before
    assert world.tablet().form_ids() == [FORM]
    with pytest.raises(requests.HTTPError):
        lost.form_ids()


def test_what_a_manager_has_decided_is_mentioned_and_left(world):
    world.run("deploy")
    world.manager.call("PATCH", f"/forms/{FORM}", json={"state": "closing"})
    world.manager.publish("other", xform(["a"], form="other"))
    (user,) = world.manager.get("/app-users")
    world.manager.call("POST", f"/forms/other/assignments/app-user/{user['id']}")
    told = world.run("deploy")
    assert "[form-closed]" in told
    assert "[other-forms]" in told
    assert world.writes() == []


@pytest.mark.parametrize(
    "lost", ["/datasets", "/entities", "/forms", ".csv", "/publish", "/app-users", "/app-user/"]
)
def test_the_next_run_completes_one_whose_reply_was_lost(world, lost):
    def is_the_change(request):
        ending = request.path.rstrip("0123456789")
        return request.method != "GET" and ending.endswith(lost)

    enrol(world, "P1,oslo,\n")
    world.wire.inject(reply_lost(), when=is_the_change)
    world.run("deploy", fails=True)
    world.run("deploy")
    assert len(world.manager.get("/app-users")) == 1
    assert world.tablet().form_ids() == [FORM]
    assert picks(world) == ["P1"]


def test_one_failing_server_does_not_stop_the_other(world, monkeypatch):
    monkeypatch.setenv("CROSSPROM_BROKEN_EMAIL", "someone@example.invalid")
    monkeypatch.setenv("CROSSPROM_BROKEN_PASSWORD", "SECRET")
    with CentralDouble() as broken:
        broken.inject(failing(), times=FOREVER)
        world.configure(
            servers={"broken": world.server | {"url": broken.url}, "central": world.server},
            sites={"umea": UMEA | {"server": "broken"}, "oslo": OSLO},
        )
        assert "server broken" in world.run("deploy", fails=True)
        tablet = world.tablet()
        tablet.submit(tablet.download(FORM), answers("P1"))
        assert "server broken" in world.run("sync", fails=True)
    assert world.totals() == {"P1": 24}


def test_a_project_that_does_not_exist(world):
    world.configure(servers={"central": world.server | {"project": 999_999}})
    assert "no project 999999" in world.run("deploy", fails=True)


def test_a_study_without_servers(double_world):
    double_world.configure(sites={"oslo": {"country": "NO", "locales": ["nb"]}})
    assert "[no-server]" in double_world.run("deploy", fails=True)
