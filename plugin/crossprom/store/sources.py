"""The names of sources. A server's is its feed's own; a file's tells whose folder it lies in."""

from typing import NamedTuple, Self

from crossprom.store.database import Store

_FILES = "files:"


class Source(NamedTuple):
    site: str
    """Empty for a server."""
    path: str
    """Below the site's folder, and empty for all its XML together. Or the feed's name."""

    @classmethod
    def named(cls, name: str) -> Self:
        if not name.startswith(_FILES):
            return cls("", name)
        site, _, path = name.removeprefix(_FILES).partition("/")
        return cls(site, path)

    @property
    def name(self) -> str:
        return f"{_FILES}{self.site}/{self.path}" if self.site else self.path

    def __str__(self) -> str:
        return "/".join(filter(None, self))


def source_with_id(store: Store, source: int) -> Source:
    (name,) = store.db.execute("SELECT name FROM sources WHERE id = ?", (source,)).fetchone()
    return Source.named(name)


def hand_over(store: Store, old_site: str, new_site: str) -> None:
    """A shared folder goes by its first site. When another comes first, its files follow."""
    with store.writing():
        store.db.execute(
            "UPDATE OR IGNORE sources SET name = ?2 || substr(name, length(?1) + 1)"
            " WHERE instr(name, ?1) = 1",
            (Source(old_site, "").name, Source(new_site, "").name),
        )
