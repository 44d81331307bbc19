import moocore
import numpy as np
import pytest
from pymoo.problems import get_problem
from scipy.spatial import KDTree

from moealab.runner.study import catalogue
from support import shipped

#: Computed from the formulas of the problems' authors, at m = 3 and k = l = 4.
CHECKS = {
    41: (0.79341176, 1.69829726, 5.40910698),
    42: (0.23416680, 0.36671477, 3.24010329),
    43: (0.79341176, 2.01531506, 5.97510663),
    44: (0.23416680, 0.23299351, 1.15840320),
    45: (0.79341176, 1.69829726, 3.83473422),
    46: (0.45942052, 0.91490636, 4.22324517),
    47: (0.79341176, 1.69829726, 3.38464262),
    48: (0.23416680, 0.36671477, 3.38464262),
}


@pytest.mark.parametrize("number", CHECKS)
def test_check_values(number):
    problem = shipped("problem", f"wfg{number}", objectives=3, position=4, variables=8).build()
    x = np.array([[0.1, 0.2, 0.6, 0.9, 0.3, 0.35, 0.4, 0.8]]) * problem.upper
    np.testing.assert_allclose(problem.evaluate(x)[0], CHECKS[number], atol=1e-8)


@pytest.mark.parametrize("objectives", [2, 5, 10])
def test_wfg41_is_pymoos_wfg4(objectives):
    ours = shipped("problem", "wfg41", objectives=objectives).build()
    theirs = get_problem("wfg4", n_var=ours.variables, n_obj=objectives, k=ours.variables - 20)
    X = np.random.default_rng(0).random((50, ours.variables)) * ours.upper
    np.testing.assert_allclose(ours.evaluate(X), theirs.evaluate(X), atol=1e-9)
    np.testing.assert_allclose(np.linalg.norm(ours.front / (2 * np.arange(1, objectives + 1)), axis=1), 1)


@pytest.mark.parametrize("number", CHECKS)
def test_the_front_is_what_optimal_solutions_give(number):
    problem = shipped("problem", f"wfg{number}", objectives=2, position=1, variables=2).build()
    steps = np.linspace(0, 1, 100_001)
    F = problem.evaluate(np.column_stack([0.7 * np.concatenate([steps, steps**3]), np.full(200_002, 1.4)]))
    F = moocore.filter_dominated(F)
    assert np.quantile(KDTree(F).query(problem.front)[0], 0.9) < 0.005
    assert KDTree(problem.front).query(F)[0].max() < 0.02


def test_the_studys_aspirations_are_points_of_the_front_scaled():
    entries = [entry for entry in catalogue.content("study", "preference")["problems"] if "wfg" in entry["name"]]
    assert len(entries) == 80
    for entry in (entry for entry in entries if entry["objectives"] <= 3):
        front = shipped("problem", entry["name"], objectives=entry["objectives"]).build().front
        point = np.array(entry["aspiration"]) / (0.8 if "unattainable" in entry["label"] else 1.2)
        assert np.abs(front / point - 1).max(axis=1).min() < 0.006
