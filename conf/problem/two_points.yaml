_target_: moealab.problems.suites.two_points.TwoPoints
