"""The client believes only whole replies, and repeats nothing private in an error."""

import json

import pytest

from crossprom.problems import CrosspromError
from tests.doubles.loopback import FOREVER, cut, empty, ends_early, failing
from tests.doubles.redcap import TOKEN, field

OUT_OF_MEMORY = b'<br /><b>Fatal error</b>: Allowed memory size{"error":"REDCap ran out of memory"}'
DATABASE_DOWN = b"CRITICAL ERROR: The hostname (db) / username (redcap) could not connect"
SPOILED = [
    cut(),
    empty(),
    ends_early(),
    failing(500, OUT_OF_MEMORY),
    failing(200, OUT_OF_MEMORY),
    failing(200, DATABASE_DOWN),
    failing(200, b"{}"),
]


def problem_of(call, *arguments):
    with pytest.raises(CrosspromError) as raised:
        call(*arguments)
    [problem] = raised.value.problems
    assert TOKEN not in str(problem)
    return problem


@pytest.mark.parametrize("fault", SPOILED)
def test_a_spoiled_reply_is_asked_for_again_and_never_taken_for_no_records(server, project, fault):
    server.save("007", {})
    server.inject(fault, times=2)
    assert project.record_ids("record_id") == ["007"]
    server.inject(fault, times=FOREVER)
    assert "tried 4 times" in problem_of(project.record_ids, "record_id").cause


@pytest.mark.parametrize(
    ("status", "body", "code"),
    [
        (200, b'{"error": "You do not have API Export privileges"}', "not-allowed"),
        (200, b"ERROR: no such thing", "server-refused"),
        (200, b"<?xml ?><hash><error>no such thing</error></hash>", "server-refused"),
        (403, b"<html>Forbidden</html>", "not-allowed"),
        (404, b"<html>Not found</html>", "not-redcap"),
        (200, b"Your IP address has been banned due to suspected abuse.", "address-banned"),
    ],
)
def test_a_refusal_is_not_repeated_whatever_its_status(server, project, status, body, code):
    server.inject(failing(status, body))
    assert problem_of(project.dictionary).code == code
    assert len(server.requests) == 1


def test_an_answer_that_looks_like_an_error_is_an_answer(server, project):
    server.fields.append(field("error", "form_1"))
    server.save("1", {"error": "has been banned <error>x</error>"})
    assert project.records("record_id", ["1"])[0]["error"].startswith("has been")


def test_a_refused_import_names_the_field_and_not_the_patient(server, project):
    server.fields.append(field("pain", "form_1", "radio", "1, Yes"))
    problem = problem_of(project.import_records, [{"record_id": "DK-0042", "pain": "awful"}])
    assert "pain" in problem.cause
    assert "awful" not in str(problem)
    assert "0042" not in str(problem)


def test_a_token_that_the_server_echoes_is_not_shown(server, project):
    server.inject(failing(400, json.dumps({"error": f"<b>Bad</b> {TOKEN}\x1b[2J"}).encode()))
    assert problem_of(project.dictionary).cause.endswith("It said: Bad ...[2J")


def test_a_password_given_as_the_token_is_not_sent(server, project, monkeypatch):
    monkeypatch.setenv("CROSSPROM_CLINIC_TOKEN", "correct horse")
    assert problem_of(project.info).code == "bad-token"
    assert not server.requests


def test_empty_lists_which_redcap_takes_for_everything_are_not_sent(server, project):
    assert project.records("record_id", []) == []
    project.delete_records([])
    with pytest.raises(ValueError, match="every field"):
        project.replace_dictionary([])
    assert not server.requests


def test_project_settings(server, project):
    server.missing_codes = "UNK, Unknown, or lost | -99, Not asked"
    server.production = True
    info = project.info()
    assert (info.id, info.in_production, info.is_longitudinal) == ("17", True, False)
    assert info.missing_codes == ("UNK", "-99")
