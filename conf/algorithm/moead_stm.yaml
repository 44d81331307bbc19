_target_: moealab.algorithms.moead_stm.MOEADSTM
