"""What the surrounding Python and shell bring with them does not break a run."""

import os
import subprocess
import sys

import pytest

from uniqcover.cli import app, main
from uniqcover.solver.mip import process


def test_a_report_ignores_the_backend_that_a_notebook_names(gmt, tmp_path):
    command = [sys.executable, "-m", "uniqcover", "evaluate", gmt(), "--set", "a", "--report", "a.html"]
    done = subprocess.run(command, cwd=tmp_path, env=os.environ | {"MPLBACKEND": "unknown"}, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert "</html>" in (tmp_path / "a.html").read_text()


def test_highs_starts_whatever_else_is_in_the_search_path(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "path", [*sys.path, tmp_path, b"bytes", None])
    started = process._Process()
    try:
        assert started.child.poll() is None
    finally:
        started.close()


def test_arguments_are_not_expanded_on_windows(monkeypatch):
    given = {}
    monkeypatch.setattr(app, "app_for", lambda _: lambda _, **options: given.update(options) or sys.exit(0))
    with pytest.raises(SystemExit):
        main([])
    assert given["windows_expand_args"] is False
