"""The worked example of CONTRIBUTING.md, followed in a copy of the source."""

import re
import shutil
from pathlib import Path

from moealab.cluster.release import PACKAGES
from moealab.runner import load
from support import ROOT, clean_environment, command, finish


def test_the_example_algorithm_finds_the_front_of_the_example_problem(tmp_path):
    text, copy = (ROOT / "CONTRIBUTING.md").read_text(), tmp_path / "site/moealab"
    for package in PACKAGES:
        shutil.copytree(ROOT / package, copy / package)
    for name, content in re.findall(r"```(?:py|yaml)\n# (\S+)\n(.*?)```", text, re.DOTALL):
        (copy / name).write_text(content)
    (line,) = re.findall(r"^moealab (run .*)", text, re.MULTILINE)
    ran = finish(command(*line.split(), "output=out"), env=clean_environment(PYTHONPATH=str(copy.parent)))
    assert ran.returncode == 0, ran.stderr
    scores = load("out").runs.groupby("algorithm").igd.max()
    assert set(scores.index) == {"nsga2", "nsga2_tournament(tournament=2)", "nsga2_tournament(tournament=4)"}
    assert scores.max() < 0.01


def test_the_files_that_it_and_the_architecture_name_exist():
    text = (ROOT / "CONTRIBUTING.md").read_text() + (ROOT / "docs/reference/architecture.md").read_text()
    paths = re.findall(rf"`((?:{'|'.join(PACKAGES)}|tests|docs)/[\w/.]*)`", text)
    assert len(paths) > 20
    assert [path for path in paths if not Path(ROOT, path).exists()] == []
