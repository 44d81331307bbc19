"""A label has the same name and unit in a file's header as in a function's result."""

from pathlib import Path

import pytest

from moealab.problems import BadInput, Problem
from moealab.problems.output_labels import match_labels


def front_under(label, name):
    Path("f.csv").write_text(f"other,{label}\n0.5,2.5\n1.5,0.5\n", encoding="utf-8")
    return Problem(abs, [0, 0], [1, 1], 2, names=[name, "other"], front="f.csv").reference_front()


@pytest.mark.parametrize(
    ("label", "name"),
    [
        ("Mass [KG]", "mass (kg)"),
        ("LAG (MS)", "lag (ms)"),
        ("Time (Min)", "time (min)"),
        ("energy (KWh)", "energy (kWh)"),
        ("stress (mpa)", "stress (MPa)"),
        ("drag / N", "drag"),
        ("mass in kg", "mass (kg)"),
        ("torque (N m)", "torque (Nm)"),
        ("area (m²)", "area (m^2)"),
        ("k (W/(m K))", "k"),
        ("k in W/(m K)", "k (W/(m K))"),
        ("time in queue (s)", "time in queue"),
        ("time in queue", "time in queue (s)"),
    ],
)
def test_one_name_and_unit_may_be_spelt_in_two_ways(label, name):
    assert match_labels((name, "other"), ("other", label), "it has") == (1, 0)
    front, notes = front_under(label, name)
    assert (front.tolist(), notes) == ([[2.5, 0.5], [0.5, 1.5]], [])


@pytest.mark.parametrize(
    ("label", "name"),
    [
        ("loss (%)", "loss (W)"),
        ("cost ($)", "cost (€)"),
        ("lag (ms)", "lag (m/s)"),
        ("rate (s^-1)", "rate (s^1)"),
        ("power (mW)", "power (MW)"),
        ("stress [MPa]", "stress (mPa)"),
        ("dose (kg/Mg)", "dose (kg/mg)"),
        ("energy (pJ)", "energy (PJ)"),
        ("mass in g", "mass (kg)"),
        ("k (W/(m K))", "k (kW/(m K))"),
    ],
)
def test_another_unit_is_noticed(label, name):
    with pytest.raises(BadInput, match="Give both in one unit"):
        match_labels((name, "other"), ("other", label), "it has")
    assert "may be in another unit" in front_under(label, name)[1][0]


def test_names_that_differ_only_after_the_word_in_are_told_apart():
    names = ("time in queue", "time in service")
    assert match_labels(names, ("time in service (s)", "Time in queue (s) "), "it has") == (1, 0)
