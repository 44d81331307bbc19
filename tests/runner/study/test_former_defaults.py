"""Runs that were stored before `constraint_rule` existed. The ids and sums here are those of the released code."""

import json
from pathlib import Path

import pytest

from moealab.report.cautions.algorithm_settings import constraint_rule_cautions
from moealab.runner import load, run

IDS = {
    ("rvea", "zdt1"): "2ea84f7be06852ce",
    ("rvea", "tnk"): "33b72f2f01e4263b",
    ("moead_dd", "zdt1"): "14955928642b9fd3",
    ("moead_dd", "tnk"): "f421ff311a05a814",
}
SUMS = {
    ("rvea", "zdt1"): 56.79419854342389,
    ("rvea", "tnk"): 9.885877226365256,
    ("moead_dd", "zdt1"): 49.61671635975286,
    ("moead_dd", "tnk"): 8.522226360690633,
}
RVEA_ENTRY = "f722fc1a0d2e58ad"
PUBLISHED, CURRENT = "algorithm.constraint_rule=published", "rvea(constraint_rule=feasible_first)"


def small(problems, *overrides, algorithm="rvea"):
    """The run id of each pair of labels in the folder, after this study."""
    keys = {"seeds": 1, "evaluations": 300, "output": "out", "executor": "inline", "quiet": True}
    run(algorithm=algorithm, problem=problems, **keys, overrides=["report.write=false", *overrides])
    return {(row.algorithm, row.problem): row.run_id for row in load("out").runs.itertuples()}


def as_released():
    """Take the setting out of the folder's manifest."""
    path = Path("out/manifest.json")
    manifest = json.loads(path.read_text())
    for cell in manifest["cells"]:
        cell["identity"].pop("constraint_rule", None)
        cell["config"]["algorithm"].pop("constraint_rule", None)
        cell["entry"] = RVEA_ENTRY
    path.write_text(json.dumps(manifest))


@pytest.fixture
def released():
    """A folder with `rvea` on TNK and on ZDT1."""
    small("tnk", PUBLISHED)
    as_released()
    ids = small("zdt1")
    as_released()
    assert ids == {pair: IDS[pair] for pair in IDS if pair[0] == "rvea"}
    return ids


@pytest.mark.parametrize(("algorithm", "problem"), IDS)
def test_unconstrained_runs_and_the_published_rule_keep_their_ids_and_results(algorithm, problem):
    ids = small(problem, *[PUBLISHED] * (problem == "tnk"), algorithm=algorithm)
    assert list(ids.values()) == [IDS[algorithm, problem]]
    assert load("out").front(IDS[algorithm, problem]).sum() == pytest.approx(SUMS[algorithm, problem], rel=1e-12)


@pytest.mark.parametrize("algorithm", ["rvea", "moead_dd"])
def test_the_default_has_new_ids_under_constraints_and_one_label_on_all_problems(algorithm):
    small("zdt1", algorithm=algorithm)
    ids = small("tnk", algorithm=algorithm)
    assert ids.keys() == {(algorithm, "zdt1"), (algorithm, "tnk")}
    assert ids[algorithm, "tnk"] not in IDS.values()


def test_moead_keeps_its_id_unless_the_other_rule_is_asked_for():
    small("tnk", algorithm="moead")
    ids = small("tnk", "algorithm.constraint_rule=feasible_first", algorithm="moead")
    assert ids["moead", "tnk"] == "ea0fa274248397f2" != ids["moead(constraint_rule=feasible_first)", "tnk"]
    assert load("out").front(ids["moead", "tnk"]).sum() == pytest.approx(13.611059465206882, rel=1e-12)


def test_both_rules_can_be_swept():
    ids = small(["zdt1", "tnk"], "algorithm.constraint_rule=feasible_first,published")
    assert len(set(ids.values())) == 4
    assert ids["rvea(constraint_rule=published)", "tnk"] == IDS["rvea", "tnk"]


def test_a_rerun_in_a_released_folder_makes_constrained_runs_anew_under_a_label_of_their_own(released):
    ids = small(["zdt1", "tnk"])
    assert ids.keys() - released.keys() == {(CURRENT, "tnk")}
    assert released.items() <= ids.items()
    assert small(["zdt1", "tnk"]) == ids


def test_one_label_never_stands_for_both_rules(released):
    assert small(["bnh", "zdt2"]).keys() - released.keys() == {(CURRENT, "bnh"), ("rvea", "zdt2")}
    assert (CURRENT, "osy") in small("osy")
    assert ("rvea(constraint_rule=published)", "osy") in small("osy", PUBLISHED)
    assert ("rvea(population=50)", "tnk") in small("tnk", "algorithm.population=50")


def test_the_published_rule_finds_the_released_runs(released):
    assert small("tnk", PUBLISHED) == released


def test_released_runs_without_constraints_share_their_label_with_the_default():
    small("zdt1")
    as_released()
    assert small(["zdt1", "tnk"]).keys() == {("rvea", "zdt1"), ("rvea", "tnk")}


def test_only_released_runs_under_constraints_get_a_caution(released):
    small(["tnk", "bnh"])
    [caution] = constraint_rule_cautions(load("out")._manifest.cells)
    assert caution.startswith("The runs of rvea on tnk used the published rule for constraints")


def test_a_problem_whose_repair_always_gives_feasible_points_keeps_its_ids():
    assert list(small("knapsack_100_2").values()) == ["6efcffb0c0ecefa0"]
