"""`crossprom deploy`, over HTTP against the REDCap double."""

import csv
from dataclasses import replace

import pytest

from crossprom.redcap.fields import read_dictionary
from tests.doubles import loopback
from tests.doubles.redcap import FIRST_EVENT, TOKEN, RedcapDouble, field
from tests.needs import shared
from tests.redcap.clinic import BASELINE, OSLO, YEAR1, sport


def names(server):
    return [each.name for each in server.fields]


def importing(content):
    return lambda request: request.form()["content"] == content and "data" in request.form()


def assert_settled(clinic):
    design, writes = clinic.server.design(), clinic.server.calls(writing=True)
    files = {path: path.stat().st_mtime_ns for path in clinic.folder.rglob("*")}
    assert "Nothing to change." in clinic.run("deploy")
    assert (clinic.server.design(), clinic.server.calls(writing=True)) == (design, writes)
    assert {path: path.stat().st_mtime_ns for path in clinic.folder.rglob("*")} == files


@pytest.fixture
def busy_project(server):
    """A real longitudinal project's dictionary, in two arms."""
    path = shared("platforms/redcap-samples/longitudinal-dictionary.csv")
    server.upload(path.read_text(encoding="utf-8-sig"))
    server.longitudinal, server.events, server.mappings = True, [], []
    forms = list(dict.fromkeys(each.form for each in server.fields))
    server.add_event("Enrollment", 1, forms[:2])
    server.add_event("Year 1", 1, forms[2:])
    server.add_event("Enrollment", 2, forms[:1])
    server.repeating = [("year_1_arm_1", forms[2], "[theirs]")]


def test_visits_become_events_in_which_the_form_repeats(clinic, server):
    clinic.run("deploy")
    assert names(server)[0] == "record_id"
    assert "participant" not in names(server)
    assert server.mappings == [(FIRST_EVENT, "form_1"), (BASELINE, "trial"), (YEAR1, "trial")]
    assert server.repeating == [(event, "trial", "[visit] [side]") for event in (BASELINE, YEAR1)]
    assert_settled(clinic)


def test_a_study_with_one_visit_leaves_a_project_classic(clinic, server):
    clinic.configure(visits=["once"])
    clinic.run("deploy")
    assert not server.longitudinal
    assert [form for _, form, _ in server.repeating] == ["trial"]
    assert_settled(clinic)


@pytest.mark.usefixtures("busy_project")
def test_other_forms_events_and_mappings_stay_and_are_backed_up(clinic, server):
    before = server.design()
    clinic.run("deploy")
    for was, now in zip(before[1:], server.design()[1:], strict=True):
        assert now[: len(was)] == was
    ours = [event for event, form in server.mappings if form == "trial"]
    assert sorted(ours) == [BASELINE, "baseline_arm_2", "year1_arm_2", "year_1_arm_1"]
    assert "'year_1_arm_1' or" in server.fields[names(server).index("visit")].annotation
    [backup] = (clinic.folder / "backups/clinic").iterdir()
    saved = read_dictionary(backup / "dictionary.csv")
    assert [each.cells for each in saved] == [tuple(vars(each).values()) for each in before[1]]
    with (backup / "mappings.csv").open(encoding="utf-8") as file:
        assert [(row["unique_event_name"], row["form"]) for row in csv.DictReader(file)] == before[
            3
        ]
    assert_settled(clinic)


def test_a_classic_project_keeps_its_forms_and_data_in_sight(clinic, server):
    server.fields.append(field("pressure", "vitals"))
    server.repeating = [(FIRST_EVENT, "vitals", "")]
    clinic.run("deploy")
    assert (FIRST_EVENT, "vitals") in server.mappings
    assert (FIRST_EVENT, "vitals", "") in server.repeating


def test_an_event_that_repeats_as_a_whole_is_left_so(clinic, server):
    server.longitudinal = True
    server.repeating = [(server.add_event("Baseline"), "", "")]
    clinic.run("deploy")
    assert server.repeating == [(BASELINE, "", ""), (YEAR1, "trial", "[visit] [side]")]
    clinic.run("verify")


def test_a_dry_run_shows_the_changes_and_makes_none(clinic, server):
    planned = clinic.run("deploy", "--dry-run")
    assert not server.calls(writing=True)
    assert [path.name for path in clinic.folder.iterdir()] == ["study.yaml"]
    details = [line.strip() for line in planned.splitlines() if line.startswith(" ")]
    assert "add the event year1 to arm 1" in details
    done = clinic.run("deploy")
    assert details == [line.strip() for line in done.splitlines() if line.startswith(" ")]


def test_the_built_dictionary_uploaded_by_hand_is_the_deployed_one(clinic, server):
    clinic.run("build")
    path = clinic.folder / "build/oslo/redcap/trial_oslo_dictionary.csv"
    server.upload(path.read_text(encoding="utf-8-sig"))
    assert "data dictionary" not in clinic.run("deploy")
    assert names(server)[0] == "participant"
    assert_settled(clinic)


def test_an_instrument_that_leaves_the_study_keeps_its_answers(clinic, server):
    clinic.configure(instruments=["koos", "oks"])
    clinic.run("deploy")
    server.fields.append(field("remark", "trial", "notes"))
    clinic.configure(instruments=["koos"])
    clinic.run("deploy")
    assert {"oks_q1", "oks_wording", "remark"} <= set(names(server))
    assert "oks_total" not in names(server)
    assert_settled(clinic)


def test_a_formula_that_was_edited_is_put_right(deployed, server):
    place = names(server).index("koos_pain")
    original = server.fields[place]
    server.fields[place] = replace(original, choices_or_calculation="1")
    output = deployed.run("deploy")
    assert "change the formula of 1 field: koos_pain" in output
    assert "[stale-scores]" in output
    assert server.fields[place] == original


@pytest.mark.usefixtures("busy_project")
def test_production_gets_the_merged_file_and_steps_that_finish_the_job(clinic, server):
    server.production, theirs = True, list(server.fields)
    assert "steps.txt" in clinic.refused("in-production", "deploy")
    assert not server.calls(writing=True)
    steps = (clinic.folder / "setup/clinic/steps.txt").read_text(encoding="utf-8")
    server.upload((clinic.folder / "setup/clinic/merged_dictionary.csv").read_text("utf-8-sig"))
    assert server.fields[: len(theirs)] == theirs
    for words in (line.split() for line in steps.splitlines()):
        match words:
            case ["-", "add", "the", "event", label, "to", "arm", arm]:
                server.add_event(label, int(arm))
            case ["-", "designate", "the", "form", form, *_, event]:
                server.mappings.append((event, form))
            case ["-", "let", "the", "form", form, *_, event]:
                server.repeating.append((event, form, ""))
    assert_settled(clinic)


def test_a_name_in_use_stops_the_deploy_before_anything_is_changed(clinic, server):
    server.fields.append(field("side", "surgery"))
    assert "form surgery: The project already has side" in clinic.refused("name-taken", "deploy")
    assert not server.calls(writing=True)


@pytest.mark.parametrize("fault", [loopback.reply_lost(), loopback.failing(500)])
@pytest.mark.parametrize("write", range(1, 7))
def test_a_deploy_that_is_cut_off_is_finished_by_the_next(clinic, server, write, fault):
    server.fields.append(field("pressure", "vitals"))
    server.inject(fault, when=lambda _: len(server.calls(writing=True)) >= write, times=4)
    clinic.attempt("deploy")
    server.heal()
    clinic.run("deploy")
    assert [event["event_name"] for event in server.events] == ["Event 1", "baseline", "year1"]
    assert [form for _, form in server.mappings] == ["form_1", "vitals", "trial", "trial"]
    assert len(server.repeating) == 2


def test_a_field_that_someone_adds_meanwhile_is_not_dropped(clinic, server):
    late = field("late", "form_1")
    server.inject(loopback.after(lambda: server.fields.append(late)), when=importing("event"))
    clinic.refused("project-changed", "deploy")
    clinic.run("deploy")
    assert late in server.fields


@pytest.mark.parametrize(
    ("content", "kept", "said"),
    [("metadata", "fields", "add 1 field"), ("repeatingFormsEvents", "repeating", YEAR1)],
)
def test_what_the_server_silently_drops_is_noticed(clinic, server, content, kept, said):
    server.inject(loopback.after(lambda: getattr(server, kept).pop()), when=importing(content))
    assert said in clinic.refused("not-as-sent", "deploy").splitlines()[-2]


def test_a_token_for_another_sites_project_is_refused(deployed, server):
    servers = {name: {"kind": "redcap", "url": server.url} for name in ("clinic", "norway")}
    umea = {"country": "SE", "locales": ["sv"], "server": "clinic"}
    deployed.configure(servers=servers, sites={"oslo": OSLO | {"server": "norway"}, "umea": umea})
    before = server.design()
    deployed.refused("wrong-project", "deploy", "--site", "umea")
    assert server.design() == before


def test_the_projects_number_guards_against_a_wrong_token(clinic, server):
    clinic.configure(servers={"clinic": {"kind": "redcap", "url": server.url, "project": 18}})
    clinic.refused("wrong-project", "deploy")


def test_a_second_site_joins_the_form_and_old_records_keep_their_site(
    deployed, server, monkeypatch
):
    deployed.enter("1", sport(1))
    monkeypatch.setenv("CROSSPROM_WEST_TOKEN", TOKEN)
    entry = {"kind": "redcap", "url": server.url, "project": 17}
    sites = {"oslo": OSLO, "bergen": OSLO | {"server": "west"}}
    deployed.configure(servers={"clinic": entry, "west": entry}, sites=sites)
    deployed.run("deploy")
    assert dict(server.fields[names(server).index("site")].choices).keys() == {"oslo", "bergen"}
    assert_settled(deployed)
    deployed.run("sync")
    assert deployed.responses("participant", "site") == [("1", "oslo")]


def test_one_failing_server_does_not_stop_another(clinic, server, monkeypatch):
    monkeypatch.setenv("CROSSPROM_FIRST_TOKEN", TOKEN)
    with RedcapDouble() as first:
        first.rights = {"export"}
        urls = {"first": first.url, "clinic": server.url.removesuffix("api/")}
        clinic.configure(
            servers={name: {"kind": "redcap", "url": url} for name, url in urls.items()},
            sites={"bergen": OSLO | {"server": "first"}, "oslo": OSLO},
        )
        assert TOKEN not in clinic.refused("not-allowed", "deploy")
    assert "koos_p1" in names(server)


def test_settings_that_would_spoil_the_data_are_pointed_out(clinic, server):
    server.autonumbering, server.missing_codes = True, "UNK, Unknown | 4, Refused"
    output = clinic.run("deploy")
    assert "[numbered-records]" in output
    assert output.count("[ambiguous-missing-code]") == 1
