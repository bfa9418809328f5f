import io
import json
from types import SimpleNamespace

import pytest

from app.cli import main


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    """Runs the command. An argument that is a dict, or a (name, bytes) pair, is first written to a file."""

    def as_text(number, argument):
        if isinstance(argument, dict):
            argument = f"{number}.json", json.dumps(argument).encode()
        if isinstance(argument, tuple):
            (tmp_path / argument[0]).write_bytes(argument[1])
            return str(tmp_path / argument[0])
        return str(argument)

    def run(*arguments, typed=""):
        monkeypatch.setattr("sys.stdin", io.StringIO(typed))
        code = main([as_text(*numbered) for numbered in enumerate(arguments)])
        out, err = capsys.readouterr()
        return SimpleNamespace(
            code=code, out=out, err=err, json=json.loads(out) if out and "--json" in arguments else None
        )

    return run
