"""The manual's commands run, its YAML loads, and its links lead somewhere."""

import re
import shlex

import click
import pytest

from crossprom.cli import main
from tests.commands import run
from tests.needs import ROOT
from tests.studies import make_study

PAGES = {path.name: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", PAGES[page].read_text(encoding="utf-8"))


def lines(page, language, start):
    found = (line for block in blocks(page, language) for line in block.splitlines())
    return [shlex.split(line, comments=True) for line in found if line.startswith(start)]


@pytest.mark.parametrize("page", [page for page in PAGES if lines(page, "sh", "crossprom ")])
def test_the_commands_run_in_order_in_the_demo_study(page, demo, monkeypatch):
    monkeypatch.chdir(demo)
    for program, *words in lines(page, "sh", ("crossprom ", "cd ")):
        if program == "cd":
            monkeypatch.chdir(*words)
        else:
            run(*words)


@pytest.mark.parametrize("page", [page for page in PAGES if lines(page, "text", "crossprom ")])
def test_commands_that_need_the_readers_own_files_or_server_are_well_formed(page):
    for _, *words in lines(page, "text", "crossprom "):
        command = main
        while isinstance(command, click.Group):
            command = command.commands[words.pop(0)]
        command.make_parser(click.Context(command)).parse_args(words)


@pytest.mark.parametrize("page", PAGES)
def test_links(page):
    for target in re.findall(
        r"\]\((?!https?:)([^)\s]+)\)", PAGES[page].read_text(encoding="utf-8")
    ):
        name, _, anchor = target.partition("#")
        path = PAGES[page].parent / name if name else PAGES[page]
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text(encoding="utf-8"))
            assert anchor in [
                re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings
            ], target


def test_the_readme_lists_every_page():
    readme = PAGES["README.md"].read_text(encoding="utf-8")
    assert [page for page in PAGES if f"docs/{page}" not in readme] == ["README.md"]


def test_the_example_study(tmp_path):
    (tmp_path / "study.yaml").write_text(blocks("study.md", "yaml")[0], encoding="utf-8")
    assert "3 instruments, 2 visits, 3 sites" in run("check", "--study", tmp_path).stdout


def test_the_example_conversion_set(tmp_path):
    (tmp_path / "set.yaml").write_text(blocks("conversion.md", "yaml")[0], encoding="utf-8")
    study = make_study(
        tmp_path, instruments=["oks"], reference_country="GB", conversions=["set.yaml"]
    )
    assert study.pooling.sets["oks"].id == "example"
