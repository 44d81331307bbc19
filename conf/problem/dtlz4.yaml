_target_: moealab.problems.suites.dtlz.DTLZ4
