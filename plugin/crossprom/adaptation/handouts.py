"""The sheets that each stage hands out.

Every row begins with a ref such as ``KXRTB-12``. Its letters tell which sheet it is, under any
file name and in any format, and say nothing to the person who fills it in.
"""

import hashlib
from collections.abc import Mapping, Sequence

from crossprom.adaptation import comparison, pretest_form
from crossprom.adaptation.comprehension import RATINGS, SUGGEST_UP_TO
from crossprom.adaptation.differences import Marked, differ
from crossprom.adaptation.fields import APPLICATION_FIELDS, NO, NOTE_FIELDS, YES, Field
from crossprom.adaptation.lines import kind_name, part_name, without_name
from crossprom.adaptation.protocol import Kind
from crossprom.adaptation.record import Equivalence, Person
from crossprom.adaptation.state import ANSWERS, APPLICATION, NOTES, Adaptation, Round
from crossprom.adaptation.workbook import Column, Handout
from crossprom.wording.locales import english_name
from crossprom.wording.texts import key_in_use
from crossprom_scoring.instrument import Instrument

REF, PART, TEXT, COMMENT = "ref", "part", "translation", "comment"
TO_TRANSLATE, AGREED = "text", "agreed wording"
ISSUE, EQUIVALENCE, RESOLUTION = "issue", "equivalence", "resolution"
CODE, ROLE, NAME, QUALIFICATIONS, TONGUE = "code", "role", "name", "qualifications", "mother tongue"
QUESTION, ANSWER, PARTICIPANT = "question", "answer", "participant"

_LETTERS = "BCDFGHJKLMNPQRSTVWXZ"  # no vowels, so no words, and no months for Excel to find
_SPARE_PEOPLE, _BLANK_PARTICIPANTS = 6, 60
_HOW = "Write in the yellow cells of the tab 'Fill in'. Leave the other cells as they are."
_KINDS_OF_EQUIVALENCE = (
    "Semantic: what the words mean, or the grammar. Idiomatic: an expression that cannot be taken "
    "word for word. Experiential: an activity, object or unit that people here do not know. "
    "Conceptual: an idea that covers something else here. Separate several with commas."
)

Row = dict[str, str | Marked]


def sheet_code(adaptation: Adaptation, sheet: str) -> str:
    """For a sheet that is about to go out."""
    seed = repr((adaptation.start, adaptation.entries, sheet)).encode()
    return "".join(_LETTERS[byte % len(_LETTERS)] for byte in hashlib.sha256(seed).digest()[:5])


def handout(adaptation: Adaptation, found: Round, sheet: str) -> Handout:
    if sheet == ANSWERS:
        return _answers(adaptation, found)
    if found.stage.kind is Kind.TEAM:
        made = _team(adaptation, found)
    elif found.stage.kind is Kind.REVIEW:
        made = _review(adaptation, found)
    elif sheet in (NOTES, APPLICATION):
        made = _fields(found, sheet)
    else:
        made = _translation(adaptation, found, sheet)
    code = found.codes[sheet]
    rows = [{REF: f"{code}-{number}", **row} for number, row in enumerate(made.rows, start=1)]
    return Handout([*made.help, _HOW], [Column(REF, 12), *made.columns], rows, made.frozen + 1)


def to_translate(adaptation: Adaptation, found: Round) -> dict[str, str]:
    """By key, in the order of the rows."""
    instrument, source = adaptation.instrument, comparison.original(adaptation).texts
    if found.stage.kind is Kind.PROMPTS:
        return dict(found.context[pretest_form.NEEDED])
    keys = comparison.keys_before(adaptation, found)
    if found.stage.kind is Kind.FORWARD:
        return {key: source[key] for key in keys}
    # A back-translator gets neither the title nor a row that still reads as the original does.
    return {
        key: without_name(instrument, found.base[key])
        for key in keys
        if key != "title" and differ(found.base[key], source[key])
    }


def fields_of(sheet: str) -> Sequence[Field]:
    return NOTE_FIELDS if sheet == NOTES else APPLICATION_FIELDS


def _translation(adaptation: Adaptation, found: Round, sheet: str) -> Handout:
    start, kind = adaptation.start, found.stage.kind
    given, wanted = start.source.locale, start.target.locale
    texts, done = to_translate(adaptation, found), _done_before(adaptation, found, sheet)
    guide = [f"Write in {english_name(wanted)}, for people in {start.target.country_name}."]
    if kind is Kind.BACK:
        given, wanted = wanted, given
        guide = [f"Write in {english_name(wanted)}. Do not look for the text anywhere else."]
    if kind is Kind.PROMPTS:
        given, done = "en", {**found.context.get(pretest_form.OFFERED, {}), **done}
        guide += ["Wording that is already there may be model-written. Check it."]
    elif done:
        guide += ["Rows that have not changed since last time already hold your translation."]
    guide += ["Use the comment for anything that was unclear or hard to put into words."]
    rows: list[Row] = [
        {PART: _part(adaptation, kind, key), TO_TRANSLATE: text, TEXT: done.get(key, "")}
        for key, text in texts.items()
    ]
    columns = [
        Column(PART, 18),
        Column(TO_TRANSLATE, 50, given),
        Column(TEXT, 50, wanted, to_fill=True),
        Column(COMMENT, 36, to_fill=True),
    ]
    return Handout([found.stage.task, *guide], columns, rows, frozen=0)


def _part(adaptation: Adaptation, kind: Kind, key: str) -> str:
    if kind is Kind.FORWARD:
        return part_name(adaptation.instrument, key)
    return kind_name(key) if kind is Kind.BACK else "On the form"


def _done_before(adaptation: Adaptation, found: Round, sheet: str) -> dict[str, str]:
    """This person's last translations of the rows that still read the same."""
    earlier: Round | None = found
    while earlier and sheet not in earlier.returns:
        earlier = earlier.previous
    if earlier is None:
        return {}
    then, now = to_translate(adaptation, earlier), to_translate(adaptation, found)
    texts = earlier.content(sheet).texts
    return {key: text for key, text in texts.items() if then.get(key) == now.get(key)}


def _review(adaptation: Adaptation, found: Round) -> Handout:
    stage = found.stage
    versions = comparison.versions_before(adaptation, found)
    remarks = comparison.remarks_before(adaptation, found)
    forward = found.shown(Kind.FORWARD)
    translations = comparison.translations(adaptation, forward) if forward else []
    rows: list[Row] = []
    for key in comparison.keys_before(adaptation, found):
        offered = [version.texts.get(key, "") for version in translations]
        unanimous = offered[0] if offered and not differ(*offered) else ""
        rows.append(
            {PART: part_name(adaptation.instrument, key), "remarks": remarks.get(key, "")}
            | {version.name: version.cell(key) for version in versions}
            | {AGREED: found.base.get(key, unanimous)}
        )
    columns = [
        Column(PART, 18),
        *(Column(version.name, 32, version.locale) for version in versions),
        *([Column("remarks", 32)] if remarks else []),
        Column(AGREED, 36, adaptation.start.target.locale, to_fill=True),
        Column(ISSUE, 28, to_fill=True),
        *(
            [Column(EQUIVALENCE, 14, "en", True, list(Equivalence))]
            if stage.logs_equivalence
            else []
        ),
        Column(RESOLUTION, 28, to_fill=True),
    ]
    return Handout(_review_help(found, versions, translations), columns, rows, frozen=2)


def _review_help(
    found: Round, versions: Sequence[comparison.Version], forward: Sequence[comparison.Version]
) -> list[str]:
    lines = [found.stage.task, f"Every row needs its '{AGREED}'."]
    if forward:
        lines[-1] += (
            f" To take a translation as it is, type its column's name, such as {forward[0].name}."
        )
    if any(version.against for version in versions):
        lines += [
            "Red words are where translations differ from each other, "
            "or a back-translation differs from the original."
        ]
    if found.base:
        when = "Where you change the wording, or a remark says 'To resolve'"
    else:
        when = "Where the translations differ" if forward else "Where a row takes discussion"
    if found.stage.logs_equivalence:
        lines += [f"{when}, note the issue, the kind of equivalence at stake and the resolution."]
        lines += [_KINDS_OF_EQUIVALENCE]
    else:
        lines += [f"{when}, say what you did under '{RESOLUTION}'."]
    return [
        *lines,
        "If one item needs other words for a choice that it shares, add a row at the end with a "
        "ref such as item.q3.0 (item q3, choice 0).",
    ]


def _team(adaptation: Adaptation, found: Round) -> Handout:
    protocol = adaptation.start.protocol
    roles = {
        name: role
        for name, role in protocol.roles.items()
        if adaptation.scenario.translation or not role.translation
    }
    rows = [_person_row(person, protocol.traits) for person in adaptation.team]
    rows = rows or [{CODE: code, ROLE: name} for name, role in roles.items() for code in role.codes]
    columns = [
        Column(CODE, 8, to_fill=True),
        Column(ROLE, 22, to_fill=True, options=list(roles)),
        Column(NAME, 26, to_fill=True),
        Column(QUALIFICATIONS, 30, to_fill=True),
        Column(TONGUE, 16, to_fill=True),
        *(Column(label, 16, "en", True, (YES, NO)) for label in protocol.traits.values()),
    ]
    lines = [
        found.stage.task,
        "Rows without a name are left out. Someone with two roles gets two rows, with two codes.",
    ]
    for stage in adaptation.stages:
        if demands := [f"{each.text}." for each in stage.requires if each.is_about_the_team]:
            lines += [f"{stage.heading}: {' '.join(demands)}"]
    return Handout(lines, columns, [*rows, *[{}] * _SPARE_PEOPLE])


def _person_row(person: Person, traits: Mapping[str, str]) -> Row:
    return {
        CODE: person.code,
        ROLE: person.role,
        NAME: person.name,
        QUALIFICATIONS: person.qualifications,
        TONGUE: ", ".join(map(english_name, person.mother_tongues)),
        **{traits[trait]: YES if value else NO for trait, value in person.traits.items()},
    }


def _fields(found: Round, sheet: str) -> Handout:
    # The last pre-test's notes describe other people, but the applicant is the same.
    given = found.content(sheet).texts if sheet in (*found.returns, APPLICATION) else {}
    rows: list[Row] = [
        {
            QUESTION: field.label,
            "form": ", ".join(["needed"] * field.needed + ["yes or no"] * field.yes_or_no),
            ANSWER: given.get(field.id, ""),
        }
        for field in fields_of(sheet)
    ]
    columns = [Column(QUESTION, 48), Column("form", 18), Column(ANSWER, 80, to_fill=True)]
    task = "Describe the pre-test." if sheet == NOTES else found.stage.task
    return Handout([task, "Your answers go into the dossier as you write them."], columns, rows, 0)


def _answers(adaptation: Adaptation, found: Round) -> Handout:
    form = pretest_form.instrument_of(adaptation, found.codes[ANSWERS])
    columns = [Column(PARTICIPANT, 14, to_fill=True)]
    for item in adaptation.pretested_items:
        answer, rating, suggestion = map(form.column, pretest_form.field_names(item))
        codes = form.items[item].scale.codes
        columns += [
            Column(answer, len(answer) + 5, "en", True, [str(code) for code in codes]),
            Column(rating, len(rating) + 5, "en", True, [str(value) for value in RATINGS]),
            Column(suggestion, len(suggestion) + 5, adaptation.start.target.locale, True),
        ]
    lines = [
        "For answers given on paper. Give each participant one row and an id, never a name.",
        f"Each item has three columns: the answer's code, the rating from {RATINGS[0]} to "
        f"{RATINGS[-1]}, and the suggestion that is asked for at {SUGGEST_UP_TO} or under.",
        "Leave a cell empty where nothing was answered.",
        "A participant who is handed in again replaces the earlier row. "
        "A row with nothing but the id takes that participant out.",
        _HOW,
        *(_legend(form, item, found.base) for item in adaptation.pretested_items),
    ]
    return Handout(lines, columns, [{}] * _BLANK_PARTICIPANTS)


def _legend(form: Instrument, item_id: str, texts: Mapping[str, str]) -> str:
    item = form.items[item_id]
    choices = (f"{code} = {texts[key_in_use(texts, item, code)]}" for code in item.scale.codes)
    return "\n".join([f"{form.column(item_id)}: {texts[f'item.{item_id}']}", *choices])
