"""A problem's data files, and the modules that its functions import: in its id, and on a worker without them."""

import pickle
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

from moealab.problems import BadInput, Problem
from moealab.runner import run
from moealab.runner.usercode import attachments
from moealab.runner.usercode.problems import from_file, from_object
from support import clean_environment, finish

MODEL = """
import os, subprocess
from pathlib import Path
import numpy as np
from moealab.problems import Problem

HERE = Path(__file__).parent
TABLE = str(HERE / "données" / "a.txt")

def evaluate(X):
    from late import number
    found = [
        np.loadtxt(TABLE),
        np.loadtxt(HERE / "données/deep/b.txt"),
        np.loadtxt(os.path.join(os.path.dirname(__file__), "..", "outside.txt")),
        np.loadtxt("my project/données/a.txt"),
        float(subprocess.run([HERE / "solver"], capture_output=True).stdout),
        number(),
    ]
    return np.tile(found, (len(X), 1))

model = Problem(evaluate, [0], [1], 6, files=["données", "../outside.txt", HERE / "solver"])
"""
WORKER = (
    "import pickle, numpy; print(pickle.load(open('packed', 'rb')).build().assess(numpy.zeros((1, 1)))[0].tolist())"
)


@pytest.fixture
def project(monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    folder = Path("driver/my project").absolute()
    (folder / "données/deep").mkdir(parents=True)
    texts = {"model.py": MODEL, "données/a.txt": "1", "données/deep/b.txt": "2", "../outside.txt": "3"}
    texts |= {
        "solver": "#!/bin/sh\necho 4\n",
        "late.py": "from later import number\n",
        "later.py": "number = lambda: 5\n",
    }
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8")
    (folder / "solver").chmod(0o755)
    monkeypatch.chdir(folder.parent)
    return folder


def load(folder):
    return from_file("model.py:model", folder)


@pytest.mark.parametrize("disk", ["shared", "stale", "absent"])
def test_a_worker_reads_what_the_driver_had_however_the_paths_are_written(project, tmp_path, monkeypatch, disk):
    (tmp_path / "packed").write_bytes(pickle.dumps(load(project)))
    monkeypatch.chdir(tmp_path)
    if disk == "absent":
        shutil.rmtree(project.parent)
    elif disk == "stale":
        (project / "données/a.txt").write_text("9")
    done = finish([sys.executable, "-c", WORKER], env=clean_environment(MOEALAB_CACHE=str(tmp_path / "cache")))
    assert done.stdout == "[[1.0, 2.0, 3.0, 1.0, 4.0, 5.0]]\n", done.stderr
    assert (tmp_path / "cache/files").exists() == (disk != "shared")


def test_the_id_follows_the_content_of_listed_files_and_not_their_place(project):
    def code():
        return from_object(Problem(abs, [0], [1], 2, files=[project / "données"])).code

    first, whole = code(), load(project).code
    (project / "données/.DS_Store").write_text("litter")
    assert (code(), load(project).code) == (first, whole)
    (project / "données/deep/b.txt").write_text("7")
    assert code() != first
    assert load(project).code != whole
    second = code()
    project = project.rename(project.with_name("moved"))
    assert code() == second


def test_all_that_a_submission_must_copy_is_listed(project):
    names = ["model.py", "late.py", "later.py", "a.txt", "b.txt", "outside.txt", "solver"]
    assert sorted(path.name for path in load(project).files) == sorted(names)


def test_files_that_are_missing_too_large_or_changed_meanwhile_are_refused(project, monkeypatch):
    user = load(project)
    (project / "données/a.txt").write_text("8")
    with pytest.raises(BadInput, match=r"a\.txt has changed"):
        pickle.dumps(user)
    with (project / "données/huge").open("wb") as file:
        file.truncate(attachments.MOST_BYTES + 1)
    with pytest.raises(BadInput, match="1,000,000,000 bytes"):
        load(project)
    (project / "solver").unlink()
    with pytest.raises(BadInput, match=r"there is no .*solver"):
        load(project)


def test_a_front_file_lies_beside_the_problems_file_and_counts_by_content(project):
    (project / "p.py").write_text(
        "from moealab.problems import Problem\np = Problem(abs, [0], [1], 2, front='f.csv', names=['cost', 'mass'])"
    )

    def loaded(text):
        (project / "f.csv").write_text(text, encoding="utf-16")
        return from_file("p.py:p", project)

    user = loaded("mass;cost\r\n1,5;2\r\n0,5;3\r\n")
    assert np.array_equal(user.build().front, [[2, 1.5], [3, 0.5]])
    assert project / "f.csv" in user.files
    assert user.code == loaded("2 1.5\n3 0.5\n").code != loaded("2 1.5\n3 0.25\n").code
    with pytest.raises(BadInput, match=r"expected \(points, 2\)"):
        loaded("1 2 3\n")


PROBLEM = """
from moealab.problems import Problem

def evaluate(X):
    import late_model
    return X + late_model.SHIFT

{name} = Problem(evaluate, [0, 0], [1, 1], 2, files=["late_model.py"])
"""
ALGORITHM = """
class Mine:
    def __init__(self, problem, random):
        import late_model
        self.X = problem.sample(4, random)
    def ask(self):
        return self.X
    def tell(self, X, F, V):
        return X
"""
SMALL = {"seeds": 1, "evaluations": 100, "quiet": True, "overrides": ["report.write=false"]}


def late_project(name, shift):
    Path(name).mkdir(exist_ok=True)
    Path(name, "late_model.py").write_text(f"SHIFT = {shift}\n")
    Path(name, "p.py").write_text(PROBLEM.format(name=name))
    return f"{name}/p.py:{name}"


def shifts(results):
    return [int(results.front(run_id).min()) for run_id in results.runs.run_id]


@pytest.mark.parametrize("executor", ["inline", "local"])
def test_each_problem_gets_its_own_module_as_it_now_stands(executor, shared_ray):
    where = {"algorithm": "nsga2", "executor": executor, "workers": 1, **SMALL}
    assert shifts(run(problem=[late_project("one", 1), late_project("two", 20)], output="a", **where)) == [1, 20]
    assert shifts(run(problem=late_project("two", 300), output="b", **where)) == [300]


def test_an_algorithm_and_a_problem_cannot_each_have_their_own():
    late_project("other", 0)
    Path("other/mine.py").write_text(ALGORITHM)
    with pytest.raises(BadInput, match="each imports its own late_model"):
        run(algorithm="other/mine.py:Mine", problem=late_project("one", 1), **SMALL)
