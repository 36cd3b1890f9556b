"""Secrets come from the environment or a prompt, and are never written anywhere."""

import os
import re
from collections.abc import Callable
from typing import Literal

from crossprom.problems import CrosspromError, Problem

Kind = Literal["email", "password", "token", "passphrase"]

Prompt = Callable[[str, bool], str]
"""Asks the user a question. The flag says whether to hide what is typed."""


class Credentials:
    """One server's secrets. Each is looked for when first needed, and asked for at most once."""

    def __init__(self, server: str, prompt: Prompt | None = None) -> None:
        self._server = server
        self._prompt = prompt
        self._typed: dict[Kind, str] = {}

    def variable(self, kind: Kind) -> str:
        """The environment variable that holds this secret."""
        return re.sub(r"[^A-Z0-9]", "_", f"CROSSPROM_{self._server}_{kind}".upper())

    def get(self, kind: Kind) -> str:
        value = os.environ.get(self.variable(kind)) or self._ask(kind)
        # Pasting adds white space, which only a password or a passphrase can really hold.
        return value.strip() if kind in ("email", "token") else value

    def _ask(self, kind: Kind) -> str:
        if self._prompt is None:
            raise CrosspromError(
                Problem(
                    "missing-credential",
                    f"server {self._server}",
                    f"No {kind} was given, and there is no terminal to ask at.",
                    f"Set the environment variable {self.variable(kind)}.",
                )
            )
        if kind not in self._typed:
            question = f"{kind.capitalize()} for {self._server}"
            self._typed[kind] = self._prompt(question, kind != "email")
        return self._typed[kind]
