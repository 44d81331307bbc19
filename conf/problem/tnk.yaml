_target_: moealab.problems.suites.constrained.TNK
