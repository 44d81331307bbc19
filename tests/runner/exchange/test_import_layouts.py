"""No row, column or value of an imported file is dropped or reinterpreted in silence."""

import re
from pathlib import Path

import pandas as pd
import pytest

from moealab.runner import load
from support import ROOT

INPUTS = ROOT / "tests/fixtures/inputs"
INTO = "problem=zdt1 output=out report.write=false"
THREE_RUNS = [[[0.1, 0.8], [0.5, 0.4]], [[0.2, 0.6], [0.7, 0.2]], [[0.3, 0.7], [0.9, 0.3]]]
JOINED = [[[0.1, 0.8], [0.2, 0.6], [0.5, 0.4], [0.7, 0.2]]]
ABC = [[[0.1, 0.8], [0.3, 0.5], [0.6, 0.2]]]
WING = "from moealab.problems import Problem\nwing = Problem(abs, [0, 0], [1, 1], 2, names=['mass (kg)', 'drag (N)'])"


def given(name):
    return (INPUTS / name).read_text("utf-8")


def stored():
    """Each algorithm's sets."""
    results = load("out")
    runs = results.runs.sort_values("seed")
    return {label: [results.front(i).tolist() for i in own.run_id] for label, own in runs.groupby("algorithm")}


@pytest.fixture
def bring(cli):
    """Imports a text, and returns what was printed. A refusal is one line, and writes nothing."""

    def call(text, flags="", status=0, label="algorithm=Theirs"):
        Path("a.txt").write_text(text, "utf-8")
        fresh, (found, out, err) = not Path("out").exists(), cli("import a.txt", label, INTO, flags)
        assert found == status, out + err
        assert not status or (out, err.count("\n"), Path("out").exists()) == ("", 1, not fresh)
        return err if status else out

    return call


@pytest.mark.parametrize(
    "name", ["rep", "Repetition", "replicate", "trial", "Run No.", "run_number", "RunID", "random seed", "repeat"]
)
def test_a_run_column_is_known_by_its_usual_names(bring, name):
    assert name in bring(given("rep_column.csv").replace("rep", name))
    assert stored() == {"Theirs": THREE_RUNS}


@pytest.mark.parametrize(
    ("header", "flags"), [("k,f1,f2\n", ""), (",f1,f2\n", ""), ("", "--columns 2-3"), ("k,a,b\n", "--columns a,b")]
)
@pytest.mark.parametrize(("answer", "expected"), [("--run-column 1", THREE_RUNS), ("--ignore-columns 1", JOINED)])
def test_a_column_that_may_number_the_runs_gets_a_question(bring, header, flags, answer, expected):
    text = header + given("rep_column.csv").partition("\n")[2]
    assert answer in bring(text, flags, status=2)
    bring(text, f"{flags} {answer}")
    assert stored() == {"Theirs": expected}


def test_a_spare_column_of_whole_numbers_gets_the_same_question(bring):
    text = given("rep_column.csv").partition("\n")[2]
    assert "--run-column 1" in bring(text, status=2)
    bring(text, "--run-column 1")
    assert stored() == {"Theirs": THREE_RUNS}


def test_columns_that_group_rows_harmlessly_or_by_text_get_a_notice(bring):
    assert "--run-column 1" in bring("k,f1,f2\n1,0.1,0.8\n1,0.2,0.6\n2,0.5,0.4\n2,0.7,0.2\n")
    assert stored() == {"Theirs": JOINED}
    text = re.sub(r"(?m)^(\d)", r"day \1", given("rep_column.csv")).replace("rep", "when")
    assert "--run-column 1" in bring(text, "--dry-run")


@pytest.mark.parametrize("name", ["rank", "x1", "params_layers"])
def test_ranks_and_variables_are_no_runs(bring, name):
    assert "--run-column" not in bring(given("rep_column.csv").replace("rep", name))
    assert stored() == {"Theirs": JOINED}


def test_row_numbers_that_start_anew_get_a_question(bring):
    text = pd.concat(pd.DataFrame(F, columns=["f1", "f2"]) for F in THREE_RUNS).to_csv()
    assert "line 4: the rows are counted anew" in bring(text, status=2)
    bring(text, "--sets runs")
    assert stored() == {"Theirs": THREE_RUNS}


def test_repetitions_of_one_seed_are_runs(bring):
    bring(re.sub(r"(?m)^(\d)", r"42,\1", given("rep_column.csv")).replace("rep", "seed,rep"))
    assert stored() == {"Theirs": THREE_RUNS}


def test_trials_of_one_row_each_are_points(bring):
    bring("seed,trial,f1,f2\n7,0,0.1,0.8\n7,1,0.5,0.4\n9,0,0.2,0.6\n9,1,0.7,0.2\n")
    assert stored() == {"Theirs": THREE_RUNS[:2]}
    assert load("out").runs.seed.tolist() == [7, 9]


@pytest.mark.parametrize("name", ["generation", "gen", "iteration"])
def test_the_course_of_a_run_gets_a_question(bring, name):
    text = f"run,{name},f1,f2\n1,1,0.2,0.9\n1,1,0.6,0.5\n1,2,0.1,0.8\n1,2,0.5,0.4\n2,5,0.2,0.6\n2,5,0.7,0.2\n"
    assert "--sets last" in bring(text, status=2)
    bring(text, "--sets last")
    assert stored() == {"Theirs": THREE_RUNS[:2]}


@pytest.mark.parametrize(
    "header",
    [
        "drag,mass",
        "DRAG [N],Mass [kg]",
        "drag_N,mass_kg",
        "values_drag,values_mass",
        "drag / N,mass / kg",
        "total drag,total mass",
        "drag,mass\nN,kg",
        "# drag mass",
        "drag (N) mass (kg)",
        "drag,mass,remark",
    ],
)
def test_objectives_are_found_by_name_in_any_order(bring, header):
    Path("wing.py").write_text(WING)
    text = given("swapped.csv").replace("drag,mass", header)
    bring(text if "," in header else text.replace(",", " "), "problem=wing.py:wing")
    assert stored() == {"Theirs": [[[1, 900], [2, 500], [4, 200]]]}


@pytest.mark.parametrize("header", ["drag,weight", "lift,mass", "# first the drag and then the mass"])
def test_a_header_that_contradicts_the_names_is_refused_until_the_columns_are_given(bring, header):
    Path("wing.py").write_text(WING)
    text = given("swapped.csv").replace("drag,mass", header)
    assert "--columns" in bring(text, "problem=wing.py:wing", status=2)
    bring(text, "problem=wing.py:wing --columns 2,1")
    assert stored() == {"Theirs": [[[1, 900], [2, 500], [4, 200]]]}


@pytest.mark.parametrize(
    ("header", "words"), [("cost,time", "cost as mass (kg)"), ("drag (N),mass (g)", "another unit")]
)
def test_other_names_and_units_get_a_notice(bring, header, words):
    Path("wing.py").write_text(WING)
    assert words in bring(given("swapped.csv").replace("drag,mass", header), "problem=wing.py:wing")


@pytest.mark.parametrize("row", ["A,n/a,0.8", "A,,0.8", "A,0.8,", "A,n/a,n/a", "A,0.1 kg,0.8 N", "A,,", "A,x,0.8"])
@pytest.mark.parametrize("header", ["design,f1,f2\n", "\n"])
def test_a_damaged_first_row_is_refused_like_any_other(bring, header, row):
    text = given("first_row_gap.csv").replace("A,n/a,0.8", row).replace("design,f1,f2\n", header)
    if (header, row) == ("\n", "A,,"):  # a title, as a spreadsheet saves it
        assert "with 2 points" in bring(text)
    else:
        assert "line 2: column" in bring(text, status=2)


@pytest.mark.parametrize("row", ["-,kg,N", "#7,0.2,0.6"])
def test_a_line_that_is_passed_over_below_the_header_gets_a_notice(bring, row):
    assert f"line 2: {row!r} is passed over" in bring(given("first_row_gap.csv").replace("A,n/a,0.8", row))


def test_a_row_of_totals_is_no_point(bring):
    assert "line 5: 'Min' may sum up" in bring(given("sparse_note.csv") + "Min,0.1,0.2,\n", status=2)


@pytest.mark.parametrize(
    "text",
    [
        given("sparse_note.csv"),
        given("sparse_note.csv").replace(",\n", "\n"),
        given("sparse_note.csv").replace(",", "\t"),
        given("sparse_note.csv").replace(",", " "),
        given("sparse_note.csv").replace("0.5,", "0.5,also"),
        given("sparse_note.csv").replace("checked", "3"),
        given("sparse_note.csv").replace("checked", '"checked\n\nby ""me"", twice"'),
        'pipe,f1,f2\n5",0.1,0.8\n6",0.3,0.5\nC,0.6,0.2\n',
        "f1,f2,status\n0.1,0.8,ok\n0,0,failed\n0.3,0.5,ok\n0.6,0.2,slow\n",
        given("sparse_note.csv").partition("\n")[2],
        "f1\tf2\tnote\n0.1\t0.8\tthe best\n0.3\t0.5\t\n0.6\t0.2\t\n",
        "a\tb\tf1\tf2\n\t1.5\t0.1\t0.8\n2.5\t\t0.3\t0.5\n\t3.5\t0.6\t0.2\n",
        '"f2" "f1"\n"1" 0.8 0.1\n"2" 0.5 0.3\n"3" 0.2 0.6\n',
        "id,a,b\n17,0.1,0.8\n4,0.3,0.5\n9,0.6,0.2\n",
        "0.1,0.8,1\n0.3,0.5,2\n0.6,0.2,3\n",
        "f1,f2,feasible\n0.1,0.8,True\n0,0,False\n0.3,0.5,True\n0.6,0.2,True\n",
    ],
    ids=repr,
)
def test_other_columns_do_not_disturb_the_objectives(bring, text):
    bring(text)
    assert stored() == {"Theirs": ABC}


def test_an_id_is_not_taken_for_a_missing_objective(bring):
    assert "2 columns" in bring("id,a,b\n17,0.1,0.8\n4,0.3,0.5\n", "problem=dtlz2", status=2)
    assert "counts the rows" in bring("1 0.1 0.8\n2 0.3 0.5\n3 0.6 0.2\n", "problem=dtlz2")


def test_0_1_at_the_end_of_a_front_is_a_point(bring):
    assert "--header yes" in bring(given("zero_one.csv"), "problem=zdt3")
    assert stored() == {"Theirs": [[[0, 1], [0.1, 0.5], [0.4, 0.1], [0.85, -0.77]]]}


@pytest.mark.parametrize(("answer", "expected"), [("yes", [[0.5, 3], [0.7, 2]]), ("no", [[0, 1]])])
def test_a_flag_settles_a_doubtful_header(bring, answer, expected):
    assert "--header" in bring("0,1\n0.5,3\n0.7,2\n", status=2)
    bring("0,1\n0.5,3\n0.7,2\n", f"--header {answer}")
    assert stored() == {"Theirs": [expected]}


@pytest.mark.parametrize("flags", ["", "--columns values_0,values_1"])
def test_a_failed_trial_is_left_out_with_a_notice(bring, flags):
    assert "1 FAIL" in bring(given("optuna_failed_trial.csv"), flags)
    assert stored() == {"Theirs": [[[0.42, 0.81], [0.55, 0.74], [0.6, 0.58]]]}


def test_trials_that_did_not_complete_may_be_first_and_most(bring):
    text = "number,values_a,values_b,params_x,state\n0,,,0.1,FAIL\n1,0,0,0.2,PRUNED\n2,0.1,0.8,,COMPLETE\n"
    assert "1 FAIL, 1 PRUNED, 2 RUNNING" in bring(text + "3,,,0.3,RUNNING\n4,,,0.3,RUNNING\n")
    assert stored() == {"Theirs": [[[0.1, 0.8]]]}


def test_a_run_whose_trials_all_failed_still_counts(bring):
    bring("seed,values_0,values_1,state\n0,0.1,0.8,COMPLETE\n1,,,FAIL\n")
    assert stored() == {"Theirs": [[[0.1, 0.8]], []]}


def test_rows_of_unlike_lengths_are_read_from_the_given_columns(bring):
    assert "line 2" in bring(given("coco_like.adat"), status=2)
    assert "3 to 5 values" in bring(given("coco_like.adat"), "--columns 2-3")
    assert stored() == {"Theirs": [[[0, 9], [1, 4], [2, 3], [4, 1], [9, 0]]]}


def test_one_row_that_lost_a_value_is_still_refused(bring):
    assert "line 2" in bring("9 0.1 0.8 7\n0.3 0.5 7\n9 0.6 0.2 7\n", "--columns 2-3", status=2)


@pytest.mark.parametrize(
    ("name", "label"), [("algorithm", ""), ("algorithm", "algorithm=Theirs"), ("Algo", "algorithm=A"), ("method", "")]
)
def test_a_file_may_hold_several_algorithms(bring, name, label):
    text = given("two_algorithms.csv").replace("algorithm", name)
    bring(text, label=label)
    assert stored() == {"A": [[[0.1, 0.8]]], "B": [[[0.2, 0.7]]]}
    assert bring(text, label=label).count("Nothing is new") == 2


def test_algorithms_of_different_files_are_not_pooled_and_may_share_seeds(bring):
    Path("b.csv").write_text("algorithm,seed,f1,f2\nnsga2,3,0.2,0.7\n")
    bring("algorithm,seed,f1,f2\nA,3,0.1,0.8\n", "b.csv")
    assert stored() == {"A": [[[0.1, 0.8]]], "nsga2(imported)": [[[0.2, 0.7]]]}


def test_a_file_that_names_no_algorithm_needs_a_label(bring):
    assert "algorithm=" in bring("0.1 0.8\n", label="", status=2)


def test_the_rows_of_the_given_problem_are_taken(bring):
    text = "problem,run,f1,f2,f3\nDTLZ2,1,1,0,0\nZDT1,1,0.1,0.8,\nDTLZ2,2,0,1,0\n"
    assert "none is zdt2" in bring(text, "problem=zdt2", status=2)
    assert "DTLZ2" in bring(text)
    assert stored() == {"Theirs": [[[0.1, 0.8]]]}
    assert "Imported 2 runs" in bring(text, "problem=dtlz2")


def test_a_file_that_names_another_problem_gets_a_notice(bring):
    assert "names the problem ZDT2" in bring("# Problem=ZDT2\n0.1 0.8\n")


def result_file(*spent):
    return "".join(f"//NFE={nfe}\n0.{place + 1} 0.8\n#\n" for place, nfe in enumerate(spent))


@pytest.mark.parametrize(
    ("text", "flags", "budget", "spent"),
    [
        (result_file(10000), "", "10,000", [10000]),
        (result_file(10000, 10028), "", "10,000", [10000, 10028]),
        (result_file(10028), "evaluations=10000", "10,000", [10028]),
        (result_file(100, 200, 100, 200), "--sets last", "200", [200, 200]),
        (result_file(100, 200), "--sets runs", "200", [100, 200]),
        ("nfe,f1,f2\n500,0.1,0.8\n500,0.2,0.7\n", "", "500", [500]),
    ],
)
def test_the_evaluations_that_a_file_states_are_recorded(bring, text, flags, budget, spent):
    assert f"budget of {budget} evaluations" in bring(text, flags)
    assert load("out").runs.evaluations.tolist() == spent


def test_stated_evaluations_that_contradict_the_budget_get_a_question(bring):
    assert "evaluations=10000" in bring(result_file(10000), "evaluations=25000", status=2)
    assert "--sets last" in bring(result_file(20000, 25000), status=2)
    Path("b.set").write_text(result_file(500))
    assert "b.set states 500" in bring(result_file(10000), "b.set", status=2)
    bring("0.5 0.5\n", label="algorithm=First")
    assert "evaluations=10000" in bring(result_file(10000), status=2)
    assert "zdt1(evaluations=10000)" in bring(result_file(10000), "evaluations=10000")
