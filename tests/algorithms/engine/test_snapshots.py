import pickle
import sys
from pathlib import Path

import numpy as np
import pytest

from moealab.algorithms.engine.batch import Recording, begin, search
from moealab.algorithms.engine.snapshots import restore, snapshot
from support import bowls, finish, shipped, watched, zdt


def identical(ours, theirs):
    return all(
        np.array_equal(a, b)
        for one, other in zip(ours, theirs, strict=True)
        for a, b in zip([one.X, one.F, *one.lifetimes], [other.X, other.F, *other.lifetimes], strict=True)
    )


@pytest.mark.parametrize(
    ("name", "settings"),
    [("moead", {"external": True}), ("moead", {"aspiration": (0.5, 0.5)}), ("nsga2", {})],
    ids=["external", "two stages", "generational"],
)
def test_a_pause_after_every_call_changes_nothing_and_repeats_no_evaluation(name, settings):
    algorithm, (problem, seen) = shipped("algorithm", name, population=20, **settings), watched(bowls())
    batch, pauses = begin(algorithm, problem, [0, 1], 210, Recording()), 0
    while batch.generation < batch.generations:
        calls = len(seen)
        batch.advance(seconds=0)
        assert len(seen) <= calls + 1
        batch, pauses = restore([snapshot(batch, 1), snapshot(batch, 0)], problem), pauses + 1
    assert pauses >= 10
    assert sum(map(len, seen)) == 2 * batch.spent == 420
    assert identical(
        [batch.outcome(0), batch.outcome(1)], search(algorithm, bowls(), [pauses % 2, 1 - pauses % 2], 210)
    )


def test_another_process_goes_on_to_the_same_bits():
    algorithm = shipped("algorithm", "moead")
    batch = begin(algorithm, zdt(), [3, 4], 15_000, Recording())
    batch.advance()
    assert 0 < batch.generation < batch.generations
    Path("batch").write_bytes(snapshot(batch, 1))
    script = """
import pathlib, pickle
from moealab.algorithms.engine.snapshots import restore
from moealab.runner.study import catalogue
file = pathlib.Path("batch")
batch = restore([file.read_bytes()], catalogue.preset("problem", "zdt1").kind(variables=6).build())
while batch.generation < batch.generations:
    batch.advance()
file.write_bytes(pickle.dumps(batch.outcome(0)))
"""
    done = finish([sys.executable, "-c", script])
    assert done.returncode == 0, done.stderr
    assert identical([pickle.loads(Path("batch").read_bytes())], search(algorithm, zdt(), [4], 15_000))
