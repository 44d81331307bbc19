_target_: moealab.problems.dtlz.DTLZ2
