"""A results folder from someone else must not reach the user's own files."""

import json
import os
import shutil
import threading
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from moealab.analysis import Report
from moealab.problems import BadInput
from moealab.runner import load
from moealab.runner.cli import main
from moealab.store import writer
from moealab.store.manifest import TABLES
from moealab.store.reader import Results

pytestmark = pytest.mark.skipif(os.name != "posix", reason="makes symbolic links and FIFOs")

STUDY = "algorithm=nsga2 algorithm.population=10 problem=zdt1 evaluations=30 report.sections=[cpu]"
RUN = f"run {STUDY} executor=inline seeds=3 output=theirs"
IMPORT = "import front.txt algorithm=other problem=zdt1 output=theirs"
SLURM = f"submit slurm {STUDY} seeds=3 output=theirs"
READING = ["status theirs", "report theirs", "export theirs --overwrite"]
PRIVATE = "private words"


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("original")
    assert main(["run", *STUDY.split(), "executor=inline", "seeds=2", f"output={folder}"]) == 0
    return folder


@pytest.fixture(autouse=True)
def _folders(_in_a_scratch_folder, original, monkeypatch):
    """`theirs` is the folder that came, and `own` holds the user's files, under names that moealab also uses."""
    shutil.copytree(original, "theirs")
    Path("front.txt").write_text("0.1 0.9\n0.8 0.2\n")
    Path("own").mkdir()
    for name in ("file", "file.json", "index.html", "summary.csv", "nsga2.csv", ".writing-draft"):
        Path("own", name).write_text(PRIVATE)
    Path("bin").mkdir()
    Path("bin/sbatch").write_text("#!/bin/sh\necho log > slurm-7.out; echo 7\n")
    Path("bin/sbatch").chmod(0o755)
    monkeypatch.setenv("PATH", f"{Path('bin').absolute()}:{os.environ['PATH']}")


def state_of(folder):
    found = {path: path.lstat() for path in (Path(folder), *Path(folder).rglob("*"))}
    return {path: (at.st_mode, at.st_mtime_ns, path.is_file() and path.read_bytes()) for path, at in found.items()}


def cleared(name):
    path = next(Path("theirs").glob(name)) if "*" in name else Path("theirs", name)
    path.parent.mkdir(parents=True, exist_ok=True)
    shutil.rmtree(path) if path.is_dir() else path.unlink(missing_ok=True)
    return path


def link(name, target):
    cleared(name).symlink_to(Path(target).absolute())


def edit_manifest(change):
    manifest = json.loads(Path("theirs/manifest.json").read_text())
    change(manifest)
    Path("theirs/manifest.json").write_text(json.dumps(manifest))


def copies_of_private_files():
    files = (path for path in Path("theirs").rglob("*") if path.is_file() and not path.is_symlink())
    return [path for path in files if path.stat().st_nlink == 1 and b"private" in path.read_bytes()]


@pytest.mark.parametrize("run_id", ["../../own/file", "{own}/file"])
def test_a_run_id_is_never_taken_for_a_path(cli, run_id):
    path = next(Path("theirs/runs").iterdir())
    runs = pq.read_table(path)
    pq.write_table(
        runs.set_column(0, "run_id", pa.array([run_id.format(own=Path("own").absolute())] * len(runs))), path
    )
    for folder in ("failures", "checkpoints"):
        cleared(f"{folder}/other").touch()
    before = state_of("own")
    assert cli(RUN, "report.write=false")[0] == 0
    assert state_of("own") == before


@pytest.mark.parametrize("kind", ["symbolic", "dangling", "hard"])
def test_links_in_place_of_the_files_that_are_written_are_not_followed(cli, kind):
    names = [".sound", ".pulse.json", ".pulse.json.new", ".writing-manifest.json", ".writing-study.yaml"]
    names += ["earlier/study-1.yaml", "earlier/.writing-study-2.yaml", "export/summary.csv", "report/.files"]
    names += ["report/index.html", f"report/.index.html.{os.getpid()}", f"report/..files.{os.getpid()}"]
    for name in names:
        if kind == "hard":
            cleared(name).hardlink_to("own/file")
        else:
            link(name, "own/file" if kind == "symbolic" else "own/new")
    before = state_of("own")
    for line in (*READING, RUN, IMPORT):
        assert cli(line)[0] == 0
        assert state_of("own") == before
    assert (len(load("theirs").runs), copies_of_private_files()) == (4, [])


FOLDERS = [*TABLES, "logs", "earlier", "failures", "checkpoints", "damaged", "references", "report"]


@pytest.mark.parametrize("dangling", [False, True])
@pytest.mark.parametrize(
    ("name", "target", "lines"),
    [
        *((name, "own", [RUN, f"{RUN} --dry-run", IMPORT, SLURM]) for name in FOLDERS),
        *((name, "own/file", [RUN, IMPORT, SLURM]) for name in (".lock", "study.yaml")),
        ("manifest.json", "second/manifest.json", [RUN, IMPORT, SLURM]),
        ("report", "own", ["report theirs"]),
        ("report-merged", "own", ["report theirs second"]),
        *((name, "own", ["export theirs --overwrite"]) for name in ("export", "export/fronts", "export/fronts/zdt1")),
        ("slurm", "own", [SLURM, f"{SLURM} --dry-run"]),
        ("slurm/slurm-7.out", "own/file", [SLURM]),
    ],
)
def test_a_link_that_would_be_passed_through_is_refused_before_any_work(cli, name, target, lines, dangling):
    shutil.copytree("theirs", "second")
    link(name, "own/new" if dangling else target)
    before, tables = state_of("own"), state_of("theirs/history")
    for line in lines:
        status, _, err = cli(line)
        assert (status, err.count("moealab: "), f"theirs/{name} is a link" in err) == (2, 1, True), (line, err)
        assert "Remove the link" in err
    cli("status theirs")
    assert (state_of("own"), state_of("theirs/history"), copies_of_private_files()) == (before, tables, [])


def test_a_lock_and_a_log_that_are_hard_links_leave_the_other_name_as_it_is(cli):
    cleared("slurm/slurm-7.out").hardlink_to("own/file")
    before = state_of("own")
    assert cli(SLURM)[0] == 0
    cleared(".lock").hardlink_to("own/file")
    assert (cli("status theirs")[0], "theirs/.lock" in cli(RUN)[2]) == (0, True)
    assert state_of("own") == before


def test_scratch_files_are_cleared_only_in_the_folders_of_moealab(cli):
    link("anything", "own")
    cleared("export/.writing-interrupted/0").touch()
    before = state_of("own")
    assert cli(RUN)[0] == 0
    assert state_of("own") == before


def test_the_lists_of_files_name_nothing_outside(cli):
    Path("own/file.parquet").touch()
    Path("theirs/report/.files").write_text(f"../../own/file {Path('own/file').absolute()} .. folder")
    Path("theirs/report/folder").mkdir()
    Path("theirs/.sound").write_text(f"runs/../../own/file.parquet 1\nruns/\0.parquet 1\nruns/{'a' * 300}.parquet 1")
    before = state_of("own")
    assert [cli(line)[0] for line in (*READING, RUN)] == [0] * 4
    assert state_of("own") == before


def test_a_figure_named_by_a_stored_setting_stays_in_the_report(cli):
    arms = "algorithm=moead algorithm.weight_order=standard,reversed algorithm.population=10 algorithm.neighbours=4"
    shutil.rmtree("theirs")
    assert (
        cli(f"run {arms} problem=zdt1 seeds=2 evaluations=30 executor=inline report.write=false output=theirs")[0] == 0
    )
    edit_manifest(lambda data: [cell["config"]["algorithm"].update(order="x/file") for cell in data["cells"]])
    for name in ("symmetry-fronts-x", ".symmetry-fronts-x"):
        link(f"report/{name}", "own")
    before = state_of("own")
    status, _, err = cli("report theirs report.sections=[symmetry]")
    assert (status, "symmetry-fronts-x/file" in err, state_of("own")) == (2, True, before)


@pytest.mark.parametrize(
    ("name", "refused"),
    [
        *((name, True) for name in ("manifest.json", "runs/*", "fronts/*", "references/*", "failures/a.json")),
        *((name, True) for name in ("study.yaml", ".lock")),
        *((name, False) for name in (".sound", ".pulse.json.new", ".writing-manifest.json", "earlier/study-1.yaml")),
        ("report/.files", False),
    ],
)
def test_a_fifo_hangs_no_command(cli, name, refused):
    os.mkfifo(path := cleared(name).absolute())
    done, waited = threading.Event(), []

    def release():
        while not done.wait(60):
            waited.append(os.open(path, os.O_RDWR))
            path.unlink()
            os.close(waited[-1])

    threading.Thread(target=release, daemon=True).start()
    try:
        *_, (status, _, err) = [cli(line) for line in (*READING, RUN)]
    finally:
        done.set()
    assert (waited, status, path.name in err) == ([], 2 * refused, refused)


@pytest.mark.parametrize(
    ("place", "value"),
    [
        ("problems.0.key", "../../own/x"),
        ("cells.0.key", "../../own/x"),
        ("problems.0.label", ["zdt1"]),
        ("problems.0.maximise", []),
        ("problems.0.hv_reference", [1.0]),
        ("problems.0.names", ["one"]),
        ("problems.0.identity", {}),
        ("cells", []),
        ("cells.0", 5),
        ("cells.0.algorithm", "\ud800"),
        ("cells.0.problem", "another"),
        ("cells.0.seeds", "01"),
        ("cells.0.seeds", [10**30]),
        ("cells.0.generation", None),
        ("cells.0.config", {}),
        ("cells.0.config.problem.variables", "30"),
        ("cells.0.config.algorithm.stages", "x"),
        ("cells.0.config.algorithm.aspiration", [{}]),
        ("cells.0.mean_weights", ["1/2", "1/2"]),
        ("cells.0.config.notes", {"problem": 1}),
        ("cells.0.mean_weights", ["1/0", "1e999999999"]),
        ("cells.0.published", {"igd": "low"}),
        ("report", []),
        ("report.sections", 5),
        ("commands", None),
        ("name", 5),
        ("format", True),
    ],
)
def test_a_malformed_manifest_is_one_clear_error(cli, place, value):
    def change(data):
        *parents, last = (int(key) if key.isdigit() else key for key in place.split("."))
        for key in parents:
            data = data[key]
        data[last] = value

    edit_manifest(change)
    before = state_of("own")
    for line in (*READING, RUN, IMPORT):
        status, _, err = cli(line)
        assert (status, err.count("\n"), "manifest.json cannot be read" in err) == (2, 1, True), (line, err)
    assert state_of("own") == before


@pytest.mark.parametrize("text", ["", "[]", "[" * 100_000, '{"run_id": "a"}'], ids=lambda text: text[:8])
@pytest.mark.parametrize("name", ["manifest.json", "failures/a.json"])
def test_a_file_that_is_no_record_is_named_before_any_run(cli, name, text):
    cleared(name).write_text(text)
    before = state_of("theirs/runs")
    status, _, err = cli(RUN)
    assert (status, f"theirs/{name} cannot be read" in err, state_of("theirs/runs")) == (2, True, before)


def test_a_malformed_heartbeat_is_passed_over(cli):
    with writer.locked(Path("theirs")):
        heartbeat = {"running": 5, "workers": "", "seconds_left": [], "written": "", "host": "", "pid": 1}
        Path("theirs/.pulse.json").write_text(json.dumps(heartbeat))
        assert "; running." in cli("status theirs")[1]


def test_a_manifest_makes_the_report_import_nothing(cli, monkeypatch):
    Path("planted.py").write_text("open('ran', 'w').close()")
    monkeypatch.syspath_prepend(Path.cwd())
    edit_manifest(lambda data: data["cells"][0]["config"]["problem"].update(name="planted.py:x", _target_="planted.x"))
    assert [cli(line)[0] for line in (*READING, IMPORT)] == [0] * 4
    edit_manifest(lambda data: data["report"].update(sections=["planted"]))
    assert ("unknown section" in cli("report theirs")[2], Path("ran").exists()) == (True, False)


def test_the_users_own_links_are_followed(cli):
    Path("disk").mkdir()
    Path("theirs").rename("disk/results")
    Path("parent").symlink_to("disk")
    Path("theirs").symlink_to("parent/results")
    assert [
        cli(line)[0] for line in (RUN, IMPORT, *READING, f"{SLURM} evaluations=40".replace(" evaluations=30", ""))
    ] == [0] * 6
    for line, name in (("report theirs --output", "index.html"), ("export theirs --to", "summary.csv")):
        Path(f"real-{name}").mkdir()
        Path(name).symlink_to(f"real-{name}")
        assert (cli(line, name)[0], Path(f"real-{name}", name).is_file()) == (0, True)


def test_tables_that_are_links_can_be_read(cli):
    Path("theirs/archives").rename("large")
    link("archives", "large")
    next(Path("theirs/fronts").iterdir()).rename("annexed")
    link(f"fronts/{next(Path('large').iterdir()).name}", "annexed")
    assert [cli(line)[0] for line in READING] == [0] * 3
    assert len(load("theirs").archives) > 0


def test_work_in_a_copy_made_of_hard_links_leaves_the_original_as_it_is(cli):
    assert cli("export theirs")[0] == 0
    Path("theirs").rename("first")
    shutil.copytree("first", "theirs", copy_function=os.link)
    before = state_of("first")
    assert [cli(line)[0] for line in (*READING, RUN, IMPORT)] == [0] * 5
    assert (state_of("first"), len(load("theirs").runs)) == (before, 4)


def test_reading_a_folder_changes_nothing_in_it(cli):
    before = state_of("theirs")
    assert [cli(line)[0] for line in ("status theirs", "report theirs --output a", "export theirs --to b")] == [0] * 3
    assert state_of("theirs") == before


def test_the_report_refuses_a_link_from_python_too():
    link("report", "own")
    with pytest.raises(BadInput, match="report is a link"):
        Report("theirs").write()


def test_an_export_has_the_notes_and_the_new_indicators_after_the_released_columns(cli, monkeypatch):
    monkeypatch.setattr(Results, "notes", ["Some values were corrected.\x1b[2J"])
    out = cli("export theirs")[1]
    assert ("Some values were corrected." in out, "\x1b" in out) == (True, False)
    indicators, summary = (list(pd.read_csv(f"theirs/export/{name}.csv")) for name in ("indicators", "summary"))
    released, new = ["igd", "igd_plus", "hv", "offset"], ["igd_norm", "igd_plus_norm"]
    assert indicators == [
        "run_id",
        "algorithm",
        "problem",
        "seed",
        "evaluations",
        "cpu_seconds",
        "points",
        *released,
        *new,
    ]

    def statistics(*names):
        return [f"{name}_{kind}" for name in names for kind in ("mean", "std", "median")]

    first = ["algorithm", "problem", "runs", "empty_runs", *statistics(*released, "cpu_seconds")]
    assert summary == [*first, "hv_reference", "fronts", *statistics(*new), "failed_runs"]


def test_a_malformed_failure_is_named_by_the_readers(cli):
    cleared("failures/a.json").write_text('{"run_id": "a", "algorithm": [], "problem": "zdt1"}')
    assert "a.json cannot be read as the record of a failed run" in cli("report theirs")[2]


def test_runs_that_the_manifest_does_not_list_are_one_clear_error(cli):
    edit_manifest(lambda data: data["cells"][0].update(algorithm="another"))
    assert "nsga2 on zdt1" in cli("report theirs")[2]


def test_the_folders_text_sends_no_control_sequence_to_the_terminal(cli):
    order = "\x1b]0;title\x07\x9b2J"
    edit_manifest(lambda data: (data.update(name=order), data["problems"][0].update(front_note=order)))
    printed = [cli(line) for line in READING]
    edit_manifest(lambda data: data["report"].update(sections=[order]))
    printed.append(cli("report theirs"))
    text = "".join(out + err for _, out, err in printed)
    assert (text.count("]0;title"), set(text) & set("\x1b\x07\x9b")) == (3, set())


def test_a_study_file_cannot_ask_to_trust_checkpoints(cli):
    Path("theirs/study.yaml").write_text(Path("theirs/study.yaml").read_text() + "trust_checkpoints: true\n")
    status, _, err = cli("run study=theirs/study.yaml output=theirs --dry-run")
    assert (status, "command line" in err) == (2, True)
