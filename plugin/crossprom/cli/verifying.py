"""Checking the user's own REDCap server: verify."""

from pathlib import Path

import click

from crossprom.cli.options import (
    site_option,
    study_option,
)
from crossprom.cli.terminal import say, show_table, terminal_prompt, warn
from crossprom.problems import Problem, Problems
from crossprom_scoring.phrasing import counted


@click.command()
@site_option
@click.option("--keep", is_flag=True, help="Leave the test records in the project.")
@study_option
def verify(sites: tuple[str, ...], keep: bool, study: Path) -> None:
    """Check that your REDCap server gets the scores right.

    Imports a few test records, compares their scores with the expected ones, and deletes them.
    Test records that are already there are compared as they stand. None counts as study data.
    """
    from crossprom.study.folder import open_study
    from crossprom.workflows.remote.redcap import verify_scores

    problems, warnings = Problems(), Problems()
    for server, results in verify_scores(
        open_study(study),
        sites,
        keep=keep,
        prompt=terminal_prompt(),
        problems=problems,
        warnings=warnings,
    ):
        wrong = [each for each in results if not each.agrees]
        records = counted(len({each.record for each in results}), "test record")
        say(f"{server}: {len(results) - len(wrong)} of {len(results)} scores agree, in {records}.")
        if wrong:
            rows = (
                (e.record, e.score, e.expected or "none", e.calculated or "none") for e in wrong
            )
            show_table(["record", "score", "expected", "REDCap"], rows)
            cause = (
                "Some scores that REDCap shows are wrong. Exports by crossprom are not affected."
            )
            remedy = (
                "Deploy, in case a formula was edited, and verify again. If they still differ, set "
                "`show_scores: false`, and report the table with your version of REDCap."
            )
            problems.add(Problem("scores-differ", f"server {server}", cause, remedy))
    warn(warnings)
    problems.raise_any()
