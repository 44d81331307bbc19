import io

import pytest
from rich.console import Console

from moealab.runner.console import progress


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_gives_the_time_left(terminal, monkeypatch):
    now, file = [0.0], io.StringIO()
    monkeypatch.setattr(progress, "monotonic", lambda: now[0])
    monkeypatch.setattr(progress, "last_build", lambda: 0)
    with progress.showing_progress(10, Console(file=file, force_terminal=terminal, width=100)) as shown:
        now[0], shown.done = 50.0, 4
        shown.show(0.4, 60.0)
    assert "4/10 runs" in file.getvalue()
    assert "about 0:01:00 left" in file.getvalue()
    assert ("\x1b" in file.getvalue()) == terminal
