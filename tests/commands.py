"""Running crossprom's commands within the test's process."""

from click.testing import CliRunner

from crossprom.cli import main


def run(*words, status=0, given=None):
    """The result, once its exit status is as expected. A traceback fails the test."""
    result = CliRunner().invoke(main, list(map(str, words)), input=given, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result
