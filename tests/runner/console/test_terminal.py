"""Commands print substitutes where the terminal's encoding lacks a character."""

import contextlib
import io
import shutil
import sys
from pathlib import Path

import pytest

from moealab.runner import load, run
from support import ROOT, clean_environment, command, finish

ASCII = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}


def test_a_dry_run_in_the_c_locale():
    shutil.copy(ROOT / "tests/fixtures/inputs/accent.yaml", ".")
    done = finish(command("run", "study=accent.yaml", "--dry-run"), env=clean_environment(**ASCII))
    assert (done.returncode, done.stderr) == (0, "")
    assert "title: Grosse" in done.stdout


def test_accents_that_are_typed_in_the_c_locale_are_stored_as_text():
    Path("é.txt").write_text("0.5 0.5\n")
    done = finish(command("import", "é.txt", "algorithm=Müller", "problem=zdt1"), env=clean_environment(**ASCII))
    assert done.returncode == 0, done.stderr
    assert load("results/zdt1").runs.algorithm.tolist() == ["Müller"]


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_each_command_prints_in_any_encoding(cli, monkeypatch, encoding):
    Path("a.txt").write_text("0.5 0.5\n")
    for line in ("import a.txt algorithm=ε problem=zdt1 output=ε report.write=false", "status ε", "export ε", "list ε"):
        monkeypatch.setattr(sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), encoding, write_through=True))
        monkeypatch.setattr(sys, "stderr", stream)
        assert cli(line)[0] == (2 if line == "list ε" else 0)
        assert rb"\u03b5" in stream.buffer.getvalue()


def test_a_run_from_python_prints_in_any_encoding():
    with contextlib.redirect_stderr(io.TextIOWrapper(io.BytesIO(), "ascii", write_through=True)) as stream:
        run(
            algorithm="nsga2",
            problem="zdt1",
            seeds=1,
            evaluations=100,
            output="café",
            executor="inline",
            overrides=["report.write=false"],
        )
    assert b"cafe" in stream.buffer.getvalue()
