"""The report's settings, which the command line reads for every study."""

import pkgutil
import subprocess
import sys

from moealab.report import sections
from moealab.report.settings import SECTIONS


def test_the_settings_name_every_section_and_no_other():
    assert sorted(module.name for module in pkgutil.iter_modules(sections.__path__)) == SECTIONS


def test_reading_the_settings_imports_no_slow_library():
    code = "import sys, moealab.report.settings; print(*sys.modules)"
    imported = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"pandas", "scipy", "matplotlib"} & set(imported)
