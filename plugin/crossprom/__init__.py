"""Compile, collect, convert and export patient-reported outcome measures."""

from importlib import import_module
from typing import TYPE_CHECKING

from crossprom.problems import CrosspromError, CrosspromWarning, Problem

if TYPE_CHECKING:
    from crossprom.api.frames import convert, score
    from crossprom.api.study import Study

__all__ = ["CrosspromError", "CrosspromWarning", "Problem", "Study", "convert", "score"]

# Imported on first use, so that the command line starts without pandas.
_MODULES = {
    "Study": "crossprom.api.study",
    "convert": "crossprom.api.frames",
    "score": "crossprom.api.frames",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'crossprom' has no attribute '{name}'")
    return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
