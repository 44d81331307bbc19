import subprocess
import sys

from support import clean_environment, finish

INNER = "from moealab.core.compiler import kernel\n@kernel\ndef inner(x):\n    return x + {}\n"
OUTER = "from .inner import inner, kernel\n@kernel\ndef outer(x):\n    return inner(x)\n"
SCRIPT = """
from moealab.core.kernel_cache import Overhead
from mine.outer import outer
builds = []
Overhead.on_build = lambda: builds.append(1)
print(outer(1), len(builds))
"""


def package(folder, step):
    (folder / "mine").mkdir(exist_ok=True)
    (folder / "mine/inner.py").write_text(INNER.format(step))
    (folder / "mine/outer.py").write_text(OUTER)
    return [sys.executable, "-B", "-c", SCRIPT]


def test_a_kernel_is_built_once_and_again_when_a_callee_changes(tmp_path):
    env, script = clean_environment(MOEALAB_CACHE=str(tmp_path / "cache")), package(tmp_path, 1)
    together = [subprocess.Popen(script, env=env, stdout=subprocess.PIPE, text=True) for _ in range(2)]
    assert sorted(process.communicate()[0] for process in together) == ["2 0\n", "2 1\n"]
    assert finish(package(tmp_path, 5), env=env).stdout == "6 1\n"
    assert not list((tmp_path / "mine").glob("__pycache__"))


def test_a_cache_that_cannot_be_written_does_not_stop_a_run(tmp_path):
    (tmp_path / "file").touch()
    env = clean_environment(MOEALAB_CACHE=str(tmp_path / "file/cache"), TMPDIR=str(tmp_path))
    assert finish(package(tmp_path, 1), env=env).stdout == "2 1\n"
