"""The advice on a missing package is a command that works."""

import sys
import tomllib
from pathlib import Path

from uniqcover.base.extras import EXTRAS, install_command

ROOT = Path(__file__).parents[2]


def test_the_requirements_are_those_of_the_project():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]
    for_us = ("bench", "test", "lowest", "lint", "docs")
    for_users = {name: wanted for name, wanted in declared.items() if name not in for_us}
    assert {name: list(extra.values()) for name, extra in EXTRAS.items()} == for_users


def test_one_command_installs_all_that_an_extra_lacks(monkeypatch):
    monkeypatch.setitem(sys.modules, "shapely", None)
    assert install_command("pyproj.crs") == 'pip install "{pyproj}" "{shapely}"'.format(**EXTRAS["geo"])


def test_nothing_advises_an_extra_by_the_name_of_the_project():
    files = [ROOT / "README.md", *(ROOT / "docs").glob("*.md"), *(ROOT / "src").rglob("*.py")]
    assert [file for file in files if "uniqcover[" in file.read_text(encoding="utf-8")] == []
