import itertools
from pathlib import Path

import pytest

from moealab.problems import BadInput
from moealab.runner.driver import plan_study
from moealab.runner.study import catalogue
from moealab.runner.study.overrides import parse

STUDY = """
seeds: [4, 9]
evaluations: 1e3
algorithms:
  - {name: moead, sweep: {neighbours: [4, 5]}}
  - {name: nsga2, label: ours, crossover_index: 10}
problems:
  - {name: zdt1, evaluations: 2_000, algorithms: {"*": {population: 30}, ours: {population: 40}}}
  - zdt2
"""


def cells(line):
    return {(cell.record.algorithm, cell.record.problem): cell for cell in plan_study(parse(line.split()), "").cells}


def labels(line):
    return [f"{algorithm} {problem}" for algorithm, problem in cells(line)]


def test_a_swept_key_applies_to_the_entries_that_have_it():
    assert labels("algorithm=moead,nsga2 algorithm.neighbours=range(10,12) problem=zdt1") == [
        "moead(neighbours=10) zdt1",
        "moead(neighbours=11) zdt1",
        "nsga2 zdt1",
    ]


def test_problem_settings_budgets_and_globs_sweep():
    assert labels("algorithm=nsga2 problem=glob(zdt*,exclude=[zdt3,zdt4,zdt6])") == ["nsga2 zdt1", "nsga2 zdt2"]
    assert labels("algorithm=nsga2 problem=zdt1 problem.variables=5 evaluations=500,1e3") == [
        "nsga2 zdt1(evaluations=500)",
        "nsga2 zdt1(evaluations=1000)",
    ]


@pytest.mark.parametrize(("text", "seeds"), [("3", [0, 1, 2]), ("[3]", [3]), ("7,3", [7, 3]), ("range(5,6)", [5])])
def test_seeds(text, seeds):
    assert list(plan_study(parse(["study=zdt", f"seeds={text}"]), "").study.seeds) == seeds


def test_a_study_file_gives_settings_for_each_problem():
    Path("s.yaml").write_text(STUDY)
    grid = cells("study=s.yaml")
    assert {key: (cell.algorithm.population, cell.setup.evaluations) for key, cell in grid.items()} == {
        ("moead(neighbours=4)", "zdt1"): (30, 2000),
        ("moead(neighbours=5)", "zdt1"): (30, 2000),
        ("ours", "zdt1"): (40, 2000),
        ("moead(neighbours=4)", "zdt2"): (None, 1000),
        ("moead(neighbours=5)", "zdt2"): (None, 1000),
        ("ours", "zdt2"): (None, 1000),
    }


def test_overrides_narrow_a_study_replace_its_axes_and_beat_its_settings():
    Path("s.yaml").write_text(STUDY)
    assert labels("study=s.yaml algorithm=moead,moead_de problem=zdt2 algorithm.neighbours=7") == [
        "moead(neighbours=7) zdt2",
        "moead_de zdt2",
    ]
    (kept,) = cells("study=s.yaml algorithm=nsga2 problem=zdt1").values()
    assert (kept.algorithm.population, kept.algorithm.variation.crossover_index) == (40, 10)
    grid = cells("study=s.yaml algorithm.population=50 evaluations=700").values()
    assert {(cell.algorithm.population, cell.setup.evaluations) for cell in grid} == {(50, 700)}


def test_namesakes_are_told_apart_and_repeats_stand_once():
    Path("s.yaml").write_text("algorithms: [moead, {name: moead, scalariser: pbi}, moead]\nproblems: [zdt1, zdt1]")
    assert labels("study=s.yaml") == ["moead zdt1", "moead(scalariser=pbi) zdt1"]


@pytest.mark.parametrize("study", [*catalogue.names("study"), "s.yaml"])
def test_the_resolved_study_gives_the_same_study(study):
    Path("s.yaml").write_text(STUDY + r"title: a \${b} c")
    # The reference sets of the larger knapsack instances take a minute and a half to compute.
    narrowed = ["problem=knapsack_250_2,knapsack_500_2"] if study == "knapsack" else []
    narrowed += ["problem=dtlz1,wfg47"] if study == "preference" else []
    plan = plan_study(parse([f"study={study}", *narrowed]), "")
    Path("again.yaml").write_text(plan.study.text())
    again = plan_study(parse(["study=again.yaml"]), "")
    assert again.manifest == plan.manifest
    assert again.study.text() == plan.study.text()


def test_a_dry_run_shows_the_grid_the_settings_and_what_is_done(cli):
    line = "study=zdt problem=zdt1 evaluations=200 executor=inline report.write=false"
    status, out, _ = cli(f"run {line} --dry-run seeds=3 -m")
    assert status == 0
    assert "neighbours: 20" in out
    assert "6 runs; 6 to run" in out
    assert not Path("results").exists()
    cli(f"run {line} seeds=2")
    assert ["zdt1", "nsga2", "100", "200", "2", "1"] in map(
        str.split, cli(f"run {line} seeds=3 --dry-run")[1].splitlines()
    )


def test_list_shows_every_name_and_the_settings_of_each(cli):
    everything = cli("list")[1]
    assert all(name in everything for group in ("study", "algorithm", "problem") for name in catalogue.names(group))
    assert "zdt1" not in cli("list algorithms")[1]
    assert ["algorithm.locality", "0.9"] in [line.split()[:2] for line in cli("list moead_de")[1].splitlines()]
    assert "record.every" in cli("list keys")[1]


def values(text):
    return parse([f"key={text}"])["key"]


@pytest.mark.parametrize("unit", [1, 0.1, 0.3, 2.5])
def test_every_form_of_a_range_has_the_values_that_counting_gives(unit):
    for start, stop, step in itertools.product((-3, 0, 5, 20), (-4, 3, 9, 20), (-7, -1, 3, 7)):
        if whole := range(start, stop, step):
            text = "range({},{},{})".format(*(round(number * unit, 9) for number in (start, stop, step)))
            counted = [round(number * unit, 9) for number in whole]
            for form, expected in {
                "{}": counted,
                "sort({})": sorted(counted),
                "sort(shuffle({}),reverse=true)": sorted(counted, reverse=True),
                "float(sort(sweep={},reverse=true))": sorted(counted, reverse=True),
                "tag(a,int({}))": [int(number) for number in counted],
            }.items():
                assert values(form.format(text)) == pytest.approx(expected, rel=1e-12, abs=0), form.format(text)
            assert sorted(values(f"shuffle({text})")) == pytest.approx(sorted(counted), rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sort(range(20,5,-7))", [6, 13, 20]),
        ("range(3)", [0, 1, 2]),
        ("float(range(2))", [0.0, 1.0]),
        ("range(1,3.0)", [1.0, 2.0]),
        ("str(range(2))", ["0", "1"]),
        ("range(1,3),7", [1, 2, 7]),
        ("sort(choice(9,range(1,3),choice(5,4)))", [1, 2, 4, 5, 9]),
        ("sort(shuffle(3,1,2,5,4))", [1, 2, 3, 4, 5]),
        ("sort(b,'a')", ["a", "b"]),
        ("sort([3,1])", [[1, 3]]),
        ("choice([1,2],[3])", [[1, 2], [3]]),
        # Stored runs have these bits in their ids.
        ("range(0.1,0.35,0.1)", [0.1, 0.2, 0.30000000000000004]),
        ("sort(range(0.1,0.4,0.1),reverse=true)", [0.30000000000000004, 0.20000000000000004, 0.10000000000000003]),
    ],
)
def test_sweeps_nest_and_keep_their_types(text, expected):
    assert repr(values(text)) == repr(expected)


@pytest.mark.parametrize("text", ["sort(range(5,20,-7))", "range(0,inf)", "range(nan)", "[range(3)]", "reverse(1,2)"])
def test_a_sweep_without_a_meaning_is_refused(text):
    with pytest.raises(BadInput, match="key="):
        values(text)


def test_a_list_of_files_may_have_any_letters():
    assert parse(["problem.file=[é.tsp, b (1).tsp]"]) == {"problem.file": [["é.tsp", "b (1).tsp"]]}
