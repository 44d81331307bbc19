"""Runs the commands at the head of each example, with fewer seeds and evaluations."""

import re
import runpy
import shlex
import shutil
import sys
from pathlib import Path

import pytest

from moealab.runner import load
from support import ROOT

EXAMPLES = sorted(path for path in (ROOT / "examples").iterdir() if path.is_file())
COMMANDS = re.compile(r"^(?:# )?(moealab run|python) (.*)", re.MULTILINE)


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.name)
def test_an_example_runs_as_it_says(example, cli, capsys, monkeypatch):
    shutil.copytree(ROOT / "examples", "examples")
    commands = COMMANDS.findall(example.read_text())
    assert any(f"examples/{example.name}" in line for _, line in commands)
    for program, line in commands:
        if program == "python":
            monkeypatch.setattr(sys, "argv", shlex.split(line))
            runpy.run_path(sys.argv[0], run_name="__main__")
            assert set(load(sys.argv[1]).runs.algorithm) <= set(capsys.readouterr().out.split())
            continue
        report = f"report.write={example.suffix == '.yaml'}"
        status, _, err = cli("run", shlex.split(line), "seeds=2 evaluations=1200 executor=inline", report)
        assert status == 0, err
        (folder,) = Path("results").iterdir()

        assert load(folder).runs.points.min() > 0


def test_the_algorithm_is_short_and_finds_the_front(cli):
    example = ROOT / "examples/differential.py"
    assert len(example.read_text().splitlines()) < 50
    line = "run problem=zdt1 seeds=2 evaluations=15000 executor=inline report.write=false output=out"
    assert cli(line, [f"algorithm={example}:Differential"])[0] == 0
    assert load("out").runs.igd.max() < 0.02  # the initial population has about 2
