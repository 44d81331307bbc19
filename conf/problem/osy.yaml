_target_: moealab.problems.suites.constrained.OSY
