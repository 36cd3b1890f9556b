"""Talking to a server of either platform: the connection, and the secrets that open it."""

from crossprom.servers.connection import Connection, IncompleteReplyError, Patience, Reply
from crossprom.servers.credentials import Credentials, Prompt

__all__ = ["Connection", "Credentials", "IncompleteReplyError", "Patience", "Prompt", "Reply"]
