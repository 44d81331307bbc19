"""What the figures compute."""

import moocore
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex

from moealab.analysis import Report
from moealab.report.sections.attainment import shares, surfaces
from moealab.report.sections.targets import shares_reached
from moealab.runner import run
from reports import SMALL, scores_of, stays_in_its_boxes
from support import slow_front


def test_attainment_is_moocores_and_counts_an_empty_set_as_attaining_nothing():
    sets = [slow_front(points) for points in np.random.default_rng(0).random((5, 30, 2))]
    exact = moocore.eaf(np.concatenate(sets), np.repeat(range(5), [len(F) for F in sets]))
    for level in range(5):
        corners = exact[np.isclose(exact[:, 2], 20 * (level + 1))]
        np.testing.assert_array_equal(surfaces(sets, corners[:, 0])[level], corners[:, 1])
    sets, grid = [*sets, np.empty((0, 2))], np.linspace(0, 1, 15)
    counted = [[np.mean([((x, y) >= F).all(axis=1).any() for F in sets]) for x in grid] for y in grid]
    np.testing.assert_allclose(shares(surfaces(sets, grid), grid), counted)


def test_a_target_stays_reached():
    # The gap runs from 1 to 0. A value of 0.011 leaves 1.1% of it, and so reaches the targets 10^-0.2 to 10^-1.8.
    rows = [("a", 0, [1, 0.011, 1]), ("a", 1, [1, 1, 0]), ("b", 2, [np.nan, 1, 0.011])]
    history = pd.DataFrame(
        [(name, "p0", run_id, 10 * (g + 1), value) for name, run_id, values in rows for g, value in enumerate(values)],
        columns=["algorithm", "problem", "run_id", "evaluations", "value"],
    )
    for sign, better in (1, "lower"), (-1, "higher"):
        data, _ = shares_reached(history.assign(value=sign * history.value), scores_of(np.zeros((1, 2, 1)), better))
        assert (20 * data.share).tolist() == pytest.approx([0, 4.5, 14.5, 0, 0, 9])


def swept(*overrides):
    results = run(algorithm="moead", problem="zdt1", seeds=2, overrides=[*overrides, "report.write=false"], **SMALL)
    return results.runs.groupby(["algorithm", "problem"], sort=False).igd.mean(), Report(results).figures


@pytest.mark.parametrize("key", ["algorithm.neighbours", "problem.variables"])
def test_one_swept_setting_gives_a_curve(key):
    means, figures = swept(f"{key}=20,5,10")
    (panel,) = figures["sweep"].axes
    assert panel.get_xlabel() == key.partition(".")[2]
    np.testing.assert_allclose(panel.lines[0].get_xydata(), np.column_stack([[5, 10, 20], means.iloc[[1, 2, 0]]]))
    assert "sweep-map" not in figures


def test_two_give_a_heat_map_and_each_algorithm_keeps_its_colour():
    means, figures = swept("algorithm.neighbours=5,10,20", "algorithm.scalariser=tchebycheff,pbi")
    heat_map = figures["sweep-map"]
    assert (heat_map.axes[0].get_xlabel(), heat_map.axes[0].get_ylabel()) == ("neighbours", "scalariser")
    labels = [[f"moead(neighbours={t}, scalariser={kind})" for t in (5, 10, 20)] for kind in ("tchebycheff", "pbi")]
    np.testing.assert_allclose(heat_map.axes[0].collections[0].get_array(), [means[row] for row in labels])
    assert stays_in_its_boxes(heat_map)
    colours = [
        [to_hex(line.get_color()) for line in figures[name].axes[0].lines]
        for name in ("convergence", "targets", "attainment")
    ]
    colours.append([to_hex(panel.lines[-1].get_color()) for panel in figures["fronts-1"].axes])
    colours.append(list(map(to_hex, figures["boxes"].axes[0].collections[0].get_edgecolor())))
    assert len(set(colours[0])) == 6
    assert colours == [colours[0]] * 5
