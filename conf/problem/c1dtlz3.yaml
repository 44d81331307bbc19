_target_: moealab.problems.suites.cdtlz.C1DTLZ3
