import json
import pickle
import re
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import pytest

from moealab.algorithms import MOEADVariant
from moealab.core.settings import allowed
from moealab.problems import BadInput, Problem
from moealab.runner import load, run, steer
from moealab.runner.study.entries import read_entry
from support import bowls, clean_environment, finish, fronts_of, watched

QUICK = "problem=zdt1 seeds=2 evaluations=95 output=out report.write=false"
MINE = """
from __future__ import annotations
from dataclasses import dataclass
import numpy as np
from moealab.algorithms import MOEADVariant
from steps import step

class Mine:
    def __init__(self, problem, random, size=10, sigma: float = 1, limit=float("inf")):
        self.random, self.sigma = random, sigma
        self.X = problem.sample(size, random)

    def ask(self):
        return self.X + step(self.random, self.sigma, self.X.shape)

    def tell(self, X, F, V):
        self.X[: len(X)] = X
        return self.X

@dataclass
class Variant(MOEADVariant):
    sigma: float = 0.1
    population: int = 20

    def mutate(self, x):
        return x + step(self.random, self.sigma, x.shape)
"""


def write(*changes, folder=Path()):
    folder.mkdir(exist_ok=True)
    text = MINE
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    (folder / "mine.py").write_text(text)
    (folder / "steps.py").write_text("def step(random, sigma, shape):\n    return random.normal(0, sigma, shape)\n")


def test_settings_are_swept_and_the_stored_study_and_a_second_command_add_nothing(cli):
    write(folder=Path("mes idées"))
    line = ["algorithm=mes idées/mine.py:Mine,mes idées/mine.py:Variant", "algorithm.sigma=0.5,1"]
    assert cli("run executor=inline", QUICK, line)[0] == 0
    first = load("out")
    assert set(first.runs.algorithm) == {f"{name}(sigma={s})" for name in ("Mine", "Variant") for s in (0.5, 1)}
    assert len(set(fronts_of(first).values())) == 8
    config = json.loads(first.runs.set_index("algorithm").config["Mine(sigma=0.5)"].iloc[0])["algorithm"]
    assert (config["sigma"], config["size"], config["population"]) == (0.5, 10, 10)
    assert set(first.history.evaluations[first.history.algorithm == "Mine(sigma=1)"]) == {*range(10, 100, 10), 95}
    assert cli("run study=out/study.yaml output=out")[0] == cli("run", QUICK, line)[0] == 0
    assert load("out").runs.equals(first.runs)


def test_an_edit_of_the_file_or_of_its_neighbour_makes_new_runs(cli):
    def labels():
        assert cli("run algorithm=mine.py:Mine executor=inline", QUICK)[0] == 0
        return set(load("out").runs.algorithm)

    write()
    assert labels() == labels() == {"Mine"}
    write(("self.X + step", "self.X - step"))
    assert len(labels()) == 2
    Path("steps.py").write_text(Path("steps.py").read_text().replace("normal(0", "normal(1"))
    assert sum(label.startswith("Mine(code=") for label in labels()) == 2


def test_a_neighbour_that_a_method_imports_counts_is_read_afresh_and_travels(cli, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    folder = Path("late")
    write(("from steps import step", ""), ("ask(self):", "ask(self):\n        from leaps import step"), folder=folder)
    for scale in ("sigma", "sigma / 2"):
        (folder / "leaps.py").write_text((folder / "steps.py").read_text().replace("0, sigma", f"0, {scale}"))
        assert cli("run algorithm=late/mine.py:Mine executor=inline", QUICK)[0] == 0
    del sys.modules["leaps"]
    assert len(set(fronts_of(load("out")).values())) == 4
    algorithm, _ = read_entry("algorithm", "late/mine.py:Mine", Path()).configured({}, bowls(), 100)
    del sys.modules["leaps"]
    Path("packed").write_bytes(pickle.dumps(algorithm))
    shutil.rmtree(folder)
    script = """
import pickle
from moealab.problems import Problem
print(pickle.load(open("packed", "rb")).schedule(Problem(abs, [0], [1], 2)).initial)
"""
    done = finish([sys.executable, "-c", script])
    assert done.stdout == "10\n", done.stderr


def test_an_id_is_the_same_in_another_process_and_folder():
    script = """
import pathlib
from pymoo.algorithms.moo.nsga2 import NSGA2
from moealab.runner.study.entries import read_entry
for name in ("mine.py:Mine", "mine.py:Variant", "pymoo:NSGA2", NSGA2(pop_size=30)):
    print(read_entry("algorithm", name, pathlib.Path()).origin)
"""
    outputs = []
    for name in "12":
        write(folder=Path(name))
        outputs.append(finish([sys.executable, "-c", script], cwd=name, env=clean_environment(PYTHONHASHSEED=name)))
    assert outputs[0].stdout == outputs[1].stdout
    assert len(set(outputs[0].stdout.splitlines())) == 4, outputs[0].stderr


def test_workers_give_the_same_fronts(shared_ray):
    from pymoo.algorithms.moo.nsga2 import NSGA2

    notebook = {"__name__": "__main__"}
    exec(MINE.replace("from steps import step", "step = lambda random, *normal: random.normal(0, *normal)"), notebook)
    write(folder=Path("src"))
    algorithms = ["src/mine.py:Mine", "src/mine.py:Variant", {"name": notebook["Mine"], "label": "cell"}, NSGA2(20)]
    common = {"algorithm": algorithms, "problem": "zdt1", "seeds": 2, "evaluations": 95, "quiet": True}
    inline = run(**common, output="a", executor="inline", overrides=["report.write=false"])
    spread = run(**common, output="b", workers=2, batch_size=1, overrides=["report.write=false"])
    assert fronts_of(inline) == fronts_of(spread)
    assert set(spread.runs.algorithm) == {"Mine", "Variant", "cell", "pymoo:NSGA2"}


@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        ("Mien", (), "Allowed: Mine, Variant."),
        ("step", (), "step is a function, and must be a class with the methods ask and tell"),
        ("Mine", ("def tell", "def told"), "Mine is a class, and must be a class with the methods ask and tell"),
        ("Mine", ("problem, random, size", "size"), "__init__(self, problem, random, population=100)"),
        ("Mine", ("size=10", "size"), "It needs problem, random, size."),
        ("Mine", ("limit=", "label='a', limit="), "keyword label"),
        ("Mine", ("sample(size", "smaple(size"), "line 11 of mine.py: AttributeError"),
        ("Mine", ("return self.X + step", "self.X + step"), "ask returned nothing"),
        ("Mine", ("self.X.shape)", "self.X.shape)[:, :2].sum()[None].T[:0]"), "line 14 of mine.py: ValueError"),
        ("Mine", ("return self.X +", "return self.X[0] #"), "expected (rows, 30), a row for each point. For one"),
        ("Mine", ("return self.X +", "return self.X[:0] #"), "ask returned no points"),
        ("Mine", ("return self.X +", "return [[0], [0, 1]] #"), "parts of different shapes"),
        ("Mine", ("return self.X +", "return 1j + self.X +"), "expected an array of real numbers"),
        ("Mine", ("return self.X +", "return np.nan +"), "ask gave variable 0 the value nan"),
        ("Mine", ("step(self.random", "step(np.random"), "two runs with the same seed differ"),
        ("Mine", ("self.random, self.sigma = r", "Mine.random, self.sigma = r"), "keep all state in self"),
        ("Mine", ("return self.X\n", "pass\n"), "tell returned nothing"),
        ("Mine", ("return self.X\n", "return X, F\n"), "tell returned a tuple"),
        ("Mine", ("return self.X\n", "return F\n"), "tell returned the shape (10, 2)"),
        ("Mine", ("return self.X\n", "return X * 0.9\n"), "was never evaluated"),
        ("Mine", ("[: len(X)] = X", "[:] = X"), "only the first 5 of the 10 points that were asked for"),
        ("Mine", ("size=10", "size=96"), "evaluations=95: must be at least 96"),
        ("Variant", ("def mutate", "def mutation"), "Did you mean 'mutate'?"),
        ("Variant", ("@dataclass", ""), "attribute population, which does not change the setting"),
        ("Variant", ("def mutate", "def other"), "one or more of the methods scalarise, cross, mutate"),
        ("Variant", ("return x +", "return x[None] +"), "mutate returned the shape (1, 30): expected (30,)"),
        ("Variant", ("step(self.random", "step(np.random"), "two runs with the same seed differ"),
        ("Variant", ("mutate(self, x)", "scalarise(self, x, W)"), "expected (4,), a value for each row"),
        ("Variant", ("population: int = 20", "population: int = 10"), "algorithm.neighbours=20"),
    ],
)
def test_a_mistake_is_explained_before_any_work(cli, name, change, words):
    write(*[change] * bool(change))
    status, _, err = cli(f"run algorithm=mine.py:{name}", QUICK)
    assert status == 2
    assert words in " ".join(err.split())
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("algorithm=mine.py:Mine algorithm.sigm=1", "Did you mean 'algorithm.sigma'?"),
        ("algorithm=mine.py:Mine algorithm.size=1.5", "must be a whole number"),
        ("algorithm=mine.py:Variant algorithm.mutation_index=5", "unknown key of Variant"),
        ("algorithm=mine.py", "as in mine.py:Mine"),
        ("algorithm=3", "must be a name, file.py:Name or a class"),
        ("algorithm=pymoo:NSGA22", "NSGA2, NSGA3"),
        ("algorithm=pymoo:RNSGA2", "needs ref_points"),
        ("algorithm=pymoo:MOPSO_CD", "outside ask and tell"),
    ],
)
def test_a_wrong_name_or_key_is_refused(cli, line, words):
    write()
    status, _, err = cli("run", line, QUICK)
    assert status == 2
    assert words in " ".join(err.split())


def test_checkpoints_change_no_result(cli):
    write()
    line = "run algorithm=mine.py:Mine,mine.py:Variant,pymoo:MOEAD algorithm.population=20 executor=inline"
    assert cli(line, QUICK, "evaluations=45")[0] == 0
    assert cli(line, QUICK, "evaluations=45 output=paused checkpoint_every=0")[0] == 0
    assert fronts_of(load("out")) == fronts_of(load("paused"))


def test_a_checkpoint_leaves_a_notebooks_class_with_the_notebooks_globals():
    notebook = {"__name__": "__main__"}
    exec(MINE.replace("from steps import step", ""), notebook)
    for scale in (1, 2):
        exec(f"step = lambda random, sigma, shape: random.normal(0, sigma / {scale}, shape)", notebook)
        overrides = ["report.write=false", "checkpoint_every=0"]
        results = run(
            algorithm=notebook["Mine"], problem="zdt1", seeds=1, evaluations=50, overrides=overrides, executor="inline"
        )
    assert len(set(fronts_of(results).values())) == 2


def test_steering_uses_a_variants_parts():
    class Frozen(MOEADVariant):
        def mutate(self, x):
            return np.zeros_like(x)

    problem, seen = watched(bowls())
    session = steer(problem, {"name": Frozen, "population": 20})
    for aspiration in (None, [0.5, 0.5]):
        session.cycle(aspiration, generations=1)
    assert np.array_equal(np.concatenate(seen[1:]), np.zeros((40, 4)))


def test_a_run_that_goes_wrong_later_fails_alone(cli):
    late = "self.asks += 1\n        assert self.asks < 6 or self.random.bit_generator.seed_seq.entropy != 1\n        "
    write(("return self.X +", late + "return self.X +"), ("    def ask", "    asks = 0\n\n    def ask"))
    assert cli("run algorithm=mine.py:Mine executor=inline", QUICK)[0] == 1
    assert (load("out").runs.seed.tolist(), load("out").failures.seed.tolist()) == ([0], [1])


@dataclass
class Typed:
    problem: object
    random: object
    population: int | None = None
    aspiration: object = None
    rate: float = 1
    mode: Literal["fast", "slow"] = "fast"
    case: Literal["A", "B"] = "A"
    steps: list[float] = (1, 2)
    cap: "int | None" = None
    wrong: int = 0.5
    free: object = None
    paths: bool = False
    function: object = np.mean
    external: bool = True

    def ask(self):
        return self.problem.sample(self.population, self.random) * 0 + [*self.aspiration, 0, 0]

    def tell(self, X, F, V):
        pass


def test_a_key_takes_the_type_of_its_annotation_or_default():
    entry = read_entry("algorithm", Typed, Path())
    takes = {key: allowed(entry.kind, key) for key in entry.owners}
    assert {key: takes[key] for key in ("rate", "mode", "case", "steps", "cap", "wrong")} == {
        "rate": "a number",
        "mode": "one of fast, slow",
        "case": "text",
        "steps": "a list of numbers",
        "cap": "a whole number, or null",
        "wrong": "a number",
    }
    assert [entry.checked("free", value) for value in (2, 0.5, "x", [1, 2])] == [2, 0.5, "x", (1, 2)]
    assert "function" not in takes
    with pytest.raises(BadInput, match="must be a name, file"):
        read_entry("algorithm", Typed(None, None), Path())


def test_a_list_arrives_in_the_type_of_its_default():
    class Listing:
        ask, tell = Typed.ask, Typed.tell

        def __init__(self, problem, random, a=(1,), b=[1], c=np.ones(1)):  # noqa: B006, B008
            raise BadInput(repr((a, b, c)))

    entry = read_entry("algorithm", {"name": Listing, "b": [2, 3], "c": [4]}, Path())
    with pytest.raises(BadInput, match=re.escape("((1,), [2, 3], array([4.]))")):
        entry.configured({}, bowls(), 100)


def test_the_usual_population_the_aspiration_and_a_default_of_ours_reach_the_class():
    problem = Problem(bowls().evaluate, bowls().lower, bowls().upper, 2, maximise=[False, True])
    entry = {"name": problem, "aspiration": [0.25, 0.5]}
    results = run(algorithm=Typed, problem=entry, seeds=1, evaluations=200, overrides=["report.write=false"])
    assert results.variables(results.runs.run_id[0]).tolist() == [[0.25, -0.5, 0, 0]]
    assert results.history.evaluations.tolist() == [100, 200]
