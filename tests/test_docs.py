import re
import shlex
import shutil
from pathlib import Path

import pytest

from moealab.runner import run
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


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
