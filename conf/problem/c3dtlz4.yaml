_target_: moealab.problems.suites.cdtlz.C3DTLZ4
