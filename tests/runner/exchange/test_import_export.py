import json
import shutil
from pathlib import Path

import moocore
import numpy as np
import pandas as pd
import pytest

from moealab.problems import BadInput, Problem
from moealab.runner import load, run
from moealab.runner.exchange.exporting import file_names
from support import ROOT, bowls, files_of, slow_front

QUIET = {"executor": "inline", "quiet": True, "overrides": ["report.write=false"]}
INTO = "algorithm=Theirs problem=zdt1 output=out report.write=false"
#: Three runs on ZDT1, each a little above the true front.
SETS = [np.array([[x, 1 - x**0.5 + gap] for x in (0.01, 0.25, 0.64, 0.81)]) for gap in (0.1, 0.2, 0.3)]


def rows(F, separator=" ", before="", after=""):
    return "".join(before + separator.join(map(repr, point)) + after + "\n" for point in F.tolist())


def write(name, text):
    Path(name).write_text(text, "utf-8")
    return name


def imported(folder="out"):
    results = load(folder)
    theirs = results.runs[results.runs.cpu_seconds.isna()]
    return {seed: results.front(run_id).tolist() for seed, run_id in zip(theirs.seed, theirs.run_id, strict=True)}


def as_lists(sets, first=0):
    return {seed: F.tolist() for seed, F in enumerate(sets, first)}


@pytest.fixture
def ours():
    return run(algorithm="nsga2", problem="zdt1", seeds=3, evaluations=300, output="out", **QUIET)


ZEROS = "0.5," * 30
MOEA_FRAMEWORK = "# Version=5\n# NumberOfVariables=1\n# NumberOfObjectives=2\n# NumberOfConstraints=0\n"
LAYOUTS = {
    "jMetal 5": {f"FUN{n}.tsv": rows(F, "\t", after="\t") for n, F in zip((1, 2, 10), SETS, strict=True)},
    "jMetal 6": {f"FUN{n}.csv": rows(F, ",") for n, F in enumerate(SETS)},
    "PlatEMO": {f"data{n}.txt": rows(F, ",", ZEROS, ",0") for n, F in enumerate(SETS)},
    "moocore": {"runs.dat": "# runs\n" + "\n".join(rows(F, "\t") for F in SETS)},
    "MOEA Framework 2": {
        "r.set": "# Variables = 1\n# Objectives = 2\n" + "".join(rows(F, " ", "7 ") + "#\n" for F in SETS)
    },
    "MOEA Framework 5": {"r.set": MOEA_FRAMEWORK + "".join(f"//NFE=100\n{rows(F, ' ', '0110 ')}#\n" for F in SETS)},
    "a column of runs": {
        "r.csv": "Run,F2,F1\n" + "".join(rows(F[:, ::-1], ",", f"{n},") for n, F in enumerate(SETS, 1))
    },
    "empty rows": {f"{n}.csv": f"{rows(F[:2], ',')},\n{rows(F[2:], ',')}" for n, F in enumerate(SETS)},
    "double spaced": {f"{n}.txt": rows(F, after="\n") for n, F in enumerate(SETS)},
    "whole populations": {f"é {n}=.txt": rows(np.vstack([F + 1, F, F])) for n, F in enumerate(SETS)},
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_tool_gives_the_same_runs(cli, layout):
    files = sorted(write(name, text) for name, text in LAYOUTS[layout].items())
    assert cli("import", files, INTO)[0] == 0
    assert imported() == as_lists(SETS)


def test_our_own_fronts_come_back_with_the_same_scores(cli, ours):
    assert cli("export out")[0] == 0
    for label, file in (("nsga2", "nsga2.csv"), ("As sets", "nsga2.txt")):
        assert cli("import", f"out/export/fronts/zdt1/{file}", INTO, [f"algorithm={label}", "problem=ZDT1"])[0] == 0
    scores = load("out").runs.groupby("algorithm", sort=False)[
        ["problem", "seed", "evaluations", "igd", "hv", "points"]
    ]
    assert list(scores.groups) == ["nsga2", "nsga2(imported)", "As sets"]
    assert len({str(group.to_numpy().tolist()) for _, group in scores}) == 1


def test_what_an_import_cannot_know_is_absent(cli, ours):
    cli("import", write("a.txt", rows(SETS[0])), INTO)
    runs = pd.read_parquet("out/runs").set_index("algorithm")
    assert runs.loc["Theirs", ["cpu_seconds", "failed_evaluations", "generations", "host"]].isna().all()
    assert set(pd.read_parquet("out/history").algorithm) == set(pd.read_parquet("out/archives").algorithm) == {"nsga2"}
    assert pd.read_parquet("out/fronts").groupby("algorithm").x.first().map(len).to_dict() == {"nsga2": 30, "Theirs": 0}
    results = load("out")
    assert np.array_equal(results.front(ours.runs.run_id[0], 1), ours.front(ours.runs.run_id[0], 1))
    with pytest.raises(BadInput, match="imported"):
        results.front(runs.run_id["Theirs"], generation=0)


def test_imports_outlast_later_runs_and_join_the_report(cli):
    line = "problem=zdt1 evaluations=300 report.write=false"
    cli("import", write("a.txt", "\n".join(map(rows, SETS))), "algorithm=SPEA2", line)
    assert "3 of 3 runs done" in cli("status results/zdt1")[1]
    assert cli("run algorithm=nsga2 seeds=3 executor=inline", line)[0] == 0
    assert imported("results/zdt1") == as_lists(SETS)
    status, out, _ = cli("import", write("b.txt", rows(SETS[0] + 0.01)), "algorithm=SPEA2 problem=zdt1")
    assert (status, "seed 3," in out, "300 evaluations" in out) == (0, True, True)
    table = Path("results/zdt1/report/igd.csv").read_text()
    assert "SPEA2" in table
    assert "nsga2" in table


def test_a_problem_of_the_folder_is_found_by_its_label(cli):
    cli(
        "run algorithm=nsga2 problem=zdt1 problem.variables=5,6 evaluations=100 seeds=1 executor=inline",
        INTO.split()[2:],
    )
    line = f"import {write('a.txt', rows(SETS[0]))} {INTO}"
    assert "the folder has zdt1(variables=5); zdt1(variables=6)" in cli(line)[2]
    assert "on zdt1(variables=6) into out" in cli(line, "problem=ZDT1(variables=6)")[1]
    assert "on zdt1(variables=5) into out" in cli(line, "problem.variables=5 evaluations=100")[1]
    assert "zdt2 is new to this folder" in cli(line, "problem=zdt2")[1]


def test_nothing_is_added_twice_or_replaced(cli):
    files = [write(f"{n}.txt", rows(F)) for n, F in enumerate(SETS)]
    cli("import", files[:2], INTO)
    before = files_of(Path("out"))
    assert "Nothing is new" in cli("import", write("copy.csv", rows(SETS[1][::-1], ",")), INTO)[1]
    assert "Nothing is new" in cli("import 0.txt seeds=[0]", INTO)[1]
    assert "seed 0 of Theirs has other points" in cli("import 2.txt seeds=[0]", INTO)[2]
    assert "given twice" in cli("import 2.txt ./2.txt", INTO)[2]
    assert "Would import 1 run" in cli("import 2.txt --dry-run", INTO)[1]
    assert files_of(Path("out")) == before
    assert "2 of the 3 runs are there already" in cli("import", files, INTO)[1]
    assert "gave other points when it became seed 0" in cli("import", write("0.txt", rows(SETS[0] + 1)), INTO)[2]
    assert cli("import 1.txt seeds=[9]", INTO)[0] == 0
    assert imported() == as_lists(SETS) | {9: SETS[1].tolist()}
    assert before.items() <= files_of(Path("out")).items()


def test_runs_that_agree_or_found_nothing_all_count(cli):
    write("a.txt", f"{rows(SETS[0])}#\n//\n#\n{rows(SETS[0])}#\n")
    for _ in range(2):
        cli("import a.txt", write("b.txt", "# no feasible point\n"), INTO)
        assert imported() == {0: SETS[0].tolist(), 1: [], 2: SETS[0].tolist(), 3: []}
    assert "2 runs found no feasible point" in cli("export out")[1]
    cli("import out/export/fronts/zdt1/Theirs.txt", INTO, "output=again")
    assert imported("again") == imported()


def test_like_runs_from_separate_commands_are_kept_or_pointed_out(cli):
    for name in ("a", "b", "a"):
        cli("import", write(name, "# no feasible point"), INTO)
    cli("import", write("d", f"{rows(SETS[0])}\n# no feasible point"), INTO)
    assert "seeds=[7]" in cli("import", write("copy", Path("d").read_text()), INTO)[1]
    assert "seeds=[7]" in cli("import", write("c", rows(SETS[0])), INTO)[1]
    assert imported() == {0: [], 1: [], 2: SETS[0].tolist(), 3: []}


@pytest.mark.parametrize("table", ["runs", "fronts"])
def test_an_import_that_was_cut_short_or_damaged_is_mended_by_the_same_command(cli, table):
    cli("import", write("a.txt", rows(SETS[0])), INTO)
    next(Path("out", table).iterdir()).unlink()
    cli("import a.txt", INTO)
    assert imported() == as_lists(SETS[:1])
    assert len(pd.read_parquet("out/fronts")) == len(SETS[0])


def test_a_released_folder_takes_imports_and_stays_format_1(cli):
    shutil.copytree(next((ROOT / "tests/fixtures/format-1").rglob("manifest.json")).parent, "out")
    before, study = load("out").runs, Path("out/study.yaml").read_bytes()
    assert cli("import", write("a.txt", rows(SETS[0])), INTO, [f"problem={before.problem[0]}"])[0] == 0
    assert load("out").runs.run_id.tolist()[:-1] == before.run_id.tolist()
    assert json.loads(Path("out/manifest.json").read_text())["format"] == 1
    assert Path("out/study.yaml").read_bytes() == study


def test_a_problem_from_python_with_a_maximised_objective_and_no_front(cli):
    base = bowls()
    problem = Problem(lambda X: base.evaluate(X) * [1, -1] + [0, 50], base.lower, base.upper, 2, maximise=[False, True])
    ours = run(algorithm="nsga2", problem=problem, seeds=1, evaluations=200, output="out", **QUIET)
    F = ours.front(ours.runs.run_id[0])
    line = f"import {write('a.txt', rows(F * [1, -1]))} {INTO} problem=problem"
    assert "--signs negated" in cli(line)[2]
    assert cli(line, "--signs negated")[0] == 0
    cli("export out")
    scores = pd.read_csv("out/export/indicators.csv")
    assert scores.igd.tolist() == [0, 0]
    assert scores.hv[0] == scores.hv[1] > 0


@pytest.mark.parametrize(
    ("text", "question", "answer", "expected"),
    [
        ("\n".join(rows(F, ",") for F in SETS), "line 5: this gap may be", "--sets runs", SETS),
        ("\n".join(rows(F, ",") for F in SETS), "--sets one", "--sets one", SETS[:1]),
        (f"//NFE=100\n{rows(SETS[1])}#\n//NFE=200\n{rows(SETS[0])}#\n", "--sets last", "--sets last", SETS[:1]),
        (rows(SETS[0], ",", ZEROS), "that is --columns 31-32.", "--columns 31-32", SETS[:1]),
        ("a,b,c\n" + rows(SETS[0], ",", "9,"), "with --columns", "--columns B,c", SETS[:1]),
        (
            rows(SETS[0], ",", ZEROS, ",0.1") + rows(SETS[1], ",", ZEROS, ",-1"),
            "--columns 31-32 --constraints 33",
            "--constraints 33",
            SETS[1:2],
        ),
        ("f1,f2,g1\n" + rows(SETS[0], ",", after=",2"), "constraints in columns 3", "--columns 1-2", SETS[:1]),
    ],
    ids=range(7),
)
def test_an_ambiguous_file_gets_a_question_and_a_flag_answers_it(cli, text, question, answer, expected):
    status, _, err = cli("import", write("a.txt", text), INTO)
    assert (status, question in err, Path("out").exists()) == (2, True, False)
    assert cli("import a.txt", INTO, answer)[0] == 0
    assert imported() == as_lists(expected)


def test_points_beyond_the_true_front_are_pointed_out(cli):
    assert "far better" in cli("import", write("a.txt", rows(SETS[0] - 0.5)), INTO, "--dry-run")[1]
    assert "far better" not in cli("import", write("a.txt", rows(SETS[0] - 0.1)), INTO, "--dry-run")[1]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("a.txt none.txt", "none.txt: cannot read"),
        ("a.txt ragged.txt", "ragged.txt, line 2"),
        ("a.txt problem=dtlz2", "line 1: it has 2 columns of numbers, and dtlz2 has 3 objectives."),
        ("a.txt problem=zdt1,zdt2", "An import is of one problem"),
        ("a.txt problem=zdt5", "unknown problem"),
        ("a.txt algorithm=", "needs files, a label and a problem"),
        ("a.txt seeds=2", "seeds gives 2 seeds, and the files hold 1 run"),
        ("a.txt seed=2", "Did you mean 'seeds'"),
        ("a.txt --columns 1-3", "has no column '1-3'"),
        ("a.txt --columns 1,1", "must be 2 columns"),
        ("a.txt output=a.txt", "cannot write"),
        ("hollow.csv", "line 2: column 3 is empty"),
        ("mixed.csv", "line 3: column 1 (algorithm) is empty"),
        ("seeds.csv", "line 2: the seed '-1' must be"),
    ],
)
def test_a_bad_import_writes_nothing(cli, line, words):
    write("a.txt", rows(SETS[0]))
    write("ragged.txt", "1 2\n3\n")
    write("hollow.csv", "run,f1,f2\n1,0.5,\n2,0.25,\n")
    write("mixed.csv", "algorithm,f1,f2\na,1,2\n,2,1\n")
    write("seeds.csv", "seed,f1,f2\n-1,1,2\n")
    status, out, err = cli("import", INTO, line)
    assert (status, out, err.count("\n"), Path("out").exists()) == (2, "", 1, False)
    assert words in err


def test_an_export_opens_in_pandas_and_moocore_bit_for_bit(cli, ours):
    cli("import", write("a.txt", rows(SETS[0])), INTO)
    assert "variables of 1 run were not kept" in cli("export out --variables --to", ["mes données"])[1]
    table = pd.read_csv("mes données/fronts/zdt1/nsga2.csv", engine="pyarrow")
    sets = moocore.read_datasets("mes données/fronts/zdt1/nsga2.txt")
    for seed, run_id in enumerate(ours.runs.run_id):
        assert np.array_equal(
            table[table.seed == seed].iloc[:, 3:], np.hstack([ours.front(run_id), ours.variables(run_id)])
        )
        assert np.array_equal(slow_front(sets[sets[:, 2] == seed + 1, :2]), slow_front(ours.front(run_id)))
    scores, summary = (pd.read_csv(f"mes données/{name}.csv") for name in ("indicators", "summary"))
    reference = np.loadtxt("mes données/references/zdt1.txt")
    assert scores.igd[3] == pytest.approx(moocore.igd(SETS[0], reference))
    assert scores.hv[3] == pytest.approx(moocore.hypervolume(SETS[0], json.loads(summary.hv_reference[1])))
    assert summary.igd_std[0] == pytest.approx(np.std(ours.runs.igd, ddof=1))
    assert summary.cpu_seconds_mean.isna().tolist() == [False, True]


def test_an_export_replaces_nothing_unasked(cli, ours):
    Path("out/export").mkdir()
    write("out/export/summary.csv", "mine")
    assert "--overwrite" in cli("export out")[2]
    assert Path("out/export/summary.csv").read_text() == "mine"
    assert "cannot write" in cli("export out --to out/export/summary.csv")[2]
    assert cli("export out --overwrite")[0] == 0
    assert pd.read_csv("out/export/summary.csv").runs.tolist() == [3]


def test_labels_stay_text_and_stay_inside_the_folder(cli):
    labels = ["=1+1", "../../x", "/x", "X", 'a,"b"\n1 2', "é" * 300]
    for label in labels:
        assert cli("import", write("a.txt", rows(SETS[0])), INTO, [f"algorithm={label}"])[0] == 0
    before = set(Path().rglob("*"))
    cli("export out --to there")
    assert {path.parts[0] for path in set(Path().rglob("*")) - before} == {"there"}
    summary = pd.read_csv("there/summary.csv")
    assert summary.algorithm.tolist() == ["'=1+1", *labels[1:]]
    assert [pd.read_csv(f"there/{stem}.csv").algorithm[0] for stem in summary.fronts] == summary.algorithm.tolist()
    assert len({name.casefold() for name in file_names(labels).values()}) == len(labels)
