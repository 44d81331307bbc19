import os
import select
import subprocess
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from moealab.problems import BadInput
from moealab.runner import run, steer
from support import clean_environment, command, reaches_every_edge, shipped

#: The example of the authors of NUMS.
CYCLES = [((1.4, 1.9, 1.5), "keep"), ((0.7, 0.6, 0.3), "drop"), ((0.3, 0.4, 0.8), "drop")]


def replayed(schedule):
    results = run(schedule, executor="inline", quiet=True, overrides=["report.write=false"])
    return results, results.runs.run_id[0]


def exported(file):
    return pd.read_csv(file, index_col="row", engine="pyarrow")  # which reads every digit


def rows(table, letter):
    return np.unique(table.filter(regex=rf"^{letter}\d").to_numpy(), axis=0)


@pytest.mark.parametrize("algorithm", ["moead", "nsga3", "r_nsga2"])
def test_a_session_with_a_step_back_replays_to_the_same_bits(algorithm):
    session = steer("dtlz2", algorithm, seed=5)
    whole = session.cycle(generations=8)
    session.cycle([0.9, 0.1, 0.1], generations=5)
    session.back()
    assert session.solutions.equals(whole)
    with pytest.raises(BadInput, match="3 numbers"):
        session.cycle([1, 2])
    session.cycle(np.array([0.2, 0.5, 0.6]), generations=7)
    final = session.cycle([[0.3, 0.5, 0.7], [0.9, 0.3, 0.3]], generations=6)
    session.save("schedule.yaml")
    results, run_id = replayed("schedule.yaml")
    assert results.runs[["seed", "evaluations"]].to_numpy().tolist() == [[5, 91 * 22]]
    assert np.array_equal(results.front(run_id), rows(final, "f"))
    assert np.array_equal(results.front(run_id, 8), rows(whole, "f"))


def test_an_export_holds_the_chosen_rows_and_overwrites_nothing():
    session = steer("zdt1")
    table = session.cycle([0.3, 0.3], generations=60)
    session.export("chosen.csv", [2, 0])
    chosen = exported("chosen.csv")
    assert chosen.equals(table.drop(columns="in_region").loc[[2, 0]].rename_axis("row"))
    assert np.array_equal(shipped("problem", "zdt1").build().evaluate(chosen.filter(like="x")), chosen[["f1", "f2"]])
    with pytest.raises(BadInput, match="File exists"):
        session.export("chosen.csv")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("algorithm=nsga2", "takes no aspiration"),
        ("algorithm=moead seeds=3", "one seed"),
        ("algorithm=moead,nsga3", "one algorithm"),
    ],
)
def test_what_cannot_be_steered_is_refused(cli, line, words):
    status, _, err = cli("steer problem=zdt1", line)
    assert status == 2
    assert words in err


def test_the_authors_three_cycles_through_a_terminal():
    pty = pytest.importorskip("pty")
    ours, theirs = pty.openpty()
    arguments = command("steer", "algorithm=moead", "problem=dtlz2", "--generations", "200", "output=session")
    process = subprocess.Popen(
        arguments, stdin=theirs, stdout=theirs, stderr=theirs, env=clean_environment(TERM="dumb")
    )
    os.close(theirs)

    def answer(prompt, reply):
        seen, deadline = "", time.monotonic() + 300
        while not seen.endswith(prompt):
            assert time.monotonic() < deadline, seen
            if select.select([ours], [], [], 1)[0]:
                seen += os.read(ours, 65536).decode(errors="replace")
        os.write(ours, f"{reply}\n".encode())
        return seen

    try:
        answer("cycle 1> ", "1.4 1.9")
        assert "must have 3 numbers" in answer("cycle 1> ", "1.4 l.9 1.5")
        assert "neither numbers" in answer("cycle 1> ", "1.4, 1.9, 1.5")
        answer("[drop]: ", "kept")
        assert "one of drop, keep" in answer("[drop]: ", "keep")
        answer("extent [0.2]: ", "0.9")
        assert "below 0.75" in answer("extent [0.2]: ", "")
        answer("generations [200]: ", "")
        for number, wish in (2, "0.1 0.1 0.9"), (2, "0.7 0.6 0.3"), (3, "0.3 0.4 0.8"):
            assert "Picture: session/cycle-" in answer(f"cycle {number}> ", wish)
            for prompt, reply in ("]: ", "drop"), ("extent [0.2]: ", ""), ("generations [200]: ", ""):
                answer(prompt, reply)
            if wish == "0.1 0.1 0.9":
                answer("cycle 3> ", "back")
        answer("cycle 4> ", "export last.csv")
        answer("cycle 4> ", "quit")
        assert process.wait(60) == 0
    finally:
        process.kill()
        process.wait()
        os.close(ours)
    results, run_id = replayed("session/schedule.yaml")
    assert np.array_equal(results.front(run_id), rows(exported("last.csv"), "f"))
    for cycle, (wish, boundary) in enumerate(CYCLES, start=1):
        F = results.front(run_id, 200 * cycle)
        near = F @ wish / np.linalg.norm(F, axis=1) / np.linalg.norm(wish) > np.cos(np.radians(20))
        assert near.sum() >= (50 if boundary == "keep" else 85)
        assert reaches_every_edge(F) == (boundary == "keep")
        assert Path(f"session/cycle-{cycle}.png").stat().st_size > 10_000
