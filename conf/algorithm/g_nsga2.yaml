_target_: moealab.algorithms.g_nsga2.GNSGA2
