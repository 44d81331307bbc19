_target_: moealab.algorithms.moead_r.MOEADR
scalariser: pbi
replace_equal: false
crossover_rate: 0.9
