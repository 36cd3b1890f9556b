"""Fills in XForms on the real engines: JavaRosa (ODK Collect) and ODK Web Forms.

An engine takes seconds to start, so give one ``fill`` as many jobs and cases as you can::

    [[filled]] = fill(JAVAROSA, [Job(xform, [Case({"koos_p1": "2"}, language="da")])])
"""

import json
import subprocess
import tempfile
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from defusedxml import ElementTree
from pyxform.validators.odk_validate import ODK_VALIDATE_PATH

from tests.needs import program, unavailable

JAVAROSA = "javarosa"
WEB_FORMS = "web_forms"
ENGINES = (JAVAROSA, WEB_FORMS)

HERE = Path(__file__).parent
# The runs are short, so Java's optimising compiler would cost more than it saves.
JAVA_OPTIONS = ("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Djava.awt.headless=true")


class EngineError(AssertionError):
    """An engine rejected a form, or did not take the answers as the case expected."""


@dataclass(frozen=True)
class Case:
    """One person's way through a new copy of the form."""

    answers: Mapping[str, str]
    """By the question's leaf name. Others are left alone; an empty text clears a default."""
    language: str | None = None
    """The locale to switch to before the first answer, such as ``da``."""
    refused: Collection[str] = ()
    """Answers that must fail: absent, hidden, read-only, not a choice or against a constraint."""
    closing: str | None = None
    """The locale to switch to after the last answer."""


class Job(NamedTuple):
    xform: str
    cases: Sequence[Case]
    attachments: Mapping[str, str] | None = None
    """The text of each CSV file that the form reads, by file name."""


@dataclass(frozen=True)
class Shown:
    """What the screen says, with outputs resolved and Markdown left as written."""

    label: str = ""
    hint: str = ""
    choices: Mapping[str, str] = field(default_factory=dict)
    rendered: Sequence[str] = field(default=(), compare=False)
    """On Web Forms alone: the label and then each choice, with the Markdown applied."""


@dataclass(frozen=True)
class Violation:
    kind: str
    """``required`` or ``constraint``."""
    message: str = ""
    """A constraint's message."""


@dataclass(frozen=True)
class Filled:
    """The form after the last answer. All is keyed by leaf name, in the form's order."""

    xml: str
    """The submission, as the engine wrote it."""
    values: Mapping[str, str]
    """The submission's fields. One that is not relevant is absent."""
    shown: Mapping[str, Shown]
    """Every relevant question, note and group."""
    violations: Mapping[str, Violation]
    """What would stop the form from being sent."""


def fill(engine, jobs):
    """For each job, a list that holds one ``Filled`` for each of its cases."""
    jobs = [Job(*job) for job in jobs]
    with tempfile.TemporaryDirectory() as folder:
        request = [_request(job, Path(folder, str(number))) for number, job in enumerate(jobs)]
        replies = json.loads(_run(_command(engine), json.dumps(request)).stdout)
    return [
        [_filled(case, reply) for case, reply in zip(job.cases, job_replies, strict=True)]
        for job, job_replies in zip(jobs, replies, strict=True)
    ]


def odk_validate(xforms):
    """Raise ``EngineError`` unless ODK Validate accepts every XForm with no complaint."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{number}.xml") for number in range(len(xforms))]
        for path, xform in zip(paths, xforms, strict=True):
            path.write_text(xform, encoding="utf-8")
        assert paths, "With no file to check, ODK Validate opens a window."
        complaints = _run(
            [program("java"), *JAVA_OPTIONS, "-jar", ODK_VALIDATE_PATH, *paths]
        ).stderr
    if complaints.strip():
        raise EngineError(complaints)


def _command(engine):
    if engine == JAVAROSA:
        program("javac")  # Java runs a source file only where the whole JDK is installed.
        return [program("java"), *JAVA_OPTIONS, "-cp", ODK_VALIDATE_PATH, HERE / "Fill.java"]
    if not (HERE / engine / "node_modules").is_dir():
        unavailable(f"npm install has not been run in tests/engines/{engine}")
    return [program("node"), HERE / engine / "fill.mjs"]


def _run(command, given=""):
    done = subprocess.run(
        command, input=given, capture_output=True, encoding="utf-8", errors="replace", timeout=900
    )
    if done.returncode:
        raise EngineError(done.stderr)
    return done


def _request(job, media):
    media.mkdir()
    for name, text in (job.attachments or {}).items():
        (media / name).write_text(text, encoding="utf-8", newline="")
    cases = [
        {"answers": dict(case.answers), "language": case.language, "closing": case.closing}
        for case in job.cases
    ]
    return {"xform": job.xform, "media": str(media), "cases": cases}


def _filled(case, reply):
    violations = {
        name: Violation(found["kind"], _text(found, "message"))
        for name, found in reply["violations"].items()
    }
    against_constraint = {name for name, found in violations.items() if found.kind == "constraint"}
    refused = case.answers.keys() - (set(reply["entered"]) - against_constraint)
    if refused != set(case.refused):
        raise EngineError(f"The form refused {sorted(refused)}, not {sorted(case.refused)}: {case}")
    shown = {
        name: Shown(
            _text(text, "label"),
            _text(text, "hint"),
            dict(text["choices"]),
            text.get("rendered", ()),
        )
        for name, text in reply["shown"].items()
    }
    leaves = (node for node in ElementTree.fromstring(reply["xml"]).iter() if len(node) == 0)
    values = {leaf.tag.rpartition("}")[2]: leaf.text or "" for leaf in leaves}
    return Filled(reply["xml"], values, shown, violations)


def _text(reply, key):
    # pyxform pads a text that holds an output with spaces, which only JavaRosa trims.
    return (reply.get(key) or "").strip()
