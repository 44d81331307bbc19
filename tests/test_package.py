import ast
import doctest
import importlib
import shutil
import sys
import zipfile
from pathlib import Path

import pytest

from support import ROOT, clean_environment, command, finish

#: What each package may import of the others.
LAYERS = {
    "problems": set(),
    "algorithms": {"problems"},
    "analysis": {"problems"},
    "cluster": {"problems"},
    "conf": set(),
    "runner": {"problems", "algorithms", "analysis", "cluster", "conf"},
}


def sources(package, pattern="*.py"):
    return [path for path in (ROOT / package).rglob(pattern) if path.is_file() and "__pycache__" not in path.parts]


def test_the_wheel_holds_the_tree_and_runs_from_anywhere(tmp_path):
    for package in LAYERS:
        shutil.copytree(ROOT / package, f"source/{package}", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, "source")
    built = finish([sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", "dist", "source"])
    assert built.returncode == 0, built.stderr
    with zipfile.ZipFile(next(Path("dist").glob("*.whl"))) as wheel:
        wheel.extractall("site")
        packed = {name for name in wheel.namelist() if ".dist-info/" not in name}
    assert packed == {
        f"moealab/{path.relative_to(ROOT).as_posix()}" for package in LAYERS for path in sources(package, "*")
    }
    Path("problems.py").write_text("raise SystemExit('a file of the user was taken for ours')")
    env = clean_environment(PYTHONPATH=str(tmp_path / "site"))
    where = finish([sys.executable, "-c", "import moealab.runner as m; print(m.__file__)"], env=env)
    assert where.stdout.startswith(str(tmp_path / "site"))
    ran = finish(command("run", "study=zdt", "problem=zdt1", "seeds=2", "evaluations=200", "executor=inline"), env=env)
    assert ran.returncode == 0, ran.stderr
    assert Path("results/zdt/report/index.html").is_file()


@pytest.mark.parametrize("package", LAYERS)
def test_imports_run_one_way(package):
    used = set()
    for path, node in ((file, part) for file in sources(package) for part in ast.walk(ast.parse(file.read_text()))):
        if isinstance(node, ast.ImportFrom):
            assert not (node.module or "").startswith("moealab")
            if node.level == len(path.relative_to(ROOT).parts):
                used |= {node.module.split(".")[0]} if node.module else {alias.name for alias in node.names}
    assert used <= LAYERS[package]


def test_the_examples_in_docstrings_hold():
    paths = [path for package in LAYERS for path in sources(package) if ">>>" in path.read_text()]
    results = [doctest.testmod(importlib.import_module(f"moealab.{path.parent.name}.{path.stem}")) for path in paths]
    assert sum(result.attempted for result in results) > 0
    assert sum(result.failed for result in results) == 0
