import json
from dataclasses import dataclass

import pytest

from uniqcover.cli import main


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    @property
    def error(self):
        """The one message of a refusal."""
        assert (self.status, self.out) == (2, "")
        assert self.err.count("Error:") == 1
        assert "Traceback" not in self.err
        return self.err


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs the command in this process, in a temporary folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def gmt(tmp_path):
    """Writes a mapping of id to elements as a file, and gives its path."""

    def write(sets=None):
        sets = {"a": [1, 2], "b": [1, 2, 3], "c": [3, 4, 5]} if sets is None else sets
        lines = ["\t".join([label, "about", *map(str, elements)]) + "\n" for label, elements in sets.items()]
        (tmp_path / "sets.gmt").write_text("".join(lines), encoding="utf-8")
        return tmp_path / "sets.gmt"

    return write
