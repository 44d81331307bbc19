import tracemalloc
from pathlib import Path

import pytest
from omegaconf import OmegaConf

from moealab.problems import BadInput
from moealab.runner import run
from moealab.runner.driver import plan_study
from moealab.runner.study import catalogue
from moealab.runner.study.config import dump_config, load_config
from moealab.runner.study.overrides import parse

STUDY = "title: Étude  # à moi\nseeds: 2\nevaluations: 25000\nalgorithms:\n  - moead\n  - nsga2\nproblems: [zdt1]\n"


def cells(*arguments):
    plan = plan_study(parse(arguments), "")
    return [cell.record for cell in plan.cells]


def study(content):
    Path("s.yaml").write_bytes(content if isinstance(content, bytes) else content.encode())
    return "study=s.yaml"


@pytest.mark.parametrize(
    "content",
    [
        *(STUDY.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        *(STUDY.replace("\n", end) for end in ("\r\n", "\r")),
        *(STUDY.replace("25000", budget) for budget in ("25_000", "2.5e4", "25E3", "2.5e+04", "25000.0")),
        STUDY.replace("moead", "MOEA/D").replace("nsga2", "NSGA-II").replace("zdt1", "ZDT1"),
        STUDY.encode().replace("à".encode(), "à".encode("cp1252")),
        STUDY.replace("seeds: 2", "workers: 2\nseeds: ${workers}"),
    ],
    ids=repr,
)
def test_a_study_file_as_people_save_it_is_the_same_study(content):
    assert cells(study(content)) == cells("algorithm=moead,nsga2", "problem=zdt1", "seeds=2")
    assert load_config("s.yaml")["title"] == "Étude"


@pytest.mark.parametrize("name", catalogue.names("study"))
def test_shipped_studies_read_as_omegaconf_reads_them(name):
    theirs = OmegaConf.to_container(OmegaConf.load(catalogue.file("study", name)), resolve=True)
    assert load_config(name.upper()).items() >= theirs.items()


def test_text_that_looks_like_something_else_is_written_and_read_as_text():
    data = {"labels": ["1e5", "25_000", "null", "no", "2026-01-02", "${x}", r"\${x}", "é: *a"], "numbers": [1e-7, 1e22]}
    study(dump_config(data))
    assert load_config("s.yaml").items() >= data.items()


@pytest.mark.parametrize(
    ("group", "spellings"),
    [
        ("algorithm", "MOEA/D=moead MOEA/D-DE=moead_de MOEA/DD=moead_dd MOEA/DR=moead_r MOEA/D-STM=moead_stm"),
        ("algorithm", "NSGA-II=nsga2 NSGAIII=nsga3 nsga\u2013ii=nsga2 MOMBI-II=mombi2 g-NSGA-II=g_nsga2"),
        ("algorithm", "r_nsga2=r_nsga2 RP_NSGA2=rp_nsga2"),
        ("problem", "ZDT1=zdt1 MaF1=maf1 WFG-4=wfg4 Viennet3=vnt3 knapsack.250.2=knapsack_250_2"),
        ("executor", "Inline=inline"),
    ],
)
def test_usual_spellings(group, spellings):
    for spelling, name in (pair.split("=") for pair in spellings.split()):
        assert catalogue.require(group, parse([f"{group}={spelling}"])[group][0]) == name


@pytest.mark.parametrize("spelling", ["r-NSGA-II", "R-NSGA-II", "R_NSGA2"])
def test_where_case_alone_decides_the_user_is_asked(spelling):
    with pytest.raises(BadInput, match="r_nsga2 for r-NSGA-II or rp_nsga2 for R-NSGA-II"):
        cells("study=preference", f"algorithm={spelling}")


def test_spellings_narrow_a_study_and_keep_its_settings_and_figures():
    assert cells("study=ZDT", "algorithm=NSGA-II", "problem=glob(ZDT*)") == cells("study=zdt", "algorithm=nsga2")


def test_every_reference_within_a_study_may_use_another_spelling():
    text = """
        algorithms: [{name: moead, sweep: {neighbours: [5, 9]}}, nsga2]
        problems: [{name: zdt1, algorithms: {nsga2: {population: 40}}}]
        report: {baseline: nsga2, front_problems: [zdt1]}
        published: {igd: {zdt1: {moead(neighbours=5): 1}}, coverage: {zdt1: {nsga2: {moead(neighbours=9): 2}}}}
    """
    plain = plan_study(parse([study(text)]), "").manifest
    assert [cell.published for cell in plain.cells] == [{"igd": 1}, {}, {"coverage:moead(neighbours=9)": 2}]
    study(text.replace("moead", "MOEA/D").replace("nsga2", "NSGA-II").replace("zdt1", "ZDT1"))
    assert plan_study(parse(["study=s.yaml"]), "").manifest == plain


def test_an_override_narrows_an_axis_that_is_spelt_out_and_sweeps_the_other_entries():
    spelt = ", ".join(f"{{name: zdt1, variables: {n}, evaluations: {n}00}}" for n in (4, 5, 6))
    made = cells(study(f"algorithms: [nsga2]\nproblems: [{spelt}, zdt2]"), "problem.variables=4,6")
    assert [(c.problem[:4], c.config["problem"]["variables"], c.config["evaluations"]) for c in made] == [
        ("zdt1", 4, 400),
        ("zdt1", 6, 600),
        ("zdt2", 4, 25000),
        ("zdt2", 6, 25000),
    ]


def test_an_exact_label_wins_and_labels_that_differ_in_case_are_asked_about():
    file = study("algorithms: [{name: moead, label: Mine}, {name: nsga2, label: MINE}]\nproblems: [zdt1]")
    assert [cell.config["algorithm"]["name"] for cell in cells(file, "algorithm=MINE")] == ["nsga2"]
    with pytest.raises(BadInput, match="only letter case tells MINE and Mine apart"):
        cells(file, "algorithm=mine")


def test_spellings_from_python_and_paths_with_spaces_and_accents():
    folder = Path("mes études (2), v1")
    folder.mkdir()
    (folder / "é 1.yaml").write_text(STUDY, "utf-8")
    options = ["report.write=false", f"output={folder}/résultats [a]", "evaluations=2e2"]
    results = run(folder / "é 1.yaml", algorithm="NSGA-II", problem="ZDT2", executor="INLINE", overrides=options)
    assert results.path == (folder / "résultats [a]").absolute()
    assert results.runs[["algorithm", "problem", "evaluations"]].to_numpy().tolist() == [["nsga2", "zdt2", 200]] * 2


def test_a_file_with_a_comma_in_its_name_is_no_sweep():
    for name in ("é, v2.py", "2024"):
        Path(name).touch()
    given = parse(["problem=é, v2.py:beam", "algorithm.weight_file=2024", "problem.file=é.txt,ü.txt"])
    assert list(given.values()) == [["é, v2.py:beam"], ["2024"], ["é.txt", "ü.txt"]]
    Path("a.py").touch()
    for text in ("a.py:p,zdt1", "zdt1,a.py:p", "a.py:p,a.py:q"):
        assert parse([f"problem={text}"]) == {"problem": text.split(",")}


def nested(first, level):
    return "\n".join([first, *(level.replace("N", str(n)).replace("M", str(n - 1)) for n in range(1, 30))])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (STUDY.encode("cp1252"), "line 1: '\ufffdtude' is not in UTF-8"),
        (STUDY.replace("  - nsga2", "\t- nsga2"), "line 6: YAML needs plain spaces"),
        (STUDY.replace("title: ", "title:\xa0"), "line 1: YAML needs plain spaces"),
        (STUDY + "seeds: 3", "line 8: found duplicate key seeds"),
        (STUDY + "output: *", "line 8"),
        (STUDY + "name: !!int x", "s.yaml"),
        (STUDY + "name: !!python/name:os.system", "line 8"),
        (STUDY + "name: ${name}", "name"),
        (STUDY + "name: ???", "Missing mandatory value"),
        (STUDY + "name: &a [*a]", "line 8: *a names nothing that ends above it"),
        (nested("a0: &a0 [x, x]", "aN: &aN [*aM, *aM, *aM]"), "aliases expand past the limit"),
        (nested("a0: &a0 {x: 1}", "aN: &aN {<<: [*aM, *aM, *aM]}"), "aliases expand past the limit"),
        (nested("a0: ''", "aN: ${aM}${aM}${aM}"), "interpolations expand past the limit"),
        (nested("a0: [x]", "aN: ['${..aM}', '${aM}']"), "interpolations expand past the limit"),
        ("a: " + "[" * 200, "nested past the limit"),
        (b"#" * 10_000_001, "over the limit of 10,000,000 bytes"),
    ],
    ids=lambda value: repr(value[-30:]),
)
def test_a_bad_or_explosive_file_is_refused_in_little_memory(cli, content, words):
    refused(cli, [study(content)], words)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("seeds=1000000000", "from 1 to 1,000,000"),
        ("seeds=1e9", "from 1 to 1,000,000"),
        ("seeds=range(1000000000000000000000)", "from 1 to 1,000,000 values"),
        ("seeds=shuffle(range(1000000000))", "from 1 to 1,000,000 values"),
        ("algorithm.locality=range(0,1,1e-12)", "from 1 to 10,000 values"),
        ("evaluations=range(1,9,0)", "from 1 to 10,000 values"),
        ("evaluations=range(200,1200) problem.variables=range(2,1002) seeds=1", "1,000,000 pairs"),
        ("evaluations=range(200,300) seeds=1000000", "100,000,000 runs"),
        ("problem=dtlz2 problem.objectives=10 algorithm.divisions=40", "100,000"),
        ("seeds=1,000", "Write 1_000"),
        ("seeds=" + "[" * 400, "cannot read"),
    ],
    ids=lambda value: value[:40],
)
def test_an_override_past_a_limit_is_refused_in_little_memory(cli, line, words):
    refused(cli, ["algorithm=moead", "problem=zdt1", *line.split()], words)


def refused(cli, arguments, words):
    cells("algorithm=moead", "problem=zdt1")  # the imports are not what is measured
    tracemalloc.start()
    try:
        status, _, err = cli(["run", *arguments])
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (status, err.count("\n")) == (2, 1)
    assert words in err
    assert len(err) < 1000
    assert peak < 50e6
