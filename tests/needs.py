"""Outside things that tests need. Missing, they skip a test; in CI they fail it."""

import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent


def unavailable(reason):
    if os.environ.get("CI"):
        pytest.fail(f"{reason}, and CI may not skip this test")
    pytest.skip(reason)


def program(name):
    """The path of a program on PATH."""
    return shutil.which(name) or unavailable(f"{name} is not installed")


def shared(relative):
    """The path of a reference file, which its licence or size keeps out of the project."""
    path = Path(os.environ.get("CROSSPROM_SHARED", ROOT.parent / "shared")) / relative
    if not path.exists():
        unavailable(f"the reference file {relative} is absent")
    return path
