"""The day and the time, as they go on record."""

from datetime import UTC, date, datetime


def today() -> date:
    """Where the user is."""
    return datetime.now().astimezone().date()


def now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
