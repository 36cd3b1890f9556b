"""When each site was last synced, and how that went."""

from collections.abc import Iterable
from typing import NamedTuple

from crossprom.clock import now
from crossprom.problems import Problem
from crossprom.store.database import Store


class LastSync(NamedTuple):
    site: str
    route: str
    """A server's name, or ``files``."""
    attempted: str
    succeeded: str | None
    failure: str
    """The codes of the last attempt's problems; empty if it went well."""


def log_sync(store: Store, sites: Iterable[str], route: str, problems: Iterable[Problem]) -> None:
    """Only the codes are kept, as a problem's text may name a file after a participant."""
    failure = ", ".join(dict.fromkeys(problem.code for problem in problems))
    at = now()
    with store.writing():
        store.db.executemany(
            "INSERT INTO syncs VALUES (?, ?, ?, ?, ?) ON CONFLICT (site, route) DO UPDATE SET"
            " attempted = excluded.attempted, failure = excluded.failure,"
            " succeeded = coalesce(excluded.succeeded, succeeded)",
            [(site, route, at, None if failure else at, failure) for site in sites],
        )


def last_syncs(store: Store) -> list[LastSync]:
    return [LastSync(*row) for row in store.db.execute("SELECT * FROM syncs ORDER BY site, route")]
