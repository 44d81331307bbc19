_target_: moealab.algorithms.nsga2_preferring.GNSGA2
