"""Finding an adaptation, handing out its sheets, and recording what is decided."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Literal

from crossprom.adaptation import pretest_form, record
from crossprom.adaptation.audit import Check, Verdict, audit
from crossprom.adaptation.dossier import dossier
from crossprom.adaptation.guidance import DOSSIER, position
from crossprom.adaptation.handouts import handout, sheet_code
from crossprom.adaptation.protocol import Kind, Stage
from crossprom.adaptation.record import Decision, Departure, Entry, Repeat, Sent
from crossprom.adaptation.state import Adaptation
from crossprom.adaptation.workbook import handout_bytes
from crossprom.catalog.instruments import load_instrument
from crossprom.clock import today
from crossprom.files.output import write_files
from crossprom.problems import CrosspromError, Problem, Problems
from crossprom.study.folder import StudyFolder, StudyInstrument
from crossprom.study.wording import all_versions, approve
from crossprom.wording.drafts import Draft
from crossprom.wording.phrases import form_phrases
from crossprom.wording.versions import Approval

FOLDER = "adaptations"


def adaptation_names(study: StudyFolder) -> list[str]:
    return sorted(path.parent.name for path in (study.root / FOLDER).glob(f"*/{record.START_FILE}"))


def open_adaptation(study: StudyFolder, name: str | None = None) -> Adaptation:
    names = adaptation_names(study)
    matching = [each for each in names if name is None or each.lower() == name.lower()]
    if len(matching) != 1:
        raise _which(study, name, names)
    folder = study.root / FOLDER / matching[0]
    start, entries = record.read_record(folder)
    used = study_instrument(study, start.instrument, str(folder))
    try:
        return Adaptation(folder, start, used.instrument, entries)
    except KeyError as error:
        cause = f"An entry speaks of the stage {error}, which had not begun."
        remedy = "Restore the folder from a backup."
        raise refusal("broken-record", folder / "record", cause, remedy) from None


def open_adaptations(study: StudyFolder) -> list[Adaptation]:
    """All of them. A study with none is an error."""
    return [open_adaptation(study, n) for n in adaptation_names(study)] or [open_adaptation(study)]


def send(study: StudyFolder, adaptation: Adaptation) -> list[Path]:
    """The next stage's sheets, and any in use that have gone missing. None is ever overwritten."""
    here, entries = position(adaptation), []
    is_due = bool(here.unsent) or here.stage.id not in adaptation.live
    if is_due and not here.unmet:
        codes = {name: sheet_code(adaptation, name) for name in here.unsent}
        context = _context(study, adaptation, here.stage)
        entries = [Sent(date=today(), stage=here.stage.id, sheets=codes, context=context)]
        adaptation.apply(entries[0])
    files = {
        path: handout_bytes(handout(adaptation, found, name))
        for found in adaptation.live.values()
        for name in found.codes
        if found.stage in (here.stage, adaptation.stages[0])
        if not (path := adaptation.sheet_path(found, name)).exists()
    }
    if here.unmet and not files:
        raise CrosspromError(*map(_unmet, here.unmet))
    if here.stage.kind is Kind.PRETEST and here.stage.id in adaptation.live:
        pretest_form.write_study(study, adaptation, adaptation.live[here.stage.id])
    record.append(adaptation.folder, len(adaptation.entries), entries, files)
    return list(files)


def depart(adaptation: Adaptation, requirement: str, reason: str) -> Departure:
    _require_text(reason=reason)
    open_to = (Verdict.UNMET, Verdict.DEPARTURE)
    checks = {c.requirement.id: c for c in audit(adaptation) if c.verdict in open_to}
    if adaptation.approved or requirement not in checks:
        cause = f"'{requirement}' is not a requirement that is unmet."
        remedy = f"Name one of: {', '.join(checks)}." if checks else "There is none at present."
        raise refusal("not-unmet", adaptation.folder, cause, remedy)
    finding = checks[requirement].finding
    entry = Departure(date=today(), requirement=requirement, finding=finding, reason=reason)
    _add(adaptation, entry)
    return entry


def repeat(adaptation: Adaptation, stage_id: str, reason: str) -> None:
    """That stage and those after it start a new round. The earlier rounds stay in the record."""
    _require_text(reason=reason)
    begun = [stage for stage in adaptation.stages[1:] if stage.id in adaptation.live]
    named = [s for s in begun if stage_id.lower() in (s.id, s.number.lower() or s.id)]
    if not named:
        cause = f"'{stage_id}' is not a stage that has begun and can be repeated."
        names = ", ".join(stage.id for stage in begun)
        remedy = (
            f"Name one of: {names}." if names else "The team sheet can simply be handed in again."
        )
        raise refusal("unknown-stage", adaptation.folder, cause, remedy)
    _add(adaptation, Repeat(date=today(), stage=named[0].id, reason=reason))


def report(adaptation: Adaptation, output: Path | None = None) -> Path:
    path = output or adaptation.folder / DOSSIER
    if path.suffix.lower() not in (".html", ".htm"):
        remedy = "End its name in .html. For a PDF, print that page from a browser."
        raise refusal("bad-output", path, "The dossier is a web page.", remedy)
    write_files({path: dossier(adaptation).encode("utf-8")})
    return path


def decide(
    study: StudyFolder,
    adaptation: Adaptation,
    outcome: Literal["approved", "clarify", "refused"],
    details: Mapping[str, str],
    on: date | None = None,
) -> list[Problem]:
    """``details`` holds by, note, licence and copyright. Returns any doubts about the wording."""
    here = position(adaptation)
    if adaptation.approved:
        remedy = "To make a new version, repeat a stage with crossprom adapt repeat."
        raise refusal("already-approved", adaptation.folder, "It is already approved.", remedy)
    if not (here.is_complete and here.stage.id in adaptation.live):
        cause = f"The dossier is not complete: {here.stage.heading} is not finished."
        raise refusal("unfinished", adaptation.folder, cause, "See crossprom adapt status.")
    _require_text(by=details["by"])
    decision = Decision(date=on or today(), outcome=outcome, **details)
    doubts: list[Problem] = []
    if outcome == "approved":
        _require_text(licence=decision.licence, copyright=decision.copyright or "none")
        approval = Approval(by=decision.by, date=decision.date, licence=decision.licence)
        approved = approve(study, adaptation.instrument.id, _draft(adaptation, decision), approval)
        copyright_line = approved.version.draft.copyright
        update = {"wording_version": approved.version.id, "copyright": copyright_line}
        decision, doubts = decision.model_copy(update=update), approved.doubts
    _add(adaptation, decision)
    return doubts


def _draft(adaptation: Adaptation, decision: Decision) -> Draft:
    start = adaptation.start
    score_names = {
        key: text for key, text in adaptation.prompts.items() if key.startswith("score.")
    }
    texts = {**score_names, **adaptation.texts}
    phrases = pretest_form.phrases_of(adaptation)
    logs = (found.review.log for found in adaptation.rounds if found.review)
    deliberate = {key: entry.resolution for log in logs for key, entry in log.items()}
    copyright_line = decision.copyright or start.copyright
    if start.practice:
        # Translated practice prompts must say what they are, even if the study stops practising.
        notice = form_phrases(start.target.locale, phrases)["practice"]
        copyright_line = f"{notice} {copyright_line}".strip()
        deliberate = dict.fromkeys(texts, "A rehearsal with practice wording.") | deliberate
    return Draft(
        name=str(adaptation.folder),
        locale=start.target.locale,
        texts=texts,
        copyright=copyright_line,
        phrases=phrases,
        deliberate={key: why for key, why in deliberate.items() if key in texts},
        source_locale=start.source.locale,
        source_texts=start.original,
    )


def _add(adaptation: Adaptation, entry: Entry) -> None:
    adaptation.apply(entry)
    record.append(adaptation.folder, len(adaptation.entries), [entry], {})


def _context(study: StudyFolder, adaptation: Adaptation, stage: Stage) -> dict[str, dict[str, str]]:
    start = adaptation.start
    if stage.kind is Kind.PROMPTS:
        return pretest_form.prompts_for(study, adaptation)
    versions = all_versions(study, start.instrument) if stage.shows_other_languages else []
    ours = (start.source.locale, start.target.locale)
    return {v.draft.locale: dict(v.draft.texts) for v in versions if v.draft.locale not in ours}


def study_instrument(study: StudyFolder, instrument: str, where: str) -> StudyInstrument:
    name = instrument if instrument in study.instruments else load_instrument(instrument).id
    if name not in study.instruments:
        cause = f"{name} is not among the study's instruments."
        raise refusal("unknown-instrument", where, cause, "Add it to instruments in study.yaml.")
    return study.instruments[name]


def _which(study: StudyFolder, name: str | None, names: list[str]) -> CrosspromError:
    if not names:
        remedy = "Start one, such as: crossprom adapt start koos --from en-US --to da-DK"
        return refusal("no-adaptation", study.root.resolve(), "No adaptation is under way.", remedy)
    cause = f"There is no adaptation '{name}'." if name else "The study has several adaptations."
    return refusal("which-adaptation", "--adaptation", cause, f"Name one of: {', '.join(names)}.")


def _unmet(check: Check) -> Problem:
    cause = f"Not met: {check.requirement.text}. {check.finding}"
    remedy = "crossprom adapt status says how to put it right, or to record a departure."
    return Problem(check.requirement.id, check.stage.heading, cause, remedy)


def _require_text(**options: str) -> None:
    """The capitals are the placeholders in the commands that status prints."""
    Problems(
        Problem("empty-option", f"--{name}", "The record needs this.", "Give it in your own words.")
        for name, text in options.items()
        if text.strip() in ("", "YOUR REASON", "WHO DECIDED", "ITS REFERENCE", "ITS LINE")
    ).raise_any()


def refusal(code: str, where: str | Path, cause: str, remedy: str) -> CrosspromError:
    return CrosspromError(Problem(code, str(where), cause, remedy))
