import io

import pytest
from rich.console import Console

from moealab.runner import run
from moealab.runner.console import progress
from support import bowls, fronts_of


def test_fronts_are_bit_identical_however_they_are_run_and_recorded(shared_ray):
    def study(name, overrides=(), **keys):
        grid = {
            "algorithm": ["moead", "moead_de", "nsga2"],
            "problem": ["zdt4", bowls(3)],
            "seeds": 20,
            "evaluations": 500,
        }
        results = run(**grid, **keys, output=name, quiet=True, overrides=["report.write=false", *overrides])
        return results.runs.run_id.tolist(), fronts_of(results)

    expected = study("inline", executor="inline", batch_size=20)
    assert len(expected[1]) == 120
    assert study("a", ["record.every=0"], executor="inline", batch_size=7) == expected
    assert study("b", ["record.variables=true"], workers=2, batch_size=1) == expected
    assert study("c", ["record.every=3"], workers=2, batch_size=7) == expected
    assert study("d", workers=2, batch_size=20) == expected


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_gives_the_time_left(terminal, monkeypatch):
    now, file = [0.0], io.StringIO()
    monkeypatch.setattr(progress, "monotonic", lambda: now[0])
    monkeypatch.setattr(progress, "last_build", lambda: 0)
    with progress.showing_progress(10, Console(file=file, force_terminal=terminal, width=100)) as tally:
        now[0], tally.done = 50.0, 4
        tally.show(0.4, 60.0)
    assert "4/10 runs" in file.getvalue()
    assert "about 0:01:00 left" in file.getvalue()
    assert ("\x1b" in file.getvalue()) == terminal
