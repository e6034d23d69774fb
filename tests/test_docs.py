"""The examples in README.md and docs/ run as written.

A page runs from top to bottom in a temporary folder that holds a copy of examples/:

- a block with ``title="NAME"`` in its info string is written to the file NAME;
- a ``python`` block runs in the page's one namespace, as a doctest if it has ``>>>`` prompts;
- in a ``console`` block, each line that starts with ``$ `` runs in a shell and must succeed. The other lines show
  output. If they show a line that starts with ``Error:``, the command must end with status 2.
"""

import doctest
import os
import re
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^(?P<fence> *`{3,})(?P<language>\w*)(?P<info>[^`\n]*)\n(?P<body>.*?)^(?P=fence) *$", re.M | re.S)
COMMAND = re.compile(r"^\$ (?P<command>(?:.*\\\n)*.*)\n(?P<output>(?:(?!\$ ).*\n)*)", re.M)


def run_console(body):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    for command, output in COMMAND.findall(body):
        done = subprocess.run(
            ["bash", "-e", "-c", command],
            env=os.environ | {"PATH": path},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            errors="replace",
            timeout=600,
        )
        expected = 2 if re.search(r"^Error:", output, re.M) else 0
        assert done.returncode == expected, f"$ {command}\n{done.stdout}{done.stderr}"


def run_python(body, namespace, where):
    if not body.lstrip().startswith(">>>"):
        exec(compile(body, where, "exec"), namespace)
        return
    test = doctest.DocTestParser().get_doctest(body, namespace, where, where, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test, clear_globs=False)
    namespace.update(test.globs)
    assert not outcome.failed, where


def run_page(text, name):
    namespace = {"__name__": "__docs__"}
    for block in BLOCK.finditer(text):
        body = textwrap.dedent(block["body"])
        if title := re.search(r'title="([^"]+)"', block["info"]):
            Path(title[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(title[1]).write_text(body, encoding="utf-8")
        elif block["language"] == "python":
            line = text.count("\n", 0, block.start()) + 1
            run_python(body, namespace, f"the block at {name}:{line}")
        elif block["language"] == "console":
            run_console(body)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    return tmp_path


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run(page, folder):
    run_page(page.read_text(encoding="utf-8"), page.name)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize(
    "block",
    ["python\nassert 1 == 2", "python\n>>> 1\n2", "console\n$ true\n$ false", "console\n$ true\nError: expected"],
)
def test_a_broken_example_is_caught(block, folder):
    with pytest.raises(AssertionError):
        run_page(f"```{block}\n```\n", "page.md")


def test_titled_blocks_become_files(folder):
    run_page('```text title="a.txt"\n1 2\n```\n\n```console\n$ cp a.txt \\\n  b.txt\n```\n', "page.md")
    assert (folder / "b.txt").read_text() == "1 2\n"
