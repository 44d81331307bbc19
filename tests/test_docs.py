import re
import shlex
import shutil
from pathlib import Path

import pytest

from moealab.runner import run
from moealab.runner.cli import parser
from moealab.runner.study import catalogue
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
MANUAL = "\n".join(page.read_text() for page in PAGES)


@pytest.fixture(params=PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def page(request):
    return request.param


def test_links_exist_and_commands_and_study_files_make_a_plan(page, cli):
    text = page.read_text()
    shutil.copytree(ROOT / "examples", "examples")
    for link in re.findall(r"\]\((?!https?:|#)([^)#]+)", text):
        assert (page.parent / link).exists(), link
    lines = re.findall(r"^moealab (run .*)", text, re.MULTILINE)
    for number, study in enumerate(re.findall(r"```yaml\n(name: .*?)```", text, re.DOTALL)):
        Path(f"{number}.yaml").write_text(study)
        lines.append(f"run study={number}.yaml")
    for line in lines:
        status, _, err = cli([*shlex.split(line, comments=True), "--dry-run"])
        assert status == 0, (line, err)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```python" in page.read_text()], ids=lambda page: page.name
)
def test_python_snippets_run(page, shared_ray):
    run("zdt", problem="zdt1", seeds=1, executor="inline", quiet=True, overrides=["report.write=false"])
    for snippet in re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL):
        names = {}
        exec(snippet, names)
        assert len(names["results"].runs) > 0


def test_the_manual_uses_only_commands_and_flags_that_exist():
    code = "".join(re.findall(r"```sh\n(.*?)```", MANUAL, re.DOTALL)).replace("\\\n", " ")
    lines = re.findall(r"^moealab (.*)", code, re.MULTILINE)
    assert len(lines) > 10
    for line in lines:
        _, rest = parser().parse_known_args(shlex.split(re.split(r" [>|&]", line)[0], comments=True))
        assert not [word for word in rest if word.startswith("-")], line


def test_every_command_and_shipped_name_is_explained():
    commands = re.findall(r"^    (\w+)", parser().format_help(), re.MULTILINE)
    assert "run" in commands
    assert [name for name in commands if f"moealab {name}" not in MANUAL] == []
    for group in catalogue.PLURALS.values():
        for name in catalogue.names(group):
            # The manual gives a family of problems by its first and last, or by a pattern.
            assert (re.split(r"_?\d", name)[0] if group == "problem" else name) in MANUAL.lower()
