"""The dossier for the instrument's owner: what Beaton's Appendices A to G ask for, on one page."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from crossprom.adaptation import comparison, comprehension
from crossprom.adaptation.audit import Verdict, audit, changed_keys
from crossprom.adaptation.comparison import Version
from crossprom.adaptation.fields import LABELS, NOTE_FIELDS
from crossprom.adaptation.guidance import position
from crossprom.adaptation.lines import completed, in_order, kind_name, part_name
from crossprom.adaptation.overview import stage_state
from crossprom.adaptation.protocol import Kind, People
from crossprom.adaptation.quality import QUESTIONS, indicators
from crossprom.adaptation.record import Decision, Departure, Discrepancy, Person, Repeat
from crossprom.adaptation.state import APPLICATION, NOTES, Adaptation, Round
from crossprom.pages import render
from crossprom.wording.locales import english_name

_ON_COMMITTEE = "committee"
_TONES = {Verdict.MET: "good", Verdict.UNMET: "bad", Verdict.DEPARTURE: "warn"}


@dataclass(frozen=True)
class Chapter:
    """One round of one stage."""

    round: Round
    appendix: str
    versions: Sequence[Version]
    keys: Sequence[str]
    comments: Mapping[str, Sequence[tuple[str, str]]]
    """By key: who, and what."""
    log: Mapping[str, Discrepancy]
    people: Sequence[Person] = ()


def dossier(adaptation: Adaptation) -> str:
    start, here, checks = adaptation.start, position(adaptation), audit(adaptation)
    entries, submission = adaptation.entries, adaptation.live_round(Kind.SUBMISSION)
    application = submission.returns.get(APPLICATION) if submission else None
    final = Version("this version", start.target.locale, adaptation.texts)
    return render(
        "adaptation/dossier.html",
        adaptation=adaptation,
        start=start,
        practice=start.practice,
        unfinished=None if here.is_complete and here.stage.id in adaptation.live else here.stage,
        checks=checks,
        tones=_TONES,
        count=lambda verdict: sum(check.verdict == verdict for check in checks),
        departures=[entry for entry in entries if isinstance(entry, Departure)],
        repeats=[entry for entry in entries if isinstance(entry, Repeat)],
        decisions=[entry for entry in entries if isinstance(entry, Decision)],
        submitted=application.date if application else None,
        requirements={check.requirement.id: check.requirement.text for check in checks},
        kinds=Kind,
        stages={stage.id: stage for stage in adaptation.stages},
        stage_state=stage_state,
        quality=[(QUESTIONS[key], each) for key, each in indicators(adaptation).items()],
        chapters=[replace(c, people=_people(adaptation, c.round)) for c in _chapters(adaptation)],
        final_versions=[comparison.original(adaptation), final],
        final_keys=in_order(adaptation.instrument, final.texts),
        since=list(_changed_since(adaptation)),
        part=lambda key: part_name(adaptation.instrument, key),
        kind_name=kind_name,
        language_name=english_name,
        labels=LABELS,
        note_fields=NOTE_FIELDS,
        notes_sheet=NOTES,
        rules=comprehension,
    )


def _chapters(adaptation: Adaptation) -> Iterator[Chapter]:
    for found in adaptation.rounds:
        kind = found.stage.kind
        if found.review:
            yield _review(adaptation, found, found.review.texts, found.review.log)
        elif kind in (Kind.FORWARD, Kind.BACK) and found.returns:
            yield _translations(adaptation, found)
        elif kind is Kind.PRETEST and found.returns:
            yield Chapter(found, "F", [], [], {}, {})


def _people(adaptation: Adaptation, found: Round) -> list[Person]:
    """Those whom the stage's requirements are about, and everyone who sits on its committee."""
    demands = [each for each in found.stage.requires if isinstance(each, People)]
    roles = {role for demand in demands for role in demand.roles}
    if found.stage.role:
        return [person for person in adaptation.team if person.code in found.returns]
    if any(_ON_COMMITTEE in demand.having for demand in demands):
        return [person for person in adaptation.team if person.traits.get(_ON_COMMITTEE)]
    return [person for person in adaptation.team if person.role in roles]


def _translations(adaptation: Adaptation, found: Round) -> Chapter:
    is_back, versions = found.stage.kind is Kind.BACK, comparison.translations(adaptation, found)
    keys = in_order(adaptation.instrument, versions[0].texts)
    given = [Version("translated from", adaptation.start.target.locale, found.base)] * is_back
    comments: dict[str, list[tuple[str, str]]] = {}
    for name, entry in found.returns.items():
        for key, comment in entry.content.comments.items():
            comments.setdefault(key, []).append((name, comment))
    shown = [comparison.original(adaptation), *given, *versions]
    return Chapter(found, "D" if is_back else "B", shown, keys, comments, {})


def _review(
    adaptation: Adaptation, found: Round, texts: Mapping[str, str], log: Mapping[str, Discrepancy]
) -> Chapter:
    """The first version is shown whole; a later one where it changed, or was discussed."""
    locale, original = adaptation.start.target.locale, comparison.original(adaptation)
    if not found.base:
        whole = [original, Version(found.stage.version, locale, texts)]
        return Chapter(found, "C", whole, in_order(adaptation.instrument, texts), {}, log)
    base = completed(adaptation.instrument, found.base)
    after = completed(adaptation.instrument, texts)
    versions = [
        original,
        Version("before", locale, base, (after,)),
        Version(found.stage.version, locale, after, (base,)),
    ]
    keys = in_order(adaptation.instrument, {*changed_keys(found), *log})
    first_review = next(stage for stage in adaptation.stages if stage.kind is Kind.REVIEW)
    if found.shown(Kind.PRETEST):
        appendix = "F"
    else:
        appendix = "C" if found.stage is first_review and found.stage.translation else "E"
    return Chapter(found, appendix, versions, keys, {}, log)


def _changed_since(adaptation: Adaptation) -> Iterator[tuple[str, list[str]]]:
    """What the owner should know: which of the final words never went through a check."""
    texts = adaptation.texts
    for kind, name in ((Kind.BACK, "back-translation"), (Kind.PRETEST, "pre-test")):
        if (found := adaptation.live_round(kind)) and found.returns:
            keys = [key for key, text in texts.items() if text != found.base.get(key)]
            if keys:
                yield name, in_order(adaptation.instrument, keys)
