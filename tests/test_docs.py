"""The examples in README.md and docs/ run as written, print what they show, and link to what exists.

A page runs from top to bottom in a temporary folder that holds a copy of examples/:

- a block with ``title="NAME"`` in its info string is written to the file NAME;
- a ``python`` block runs in the page's one namespace, as a doctest if it has ``>>>`` prompts;
- in a ``console`` block, each line that starts with ``$ `` runs in a shell and must succeed. Any lines below it
  are all that it prints, notices included. There ``...`` stands for any text, and a time for any time. If they show a
  line that starts with ``Error:``, the command must end with status 2.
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
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")), *sorted((ROOT / "src").rglob("*.md"))]
OTHER_PAGES = [ROOT / "benchmarks" / "README.md", ROOT / "examples" / "README.md"]
BLOCK = re.compile(r"^(?P<fence> *`{3,})(?P<language>\w*)(?P<info>[^`\n]*)\n(?P<body>.*?)^(?P=fence) *$", re.M | re.S)
COMMAND = re.compile(r"^\$ (?P<command>(?:.*\\\n)*.*)\n(?P<output>(?:(?!\$ ).*\n)*)", re.M)
TIME = re.compile(r"\d+(\.\d+)? s\b")
COMPILING = re.compile(r"^Compiling for this processor.*\n", re.M)


def matches(shown, printed):
    shown, printed = (re.sub(r" +$", "", TIME.sub("TIME", text), flags=re.M) for text in (shown, printed))
    return doctest.OutputChecker().check_output(shown, COMPILING.sub("", printed), doctest.ELLIPSIS)


def run_console(body):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    for command, output in COMMAND.findall(body):
        done = subprocess.run(
            ["bash", "-e", "-c", command],
            env=os.environ | {"PATH": path, "PYTHONUNBUFFERED": "1", "PYTHONUTF8": "1"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            timeout=600,
        )
        expected = 2 if re.search(r"^Error:", output, re.M) else 0
        assert done.returncode == expected, f"$ {command}\n{done.stdout}"
        assert not output or matches(output, done.stdout), f"$ {command}\n{done.stdout}\nThe page shows:\n{output}"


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
def test_examples_run(page, folder, small_path):
    run_page(page.read_text(encoding="utf-8"), page.name)


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.+)", prose(page), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page):
    broken = []
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)", re.sub(r"`[^`\n]*`", "", prose(page))):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    return broken


@pytest.mark.parametrize("page", PAGES + OTHER_PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    assert broken_links(page) == []


def test_a_broken_link_is_caught(tmp_path):
    page = tmp_path / "a.md"
    page.write_text("# Today's `plan`\n[1](#todays-plan) [2](a.md#todays-plan) [3](#plan) [4](a.md#plan) [5](b.md)\n")
    assert broken_links(page) == ["#plan", "a.md#plan", "b.md"]


@pytest.mark.parametrize(
    "block",
    [
        "python\nassert 1 == 2",
        "python\n>>> 1\n2",
        "console\n$ true\n$ false",
        "console\n$ true\nError: expected",
        "console\n$ echo value 3\nvalue 4",
        "console\n$ echo a; echo a notice >&2\na",
        "console\n$ echo a; echo b\n...\nc",
    ],
)
def test_a_broken_example_is_caught(block, folder):
    with pytest.raises(AssertionError):
        run_page(f"```{block}\n```\n", "page.md")


def test_shown_output_may_leave_out_text_and_times(folder):
    run_page("```console\n$ echo a; echo b; echo in 2.50 s\na\n...\nin 0.00 s\n```\n", "page.md")


def test_titled_blocks_become_files(folder):
    run_page('```text title="a.txt"\n1 2\n```\n\n```console\n$ cp a.txt \\\n  b.txt\n```\n', "page.md")
    assert (folder / "b.txt").read_text() == "1 2\n"
