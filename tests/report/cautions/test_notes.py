"""What the terminal and the report say of a problem's functions, from the calls that the runs made."""

import json
import random
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from moealab.algorithms import MOEADVariant
from moealab.algorithms.engine.batch import Recording, begin, search
from moealab.algorithms.engine.snapshots import restore, snapshot
from moealab.analysis import Report
from moealab.problems import BadInput, Problem
from moealab.runner import load, run
from support import ROOT, shipped, watched

DIFFERENTIAL = f"{ROOT}/examples/differential.py:Differential"


class Summing(MOEADVariant):
    def scalarise(self, F, W):
        return (F * W).sum(axis=1)


def line(X):
    return np.stack([X.T[0], 1 - X.T[0] + X.T[1]], axis=-1)


def box(evaluate=line, **options):
    return Problem(evaluate, [0, 0], [1, 1], 2, name="mine", **options)


def quickly(problem, algorithm="nsga2", **keys):
    keys = {"seeds": 2, "evaluations": 200, "executor": "inline", "output": "out"} | keys
    return run(
        algorithm=algorithm, problem=problem, overrides=["report.write=false", "algorithm.population=20"], **keys
    )


@pytest.fixture
def told(capsys):
    """Runs a problem without a report, and returns those of a later report's cautions that the terminal showed too."""

    def call(problem, algorithm="nsga2", **keys):
        results = quickly(problem, algorithm, **keys)
        shown, label = capsys.readouterr().err, results.runs.problem[0]
        cautions = [line for line in Report(results.path).cautions if line.startswith(f"{label}: ")]
        assert all(line in shown for line in cautions)
        return " ".join(cautions)

    return call


@pytest.mark.parametrize(
    ("options", "which"),
    [
        ({"constraints": lambda X: X[:, [0]] >= 0.5}, "constraint 1 "),
        ({"constraints": lambda X: [x[0] >= 0.5 for x in X]}, "constraint 1 "),
        ({"constraints": lambda X: [[x[1] - 2, x[0] >= 0.5] for x in X]}, "constraint 2 "),
        ({"constraints": lambda x: bool(x[0] >= 0.5), "vectorised": False}, "constraint 1 "),
        ({"constraints": lambda x: (x[0] >= 0.5, -1.0, False), "vectorised": False}, "constraints 1 and 3 "),
        ({"constraints": lambda X: pd.DataFrame({"a": X[:, 1] - 2, "wide": X[:, 0] >= 0.5})}, "constraint 'wide'"),
        ({"constraints": lambda X: pl.DataFrame({"a": X[:, 1] - 2, "wide": X[:, 0] >= 0.5})}, "constraint 'wide'"),
        ({"constraints": lambda X: pd.Series(X[:, 0] >= 0.5, name="wide")}, "constraint 'wide'"),
        ({"constraints": lambda X: {"wide": X[:, [0]] >= 0.5}}, "constraint 'wide'"),
        ({"evaluate": lambda x: [*line(x), x[0] >= 0.5], "constraints": 1, "vectorised": False}, "constraint 1 "),
        ({"evaluate": lambda X: np.column_stack([line(X), X[:, 0] >= 0.5]), "constraints": 1}, "constraint 1 "),
    ],
)
def test_true_means_violated_and_the_user_is_told(told, options, which):
    text = told(box(**options))
    assert "True means violated" in text
    assert which in text
    assert max(f[0] for f in load("out").fronts.f) < 0.5


@pytest.mark.parametrize("algorithm", ["nsga2", "moead", DIFFERENTIAL, Summing])
def test_the_constraint_that_fails_most_is_named_within_the_budget(told, algorithm):
    calls = []

    def constraints(X):
        calls.append(len(X))
        return {"seldom": 100 * (X[:, 0] - 0.5), "always": 0.01 + 0 * X[:, 1]}

    text = told(box(constraints=constraints), algorithm, evaluations=70)
    assert "2 runs found no feasible point. What fails most is the constraint 'always', violated by 100%" in text
    assert "feasible when every constraint is at most 0" in text
    assert sum(calls) == 140


def test_a_shipped_problem_names_its_constraint_too():
    problem = shipped("problem", "osy").build()
    runs = search(shipped("algorithm", "nsga2", population=4), problem, range(6), 8)
    empty = [outcome.observed for outcome in runs if not len(outcome.F)]
    assert empty
    assert all(len(seen["violations"]) == 6 and seen["checked"] == 4 and seen["final"] for seen in empty)


def test_the_terminal_names_the_constraint_of_a_shipped_problem(cli):
    line = "run algorithm=nsga2 algorithm.population=4 problem=osy seeds=6 evaluations=8 executor=inline"
    assert "What fails most is constraint" in cli(line, "report.write=false")[2]


def noisy(noise):
    return box(lambda X: line(X) + noise(len(X)))


KEPT = np.random.default_rng(0)


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (noisy(lambda n: np.random.rand(n, 2)), "numpy's global generator"),
        (noisy(lambda n: np.random.seed(1) or np.random.rand(n, 2)), "numpy's global generator"),
        (noisy(lambda n: random.seed(1) or random.random()), "Python's random module"),
        (noisy(lambda n: KEPT.random((n, 2))), "a generator that is kept between calls"),
        (noisy(lambda n: np.random.default_rng().random((n, 2))), "different values for the same point"),
        (box(constraints=lambda X: -np.random.rand(len(X))), "numpy's global generator"),
        (box(repair=lambda X, guide: X * random.random()), "Python's random module"),
    ],
)
def test_noise_is_noticed_in_every_run(told, problem, words):
    for output in ("first", "second"):
        text = told(problem, "moead", output=output, batch_size=1)
        assert words in text
        assert "differ under one run id" in text
        assert "optimistic" in text


@pytest.mark.parametrize("algorithm", ["nsga2", "moead", DIFFERENTIAL, "pymoo:NSGA2"])
@pytest.mark.parametrize(
    "problem",
    [
        box(constraints=lambda X: X[:, 0] - 0.5),
        noisy(lambda n: 1e-12 * (n % 7)),
        noisy(lambda n: np.random.seed(3) or random.seed(3) or 0),
    ],
)
def test_nothing_is_said_of_a_sound_problem(told, problem, algorithm):
    assert told(problem, algorithm) == ""


def test_watching_the_global_generators_leaves_their_numbers_alone():
    drawn = []
    np.random.seed(5)
    before = random.getstate()
    quickly(noisy(lambda n: drawn.extend(np.random.rand(n)) or 0))
    assert drawn == np.random.RandomState(5).rand(400).tolist()
    assert random.getstate() == before


def rarely_boolean(x):
    return x[0] > 0 if x[1] < 1e-3 else 1 + x[1], x[0] - 0.5


@pytest.mark.parametrize("algorithm", ["moead", DIFFERENTIAL])
def test_what_a_run_stores_does_not_depend_on_its_batch(algorithm):
    problem = box(constraints=rarely_boolean, vectorised=False)
    alone, together = (
        quickly(problem, algorithm, seeds=6, batch_size=n, output=f"{n}", evaluations=90) for n in (1, 6)
    )
    assert alone.runs.config.tolist() == together.runs.config.tolist()
    assert alone.runs.config.nunique() > 1


def test_observations_pass_through_checkpoints():
    algorithm, (problem, _) = shipped("algorithm", "moead", population=20), watched(box(constraints=lambda X: X > -1))
    batch = begin(algorithm, problem, [0, 1], 60, Recording())
    while batch.generation < batch.generations:
        batch.advance(seconds=0)
        batch = restore([snapshot(batch, 0), snapshot(batch, 1)], problem)
    assert batch.outcome(1).observed == {"boolean": [0, 1], "violations": [60, 60], "checked": 60}


def test_the_index_of_a_look_up_is_not_taken_for_reordered_rows():
    table = pd.DataFrame({"mass": [0.0, 1.0], "loss": [1.0, 0.0]})
    problem = Problem(lambda X: table.iloc[X[:, 0].astype(int)], objectives=2, bits=1, names=["mass", "loss"])
    results = quickly(problem, "moead", batch_size=2)
    assert np.array_equal(results.front(results.runs.run_id[0]), table)


def labelled(columns, names=("mass", "loss")):
    return box(lambda X: pd.DataFrame(line(X), columns=columns), names=names)


def forget_observations(folder):
    """Leave the runs as a version that read by position stored them."""
    for path in Path(folder, "runs").iterdir():
        table = pq.read_table(path)
        configs = [{k: v for k, v in json.loads(c).items() if k != "observed"} for c in table["config"].to_pylist()]
        column = pa.array(map(json.dumps, configs), pa.string())
        pq.write_table(table.set_column(table.column_names.index("config"), "config", column), path)


def test_runs_that_were_read_by_position_are_flagged_and_never_joined_by_right_ones(told):
    problem = labelled(["loss", "mass"])
    assert told(problem) == ""
    forget_observations("out")
    assert "read labelled results by position, made 2 runs. If its functions" in told(problem)
    with pytest.raises(BadInput, match="runs that it stored in this folder are wrong"):
        quickly(problem, seeds=3)
    quickly(problem, seeds=[7], output="new")
    assert "so these runs are wrong, and so is any comparison" in " ".join(Report(["out", "new"]).cautions)


def test_one_more_run_clears_those_that_were_read_rightly(told):
    quickly(problem := labelled(["mass", "loss"]))
    forget_observations("out")
    assert "ask for one more seed" in told(problem)
    assert told(problem, seeds=3) == ""


def test_names_in_a_new_order_do_not_relabel_stored_runs():
    quickly(labelled(["mass", "loss"]))
    with pytest.raises(BadInput, match="in the order mass, loss, and names now asks for loss, mass"):
        quickly(labelled(["mass", "loss"], names=["loss", "mass"]))


@pytest.mark.parametrize("algorithm", ["nsga2", Summing])
def test_a_users_algorithm_may_be_the_one_that_drew(told, algorithm):
    text, is_users = told(noisy(lambda n: np.random.rand(n, 2)), algorithm), algorithm is Summing
    assert f"Its functions {'or the algorithm ' * is_users}drew" in text
    assert json.loads(load("out").runs.config[0])["observed"].get("user_algorithm", False) == is_users
