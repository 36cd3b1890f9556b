"""A site's participant ids as an Entity List, which tablets keep for use offline.

Every tablet that has a form downloads the whole of its list. Each site therefore has a list of its
own, and an entity holds nothing but its label: the participant's id.
"""

import uuid
from collections.abc import Sequence
from dataclasses import dataclass

from crossprom.odk.central.client import Central, Resource, path

_ENTITIES_PER_REQUEST = 2000


class _Version(Resource):
    label: str


class _Entity(Resource):
    uuid: str
    current_version: _Version


@dataclass(frozen=True, slots=True)
class ListUpdate:
    """What stands between the list on the server and the one that is wanted."""

    name: str
    is_new: bool
    add: Sequence[str]
    """Participant ids."""
    remove: Sequence[str]
    """Entity uuids."""

    def __bool__(self) -> bool:
        return bool(self.is_new or self.add or self.remove)


def compare_list(central: Central, name: str, participants: Sequence[str]) -> ListUpdate:
    entities = central.find(path("datasets", name, "entities"), list[_Entity])
    absent = dict.fromkeys(participants)
    remove = []
    for entity in entities or ():
        if entity.current_version.label in absent:
            del absent[entity.current_version.label]
        else:  # Not wanted, or there twice.
            remove.append(entity.uuid)
    return ListUpdate(name, entities is None, list(absent), remove)


def update_list(central: Central, update: ListUpdate) -> None:
    if update.is_new:
        central.change("POST", path("datasets"), json={"name": update.name})
    entities = path("datasets", update.name, "entities")
    for start in range(0, len(update.add), _ENTITIES_PER_REQUEST):
        labels = update.add[start : start + _ENTITIES_PER_REQUEST]
        # A uuid made from the id would stay taken once that participant had been removed.
        batch = [{"uuid": str(uuid.uuid4()), "label": label} for label in labels]
        source = {"name": "crossprom", "size": len(batch)}
        central.change("POST", entities, json={"entities": batch, "source": source})
    for entity in update.remove:
        central.change("DELETE", entities + path(entity))
