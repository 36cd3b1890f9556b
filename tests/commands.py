"""Running crossprom's commands within the test's process."""

from click.testing import CliRunner

from crossprom.cli import main


def run(*words, status=0, given=None):
    """The result, once its exit status is as expected; None allows any. A traceback fails."""
    result = CliRunner().invoke(main, list(map(str, words)), input=given, catch_exceptions=False)
    assert status in (None, result.exit_code), result.output
    return result
