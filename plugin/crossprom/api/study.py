"""A study's folder, for scripts and notebooks."""

import warnings
from collections.abc import Iterable
from os import PathLike
from pathlib import Path

import pandas as pd

from crossprom.problems import CrosspromWarning, Problem, Problems
from crossprom.study.folder import open_study
from crossprom.workflows.build import build_study
from crossprom.workflows.responses import typed_responses
from crossprom.workflows.sync import sync


class Study:
    """The study in ``folder``. Raises ``CrosspromError`` if its study.yaml has faults."""

    def __init__(self, folder: str | PathLike[str] = ".") -> None:
        self._study = open_study(Path(folder))

    def __repr__(self) -> str:
        return f"Study({str(self._study.root)!r})"

    def build(self) -> list[Path]:
        """Write every site's forms under ``build``, and return their paths."""
        built = build_study(self._study)
        built.write()
        _warn(built.remarks)
        return list(built.files)

    def sync(self) -> None:
        """Pull from every server and folder, with logins from the environment.

        A source that fails raises ``CrosspromError``, once all the others are stored.
        """
        result = sync(self._study)
        _warn(remark for outcome in result.outcomes for remark in outcome.remarks)
        _warn(result.review.examples)
        failures = (problem for outcome in result.outcomes for problem in outcome.problems)
        Problems([*failures, *result.review.problems]).raise_any()

    def responses(self, *, to: str | None = None) -> pd.DataFrame:
        """One row a response, as ``crossprom export`` writes them, with numbers and dates typed.

        ``to`` takes the place of the study's reference country.
        """
        table, left_out = typed_responses(self._study, to)
        _warn(left_out)
        frame: pd.DataFrame = table.to_pandas(date_as_object=False)
        return frame


def _warn(problems: Iterable[Problem]) -> None:
    for problem in problems:
        warnings.warn(CrosspromWarning(problem), stacklevel=3)
