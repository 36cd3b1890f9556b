"""What surrounds every command: the console's encoding, progress bars, and how failure looks."""

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

from crossprom.cli.terminal import warn
from crossprom.problems import CrosspromError, Problem
from crossprom.progress import Advance, shown_by

if TYPE_CHECKING:
    from rich.progress import Progress


class InOrder(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        """In the order of a study's life, not of the alphabet."""
        return list(self.commands)


class Root(InOrder):
    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):  # redirected on Windows, it is not UTF-8
                stream.reconfigure(encoding="utf-8", errors="replace")
        try:
            with shown_by(_Bars().track):
                return super().invoke(ctx)
        except CrosspromError as error:
            warn(error.problems)
        except BrokenPipeError:
            raise  # click ends quietly when a reader such as `head` has seen enough
        except OSError as error:
            where = str(error.filename or "crossprom")
            remedy = "Check the path, your rights to it and the free space."
            warn([Problem("system-error", where, f"{error.strerror or error}.", remedy)])
        raise click.exceptions.Exit(1)


class _Bars:
    """One bar for each piece of work under way, if a person is there to see it."""

    def __init__(self) -> None:
        self._progress: Progress | None = None

    @contextmanager
    def track(self, title: str, total: int | None) -> Iterator[Advance]:
        if not sys.stderr.isatty():
            yield lambda steps: None
            return
        from rich.console import Console
        from rich.markup import escape
        from rich.progress import Progress

        progress = self._progress = self._progress or Progress(
            console=Console(stderr=True), transient=True, redirect_stdout=False
        )
        task = progress.add_task(escape(title), total=total)
        progress.start()
        try:
            yield lambda steps: progress.advance(task, steps)
        finally:
            progress.remove_task(task)
            if not progress.tasks:
                progress.stop()
