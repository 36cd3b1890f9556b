"""From a request to a target. All that is wrong with the request is found here."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from crossprom.exports.analysis.formats import ENDINGS, WRITERS
from crossprom.exports.analysis.target import AnalysisTarget, Join
from crossprom.exports.columns import Column, response_columns
from crossprom.exports.fhir import FhirTarget
from crossprom.exports.joining import Register
from crossprom.exports.odm import OdmTarget
from crossprom.exports.omissions import Omissions
from crossprom.exports.parcel import beside
from crossprom.exports.privacy import Privacy, Pseudonyms, pseudonym_key
from crossprom.exports.registry import redcap_rules
from crossprom.exports.registry.binding import Binding
from crossprom.exports.registry.profile import FoundProfile, find_profile
from crossprom.exports.registry.target import RegistryTarget
from crossprom.exports.request import Duplicates, Request
from crossprom.exports.target import Target
from crossprom.files.output import is_device, refuse_overwriting
from crossprom.problems import CrosspromError, Problem, Problems
from crossprom.redcap.fields import read_dictionary
from crossprom.responses.model import Selection
from crossprom.servers import Prompt
from crossprom.study.folder import StudyFolder
from crossprom_scoring.phrasing import use_one_of

_STANDARDS = {"fhir": FhirTarget, "odm": OdmTarget}
_FORMATS = (*WRITERS, *_STANDARDS)
_ENDINGS = ENDINGS | {".json": "fhir", ".xml": "odm"}


@dataclass(frozen=True)
class Plan:
    request: Request
    target: Target
    selection: Selection
    privacy: Privacy
    recipient: str | None
    """A registry always has one, and so a ledger."""
    duplicates: Duplicates
    warnings: Problems


def plan_export(study: StudyFolder, request: Request, prompt: Prompt | None = None) -> Plan:
    name = _format_name(request)
    found = None if name in _FORMATS else find_profile(name, study.root, _FORMATS)
    recipient = request.recipient or request.push or (found.name if found else "")
    recipient = recipient.strip().lower()
    problems, warnings = Problems(_clashes(request, name, found, recipient)), Problems()
    selection = _selection(study, request.selection, problems)
    if request.to is not None:
        with problems.gathering():
            study = replace(study, pooling=study.pooling_to(request.to))
    with problems.gathering():
        _check_destination(study, request, found)
    if recipient and study.settings.practice and not (request.allow_practice or request.dry_run):
        cause = f"This is a practice study, and its data would go to {recipient}."
        remedy = "To rehearse the export, add --allow-practice."
        problems.add(study.document.problem("practice-data", ("practice",), cause, remedy))
    problems.raise_any()
    privacy = Privacy(dates=request.dates)
    if request.pseudonyms:
        pseudonyms = Pseudonyms(pseudonym_key(prompt), study.settings.id, recipient)
        privacy = replace(privacy, pseudonyms=pseudonyms)
    target: Target
    if found:
        target = _registry(study, request, found, selection, privacy)
        taken = target.binding.instruments
        if others := [
            each for each in selection.instruments or study.instruments if each not in taken
        ]:
            cause = f"The profile takes nothing of {', '.join(others)}."
            remedy = "Add columns if the registry does, or choose with --instrument."
            warnings.add(Problem("instrument-not-taken", found.name, cause, remedy))
        selection = replace(selection, instruments=taken)
    else:
        columns = privacy.described(response_columns(study, selection.instruments, study.pooling))
        if name in _STANDARDS:
            target = _STANDARDS[name](study, name, columns, Omissions())
        else:
            visits = list(selection.visits or study.settings.visits) if request.wide else []
            join = _join(study, request.join, privacy, warnings) if request.join else None
            target = AnalysisTarget(study, name, columns, Omissions(), visits, join)
    if request.duplicates == "keep" != target.duplicates:
        cause = "This layout has room for one response for each participant, visit and side."
        raise CrosspromError(_bad("--duplicates", cause, "Use earliest, latest or neither."))
    rule = request.duplicates or target.duplicates
    return Plan(request, target, selection, privacy, recipient or None, rule, warnings)


def use_design(target: RegistryTarget, design: redcap_rules.Design) -> None:
    """Have the profile, and later each row, checked against a REDCap project."""
    Problems(design.problems(target.binding)).raise_any()
    target.checks.append(design.faults)


def _bad(option: str, cause: str, remedy: str) -> Problem:
    return Problem("bad-option", option, cause, remedy)


def _format_name(request: Request) -> str:
    ending = request.output.suffix.lower() if request.output else ""
    if request.format:
        name = request.format.lower() if request.format.lower() in _FORMATS else request.format
        if name in _FORMATS and _ENDINGS.get(ending, name) != name:
            cause = f"A file in the format {name} would not open as {ending}."
            fitting = next(each for each, its in _ENDINGS.items() if its == name)
            raise CrosspromError(_bad("--format", cause, f"End the name in {fitting}."))
        return name
    if ending in (".xls", ".ods", ".pdf", ".docx"):
        cause = f"crossprom does not write {ending} files."
        raise CrosspromError(_bad("-o", cause, "For a spreadsheet, end the name in .xlsx."))
    if ending in (".xml", ".json", ".tsv", ".zip"):
        cause = f"The ending {ending} does not say which format is meant."
        remedy = f"Add --format with one of: {', '.join(_FORMATS)}, or a registry's profile."
        raise CrosspromError(_bad("-o", cause, remedy))
    return ENDINGS.get(ending, "csv")


def _clashes(
    request: Request, name: str, found: FoundProfile | None, recipient: str
) -> Iterator[Problem]:
    for option, given in {"--wide": request.wide, "--join": request.join}.items():
        if given and name not in WRITERS:
            yield _bad(
                option, f"This is for analysis, and {name} has its own layout.", "Remove it."
            )
    for option, given in {"--changes": request.changes, "--pseudonyms": request.pseudonyms}.items():
        if given and not recipient:
            yield _bad(option, "This depends on who gets the export.", "Add --recipient NAME.")
    if request.push and not (found and found.profile.redcap):
        cause = "Only a profile that says `redcap: true` can be pushed."
        yield _bad("--push", cause, "Name one with --format.")
    if request.push and request.output:
        yield _bad("--push", "Rows go either to a file or to a server.", "Remove -o or --push.")
    if not (request.push or request.output or request.dry_run):
        yield _bad("-o", "No file is named.", "Add -o with a name, such as -o responses.csv.")
    if request.output and (request.output.name in ("", "-", "..") or request.output.is_dir()):
        yield _bad("-o", "This is not the name of a file.", "Give one such as responses.csv.")
    if request.output and recipient and is_device(request.output):
        yield _bad("-o", "What a recipient gets comes with a manifest.", "Name an ordinary file.")


def _selection(study: StudyFolder, given: Selection, problems: Problems) -> Selection:
    def known(option: str, names: Collection[str], ours: Collection[str]) -> list[str]:
        wanted = {part.strip().lower() for name in names for part in name.split(",")}
        for name in sorted(wanted - {each.lower() for each in ours}):
            cause, remedy = (
                f"The study has no {option} '{name}'.",
                use_one_of(ours),
            )
            problems.add(Problem(f"unknown-{option}", f"--{option}", cause, remedy))
        return [each for each in ours if each.lower() in wanted]

    if given.since and given.until and given.since > given.until:
        problems.add(_bad("--since", "The span ends before it begins.", "Swap the two dates."))
    return replace(
        given,
        sites=known("site", given.sites, study.settings.sites),
        visits=known("visit", given.visits, study.settings.visits),
        instruments=known("instrument", given.instruments, study.instruments),
    )


def _check_destination(study: StudyFolder, request: Request, found: FoundProfile | None) -> None:
    settings = study.settings
    if request.push:
        server = settings.servers.get(request.push.lower())
        if server is None or server.kind != "redcap":
            cause = f"study.yaml lists no REDCap server '{request.push}'."
            raise CrosspromError(_bad("--push", cause, "Add the registry's under `servers`."))
        if any(site.server == request.push.lower() for site in settings.sites.values()):
            cause = f"The study collects its answers from {request.push}, and could overwrite them."
            raise CrosspromError(_bad("--push", cause, "List the registry as a server of its own."))
    if request.output is None or not request.output.name:
        return
    refuse_overwriting(request.output, *_inputs(study, found))
    for name, site in settings.sites.items():
        inbox = (study.root / site.files).resolve() if site.files else None
        if (
            inbox
            and inbox != study.root.resolve()
            and request.output.resolve().is_relative_to(inbox)
        ):
            cause = f"The next sync would read the export as new answers from {name}."
            raise CrosspromError(_bad("-o", cause, f"Write it outside {site.files}."))
    is_taken = request.output.exists() or beside(request.output, "manifest.json").exists()
    if request.changes and not request.dry_run and is_taken:
        cause = "An export has this name, and the changes that it holds would not be written again."
        raise CrosspromError(_bad("-o", cause, "Give each export of changes a new name."))


def _inputs(study: StudyFolder, found: FoundProfile | None) -> Iterator[Path]:
    settings = study.settings
    named = (settings.participants, *(site.map for site in settings.sites.values()))
    yield from (study.store_path, study.document.path)
    yield from (study.root / name for name in (*named, *settings.conversions) if name)
    yield from (used.path for used in study.instruments.values())
    if found:
        yield found.document.path
        yield found.folder / (found.profile.template or "")
        yield found.document.path.parent / (found.profile.dictionary or "")


def _registry(
    study: StudyFolder,
    request: Request,
    found: FoundProfile,
    selection: Selection,
    privacy: Privacy,
) -> RegistryTarget:
    binding = Binding(found, study, response_columns(study, (), study.pooling), selection, privacy)
    if not binding.converts:
        if request.to:
            raise CrosspromError(_bad("--to", f"{found.name} gets original scores.", "Remove it."))
        study = replace(study, pooling=None)
    columns = response_columns(study, binding.instruments, study.pooling)
    profile = found.profile
    key = redcap_rules.key_columns(binding) if profile.redcap else profile.key
    target = RegistryTarget(study, found.name, columns, Omissions(), binding, key, not request.push)
    if profile.redcap:
        target.checks.append(partial(redcap_rules.keyless, key))
    if profile.redcap and profile.dictionary and not request.push:
        fields = read_dictionary(found.document.path.parent / profile.dictionary)
        use_design(target, redcap_rules.Design(fields))
    return target


def _join(study: StudyFolder, names: Sequence[str], privacy: Privacy, warnings: Problems) -> Join:
    if not study.settings.participants:
        cause = "The study has no participant table."
        raise CrosspromError(_bad("--join", cause, "Name one as `participants` in study.yaml."))
    register, sources, problems = Register(study), {}, Problems()
    for name in names:
        if header := register.find(name):
            is_date = register.holds_dates(header)
            sources[header] = Column(header, header, "date" if is_date else "text", "joined")
        else:
            cause = f"{register.name} has no column '{name}'."
            problems.add(_bad("--join", cause, use_one_of(register.columns)))
    problems.raise_any()
    if privacy.pseudonyms:
        cause = f"{', '.join(sources)} will stand beside the pseudonyms."
        remedy = "Make sure that nobody can be recognised by it."
        warnings.add(Problem("joined-identity", "--join", cause, remedy))
    return Join(register, sources, privacy, warnings)
