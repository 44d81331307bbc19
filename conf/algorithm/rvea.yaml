_target_: moealab.algorithms.rvea.RVEA
crossover_index: 30.0
