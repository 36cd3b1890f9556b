"""Installed outside the checkout, from a wheel or a git URL, the demo runs.

The new environment borrows the dependencies of this one, so that no test needs the network.
"""

import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest

from tests.needs import ROOT, program

PACKAGES = {
    "plugin/crossprom": "crossprom",
    "scoring/crossprom_scoring": "crossprom_scoring",
    "forms": "crossprom_forms",
    "translations": "crossprom_translations",
}
OFFLINE = ("--no-deps", "--no-index", "--no-build-isolation", "--disable-pip-version-check")


def call(*command, cwd=None):
    done = subprocess.run(command, cwd=cwd, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    copy = tmp_path_factory.mktemp("source")
    for folder in PACKAGES:
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("setup.cfg", "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, copy)
    git = (program("git"), "-c", "user.name=test", "-c", "user.email=test@example.org")
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Copy"]):
        call(*git, *step, cwd=copy)
    return copy


@pytest.fixture(scope="module")
def wheel(source, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    call(sys.executable, "-m", "pip", "wheel", *OFFLINE, "-w", folder, f"git+{source.as_uri()}")
    return next(folder.glob("*.whl"))


def test_the_wheel_holds_every_file_of_the_four_packages(source, wheel):
    expected = {
        f"{package}/{path.relative_to(source / folder).as_posix()}"
        for folder, package in PACKAGES.items()
        for path in (source / folder).rglob("*")
        if path.is_file()
    }
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == expected


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_the_demo_runs(tmp_path, source, wheel, route):
    home = tmp_path / "environment"
    call(sys.executable, "-m", "venv", "--without-pip", home)
    paths = sysconfig.get_paths("venv", {"base": home, "platbase": home})
    # A folder named in a .pth file is searched, but its own .pth files are not run. So the
    # editable install of the checkout stays out of sight.
    Path(paths["purelib"], "borrowed.pth").write_text(sysconfig.get_path("purelib"), "utf-8")
    python = shutil.which("python", path=paths["scripts"])
    target = wheel if route == "wheel" else f"git+{source.as_uri()}"
    call(python, "-m", "pip", "install", *OFFLINE, "--ignore-installed", target, cwd=tmp_path)

    where = call(python, "-c", "import crossprom_forms as f; print(f.__file__)", cwd=tmp_path)
    assert home in Path(where.strip()).parents
    said = call(shutil.which("crossprom", path=paths["scripts"]), "demo", "demo", cwd=tmp_path)
    assert "converted" in said
    assert (tmp_path / "demo/report.html").is_file()
