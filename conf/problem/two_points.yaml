_target_: moealab.problems.two_points.TwoPoints
