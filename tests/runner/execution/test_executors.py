from moealab.runner import run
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
