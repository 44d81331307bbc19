_target_: moealab.problems.suites.cdtlz.C2DTLZ2
