"""What a person needs in order to change a project in production, where the API may not."""

from collections.abc import Iterator, Sequence

from crossprom.redcap.api import ProjectInfo
from crossprom.redcap.events import Schedule
from crossprom.redcap.fields import Field, dictionary_csv
from crossprom.redcap.merge import differences

STEPS = "steps.txt"
_MERGED = "merged_dictionary.csv"
_PRESENT = "present_dictionary.csv"


def upload_files(
    info: ProjectInfo,
    present: Sequence[Field],
    wanted: Sequence[Field],
    to_do: Schedule,
    turns_on_events: bool,
) -> dict[str, bytes]:
    steps = list(_dictionary_steps(differences(present, wanted)))
    if turns_on_events:
        steps.append("Under Project Setup, enable longitudinal data collection with events.")
    for page, rows in (
        ("Define My Events", Schedule(events=to_do.events)),
        ("Designate Instruments for My Events", Schedule(mappings=to_do.mappings)),
        ("Repeating instruments and events", Schedule(repeating=to_do.repeating)),
    ):
        if lines := rows.described():
            steps.append(_with_list(f"Under Project Setup, open {page}, and:", lines))
    steps.append("Run crossprom deploy again. It says 'unchanged' when all is in place.")
    heading = (
        f"Changes to REDCap project {info.id}, {info.title}\n\n"
        "In production, some of these may need the REDCap administrator. "
        f"{_PRESENT} is a backup of the dictionary as it is now."
    )
    text = "\n\n".join([heading, *(f"{n}. {step}" for n, step in enumerate(steps, start=1))])
    return {
        STEPS: f"{text}\n".encode(),
        _MERGED: dictionary_csv(wanted),
        _PRESENT: dictionary_csv(present),
    }


def _dictionary_steps(changes: Sequence[str]) -> Iterator[str]:
    if not changes:
        return
    yield (
        "An upload replaces the whole dictionary. If anyone has changed the project since these "
        "files were written, run crossprom deploy again first. If the project already has drafted "
        "changes, wait until they are approved: the API cannot see them."
    )
    yield "In the Online Designer, enter Draft Mode."
    yield _with_list(
        f"On the Data Dictionary page, upload {_MERGED} without opening it in Excel. It holds "
        "all of the project's other forms, and will:",
        changes,
    )
    yield "Check REDCap's summary of the drafted changes, submit them, and wait for approval."


def _with_list(text: str, lines: Sequence[str]) -> str:
    return "\n".join([text, *(f"   - {line}" for line in lines)])
