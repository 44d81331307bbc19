_target_: moealab.algorithms.moead_dd.MOEADD
crossover_index: 30.0
