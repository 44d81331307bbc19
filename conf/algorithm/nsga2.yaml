_target_: moealab.algorithms.nsga2.NSGA2
