_target_: moealab.algorithms.nsga3.NSGA3
crossover_index: 30.0
