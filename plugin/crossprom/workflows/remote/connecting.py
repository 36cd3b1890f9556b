"""From a server's name in study.yaml to a connection."""

from collections.abc import Sequence

from crossprom.servers import Connection
from crossprom.study.folder import StudyFolder


def connect(
    study: StudyFolder, server: str, *, requests_per_minute: float | None = None
) -> Connection:
    """Nothing is sent yet. Use it in a ``with`` block."""
    settings = study.settings.servers[server]
    ca_file = study.root / settings.ca_file if settings.ca_file else None
    return Connection(
        server, settings.url, ca_file=ca_file, requests_per_minute=requests_per_minute
    )


def sites_by_server(study: StudyFolder, sites: Sequence[str]) -> dict[str, list[str]]:
    """Sites that have no server are left out."""
    grouped: dict[str, list[str]] = {}
    for site in sites:
        if server := study.settings.sites[site].server:
            grouped.setdefault(server, []).append(site)
    return grouped
